/* The time schemes, as routines over the state. docs/method.md derives them. */
#ifndef MW_CENTERED_SCHEME_H
#define MW_CENTERED_SCHEME_H

#include "centered/sweeper.h"

typedef struct {
    /* Its extra field is the diffusive scheme's two steps back; with dissipation, the field less
     * its damping. */
    mw_state *fields;
    double *source;        /* S/α², or NULL */
    double *lift[MW_AXES]; /* s at each node, if it varies */
    double *kept;          /* 1/(1 + loss Δt) at each node, if there is a loss */
} mw_sweep_state;

/* Allocates what the scheme needs beyond `now` and `before`. */
void mw_scheme_prepare(mw_scope *scope, const mw_grid *grid, const mw_centered_plan *plan,
                       mw_sweep_state *state);

/* F u / β², less the sources if `forced`: a centered step is u⁺ = 2u − u⁻ − β² times this. */
mw_rimmed mw_scheme_residual(mw_routine *routine, const mw_sweep_state *state, mw_rimmed u,
                             bool forced);

/* Writes the next field over the oldest; mw_scheme_rotate() then renames them. */
mw_routine *mw_scheme_step(mw_scope *scope, mw_sweeper *sweeper, mw_sweep_state *state);
void mw_scheme_rotate(const mw_centered_plan *plan, mw_sweep_state *state);

/* Gives the state a past. On entry `before` holds Δt u_t, which is zero unless `moving`. */
void mw_scheme_start(mw_scope *scope, mw_sweeper *sweeper, mw_sweep_state *state, bool moving);

#endif
