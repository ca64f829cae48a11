/* Text files as editors and spreadsheets save them, turned into UTF-8 with plain line ends. */
#ifndef MW_BASE_DECODE_H
#define MW_BASE_DECODE_H

#include "base/text.h"

enum { MW_MAX_FILE_BYTES = 64 << 20 };

/* `from` is the place that names the file, for messages. */
mw_text mw_read_bytes(mw_scope *scope, const char *path, mw_where from, size_t most);
char *mw_read_text(mw_scope *scope, const char *path, mw_where from);
char *mw_decode(mw_scope *scope, const char *bytes, size_t count, const char *name);

/* The absolute path of a file named in the file `beside`. */
char *mw_resolve_path(mw_scope *scope, const char *beside, const char *name);

/* The ASCII character that a typographic one stands for (a dash, a quote, a space), or 0. */
char mw_plain_character(uint32_t codepoint);

/* Of NULL-ended `words`, the one most like `word`. */
const char *mw_nearest_word(const char *word, const char *const *words);

#endif
