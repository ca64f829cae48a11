#include <math.h>
#include <stdio.h>

#include "analysis/spectra.h"
#include "cli/report.h"
#include "picture/chart.h"

static void print_json(mw_scope *scope, const mw_curve *curves, size_t count)
{
    for (int fluxes = 1; fluxes >= 0; fluxes--) {
        const char *comma = "";
        printf("%s: {", fluxes ? "{\n  \"monitors\"" : ",\n  \"probes\"");
        for (const mw_curve *at = curves; at < curves + count; at++) {
            if (at->is_flux != fluxes)
                continue;
            printf("%s\n    %s: ", comma, mw_quote_json(scope, at->name));
            mw_print_list("{", "frequency", at->frequencies, at->count);
            mw_print_list(", ", fluxes ? "flux" : "amplitude", at->values, at->count);
            if (at->phases)
                mw_print_list(", ", "phase", at->phases, at->count);
            mw_print_list(", ", "excited", at->excited, at->count);
            putchar('}');
            comma = ",";
        }
        putchar('}');
    }
    puts("\n}");
}

static void print_csv(mw_scope *scope, const mw_curve *curves, size_t count)
{
    puts("name,frequency,flux,amplitude,phase,excited");
    for (const mw_curve *at = curves; at < curves + count; at++) {
        const char *name = mw_quote_csv(scope, at->name);
        for (size_t k = 0; k < at->count; k++)
            printf("%s,%s,%s%s,%s%s,%.0f\n", name, mw_number_label(at->frequencies[k]).text,
                   at->is_flux ? "" : ",", mw_number_label(at->values[k]).text,
                   at->is_flux ? "," : "", at->is_flux ? "" : mw_number_label(at->phases[k]).text,
                   at->excited[k]);
    }
}

/* The fluxes, or if there are none the amplitudes. */
static void plot(const mw_invocation *call, const mw_result *result, const mw_curve *curves,
                 size_t count)
{
    mw_scope *scope = call->scope;
    const bool divided = mw_option_text(call, "reference");
    const double range = mw_option_decibels(call);
    mw_chart_line *lines = MW_NEW(scope, mw_chart_line, count);
    size_t shown = 0;
    for (const mw_curve *at = curves; at < curves + count && at->is_flux == curves->is_flux; at++) {
        for (size_t k = 0; k < at->count && divided; k++)
            at->values[k] = at->excited[k] != 0 ? at->values[k] : NAN;
        lines[shown++] = (mw_chart_line){at->name, at->count, at->frequencies, at->values};
    }
    mw_chart_draw(
        scope, mw_option_text(call, "output"),
        (mw_chart){mw_result_heading(result),
                   .labels = {mw_with_unit(scope, "frequency", result->time_unit ? "Hz" : NULL),
                              divided           ? "ratio"
                              : curves->is_flux ? "flux"
                                                : "amplitude"},
                   .decibels = (range > 0) * (curves->is_flux ? 10 : 20), .range = range},
        lines, shown);
}

static void spectrum(mw_invocation *call)
{
    const mw_result *result = mw_result_open(call->scope, call->operands[0]);
    const char *reference = mw_option_text(call, "reference"),
               *picture = mw_option_text(call, "output");
    mw_range range = {mw_option_number(call, "fmin", 0, INFINITY, NAN),
                      mw_option_number(call, "fmax", 0, INFINITY, NAN),
                      (size_t)mw_option_whole(call, "count", 1, 100000, 0)};
    mw_curve *curves, *others;
    const size_t count = mw_spectra(call->scope, result, &range, &curves);
    if (reference) {
        const size_t other_count =
            mw_spectra(call->scope, mw_result_open(call->scope, reference), &range, &others);
        mw_spectra_divide(call->scope, curves, count, others, other_count, reference);
    }
    mw_show_warnings(call);
    if (mw_option_text(call, "json"))
        print_json(call->scope, curves, count);
    else if (!picture)
        print_csv(call->scope, curves, count);
    if (picture)
        plot(call, result, curves, count);
}

const mw_command mw_spectrum_command = {
    "spectrum",
    "OUT.h5",
    "Print the monitors' fluxes and the probes' spectra as CSV, or plot them",
    "  moltwave spectrum muffler.h5 > spectra.csv\n  moltwave spectrum muffler.h5 --reference "
    "pipe.h5 -o transmission.png\n",
    1,
    1,
    (const mw_option[]){
        {"reference", "OTHER.h5", "divide by the same of another run", 0},
        {"output", "PIC", "plot them, as .png, .svg or .pdf", 'o'},
        MW_DECIBEL_OPTIONS,
        {"fmin", "F", "the probes' lowest frequency (default 0, or the monitors')", 0},
        {"fmax", "F", "their highest (default: where the first fades)", 0},
        {"count", "N", "how many (default 400)", 0},
        MW_JSON_OPTION,
        {0}},
    spectrum};
