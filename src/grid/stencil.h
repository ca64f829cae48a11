/* Polynomial interpolation at a point between nodes, from the side of any wall that it is on.
 * Sampling and depositing use the same weights, so each is the adjoint of the other. */
#ifndef MW_GRID_STENCIL_H
#define MW_GRID_STENCIL_H

#include "grid/grid.h"

enum { MW_STENCIL_WIDTH = 4, MW_STENCIL_NODES = 64, MW_ALL_AXES = -1 };

/* A block of linked nodes. `first` may be beyond the end of a periodic axis. */
typedef struct {
    int first[MW_AXES], size[MW_AXES];
    double point[MW_AXES];
} mw_stencil;

/* The own nodes of a stencil. */
typedef struct {
    int count;
    size_t node[MW_STENCIL_NODES];
    double weight[MW_STENCIL_NODES], volume[MW_STENCIL_NODES];
    double slope[MW_STENCIL_NODES][MW_AXES]; /* the weights of the gradient */
} mw_weights;

/* Finds the block `width` nodes wide that is nearest to the point and can be reached from it. With
 * `only_axis`, the point must lie on a grid line, and the block is part of that line. */
bool mw_stencil_find(const mw_grid *grid, const double point[MW_AXES], int width, int only_axis,
                     mw_stencil *stencil);

/* The weights of the widest block up to `width`; none if the point is far from this rank's planes.
 * False if the point is in this rank's planes and no node can be reached from it. */
bool mw_stencil_weights(const mw_grid *grid, const double point[MW_AXES], int width, int only_axis,
                        bool with_slopes, mw_weights *weights);

void mw_stencil_expand(const mw_grid *grid, const mw_stencil *stencil, bool with_slopes,
                       mw_weights *weights);

/* Whether a path of one leg per axis, in some order, joins two points inside the domain. */
bool mw_stencil_reaches(const mw_grid *grid, const double from[MW_AXES], const double to[MW_AXES]);

#endif
