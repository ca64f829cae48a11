/* The energy between the last two steps, scaled to tend to ½∫(u_t²/c² + |∇u|²). */
#ifndef MW_SOLVER_ENERGY_H
#define MW_SOLVER_ENERGY_H

#include "solver/scheme.h"

/* Whether the scheme has a quadratic form of its own, which it conserves or lowers. Where it has
 * none, the energy is the integral by finite differences. */
bool mw_energy_is_exact(const mw_plan *plan);

/* Collective. */
double mw_energy(mw_scope *scope, mw_sweeper *sweeper, const mw_state *state, double time);

#endif
