/* A problem being stepped through time. Every function here is collective. */
#ifndef MW_SOLVER_SIMULATION_H
#define MW_SOLVER_SIMULATION_H

#include "accuracy/predict.h"
#include "grid/taps.h"
#include "method/method.h"
#include "solver/monitor.h"

/* Others may read these; only a restart writes `step` and the fields. */
typedef struct {
    mw_scope *scope;
    const mw_problem *problem;
    const mw_plan *plan;
    const mw_grid *grid;

    mw_content content;
    mw_prediction predicted;

    long step;
    double loudest; /* the greatest energy that mw_simulation_is_quiet() has seen */
    mw_state state;
    mw_monitors monitors;
    mw_taps *probes, *spare_taps;
    void *stepper; /* the method's own */
} mw_simulation;

/* Lays out the grid, settles the scheme, and raises every refusal and warning that it can. */
mw_simulation *mw_simulation_new(mw_scope *scope, const mw_problem *problem, mw_team *team,
                                 mw_options options);
/* Only as far as the content: with no probes, sources or warnings, and not to be started. */
mw_simulation *mw_simulation_look(mw_scope *scope, const mw_problem *problem, mw_team *team);
/* Factors the solves and takes the initial data to step 0. */
void mw_simulation_start(mw_simulation *simulation);
void mw_simulation_step(mw_simulation *simulation);
/* Adds the present step to the monitors' transforms. */
void mw_simulation_feed_monitors(const mw_simulation *simulation);

/* See mw_sources_move(). It must have been made `driven`. */
void mw_simulation_move_sources(mw_simulation *simulation, size_t count, const double *positions,
                                const double *strengths);
double mw_simulation_time(const mw_simulation *simulation, long step);
/* Between the last two steps: the scheme's own form if it `conserves` one, or else by differences.
 */
double mw_simulation_energy(const mw_simulation *simulation);
/* Whether the forcing is over, and the energy has fallen by the problem's `decay`. Call it after
 * each step; it looks only now and then. */
bool mw_simulation_is_quiet(mw_simulation *simulation);
/* Fails if the field is not finite. Steps check this now and then. */
void mw_simulation_check(const mw_simulation *simulation);

#endif
