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
 * A node takes the value at its position, which keeps fourth order in a smooth medium. Beside a
 * jump it takes the mean of 1/c² over its cell, which puts the jump where it is to second order. */
mw_medium mw_medium_sample(mw_grid *grid);

#endif
