/* The values that the sweeps of one step need at walls with data.
 *
 * A sweep's result is not u, so it does not equal the wall's data g. With q = −u''/α² along an
 * axis, the sweep along that axis turns g into g − q. The wave equation gives the sum of the q, and
 * on a face the data gives those along it. So each field in a step has a value on the wall, its
 * rim, that is a combination of the quantities below. On a Neumann face all of them are normal
 * derivatives. */
#ifndef MW_CENTERED_RIM_H
#define MW_CENTERED_RIM_H

#include "centered/plan.h"

enum {
    MW_RIM_DATA,
    MW_RIM_SOURCE,
    MW_RIM_CURVATURE,                           /* q, for each axis */
    MW_RIM_LIFTED = MW_RIM_CURVATURE + MW_AXES, /* s q, for each axis */
    MW_RIMS = MW_RIM_LIFTED + MW_AXES
};

typedef struct mw_rims mw_rims;

/* Collective. */
mw_rims *mw_rims_new(mw_scope *scope, const mw_centered_plan *plan);

void mw_rims_at_step(mw_rims *rims, long step);
/* The rims of u − lag·Δt·u_t at the start, with no source. */
void mw_rims_at_start(mw_rims *rims, double lag);

/* Sets the values of the Dirichlet and Neumann ends along an axis to the given combination. */
void mw_rims_combine(const mw_rims *rims, int axis, const double rim[MW_RIMS], double *values);

#endif
