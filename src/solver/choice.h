/* From a problem to a plan: chooses the method, and lays out its grid. */
#ifndef MW_SOLVER_CHOICE_H
#define MW_SOLVER_CHOICE_H

#include "method/method.h"

/* Takes the method that the problem names, or else the first that has no objection. Collective. */
const mw_plan *mw_plan_new(mw_scope *scope, const mw_problem *problem, mw_team *team,
                           mw_options options);

const mw_method *mw_method_named(mw_method_kind kind);

#endif
