/* Joins the slabs of all ranks exactly. Each rank condenses its part of a line to one joint; these
 * form a short loop, and the ranks share out the lines to solve them. */
#ifndef MW_SWEEP_RING_H
#define MW_SWEEP_RING_H

#include "base/team.h"
#include "sweep/chain.h"

typedef struct mw_ring mw_ring;

/* Collective. For each line, the bridge leads from the last joint of the rank before to this
 * rank's last joint, whose own ground is included. */
mw_ring *mw_ring_new(mw_scope *scope, mw_team *team, size_t lines, const mw_bridge *bridges);

/* Collective. Replaces what this rank feeds to those two joints by their values. */
void mw_ring_solve(const mw_ring *ring, double *before, double *own);

#endif
