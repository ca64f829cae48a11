#include "store/dataset.h"

#include <hdf5_hl.h>
#include <math.h>
#include <stdatomic.h>

#include "base/machine.h"
#include "base/text.h"
#include "problem/problem.h"
#include "store/hdf.h"

enum { PART_VALUES = 1 << 18 };

/* A part is some whole planes of the slowest axis. */
typedef struct mw_parts {
    const char *path, *name;
    mw_slab whole;
    int slowest;
    size_t planes, plane_size;
    atomic_bool *loaded;
} mw_parts;

typedef struct {
    mw_scope *scope;
    const mw_parts *parts;
    size_t part;
    double *values;
} request;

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

/* Returns the number of values. */
static size_t read_part(mw_hdf *hdf, hid_t dataset, const mw_parts *parts, size_t part,
                        double *values)
{
    mw_slab slab = parts->whole;
    const size_t first = slab.start[parts->slowest] = part * parts->planes,
                 left = slab.count[parts->slowest] - first;
    slab.count[parts->slowest] = left < parts->planes ? left : parts->planes;
    mw_hdf_read(hdf, dataset, &slab, values);
    return slab.count[parts->slowest] * parts->plane_size;
}

static void load_part(void *data)
{
    const request *wanted = data;
    mw_hdf *hdf = mw_hdf_open(wanted->scope, wanted->parts->path, MW_NOWHERE);
    mw_slab whole;
    read_part(hdf, mw_hdf_dataset(hdf, wanted->parts->name, true, &whole), wanted->parts,
              wanted->part, wanted->values);
}

double mw_dataset_value(const mw_dataset *dataset, size_t offset)
{
    const mw_parts *parts = dataset->parts;
    if (!parts)
        return dataset->values[offset];
    const size_t size = parts->planes * parts->plane_size, part = offset / size;
    if (!parts->loaded[part]) {
#pragma omp critical(mw_dataset_loading)
        if (!parts->loaded[part]) { /* a family of scopes of its own is safe on any thread */
            request wanted = {mw_scope_new(), parts, part, dataset->values + part * size};
            parts->loaded[part] = wanted.scope && mw_try(wanted.scope, load_part, &wanted) == MW_OK;
            mw_scope_free(wanted.scope);
        }
    }
    return parts->loaded[part] ? dataset->values[offset] : NAN;
}

/* Goes through the whole array once, which also shows that it can be read. */
static void divide(mw_scope *scope, mw_hdf *hdf, hid_t dataset, mw_parts given, size_t total,
                   mw_dataset *result)
{
    mw_parts *parts = result->parts = MW_NEW(scope, mw_parts, 1);
    *parts = given;
    parts->plane_size = total / given.whole.count[given.slowest];
    parts->planes = 1 + PART_VALUES / parts->plane_size;
    const size_t size = parts->planes * parts->plane_size, count = (total + size - 1) / size;
    double *values = MW_NEW(hdf->scope, double, size);
    parts->loaded = MW_NEW(scope, atomic_bool, count);
    for (size_t part = 0; part < count; part++)
        result->hash =
            3 * result->hash +
            mw_hash(values, read_part(hdf, dataset, parts, part, values) * sizeof *values);
    result->values = MW_NEW(scope, double, total);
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
    divide(scope, hdf, dataset, (mw_parts){path, name, slab, slab.rank - dimension}, (size_t)total,
           &result);
    for (int a = 0; a < dimension; a++) {
        result.at[a] = MW_NEW(scope, double, result.count[a]);
        place_axis(hdf, dataset, (unsigned)(slab.rank - 1 - a),
                   (scale){result.at[a], result.count[a]}, box->low[a], box->high[a]);
    }
    mw_scope_free(scratch);
    return result;
}
