#include "store/dataset.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/lock.h"
#include "base/machine.h"
#include "base/team.h"
#include "base/text.h"
#include "store/conventions.h"
#include "store/layout.h"

enum { RUN_VALUES = 1 << 18 };

/* A part is some planes of the slowest axis, and holds whole chunks, so that none is inflated
 * twice. */
typedef struct mw_parts {
    const char *path, *name;
    mw_slab whole;
    mw_packing packing;
    int slowest;
    size_t planes, plane_size;
    atomic_bool *loaded;
} mw_parts;

typedef struct {
    mw_scope *scope;
    const char *path, *name;
    const mw_region *region;
    mw_where where;
    mw_dataset result;
    double index;
} reading;

typedef struct {
    mw_scope *scope;
    const mw_dataset *dataset;
    size_t part;
} request;

/* Returns the offset of the value after its last. */
static size_t read_part(mw_hdf *hdf, hid_t dataset, const mw_parts *parts, size_t part, double *all)
{
    mw_slab slab = parts->whole;
    const size_t first = part * parts->planes, left = slab.count[parts->slowest] - first;
    const size_t planes = left < parts->planes ? left : parts->planes;
    slab.start[parts->slowest] += first;
    slab.count[parts->slowest] = planes;
    mw_hdf_read(hdf, dataset, &slab, all + first * parts->plane_size);
    mw_unpack(&parts->packing, all + first * parts->plane_size, planes * parts->plane_size);
    return (first + planes) * parts->plane_size;
}

static void load_part(mw_scope *scratch, void *data)
{
    const request *wanted = data;
    const mw_parts *parts = wanted->dataset->parts;
    if (parts->loaded[wanted->part])
        return;
    mw_hdf *hdf = mw_hdf_open(scratch, parts->path, MW_NOWHERE);
    mw_slab whole;
    read_part(hdf, mw_hdf_dataset(hdf, parts->name, true, &whole), parts, wanted->part,
              wanted->dataset->values);
    parts->loaded[wanted->part] = true;
}

static void load_in_turn(void *data)
{
    mw_with_lock(((request *)data)->scope, MW_HDF5_LOCK, load_part, data);
}

double mw_dataset_value(const mw_dataset *dataset, ptrdiff_t offset)
{
    const mw_parts *parts = dataset->parts;
    if (!parts)
        return dataset->values[offset];
    const size_t part = (size_t)offset / (parts->planes * parts->plane_size);
    if (!parts->loaded[part]) { /* a family of scopes of its own is safe on any thread */
        request wanted = {mw_scope_new(), dataset, part};
        if (wanted.scope)
            mw_try(wanted.scope, load_in_turn, &wanted);
        mw_scope_free(wanted.scope);
    }
    return parts->loaded[part] ? dataset->values[offset] : NAN;
}

/* A sample on a wall, or beyond one, may be missing. */
static void check_missing(const reading *r, mw_caster *caster, size_t offset)
{
    const mw_dataset *data = &r->result;
    double point[MW_AXES] = {0};
    for (int a = 0; a < data->dimension; a++) {
        const size_t stored = offset / (size_t)labs(data->stride[a]) % data->count[a];
        point[a] = data->at[a][data->stride[a] < 0 ? data->count[a] - 1 - stored : stored];
        if (point[a] < r->region->low[a] || point[a] > r->region->high[a])
            return;
    }
    if (mw_cast_is_clear(caster, point, 0, point[0],
                         -1e-9 * (r->region->high[0] - r->region->low[0])))
        mw_refuse(
            r->scope, r->where,
            "dataset '%.100s' in '%s' has a missing value at %s, inside the domain; fill it in, or "
            "cut that place out with a shape",
            r->name, r->path, mw_point_label(point, data->dimension).text);
}

static mw_parts divide(const reading *r, mw_hdf *hdf, hid_t dataset, mw_slab slab)
{
    mw_parts parts = {r->path, r->name, slab, mw_packing_of(hdf, dataset), .plane_size = 1};
    hsize_t chunk[MW_MAX_RANK] = {1, 1, 1, 1};
    const hid_t creation = mw_hdf_keep(hdf, hdf->scope, H5Dget_create_plist(dataset));
    if (H5Pget_layout(creation) == H5D_CHUNKED)
        H5Pget_chunk(creation, MW_MAX_RANK, chunk);
    while (slab.rank - parts.slowest > r->result.dimension && slab.count[parts.slowest] == 1)
        parts.slowest++;
    for (int k = parts.slowest + 1; k < slab.rank; k++)
        parts.plane_size *= slab.count[k];
    parts.planes =
        (1 + RUN_VALUES / parts.plane_size / chunk[parts.slowest]) * chunk[parts.slowest];
    return parts;
}

