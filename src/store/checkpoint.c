/* Each field is [plane, node] over the whole grid, absorbing layers included, without padding. */
#include "store/checkpoint.h"

#include <math.h>
#include <string.h>

#include "config.h"
#include "store/files.h"
#include "store/first_format.h"
#include "store/hdf.h"

enum { STATE_FIELDS = 3 };

static double *field_number(const mw_simulation *simulation, const mw_transform *transform,
                            size_t k, const char **name)
{
    static const char *const names[STATE_FIELDS] = {"now", "before", "extra"};
    double *const state[STATE_FIELDS] = {simulation->state.now, simulation->state.before,
                                         simulation->state.extra};
    *name = k < STATE_FIELDS ? names[k]
                             : mw_format(simulation->scope, "transform%zu", k - STATE_FIELDS);
    return k < STATE_FIELDS ? state[k] : transform->parts[k - STATE_FIELDS];
}

static mw_slab whole_field(const mw_grid *grid)
{
    const hsize_t rows = grid->slab_axis == 2 ? (hsize_t)grid->axis[1].count : 1;
    return (mw_slab){
        2, {0}, {(hsize_t)grid->axis[grid->slab_axis].count, rows * (hsize_t)grid->axis[0].count}};
}

static void copy_plane(const mw_grid *grid, double *field, int plane, double *packed, bool save)
{
    const size_t width = (size_t)grid->count[0], rows = whole_field(grid).count[1] / width;
    field += (size_t)grid->plane_slot[plane] * grid->stride[grid->slab_axis];
    for (size_t row = 0; row < rows; row++, field += grid->stride[1], packed += width)
        memcpy(save ? packed : field, save ? field : packed, width * sizeof(double));
}

static void write_field(mw_scope *scope, mw_hdf *hdf, const mw_grid *grid, const char *name,
                        double *field)
{
    const mw_slab whole = whole_field(grid);
    const hid_t dataset = hdf ? mw_hdf_new_dataset(hdf, name, H5T_IEEE_F64LE, &whole, NULL, 0) : -1;
    double *packed = MW_NEW(scope, double, whole.count[1]);
    for (int plane = 0; plane < (int)whole.count[0]; plane++) {
        if (mw_grid_owns(grid, plane))
            copy_plane(grid, field, plane, packed, true);
        mw_team_pass(grid->team, scope, mw_grid_owner(grid, plane), 0, packed, whole.count[1]);
        if (hdf)
            mw_hdf_write(hdf, dataset, &(mw_slab){2, {(hsize_t)plane, 0}, {1, whole.count[1]}},
                         packed);
    }
    mw_release(packed);
}

static void write_past(mw_scope *scope, mw_hdf *hdf, mw_team *team, mw_past past)
{
    if (past.total == 0)
        return;
    const hid_t dataset = hdf ? mw_hdf_new_dataset(hdf, past.name, H5T_IEEE_F64LE,
                                                   &(mw_slab){1, {0}, {past.total}}, NULL, 0)
                              : -1;
    for (int rank = 0; rank < team->size; rank++) {
        double piece[2] = {(double)past.first, (double)past.count};
        mw_team_pass(team, scope, rank, 0, piece, 2);
        double *received = hdf && rank > 0 ? MW_NEW(scope, double, (size_t)piece[1]) : NULL;
        mw_team_pass(team, scope, rank, 0, received ? received : past.values, (size_t)piece[1]);
        if (hdf && piece[1] > 0)
            mw_hdf_write(hdf, dataset, &(mw_slab){1, {(hsize_t)piece[0]}, {(hsize_t)piece[1]}},
                         received ? received : past.values);
        mw_release(received);
    }
}

static void read_past(mw_hdf *hdf, mw_past past)
{
    mw_slab whole;
    if (past.count == 0)
        return;
    const hid_t dataset = mw_hdf_dataset(hdf, past.name, true, &whole);
    if (whole.rank != 1 || whole.count[0] != past.total)
        mw_hdf_damaged(hdf, "the past of its open faces or monitors");
    mw_hdf_read(hdf, dataset, &(mw_slab){1, {past.first}, {past.count}}, past.values);
}

static void restore_past(mw_hdf *hdf, const mw_simulation *simulation)
{
    const mw_method *method = simulation->plan->method;
    const mw_monitors *monitors = &simulation->monitors;
    const mw_past past = method->past(simulation->stepper, hdf->scope, false);
    read_past(hdf, past);
    if (method->recall && past.count)
        method->recall(simulation->stepper, &past);
    read_past(hdf,
              (mw_past){"monitors", monitors->sum_count, 0,
                        simulation->grid->team->rank ? 0 : monitors->sum_count, monitors->sums});
}

