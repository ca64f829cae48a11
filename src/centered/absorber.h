/* The damping in absorbing layers.
 *
 * A layer's cells widen outwards, so an outgoing wave slows down and shortens in grid units. A
 * filter then takes it away: u⁺ − u⁻ is replaced by (1 − B) of itself, where B is a weighted high
 * difference, symmetric with eigenvalues in [0, 1). That can only lower the scheme's energy. */
#ifndef MW_CENTERED_ABSORBER_H
#define MW_CENTERED_ABSORBER_H

#include "operator/operator.h"

typedef struct mw_absorber mw_absorber;

mw_absorber *mw_absorber_new(mw_scope *scope, const mw_operator *op, double dt);

/* Before a step overwrites it, remembers the older field in the layers. */
void mw_absorber_remember(mw_absorber *absorber, const double *before);
/* Filters the new field, and makes the same change to `also` if it is given. Collective. */
void mw_absorber_filter(mw_absorber *absorber, double *next, double *also);

#endif