/* Goes through the whole array once. The hash is taken by runs of planes that do not depend on the
 * chunks, as it is part of the fingerprint of results. */
static void read_values(reading *r, mw_hdf *hdf, hid_t dataset, const mw_parts *parts, bool keeps)
{
    mw_dataset *result = &r->result;
    const size_t total = parts->whole.count[parts->slowest] * parts->plane_size;
    const size_t run = (1 + RUN_VALUES / parts->plane_size) * parts->plane_size;
    /* An earlier result has no values outside its own domain, and need not match this one. */
    mw_caster *caster =
        mw_hdf_has(hdf, "snapshots_complete") ? NULL : mw_caster_new(hdf->scope, r->region);
    double *values = result->values = MW_NEW(r->scope, double, total);
    for (size_t first = 0, read = 0, part = 0; first < total; first += run) {
        const size_t last = first + run < total ? first + run : total;
        while (read < last)
            read = read_part(hdf, dataset, parts, part++, values);
        for (size_t k = first; k < last && caster; k++)
            if (isnan(values[k]))
                check_missing(r, caster, k);
        result->hash = 3 * result->hash + mw_hash(values + first, (last - first) * sizeof *values);
        if (!keeps)
            mw_memory_forget(values, values + last);
    }
    for (int a = 1; a < result->dimension; a++)
        if (result->stride[a] < result->stride[a - 1] || result->origin)
            result->hash += mw_hash(result->stride, sizeof result->stride);
}

static mw_slab choose_entry(const reading *r, mw_hdf *hdf, mw_slab whole)
{
    const bool series = whole.rank == r->region->dimension + 1,
               run = mw_hdf_has(hdf, "snapshots_complete");
    if (isnan(r->index) && !(series && (run || mw_hdf_has(hdf, "mode_count"))))
        return whole;
    const double count =
        !series ? 0
        : run   ? (double)mw_hdf_count(hdf, "snapshots_complete", (double)whole.count[0])
                : (double)whole.count[0];
    const double index = !isnan(r->index) ? r->index : run ? fmax(0, count - 1) : 0;
    if (index >= count)
        mw_refuse(
            hdf->scope, r->where,
            "dataset '%.100s' holds %.0f fields, counted from 0, so it has none of index %.0f",
            r->name, count, index);
    whole.start[0] = (hsize_t)index;
    whole.count[0] = 1;
    return whole;
}

static void read_array(mw_scope *scratch, void *data)
{
    reading *r = data;
    mw_hdf *hdf = mw_hdf_open(scratch, r->path, r->where);
    mw_slab slab;
    const hid_t dataset = mw_hdf_dataset(hdf, r->name, false, &slab);
    if (dataset < 0)
        mw_refuse(scratch, r->where, "'%s' has no dataset '%.100s'; list them with h5ls -r",
                  r->path, r->name);
    const H5T_class_t class = H5Tget_class(mw_hdf_keep(hdf, scratch, H5Dget_type(dataset)));
    if (class != H5T_FLOAT && class != H5T_INTEGER)
        mw_refuse(scratch, r->where, "dataset '%.100s' does not hold real numbers", r->name);
    mw_hdf_check_filters(hdf, dataset, r->name);
    slab = mw_layout_find(r->scope, hdf, dataset, r->name, choose_entry(r, hdf, slab), r->region,
                          &r->result);
    r->result.is_wave = mw_hdf_has(hdf, "moltwave_version");
    mw_parts parts = divide(r, hdf, dataset, slab);
    const bool keeps = mw_team_launched() == 1;
    read_values(r, hdf, dataset, &parts, keeps);
    if (keeps)
        return;
    parts.loaded = MW_NEW(r->scope, atomic_bool, slab.count[parts.slowest] / parts.planes + 1);
    *(r->result.parts = MW_NEW(r->scope, mw_parts, 1)) = parts;
}

mw_dataset mw_dataset_read(mw_scope *scope, const char *path, const char *name, double index,
                           const mw_region *region, mw_where where)
{
    reading r = {scope, path, name, region, where, .index = index};
    mw_with_lock(scope, MW_HDF5_LOCK, read_array, &r);
    return r.result;
}
