/* A node's share of a face, or of a source's plane. Data that has an edge or a narrow peak within
 * one is averaged over it, so that a small piston has its true area wherever it lies. */
#ifndef MW_GRID_PATCH_H
#define MW_GRID_PATCH_H

#include "grid/grid.h"

typedef struct {
    const mw_field *field;
    double point[MW_AXES];
    mw_bounds reach; /* from the point; nothing, if the value there will do */
} mw_patch;

/* The patch about node `index` on the plane across `axis` at `position`. */
mw_patch mw_patch_new(const mw_grid *grid, const mw_field *field, const int index[MW_AXES],
                      int axis, double position);
/* Shrinks to points those of a field's patches on which it is smooth at `time`. Collective. */
void mw_patches_settle(const mw_grid *grid, mw_patch *const *patches, size_t count, double time);
/* The field's value or mean, with the patch moved to `point`. */
double mw_patch_value(const mw_patch *patch, const double point[MW_AXES], double time);

#endif
