/* The wave speed on the grid. */
#ifndef MW_GRID_MEDIUM_H
#define MW_GRID_MEDIUM_H

#include "grid/grid.h"

typedef struct {
    double coarse_speed; /* the greatest on the unrefined grid's nodes, which sets the step */
    bool jumps;
} mw_medium;

/* Fills in the grid's slowness and range of speeds. Collective.
 *
 * A node takes the value at its position, which keeps fourth order in a smooth medium. Where its
 * cell holds a jump or a film, it takes the mean of 1/c² over the cell, which is second order. */
mw_medium mw_medium_sample(mw_grid *grid);

#endif
