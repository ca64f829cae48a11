/* Embedded Neumann walls as finite volumes, which keep the operator symmetric.
 *
 * Each node owns the part of its cell that is in the domain, and exchanges flux through the open
 * part of each side. A node outside the domain becomes an unknown if part of its cell is inside. */
#ifndef MW_GRID_CUT_CELL_H
#define MW_GRID_CUT_CELL_H

#include "grid/grid.h"

/* Fills in the grid's volumes, apertures and proxies, and turns its ghost ends into flux ends. For
 * 1D and 2D grids on one rank. */
void mw_cut_cells(mw_grid *grid);

#endif
