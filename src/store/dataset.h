/* An array from the user's HDF5 or netCDF-4 file, as input. Under MPI its parts are read when they
 * are first asked for, so that a rank holds only those near its slab. */
#ifndef MW_STORE_DATASET_H
#define MW_STORE_DATASET_H

#include <stddef.h>
#include <stdint.h>

#include "geometry/region.h"

/* Sample (i, j, k) is at origin + i·stride[0] + j·stride[1] + k·stride[2], and coordinates rise. */
typedef struct {
    int dimension;
    size_t count[MW_AXES];
    double *at[MW_AXES], *values;
    ptrdiff_t origin, stride[MW_AXES];
    struct mw_parts *parts; /* NULL if all the values are there */
    uint64_t hash;          /* of the values and their order */
    bool is_wave;           /* it is from a result, so it is smooth up to the walls */
} mw_dataset;

/* Axes go by their names, or else are z, y, x. One with no coordinates spans the box. An axis more,
 * which comes first, is read at `index`; if that is NaN, at a result's last complete snapshot, or
 * its first mode. A missing value is NaN, and is refused inside the domain.
 */
mw_dataset mw_dataset_read(mw_scope *scope, const char *path, const char *name, double index,
                           const mw_region *region, mw_where where);
/* On any thread. NaN if the file can no longer be read. */
double mw_dataset_value(const mw_dataset *dataset, ptrdiff_t offset);

#endif
