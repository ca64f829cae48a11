/* Growing strings, and the quoting that keeps users' text as text in each output format. */
#ifndef MW_BASE_TEXT_H
#define MW_BASE_TEXT_H

#include <stdint.h>

#include "base/scope.h"

/* Start from (mw_text){scope}. `data` is NULL until the first addition, then NUL-terminated. */
typedef struct {
    mw_scope *scope;
    char *data;
    size_t length, capacity;
} mw_text;

void mw_text_add(mw_text *text, const char *bytes, size_t count);
void mw_text_print(mw_text *text, const char *format, ...) MW_PRINTF(2);
void mw_text_codepoint(mw_text *text, uint32_t codepoint);

/* The length of the valid UTF-8 sequence at `bytes`, or 0. */
int mw_utf8_decode(const char *bytes, uint32_t *codepoint);

/* JSON and CSV results include their quotes. Invalid UTF-8 is read as Latin-1. */
const char *mw_valid_utf8(mw_scope *scope, const char *string);
const char *mw_quote_json(mw_scope *scope, const char *string);
const char *mw_quote_xml(mw_scope *scope, const char *string);
const char *mw_quote_csv(mw_scope *scope, const char *string);

/* Short values for messages and reports, returned by value: use `.text` in the same statement. */
typedef struct {
    char text[96];
} mw_label;

/* The shortest form that reads back exactly. */
mw_label mw_number_label(double value);
mw_label mw_point_label(const double *point, int dimension);
mw_label mw_bytes_label(double bytes);

/* `path` with the extension of its last component, if any, replaced by `ending`. */
char *mw_path_with_ending(mw_scope *scope, const char *path, const char *ending);
const char *mw_path_name(const char *path);

uint64_t mw_hash(const void *bytes, size_t count);

#endif
