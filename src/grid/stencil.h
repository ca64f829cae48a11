/* Polynomial interpolation at a point between nodes, from the side of any wall that it is on.
 * Sampling and depositing use the same weights, so each is the adjoint of the other. */
#ifndef MW_GRID_STENCIL_H
#define MW_GRID_STENCIL_H

#include "grid/grid.h"

enum { MW_STENCIL_WIDTH = 4, MW_ALL_AXES = -1 };

/* A block of linked nodes. `first` may be beyond the end of a periodic axis. */
typedef struct {
    int first[MW_AXES], size[MW_AXES];
    double point[MW_AXES];
} mw_stencil;

/* A node's share in the value at a point, and in the gradient there. */
typedef struct {
    size_t node;
    double weight, slope[MW_AXES];
} mw_tap;

/* A list of own nodes that can be filled again and again. Start from (mw_taps){scope}. */
typedef struct {
    mw_scope *scope;
    mw_tap *items;
    size_t count, capacity;
} mw_taps;

static inline mw_tap *mw_taps_add(mw_taps *taps)
{
    if (taps->count == taps->capacity)
        (void)MW_APPEND(taps->scope, taps->items, taps->capacity);
    return &taps->items[taps->count++];
}

/* Finds the block `width` nodes wide that is nearest to the point and can be reached from it. With
 * `only_axis`, the point must lie on a grid line, and the block is part of that line. */
bool mw_stencil_find(const mw_grid *grid, const double point[MW_AXES], int width, int only_axis,
                     mw_stencil *stencil);

/* Whether the block `width` nodes wide round the point is clear of walls. */
bool mw_stencil_fits(const mw_grid *grid, const double point[MW_AXES], int width, int only_axis,
                     mw_stencil *stencil);
void mw_stencil_expand(const mw_grid *grid, const mw_stencil *stencil, mw_taps *taps);
/* Lagrange's polynomials through `count` positions, and their derivatives. */
void mw_lagrange(const double *nodes, int count, double at, double *values, double *slopes);

/* Whether a path of one leg per axis, in some order, joins two points inside the domain. */
bool mw_stencil_reaches(const mw_grid *grid, const double from[MW_AXES], const double to[MW_AXES]);

#endif
