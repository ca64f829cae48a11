#include <math.h>

#include "analysis/difference.h"
#include "cli/report.h"

static void diff(mw_invocation *call)
{
    const mw_result *a = mw_result_open(call->scope, call->operands[0]);
    const mw_result *b = mw_result_open(call->scope, call->operands[1]);
    mw_difference *rows, worst = {0};
    const size_t count = mw_differences(call->scope, a, b, &rows);
    for (size_t k = 0; k < count; k++)
        worst = (mw_difference){0, fmax(worst.l2, rows[k].l2), fmax(worst.max, rows[k].max),
                                fmax(worst.norm, rows[k].norm)};
    mw_report report = mw_report_new(call);
    mw_report_number(&report, "l2", worst.l2);
    mw_report_number(&report, "max", worst.max);
    mw_report_number(&report, "relative_l2", worst.l2 == 0 ? 0 : worst.l2 / worst.norm);
    mw_report_table(&report, "times", (const char *[]){"t", "l2", "max", "norm", NULL}, &rows->time,
                    count);
    mw_report_print(&report, call);
}

const mw_command mw_diff_command = {
    "diff",
    "A.h5 B.h5",
    "Compare two results on equal or nested grids, at the times they share",
    "  moltwave run cavity.cfg --refine 1 -o fine.h5\n  moltwave diff cavity.h5 fine.h5\n",
    2,
    2,
    (const mw_option[]){MW_JSON_OPTION, {0}},
    diff};
