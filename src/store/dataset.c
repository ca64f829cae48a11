#include "store/dataset.h"

#include <hdf5_hl.h>
#include <math.h>

#include "base/machine.h"
#include "base/text.h"
#include "problem/problem.h"
#include "store/hdf.h"

typedef struct {
    double *at;
    size_t count;
} scale;

static herr_t read_scale(hid_t dataset, unsigned axis, hid_t found, void *data)
{
    const scale *wanted = data;
    const hid_t space = H5Dget_space(found);
    char name[64] = "";
    (void)dataset;
    (void)axis;
    /* netCDF marks a dimension with no coordinates by a scale with a sentence for a name. */
    const bool fits = H5Sget_simple_extent_npoints(space) == (hssize_t)wanted->count &&
                      H5DSget_scale_name(found, name, sizeof name) < 40;
    H5Sclose(space);
    return fits &&
           H5Dread(found, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, wanted->at) >= 0;
}

static void place_axis(mw_hdf *hdf, hid_t dataset, unsigned place, scale axis, double low,
                       double high)
{
    const double slack = 1e-6 * (high - low);
    if (H5DSget_num_scales(dataset, place) <= 0 ||
        H5DSiterate_scales(dataset, place, NULL, read_scale, &axis) <= 0) {
        for (size_t k = 0; k < axis.count; k++)
            axis.at[k] = low + (high - low) * (double)k / fmax(1, (double)axis.count - 1);
        return;
    }
    bool good = axis.at[0] <= low + slack && axis.at[axis.count - 1] >= high - slack;
    for (size_t k = 1; k < axis.count; k++)
        good = good && axis.at[k] > axis.at[k - 1];
    if (!good)
        mw_refuse(hdf->scope, hdf->where,
                  "the coordinates of this dataset in '%s' run from %g to %g; they "
                  "must rise, and cover the box's %g to %g, with the axes in the order z, y, x",
                  hdf->path, axis.at[0], axis.at[axis.count - 1], low, high);
}

mw_dataset mw_dataset_read(mw_scope *scope, const char *path, const char *name,
                           const mw_region *box, mw_where where)
{
    mw_scope *scratch = mw_scope_child(scope);
    mw_hdf *hdf = mw_hdf_open(scratch, path, where);
    mw_slab slab;
    const hid_t dataset = mw_hdf_dataset(hdf, name, false, &slab);
    if (dataset < 0)
        mw_refuse(scope, where, "'%s' has no dataset '%.100s'; list them with h5ls -r", path, name);
    const int dimension = box->dimension;
    if (slab.rank == dimension + 1 && mw_hdf_has(hdf, "snapshots_complete")) {
        slab.start[0] = (hsize_t)mw_hdf_count(hdf, "snapshots_complete", (double)slab.count[0]) - 1;
        slab.count[0] = 1;
    } else if (slab.rank != dimension) {
        mw_refuse(scope, where, "dataset '%.100s' has %d axes, and the grid has %d", name,
                  slab.rank, dimension);
    }
    mw_dataset result = {.dimension = dimension};
    double total = 1;
    for (int a = 0; a < dimension; a++)
        total *= (double)(result.count[a] = slab.count[slab.rank - 1 - a]);
    if (total < 1 || total * sizeof(double) > mw_memory_limit())
        mw_refuse(scope, where,
                  "dataset '%.100s' holds %s, which is empty or more than fits in memory", name,
                  mw_bytes_label(total * sizeof(double)).text);
    const H5T_class_t class = H5Tget_class(mw_hdf_keep(hdf, scratch, H5Dget_type(dataset)));
    if (class != H5T_FLOAT && class != H5T_INTEGER)
        mw_refuse(scope, where, "dataset '%.100s' does not hold real numbers", name);
    result.values = MW_NEW(scope, double, (size_t)total);
    mw_hdf_read(hdf, dataset, &slab, result.values);
    for (int a = 0; a < dimension; a++) {
        result.at[a] = MW_NEW(scope, double, result.count[a]);
        place_axis(hdf, dataset, (unsigned)(slab.rank - 1 - a),
                   (scale){result.at[a], result.count[a]}, box->low[a], box->high[a]);
    }
    mw_scope_free(scratch);
    return result;
}
