/* Warnings about a run that will work, but may not give the answer that the user hopes for. */
#ifndef MW_SOLVER_ADVICE_H
#define MW_SOLVER_ADVICE_H

#include "grid/survey.h"
#include "solver/plan.h"

/* Collective. `initial` and `change` are u and Δt u_t at the start. */
void mw_advise(mw_grid *grid, const mw_plan *plan, const mw_survey *survey, const double *initial,
               const double *change);

#endif
