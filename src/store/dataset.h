/* An array from the user's HDF5 file, as input. */
#ifndef MW_STORE_DATASET_H
#define MW_STORE_DATASET_H

#include "geometry/region.h"

typedef struct {
    int dimension;
    size_t count[MW_AXES];
    double *at[MW_AXES], *values; /* x runs fastest */
} mw_dataset;

/* An array [z, y, x] spans the box from corner to corner, unless its axes have dimension scales. Of
 * a result's /u, the last complete snapshot is read. */
mw_dataset mw_dataset_read(mw_scope *scope, const char *path, const char *name,
                           const mw_region *box, mw_where where);

#endif
