#include <math.h>

#include "cli/setup.h"
#include "eigen/save.h"
#include "store/files.h"

/* A column is left out if it applies to no mode. */
static void report_modes(mw_scope *scope, mw_report *report, const mw_resonances *found)
{
    const size_t count = (size_t)found->count;
    const char *columns[MW_FIGURES + 1] = {0};
    double *values = MW_NEW(scope, double, count *MW_FIGURES), *next = values;
    bool applies[MW_FIGURES] = {true, true};
    for (size_t k = 0; k < count * MW_FIGURES; k++)
        applies[k % MW_FIGURES] |= !isnan(found->modes[k / MW_FIGURES].values[k % MW_FIGURES]);
    for (size_t k = 0, n = 0; k < MW_FIGURES; k++)
        if (applies[k])
            columns[n++] = mw_figure_names[k];
    for (size_t k = 0; k < count * MW_FIGURES; k++)
        if (applies[k % MW_FIGURES])
            *next++ = found->modes[k / MW_FIGURES].values[k % MW_FIGURES];
    mw_report_table(report, "modes", columns, values, count);
}

static void eigen(mw_invocation *call)
{
    const mw_eigen_request request = {mw_option_whole(call, "count", 1, 500, 6),
                                      mw_option_number(call, "near", 0, 1e150, 0)};
    const mw_scenario *scenario = mw_setup_scenario(call);
    const mw_problem *problem = &scenario->problem;
    const char *path = mw_option_text(call, "output");
    if (path)
        mw_result_lock(call->scope, path);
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
    if (path && found.count)
        mw_modes_save(
            call->scope, &found,
            &(mw_header){path, scenario->text, mw_scenario_effective(scenario, 0, 0),
                         .inputs = mw_scenario_stamp(scenario, request.count, request.near)});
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
    "  moltwave eigen drum.cfg --count 10 -o modes.h5\n  moltwave eigen tesla.cfg --near 1.3e9 "
    "--count 1 "
    "--accuracy 1e-5\n",
    1,
    1,
    (const mw_option[]){{"count", "N", "how many (default 6)", 0},
                        {"near", "F", "those nearest this frequency (default: the lowest)", 0},
                        {"accuracy", "E", "refine until each frequency is right to E", 0},
                        {"output", "OUT.h5", "save the modes' fields", 'o'},
                        MW_GRID_OPTIONS,
                        {0}},
    eigen};
