/* How much memory a problem needs, known before any of it is taken. */
#ifndef MW_SOLVER_FOOTPRINT_H
#define MW_SOLVER_FOOTPRINT_H

#include "solver/plan.h"

/* In bytes, over all ranks. Without a plan, it is the least that any scheme would take. */
double mw_footprint(const mw_problem *problem, const mw_grid *grid, const mw_plan *plan);

/* Refuses a problem that will not fit on this machine. */
void mw_footprint_check(mw_scope *scope, const mw_problem *problem, const mw_team *team,
                        double bytes);

#endif
