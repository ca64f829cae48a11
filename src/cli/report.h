/* A command's findings, printed as aligned lines or as JSON with one key a line. */
#ifndef MW_CLI_REPORT_H
#define MW_CLI_REPORT_H

#include "cli/command.h"

typedef struct {
    mw_text out;
    bool json;
} mw_report;

mw_report mw_report_new(const mw_invocation *call);
void mw_report_text(mw_report *report, const char *key, const char *value);
void mw_report_number(mw_report *report, const char *key, double value);
void mw_report_bytes(mw_report *report, const char *key, double bytes);
void mw_report_sizes(mw_report *report, const char *key, const size_t *sizes, int count);
void mw_report_texts(mw_report *report, const char *key, const char *const *values, size_t count);
/* Rows of numbers under NULL-ended column names. */
void mw_report_table(mw_report *report, const char *key, const char *const *columns,
                     const double *values, size_t rows);
/* Adds the warnings to JSON, and prints on the first rank. */
void mw_report_print(mw_report *report, const mw_invocation *call);

/* Prints "key": [numbers], for JSON that is nested. */
void mw_print_list(const char *before, const char *key, const double *values, size_t count);
/* The same table alone, as CSV. */
void mw_print_csv(const char *const *columns, const double *values, size_t rows);

#endif
