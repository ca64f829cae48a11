/* Finds the detail of the geometry that most limits the step of a split scheme. */
#ifndef MW_GRID_FEATURE_H
#define MW_GRID_FEATURE_H

#include "grid/grid.h"

typedef struct {
    const char *kind; /* NULL if the geometry has no features */
    double size, point[MW_AXES];
    double reach; /* the largest c Δt at which splitting errs by about 2% there */
    int shape;
} mw_feature;

mw_feature mw_smallest_feature(mw_grid *grid);

#endif
