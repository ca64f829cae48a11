/* The part of the grid that a wave has reached, outside which a step has nothing to do. */
#ifndef MW_LOCAL_EXTENT_H
#define MW_LOCAL_EXTENT_H

#include <limits.h>

#include "grid/grid.h"

enum { MW_ALONG_ROW, MW_ROWS, MW_PLANES };

/* From `low` up to `high`. A plane in 2D has one row. */
typedef struct {
    int low[MW_AXES], high[MW_AXES];
} mw_extent;

#define MW_FULL_EXTENT ((mw_extent){{0, 0, 0}, {INT_MAX, INT_MAX, INT_MAX}})
#define MW_NO_EXTENT ((mw_extent){{INT_MAX, INT_MAX, INT_MAX}, {0, 0, 0}})

typedef struct {
    mw_extent extent;           /* both fields are zero outside it */
    size_t leading[MW_AXES][2]; /* the nodes that last reached farthest, each way */
} mw_front;

void mw_extent_include(mw_extent *extent, const mw_grid *grid, size_t node);
/* To whole quads, and to the whole of a periodic axis if it would wrap. */
mw_extent mw_extent_widen(mw_extent extent, const mw_grid *grid, int margin);

/* Moves the front to `margin` beyond the `driven` nodes and all values that exceed the rounding
 * error of the largest, and clears what that leaves behind. The outcome depends on the two fields
 * alone, so a resumed run may start from everywhere. For one rank, in 2D or 3D. */
void mw_front_move(mw_front *front, const mw_grid *grid, double *const fields[2], mw_extent driven,
                   int margin);

#endif
