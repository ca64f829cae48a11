#include "eigen/eigen.h"

#include <math.h>
#include <string.h>

#include "cli/setup.h"

enum { FIGURES = sizeof(mw_figures) / sizeof(double) };

/* A column is left out if it applies to no mode. */
static void report_modes(mw_scope *scope, mw_report *report, const mw_resonances *found)
{
    static const char *const NAMES[FIGURES] = {
        "frequency",           "error_estimate", "q",           "r_over_q", "geometry_factor",
        "transit_time_factor", "peak_e_ratio",   "peak_b_ratio"};
    const size_t count = (size_t)found->count;
    const char *columns[FIGURES + 1] = {0};
    double(*rows)[FIGURES] =
        memcpy(mw_alloc(scope, count + 1, sizeof *rows), found->modes, count * sizeof *rows);
    double *values = MW_NEW(scope, double, count *FIGURES), *next = values;
    bool applies[FIGURES] = {true, true};
    for (size_t k = 0; k < count * FIGURES; k++)
        applies[k % FIGURES] = applies[k % FIGURES] || !isnan(rows[k / FIGURES][k % FIGURES]);
    for (size_t k = 0, n = 0; k < FIGURES; k++)
        if (applies[k])
            columns[n++] = NAMES[k];
    for (size_t k = 0; k < count * FIGURES; k++)
        if (applies[k % FIGURES])
            *next++ = rows[k / FIGURES][k % FIGURES];
    mw_report_table(report, "modes", columns, values, count);
}

static void eigen(mw_invocation *call)
{
    const mw_eigen_request request = {mw_option_whole(call, "count", 1, 500, 6),
                                      mw_option_number(call, "near", 0, 1e150, 0)};
    const mw_problem *problem = &mw_setup_scenario(call)->problem;
    const mw_resonances found = mw_eigen(call->scope, problem, call->team, request);
    if (found.count < request.count)
        mw_warn(call->scope, problem->grid_where,
                "this grid holds only %d of the modes; use more cells", found.count);
    mw_show_warnings(call);
    mw_report report = mw_report_new(call);
    mw_report_text(&report, "title", problem->title);
    mw_report_number(&report, "spacing", found.spacing);
    if (found.constants || report.json)
        mw_report_number(&report, "constant_modes", found.constants);
    report_modes(call->scope, &report, &found);
    mw_report_print(&report, call);
    if (found.missed)
        mw_fail(
            call->scope,
            "accuracy = %g was not reached, and the modes above are the best found; for more, %s",
            problem->accuracy, found.missed);
}

const mw_command mw_eigen_command = {
    "eigen",
    "FILE",
    "Find the resonances directly, with their errors, Q and RF figures",
    "  moltwave eigen drum.cfg --count 10\n  moltwave eigen tesla.cfg --near 1.3e9 --count 1 "
    "--accuracy 1e-5\n",
    1,
    1,
    (const mw_option[]){{"count", "N", "how many (default 6)", 0},
                        {"near", "F", "those nearest this frequency (default: the lowest)", 0},
                        {"accuracy", "E", "refine until each frequency is right to E", 0},
                        MW_GRID_OPTIONS,
                        {0}},
    eigen};
