#include <math.h>
#include <stdio.h>

#include "analysis/farfield.h"
#include "cli/report.h"
#include "picture/chart.h"

static void print_json(const mw_pattern *patterns, size_t count)
{
    printf("{\n  \"patterns\": [");
    for (const mw_pattern *at = patterns; at < patterns + count; at++) {
        printf("%s\n    {\"frequency\": %s", at > patterns ? "," : "",
               mw_number_label(at->frequency).text);
        mw_print_list(", ", "angle", at->angles, at->count);
        mw_print_list(", ", "intensity", at->intensity, at->count);
        if (at->cross_section)
            mw_print_list(", ", "cross_section", at->cross_section, at->count);
        putchar('}');
    }
    puts("\n  ]\n}");
}

static void print_csv(const mw_pattern *patterns, size_t count)
{
    printf("frequency,angle,intensity%s\n", patterns->cross_section ? ",cross_section" : "");
    for (const mw_pattern *at = patterns; at < patterns + count; at++)
        for (size_t k = 0; k < at->count; k++)
            printf("%s,%s,%s%s%s\n", mw_number_label(at->frequency).text,
                   mw_number_label(at->angles[k]).text, mw_number_label(at->intensity[k]).text,
                   at->cross_section ? "," : "",
                   at->cross_section ? mw_number_label(at->cross_section[k]).text : "");
}

/* A pattern about an axis is mirrored in it. */
static void plot(const mw_invocation *call, const mw_result *result, const mw_pattern *patterns,
                 size_t count, size_t angles)
{
    mw_scope *scope = call->scope;
    const double range = mw_option_decibels(call);
    mw_chart_line *lines = MW_NEW(scope, mw_chart_line, count);
    for (size_t n = 0; n < count; n++) {
        const double *values =
            patterns[n].cross_section ? patterns[n].cross_section : patterns[n].intensity;
        double *x = MW_NEW(scope, double, angles + 1), *y = MW_NEW(scope, double, angles + 1);
        for (size_t k = 0; k <= angles; k++) {
            x[k] = 360 * (double)k / (double)angles;
            y[k] = values[k < patterns[n].count ? k : angles - k];
        }
        lines[n] =
            (mw_chart_line){mw_format(scope, "f = %.4g", patterns[n].frequency), angles + 1, x, y};
    }
    mw_chart_draw(
        scope, mw_option_text(call, "output"),
        (mw_chart){mw_result_heading(result),
                   .labels = {"", patterns->cross_section ? "cross-section" : "intensity"},
                   .polar = true, .decibels = range > 0 ? 10 : 0, .range = range},
        lines, count);
}

static void farfield(mw_invocation *call)
{
    const mw_result *result = mw_result_open(call->scope, call->operands[0]);
    const char *picture = mw_option_text(call, "output");
    const size_t angles = (size_t)mw_option_whole(call, "angles", 4, 100000, 360);
    mw_pattern *patterns;
    const size_t count =
        mw_far_field(call->scope, result, mw_option_text(call, "monitor"), angles, &patterns);
    mw_show_warnings(call);
    if (mw_option_text(call, "json"))
        print_json(patterns, count);
    else if (!picture)
        print_csv(patterns, count);
    if (picture)
        plot(call, result, patterns, count, angles);
}

const mw_command mw_farfield_command = {
    "farfield",
    "OUT.h5",
    "Print the far field of a box monitor as CSV, or plot it",
    "  moltwave farfield radar.h5 --json\n  moltwave farfield radar.h5 -o pattern.png\n",
    1,
    1,
    (const mw_option[]){{"monitor", "NAME", "the box (default: the first)", 0},
                        {"angles", "N", "how many in a full turn (default 360)", 0},
                        {"output", "PIC", "make a polar plot, as .png, .svg or .pdf", 'o'},
                        MW_DECIBEL_OPTIONS,
                        MW_JSON_OPTION,
                        {0}},
    farfield};
