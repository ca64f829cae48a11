/* Chooses the settings for a problem's `accuracy`, and finer ones when a run has missed it. */
#ifndef MW_SOLVER_TUNE_H
#define MW_SOLVER_TUNE_H

#include "accuracy/choose.h"
#include "solver/simulation.h"

typedef struct {
    const mw_problem *problem;
    mw_team *team;
    mw_search search;
    double aim; /* the predicted error to choose for */
    mw_candidate chosen;
} mw_tuner;

/* Collective. Makes the first choice, or refuses an accuracy that is out of reach. */
mw_tuner *mw_tuner_new(mw_scope *scope, const mw_problem *problem, mw_team *team);
/* After a run on `last` was measured to have this error, which may be NaN. Returns NULL, or why the
 * next choice is out of reach. */
const char *mw_tuner_refine(mw_tuner *tuner, const mw_problem *last, double error, double order);

/* For the local method, with spacings up to `ratio` times the simulation's own. */
mw_search mw_search_near(const mw_simulation *simulation, double ratio);

#endif
