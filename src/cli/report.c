#include "cli/report.h"

#include <math.h>
#include <stdio.h>

mw_report mw_report_new(const mw_invocation *call)
{
    return (mw_report){{.scope = call->scope}, mw_option_text(call, "json") != NULL};
}

static void add_key(mw_report *report, const char *key)
{
    const bool first = report->out.length == 0;
    if (report->json)
        mw_text_print(&report->out, "%s\n  \"%s\": ", first ? "{" : ",", key);
    else
        mw_text_print(&report->out, "%s%-17s ", first ? "" : "\n", key);
}

static void add_text(mw_report *report, const char *value)
{
    if (report->json)
        mw_text_print(&report->out, "%s", mw_quote_json(report->out.scope, value));
    for (; *value && !report->json; value++) /* control characters would act on a terminal */
        mw_text_add(&report->out, (unsigned char)*value < ' ' ? " " : value, 1);
}

static void add_number(mw_report *report, double value, int width)
{
    if (report->json)
        mw_text_print(&report->out, "%s", isfinite(value) ? mw_number_label(value).text : "null");
    else
        mw_text_print(&report->out, "%-*.*g", width, width || value == floor(value) ? 11 : 6,
                      value);
}

void mw_report_text(mw_report *report, const char *key, const char *value)
{
    if (!*value && !report->json)
        return;
    add_key(report, key);
    add_text(report, value);
}

void mw_report_number(mw_report *report, const char *key, double value)
{
    add_key(report, key);
    add_number(report, value, 0);
}

void mw_report_bytes(mw_report *report, const char *key, double bytes)
{
    if (report->json)
        mw_report_number(report, mw_format(report->out.scope, "%s_bytes", key), round(bytes));
    else
        mw_report_text(report, key, mw_bytes_label(bytes).text);
}

void mw_report_sizes(mw_report *report, const char *key, const size_t *sizes, int count)
{
    add_key(report, key);
    for (int k = 0; k < count; k++)
        mw_text_print(&report->out, "%s%zu",
                      report->json ? (k ? ", " : "[")
                      : k          ? " x "
                                   : "",
                      sizes[k]);
    mw_text_print(&report->out, "%s", report->json ? "]" : "");
}

void mw_report_texts(mw_report *report, const char *key, const char *const *values, size_t count)
{
    if (count == 0 && !report->json)
        return;
    add_key(report, key);
    mw_text_print(&report->out, "%s", report->json ? "[" : "");
    for (size_t k = 0; k < count; k++) {
        mw_text_print(&report->out, "%s", k ? ", " : "");
        add_text(report, values[k]);
    }
    mw_text_print(&report->out, "%s", report->json ? "]" : "");
}

void mw_report_table(mw_report *report, const char *key, const char *const *columns,
                     const double *values, size_t rows)
{
    mw_text *out = &report->out;
    if (report->json)
        add_key(report, key);
    mw_text_print(out, "%s", report->json ? "[" : out->length ? "\n\n" : "");
    for (int k = 0; columns[k] && !report->json; k++)
        mw_text_print(out, "%-*s", columns[k + 1] ? 20 : 0, columns[k]);
    for (size_t row = 0; row < rows; row++) {
        mw_text_print(out, "%s\n%s", report->json && row ? "," : "", report->json ? "    {" : "");
        for (int k = 0; columns[k]; k++) {
            if (report->json)
                mw_text_print(out, "%s\"%s\": ", k ? ", " : "", columns[k]);
            add_number(report, *values++, columns[k + 1] ? 20 : 0);
        }
        mw_text_print(out, "%s", report->json ? "}" : "");
    }
    mw_text_print(out, "%s", report->json ? "\n  ]" : "");
}

void mw_report_print(mw_report *report, const mw_invocation *call)
{
    const char **warnings = NULL;
    size_t count = 0;
    for (const char *warning; report->json && (warning = mw_warning(call->scope, count));)
        *MW_APPEND(call->scope, warnings, count) = warning;
    mw_report_texts(report, "warnings", warnings, count);
    if (call->team->rank == 0)
        printf("%s%s\n", report->out.data, report->json ? "\n}" : "");
}

void mw_print_csv(const char *const *columns, const double *values, size_t rows)
{
    for (size_t row = 0; row <= rows; row++)
        for (int k = 0; columns[k]; k++)
            printf("%s%c", row ? mw_number_label(*values++).text : columns[k],
                   columns[k + 1] ? ',' : '\n');
}

void mw_print_list(const char *before, const char *key, const double *values, size_t count)
{
    printf("%s\"%s\": [", before, key);
    for (size_t k = 0; k < count; k++)
        printf("%s%s", k ? ", " : "",
               isfinite(values[k]) ? mw_number_label(values[k]).text : "null");
    putchar(']');
}
