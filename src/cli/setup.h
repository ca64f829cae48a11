/* What `run` and `check` share: from the command line to a simulation and its snapshot times. */
#ifndef MW_CLI_SETUP_H
#define MW_CLI_SETUP_H

#include "cli/report.h"
#include "scenario/scenario.h"
#include "solver/simulation.h"

/* clang-format off */
#define MW_GRID_OPTIONS                                                                            \
    {"set", "KEY=VALUE", "change a key of the scenario; may be repeated", 0},                      \
    {"refine", "K", "multiply cells and steps by 2^K", 0},                                         \
    {"threads", "N", "use N threads (default: all, or OMP_NUM_THREADS)", 0},                       \
    MW_JSON_OPTION
#define MW_SETUP_OPTIONS                                                                           \
    {"accuracy", "E", "choose the settings for a relative error of E", 0},                         \
    {"kernel", "NAME", "avx512, avx2, portable or reference (default: the best)", 0},              \
    MW_GRID_OPTIONS
/* clang-format on */

mw_scenario *mw_setup_scenario(mw_invocation *call);
/* `options` holds what a resumed run keeps. */
mw_simulation *mw_setup_simulation(mw_invocation *call, mw_scenario *scenario, mw_options options);
void mw_setup_report(mw_report *report, const mw_simulation *simulation);

/* The first step after `step` that has a snapshot. Refining keeps the times. */
long mw_next_snapshot(const mw_simulation *simulation, long step);
double mw_snapshot_count(const mw_simulation *simulation);

#endif
