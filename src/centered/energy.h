/* The form that a centered scheme conserves, scaled to tend to ½∫(u_t²/c² + |∇u|²). */
#ifndef MW_CENTERED_ENERGY_H
#define MW_CENTERED_ENERGY_H

#include "centered/scheme.h"

/* This rank's part. Collective. */
double mw_centered_energy(mw_scope *scope, mw_sweeper *sweeper, const mw_sweep_state *state);

#endif
