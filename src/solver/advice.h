/* Warnings about a run that will work, but may not give the answer that the user hopes for. */
#ifndef MW_SOLVER_ADVICE_H
#define MW_SOLVER_ADVICE_H

#include "method/method.h"

/* Collective. The state has u and Δt u_t at the start. */
void mw_advise(const mw_plan *plan, const mw_state *state);

#endif
