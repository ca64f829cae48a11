/* An array from the user's HDF5 file, as input. Its parts are read when they are first asked for,
 * so an MPI rank holds only those near its slab. */
#ifndef MW_STORE_DATASET_H
#define MW_STORE_DATASET_H

#include <stdint.h>

#include "geometry/region.h"

typedef struct {
    int dimension;
    size_t count[MW_AXES];
    double *at[MW_AXES], *values; /* x runs fastest */
    struct mw_parts *parts;       /* NULL if all the values are there */
    uint64_t hash;                /* of the values */
} mw_dataset;

/* An array [z, y, x] spans the box from corner to corner, unless its axes have dimension scales. Of
 * a result's /u, the last complete snapshot is read. */
mw_dataset mw_dataset_read(mw_scope *scope, const char *path, const char *name,
                           const mw_region *box, mw_where where);
/* On any thread. NaN if the file can no longer be read. */
double mw_dataset_value(const mw_dataset *dataset, size_t offset);

#endif
