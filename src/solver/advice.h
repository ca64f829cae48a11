/* Warnings of runs that will be wrong, and their cures. */
#ifndef MW_SOLVER_ADVICE_H
#define MW_SOLVER_ADVICE_H

#include "accuracy/choose.h"
#include "solver/simulation.h"

/* Collective. The state is as it was sampled. */
void mw_advise(const mw_simulation *simulation);
/* The cheapest settings that bring the predicted error under 1%. Their error is infinite if there
 * are none, or none are needed. */
mw_candidate mw_cure(const mw_simulation *simulation);

#endif
