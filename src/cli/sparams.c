#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/machine.h"
#include "cli/progress.h"
#include "cli/setup.h"
#include "picture/chart.h"
#include "store/touchstone.h"

static bool show(void *data, long step, long steps)
{
    mw_progress *progress = data;
    if (step == 1)
        *progress = mw_progress_new(mw_team_launched() == 1, 0, steps);
    mw_progress_show(progress, step, mw_clock());
    return false;
}

static void plot(mw_scope *scope, const char *path, const mw_problem *problem,
                 const mw_sparams *found)
{
    const size_t count = found->size * found->size;
    mw_chart_line *lines = MW_NEW(scope, mw_chart_line, count);
    for (size_t k = 0; k < count; k++) {
        const size_t to = k % found->size, from = k / found->size;
        double *sizes = MW_NEW(scope, double, found->count);
        for (size_t n = 0; n < found->count; n++)
            sizes[n] = cabs(found->values[n * count + to * found->size + from]);
        lines[k] = (mw_chart_line){mw_format(scope, "S%zu%zu", to + 1, from + 1), found->count,
                                   found->frequencies, sizes};
    }
    mw_chart_draw(scope, path,
                  (mw_chart){problem->title,
                             .labels = {mw_with_unit(scope, "frequency",
                                                     mw_problem_is_si(problem) ? "Hz" : NULL),
                                        "|S|"},
                             .decibels = 20, .range = 80},
                  lines, count);
}

static void sparams(mw_invocation *call)
{
    const double low = mw_option_number(call, "fmin", 1e-300, INFINITY, NAN),
                 high = mw_option_number(call, "fmax", 1e-300, INFINITY, NAN);
    const size_t count =
        low == high ? 1 : (size_t)mw_option_whole(call, "count", 2, MW_MAX_FREQUENCIES, 101);
    if (!(low <= high))
        mw_refuse(call->scope, MW_NOWHERE, "sparams needs a band, as in --fmin 8e9 --fmax 12e9");
    const mw_scenario *scenario = mw_setup_scenario(call);
    const mw_problem *problem = &scenario->problem;
    const char *picture = mw_option_text(call, "plot");
    if (picture)
        mw_picture_moves(call->scope, picture, false);
    double *frequencies = MW_NEW(call->scope, double, count);
    const int size = mw_problem_channels(problem);
    for (size_t k = 0; k < count; k++)
        frequencies[k] = low + (high - low) * (double)k / fmax(1, (double)count - 1);
    const char *ending = mw_format(call->scope, ".s%dp", size),
               *given = mw_option_text(call, "output");
    const char *path =
        given ? given : mw_path_with_ending(call->scope, mw_path_name(call->operands[0]), ending);
    if (size && (!strrchr(path, '.') || strcasecmp(strrchr(path, '.'), ending) != 0))
        mw_refuse(
            call->scope, MW_NOWHERE,
            "a Touchstone file's name tells its size, and the ports have %d modes; end it in %s",
            size, ending);
    mw_progress progress = {0};
    const mw_sparams found =
        mw_sparams_find(call->scope, problem, call->team, frequencies, count, show, &progress);
    mw_progress_clear(&progress);
    if (call->team->rank == 0)
        mw_touchstone_write(call->scope, path, &found, mw_scenario_stamp(scenario, low, high));
    if (call->team->rank == 0 && picture)
        plot(call->scope, picture, problem, &found);
    mw_show_warnings(call);
    mw_report report = mw_report_new(call);
    mw_report_text(&report, "file", path);
    mw_report_number(&report, "spacing", found.spacing);
    if (!isnan(found.error))
        mw_report_number(&report, "error_estimate", found.error);
    mw_report_table(&report, "modes", (const char *[]){"cut_off", NULL}, found.cut_offs,
                    found.size);
    mw_report_print(&report, call);
    if (found.error > problem->accuracy)
        mw_fail(call->scope,
                "accuracy = %g was not reached, and the file has the best found; for more, start "
                "from a spacing of %.3g",
                problem->accuracy, found.spacing);
}

const mw_command mw_sparams_command = {
    "sparams",
    "FILE",
    "Drive each port in turn, and write the S-parameters as Touchstone",
    "  moltwave sparams filter.cfg --fmin 8e9 --fmax 12e9 -o filter.s2p\n",
    1,
    1,
    (const mw_option[]){{"fmin", "F", "the lowest frequency", 0},
                        {"fmax", "F", "the highest", 0},
                        {"count", "N", "how many (default 101)", 0},
                        {"output", "NAME.s2p", "the file (default: the scenario's name)", 'o'},
                        {"plot", "PIC", "draw their magnitudes, as .png, .svg or .pdf", 0},
                        {"accuracy", "E", "refine until each is right to E", 0},
                        MW_GRID_OPTIONS,
                        {0}},
    sparams,
    .collective = true};
