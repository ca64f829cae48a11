/* What sources, incident waves, wall data and damping at walls add to each stage, already divided
 * by N's diagonal.
 */
#ifndef MW_LOCAL_LOADS_H
#define MW_LOCAL_LOADS_H

#include "local/kernel.h"
#include "local/plan.h"

typedef struct mw_loads mw_loads;

/* Collective. `sources` may be NULL. */
mw_loads *mw_loads_new(mw_scope *scope, const mw_local_plan *plan, mw_sources *sources);
void mw_loads_sources_moved(mw_loads *loads);
/* Of the nodes that can be loaded where the field is zero. */
mw_extent mw_loads_extent(const mw_loads *loads);

void mw_loads_at_step(mw_loads *loads, long step);
/* For the field u − lag Δt u_t at t = 0, with no sources. */
void mw_loads_at_start(mw_loads *loads, double lag);
void mw_loads_drag(mw_loads *loads, const double *now, const double *before);
void mw_loads_add(const mw_loads *loads, int stage, mw_view out, int first_plane, int last_plane);

#endif
