/* Ghost points for embedded Neumann walls.
 *
 * The value at the node beyond a wall comes from a parabola along the wall's normal: flat at the
 * wall, and through two points inside, each interpolated biquadratically. */
#ifndef MW_GRID_GHOST_H
#define MW_GRID_GHOST_H

#include "grid/grid.h"

enum { MW_GHOST_NODES = 18 };

typedef struct {
    size_t end; /* its place among the axis's ends */
    int count;
    size_t node[MW_GHOST_NODES];
    double weight[MW_GHOST_NODES];
} mw_ghost;

typedef struct {
    mw_ghost *items;
    size_t count;
} mw_ghosts;

/* The ends where the parabola does not fit, and the narrowest place among them. */
typedef struct {
    size_t count;
    double point[MW_AXES], spacing; /* that would resolve it */
    int shape;
    const mw_grid *staircase; /* the grid with plain zero-flux ends there */
} mw_narrows;

mw_narrows mw_ghosts_find(const mw_grid *grid, mw_ghosts ghosts[MW_AXES]);

#endif
