/* Embedded Neumann walls as finite volumes, which keep the operator symmetric.
 *
 * Each node owns the part of its cell that is in the domain, and exchanges flux through the open
 * part of each side. A node outside the domain becomes an unknown if part of its cell is inside.
 * Both functions make a new grid, which has cuts, and flux ends in place of ghost ends. */
#ifndef MW_GRID_CUT_H
#define MW_GRID_CUT_H

#include "grid/grid.h"

/* With the walls as they are, and facets for those with data. Collective. */
const mw_grid *mw_grid_cut(const mw_grid *whole);
/* With straight walls in each cell, as the centered schemes have them. For 1D, and for 2D without
 * data on the walls, on one rank. */
const mw_grid *mw_grid_cut_straight(const mw_grid *whole);

/* Completes a grid whose cuts have been listed in order. */
void mw_cuts_index(mw_grid *grid);

#endif
