/* Lists, and arrays over a grid's box, with the dimensions and units by which netCDF knows them. */
#ifndef MW_STORE_ARRAYS_H
#define MW_STORE_ARRAYS_H

#include "grid/grid.h"
#include "store/hdf.h"

typedef struct {
    const mw_grid *grid;
    mw_hdf *hdf; /* NULL on all ranks but the first */
    int planes_per_chunk;
    hid_t axes[MW_AXES];
} mw_arrays;

mw_arrays mw_arrays_new(const mw_grid *grid);
/* The attributes that every file of results has. */
void mw_arrays_describe(const mw_arrays *arrays, const char *scenario, const char *effective,
                        const char *inputs);
/* Makes the coordinates of the arrays to come, in a group such as "" or "transform/". */
void mw_arrays_add_axes(mw_arrays *arrays, const char *group);

/* One that holds `values`; or with none, one that grows in chunks of `count`. */
hid_t mw_list_new(mw_hdf *hdf, const char *name, hid_t type, const double *values, size_t count);
/* The same, as a dimension. Its `unit` may be NULL. */
hid_t mw_scale_new(mw_hdf *hdf, const char *name, hid_t type, const double *values, size_t count,
                   const char *unit);
void mw_scale_attach(mw_hdf *hdf, hid_t dataset, hid_t scale, int place);
/* With a first axis `leading` of `count` (0 to grow), unless that is negative. */
hid_t mw_array_new(const mw_arrays *arrays, const char *name, hid_t type, hid_t leading,
                   size_t count);
/* `count` planes from `first`, under one leading index unless that is negative. */
mw_slab mw_array_planes(const mw_grid *grid, long index, int first, int count);

#endif
