/* The values that the sweeps of one step need at walls with data.
 *
 * A sweep's result is not u, so it does not equal the wall's data g. With q = −u''/α² along an
 * axis, the sweep along that axis turns g into g − q. The wave equation gives the sum of the q, and
 * on a face the data gives those along it. So each field in a step has a trace on the wall that is
 * a combination of the quantities below. On a Neumann face all of them are normal derivatives. */
#ifndef MW_SOLVER_WALLS_H
#define MW_SOLVER_WALLS_H

#include "grid/survey.h"
#include "solver/plan.h"
#include "solver/sources.h"

enum {
    MW_TRACE_DATA,
    MW_TRACE_SOURCE,
    MW_TRACE_CURVATURE,                             /* q, for each axis */
    MW_TRACE_LIFTED = MW_TRACE_CURVATURE + MW_AXES, /* s q, for each axis */
    MW_TRACES = MW_TRACE_LIFTED + MW_AXES
};

typedef struct mw_walls mw_walls;

mw_walls *mw_walls_new(mw_scope *scope, const mw_lines *lines, const mw_plan *plan);

/* Finds where the data on a face must be averaged. Collective. */
void mw_walls_settle(mw_walls *walls, const mw_survey *survey);
void mw_walls_at_step(mw_walls *walls, long step);
/* The traces of u − lag·Δt·u_t at the start, with no source. */
void mw_walls_at_start(mw_walls *walls, double lag);

/* Sets the values of the Dirichlet and Neumann ends along an axis to the given combination. */
void mw_walls_combine(const mw_walls *walls, int axis, const double trace[MW_TRACES],
                      double *values);

#endif
