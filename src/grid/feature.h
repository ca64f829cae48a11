/* Finds the detail of the geometry that most limits the step of a split scheme. */
#ifndef MW_GRID_FEATURE_H
#define MW_GRID_FEATURE_H

#include "grid/grid.h"

typedef struct {
    const char *kind; /* NULL if there is none */
    double size, point[MW_AXES];
    double reach; /* the largest c Δt at which splitting errs by about 2% there */
    int shape;
    bool leaks; /* a splitting lets waves past it; otherwise it only shifts their phase */
} mw_feature;

typedef struct {
    mw_feature finest;   /* by its thickness alone */
    mw_feature limiting; /* by what it does to a wave: an aperture, say, and not a mere channel */
} mw_features;

mw_features mw_features_find(const mw_grid *grid);

#endif