void mw_checkpoint_write(mw_scope *scope, const char *path, mw_simulation *simulation,
                         const mw_transform *transform, const char *run_id, size_t snapshots)
{
    const mw_grid *grid = simulation->grid;
    mw_scope *outer = mw_scope_child(scope);
    const char *temporary = grid->team->rank == 0 ? mw_file_temporary(outer, path) : NULL;
    mw_scope *scratch = mw_scope_child(outer);
    mw_hdf *hdf = temporary ? mw_hdf_create(scratch, temporary, path, 0) : NULL;
    for (size_t k = 0; k < STATE_FIELDS + transform->count; k++) {
        const char *name;
        double *field = field_number(simulation, transform, k, &name);
        if (field)
            write_field(scratch, hdf, grid, name, field);
    }
    write_past(scratch, hdf, grid->team,
               simulation->plan->method->past(simulation->stepper, scratch, true));
    double *total = mw_monitors_total(&simulation->monitors);
    write_past(scratch, hdf, grid->team,
               (mw_past){"monitors", simulation->monitors.sum_count, 0,
                         hdf ? simulation->monitors.sum_count : 0, total});
    mw_release(total);
    if (hdf) {
        mw_hdf_set_whole(hdf, "checkpoint_version", MW_CHECKPOINT_VERSION);
        mw_hdf_set_text(hdf, hdf->file, "moltwave_version", PACKAGE_VERSION);
        mw_hdf_set_text(hdf, hdf->file, "run_id", run_id);
        mw_hdf_set_whole(hdf, "step", simulation->step);
        mw_hdf_set_whole(hdf, "snapshots", (long)snapshots);
        mw_hdf_set_real(hdf, "loudest", simulation->loudest);
        mw_hdf_set_whole(hdf, "layer_kind", grid->layering.kind);
        mw_hdf_set_real(hdf, "layer_wavelength", grid->layering.wavelength);
        mw_hdf_flush(hdf);
    }
    mw_scope_free(scratch);
    if (temporary)
        mw_file_replace(outer, temporary, path, true);
    mw_scope_free(outer);
}

mw_checkpoint mw_checkpoint_open(mw_scope *scope, const char *path, const mw_problem *problem)
{
    mw_hdf *hdf = mw_hdf_open(scope, path, MW_NOWHERE);
    const long version = mw_hdf_count(hdf, "checkpoint_version", 1e9);
    if (version > MW_CHECKPOINT_VERSION)
        mw_refuse(scope, MW_NOWHERE,
                  "'%s' has checkpoint version %ld, and this moltwave reads up to %d; upgrade it",
                  path, version, MW_CHECKPOINT_VERSION);
    const mw_layering layering =
        version == 1
            ? mw_first_format_layering(problem)
            : (mw_layering){(mw_layer_kind)mw_hdf_count(hdf, "layer_kind", MW_MATCHED_LAYERS),
                            mw_hdf_number(hdf, "layer_wavelength")};
    if (!(layering.wavelength >= 0 && layering.wavelength < 1e100))
        mw_hdf_damaged(hdf, "the wavelength of its layers");
    return (mw_checkpoint){hdf, mw_hdf_text(hdf, "run_id"), mw_hdf_count(hdf, "step", MW_MAX_STEPS),
                           mw_hdf_count(hdf, "snapshots", MW_MAX_STEPS + 1), layering};
}

void mw_checkpoint_restore(const mw_checkpoint *checkpoint, mw_simulation *simulation,
                           const mw_transform *transform)
{
    const mw_grid *grid = simulation->grid;
    const mw_slab expected = whole_field(grid);
    mw_hdf *hdf = checkpoint->hdf;
    double *packed = MW_NEW(hdf->scope, double, expected.count[1]);
    for (size_t k = 0; k < STATE_FIELDS + transform->count; k++) {
        const char *name;
        mw_slab whole;
        double *field = field_number(simulation, transform, k, &name);
        if (!field)
            continue;
        const hid_t dataset = mw_hdf_dataset(hdf, name, true, &whole);
        if (whole.rank != 2 || whole.count[0] != expected.count[0] ||
            whole.count[1] != expected.count[1])
            mw_hdf_damaged(hdf, "a field of this grid's size");
        for (int plane = grid->low[grid->slab_axis]; mw_grid_owns(grid, plane); plane++) {
            mw_hdf_read(hdf, dataset, &(mw_slab){2, {(hsize_t)plane, 0}, {1, whole.count[1]}},
                        packed);
            copy_plane(grid, field, plane, packed, false);
        }
    }
    restore_past(hdf, simulation);
    simulation->loudest = mw_hdf_has(hdf, "loudest") ? mw_hdf_number(hdf, "loudest") : 0;
    simulation->step = checkpoint->step;
}
