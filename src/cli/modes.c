#include <math.h>
#include <string.h>

#include "analysis/modes.h"
#include "base/machine.h"
#include "cli/progress.h"
#include "cli/report.h"
#include "store/errors.h"

enum { PARTS = 1000000, COLUMNS = 6 };

static void show(void *progress, double part)
{
    mw_progress_show(progress, 1 + (long)(part * (PARTS - 1)), mw_clock());
}

static void modes(mw_invocation *call)
{
    mw_progress progress = mw_progress_new(true, 0, PARTS);
    mw_mode_search search = {mw_option_number(call, "fmin", 0, INFINITY, NAN),
                             mw_option_number(call, "fmax", 0, INFINITY, NAN),
                             mw_option_number(call, "from", 0, INFINITY, NAN), show, &progress};
    const mw_result *result = mw_result_open(call->scope, call->operands[0]);
    mw_mode *found = NULL;
    mw_result_require_probes(call->scope, result);
    const size_t count = mw_modes_find(call->scope, result, &search, &found);
    mw_progress_clear(&progress);
    if (count == 0)
        mw_warn(call->scope, MW_NOWHERE,
                "no resonance stands out between %g and %g; run for longer, or choose the band "
                "with --fmin and --fmax",
                search.fmin, search.fmax);
    double(*rows)[COLUMNS] = mw_alloc(call->scope, count + 1, sizeof *rows);
    for (size_t k = 0; k < count; k++) {
        const mw_mode *mode = &found[k];
        memcpy(
            rows[k],
            (double[COLUMNS]){mode->frequency, mode->decay, mode->amplitude, mode->error,
                              mw_errors_at_frequency(result->hdf, mode->frequency),
                              mode->decay > 0 ? MW_PI * mode->frequency / mode->decay : INFINITY},
            sizeof *rows);
    }
    const char *const columns[] = {"frequency",  "decay", "amplitude", "error",
                                   "error_grid", "q",     NULL};
    mw_show_warnings(call);
    if (mw_option_text(call, "csv")) {
        mw_print_csv(columns, *rows, count);
        return;
    }
    mw_report report = mw_report_new(call);
    mw_report_number(&report, "from", search.from);
    mw_report_number(&report, "fmin", search.fmin);
    mw_report_number(&report, "fmax", search.fmax);
    mw_report_table(&report, "modes", columns, *rows, count);
    mw_report_print(&report, call);
}

const mw_command mw_modes_command = {
    "modes",
    "OUT.h5",
    "Find the resonances in the probes' traces",
    "  moltwave modes drum.h5 --fmax 1.5\n  moltwave modes drum.h5 --fmin 0.3 --fmax 0.5 --json\n",
    1,
    1,
    (const mw_option[]){
        {"fmin", "F", "the lowest frequency, in cycles per unit time (default 0)", 0},
        {"fmax", "F", "the highest (default: ten steps a period)", 0},
        {"from", "T", "use the traces from time T (default: when the sources end)", 0},
        {"csv", NULL, "print the table as CSV", 0},
        MW_JSON_OPTION,
        {0}},
    modes};
