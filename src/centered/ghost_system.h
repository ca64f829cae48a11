/* The ghost values of one sweep depend on its result, and its result on them. That is a fixed
 * linear system over the wall's nodes, so it is factored once, and costs the same at any CFL
 * number. */
#ifndef MW_CENTERED_GHOST_SYSTEM_H
#define MW_CENTERED_GHOST_SYSTEM_H

#include "grid/ghost.h"
#include "sparse/lu.h"

typedef struct {
    const mw_ghosts *ghosts;
    size_t *nodes, node_count; /* that the ghosts read */
    uint32_t *place;           /* in `nodes`, of each node of each ghost in turn */
    mw_sparse_lu *factors;
    double *work;
} mw_ghost_system;

mw_ghost_system mw_ghost_system_new(mw_scope *scope, const mw_ghosts *ghosts);

/* response[side] is the sweep's result at `nodes`, for no input and a value of one at every ghost
 * end on that side of its run. */
void mw_ghost_system_factor(mw_scope *scope, mw_ghost_system *system, const mw_grid *grid, int axis,
                            const double *const response[2]);

/* From the result at `nodes` with all ghost values zero, sets the values of the ghost ends. */
void mw_ghost_system_solve(const mw_ghost_system *system, const double *trial, double *values);

#endif
