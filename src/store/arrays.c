#include "store/arrays.h"

#include <hdf5_hl.h>
#include <math.h>

#include "base/text.h"
#include "config.h"
#include "grid/sample.h"
#include "store/result.h"

enum { CHUNK_VALUES = 1 << 17 };

mw_arrays mw_arrays_new(const mw_grid *grid)
{
    const double planes = mw_box_planes(grid),
                 chunks =
                     ceil(planes / fmax(1, floor(CHUNK_VALUES / (double)mw_box_plane_size(grid))));
    return (mw_arrays){grid, .planes_per_chunk = (int)ceil(planes / chunks)};
}

void mw_arrays_describe(const mw_arrays *arrays, const char *scenario, const char *effective,
                        const char *inputs)
{
    const mw_problem *problem = arrays->grid->problem;
    mw_hdf *hdf = arrays->hdf;
    const char *const texts[][2] = {{"moltwave_version", PACKAGE_VERSION},
                                    {"title", problem->title},
                                    {"scenario", scenario},
                                    {"effective_scenario", effective},
                                    {"inputs_hash", inputs},
                                    {"length_unit", problem->length_unit},
                                    {"time_unit", mw_problem_is_si(problem) ? "s" : NULL},
                                    {"field", mw_component_names[problem->component]}};
    mw_hdf_set_whole(hdf, "format_version", MW_FORMAT_VERSION);
    for (size_t k = 0; k < MW_LENGTH(texts); k++) {
        mw_scope *scratch = mw_scope_child(hdf->scope);
        if (texts[k][1])
            mw_hdf_set_text(hdf, hdf->file, texts[k][0], mw_valid_utf8(scratch, texts[k][1]));
        mw_scope_free(scratch);
    }
    mw_hdf_set_whole(hdf, "active_nodes", (long)arrays->grid->inside_count);
}

void mw_arrays_add_axes(mw_arrays *arrays, const char *group)
{
    const mw_grid *grid = arrays->grid;
    for (int a = grid->dimension - 1; a >= 0; a--)
        arrays->axes[a] = mw_scale_new(
            arrays->hdf, mw_format(arrays->hdf->scope, "%s%s", group, mw_axis_names[a]),
            H5T_IEEE_F64LE, grid->axis[a].at + grid->axis[a].box_first,
            (size_t)grid->axis[a].box_count, grid->problem->length_unit);
}

hid_t mw_list_new(mw_hdf *hdf, const char *name, hid_t type, const double *values, size_t count)
{
    const mw_slab whole = {1, {0}, {values ? count : 0}};
    const hid_t list =
        mw_hdf_new_dataset(hdf, name, type, &whole, values ? NULL : (hsize_t[]){count}, 0);
    if (values)
        mw_hdf_write(hdf, list, &whole, values);
    return list;
}

hid_t mw_scale_new(mw_hdf *hdf, const char *name, hid_t type, const double *values, size_t count,
                   const char *unit)
{
    const hid_t list = mw_list_new(hdf, name, type, values, count);
    mw_hdf_check(hdf, H5DSset_scale(list, mw_path_name(name)));
    if (unit)
        mw_hdf_set_text(hdf, list, "units", unit);
    return list;
}

void mw_scale_attach(mw_hdf *hdf, hid_t dataset, hid_t scale, int place)
{
    mw_hdf_check(hdf, H5DSattach_scale(dataset, scale, (unsigned)place));
}

mw_slab mw_array_planes(const mw_grid *grid, long index, int first, int count)
{
    mw_slab slab = {.rank = index >= 0, .start = {index >= 0 ? (hsize_t)index : 0}, .count = {1}};
    for (int a = grid->dimension - 1; a >= 0; a--, slab.rank++) {
        slab.start[slab.rank] = a == grid->slab_axis ? (hsize_t)first : 0;
        slab.count[slab.rank] = (hsize_t)(a == grid->slab_axis ? count : grid->axis[a].box_count);
    }
    return slab;
}

hid_t mw_array_new(const mw_arrays *arrays, const char *name, hid_t type, hid_t leading,
                   size_t count)
{
    const mw_grid *grid = arrays->grid;
    mw_slab whole = mw_array_planes(grid, leading < 0 ? -1 : 0, 0, mw_box_planes(grid));
    const mw_slab chunk = mw_array_planes(grid, leading < 0 ? -1 : 0, 0, arrays->planes_per_chunk);
    whole.count[0] = leading < 0 ? whole.count[0] : count;
    const hid_t dataset = mw_hdf_new_dataset(arrays->hdf, name, type, &whole, chunk.count,
                                             grid->problem->output.compress);
    if (leading >= 0)
        mw_scale_attach(arrays->hdf, dataset, leading, 0);
    for (int a = 0; a < grid->dimension; a++)
        mw_scale_attach(arrays->hdf, dataset, arrays->axes[a], whole.rank - 1 - a);
    return dataset;
}
