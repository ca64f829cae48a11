#include "eigen/save.h"

#include <math.h>

#include "base/text.h"
#include "grid/sample.h"
#include "operator/curl.h"
#include "store/arrays.h"
#include "store/files.h"
#include "store/xdmf.h"

typedef struct {
    mw_scope *scope;
    const mw_resonances *found;
    mw_arrays arrays;
    hid_t modes;
    size_t count, size; /* of modes, and of the box */
    int parts;
    double *box[2];
} saver;

static void export_box(const mw_grid *grid, const double *field, double *box)
{
    for (int k = 0; k < mw_box_planes(grid); k++)
        mw_box_export(grid, field, NAN, k, box + (size_t)k * mw_box_plane_size(grid));
}

static void normalise(const mw_grid *grid, const mw_eigenvector *vector)
{
    double complex peak = 0;
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at)) {
        const double complex value =
            mw_eigenvector_at(vector, at.node) / mw_grid_lever(grid, at.index[1]);
        peak = grid->flags[at.node] & MW_INSIDE && cabs(value) > cabs(peak) * (1 + 1e-6) ? value
                                                                                         : peak;
    }
    for (size_t node = 0; node < grid->nodes && peak != 0; node++) {
        const double complex value = mw_eigenvector_at(vector, node) / peak;
        vector->parts[0][node] = creal(value);
        if (vector->parts[1])
            vector->parts[1][node] = cimag(value);
    }
}

/* The last nodes of a periodic axis are a period on from the first. */
static void turn_box(const saver *self)
{
    const mw_grid *grid = self->arrays.grid;
    for (size_t node = 0; node < self->size && self->parts == 2; node++) {
        double complex value = CMPLX(self->box[0][node], self->box[1][node]);
        size_t rest = node;
        for (int a = 0; a < grid->dimension; rest /= (size_t)grid->axis[a++].box_count)
            value *= mw_bloch_factor(grid, a, (int)(rest % (size_t)grid->axis[a].box_count));
        self->box[0][node] = creal(value);
        self->box[1][node] = cimag(value);
    }
}

/* The curl of a Bloch mode is taken in a period about each third of the axis in turn, so that the
 * phase jumps far from the nodes that are kept. */
static void curl_of(const saver *self, const mw_figures *mode, int component, int part,
                    double *values)
{
    const mw_grid *grid = self->arrays.grid;
    const int axis = !component, count = grid->axis[axis].count,
              views = grid->problem->faces[axis][0].phase != 0 ? 3 : 1;
    double *integral = mw_grid_field(self->scope, grid), *seen = mw_grid_field(self->scope, grid);
    for (int view = 0; view < views; view++) {
        const int first = views == 1 ? 0 : (view - 1) * count / 3;
        for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at)) {
            const double complex value =
                mw_eigenvector_at(&mode->vector, at.node) / (2 * MW_PI * mode->frequency) *
                mw_bloch_factor(grid, axis, first + (at.index[axis] - first + count) % count);
            integral[at.node] = part ? cimag(value) : creal(value);
        }
        mw_curl(self->found->op, integral, component, seen);
        for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at))
            if (at.index[axis] * views / count == view)
                values[at.node] = seen[at.node];
    }
    mw_release(integral);
    mw_release(seen);
}

static hid_t new_axis_field(const saver *self, const char *name)
{
    mw_hdf *hdf = self->arrays.hdf;
    const hid_t dataset = mw_hdf_new_dataset(
        hdf, name, H5T_IEEE_F64LE,
        &(mw_slab){2, {0}, {self->count, (hsize_t)self->arrays.grid->axis[0].box_count}}, NULL, 0);
    mw_scale_attach(hdf, dataset, self->modes, 0);
    mw_scale_attach(hdf, dataset, self->arrays.axes[0], 1);
    return dataset;
}

static void write_layer(const saver *self, mw_layer layer)
{
    const mw_grid *grid = self->arrays.grid;
    const mw_problem *problem = grid->problem;
    const bool on_axis = layer == MW_OTHER_X && problem->faces[1][0].axis;
    const int component = layer == MW_OTHER_Y;
    double *curl = mw_grid_field(self->scope, grid);
    hid_t arrays[2], axes[2];
    for (int part = 0; part < self->parts; part++) {
        const char *ending = part ? "_imag" : "";
        arrays[part] = mw_array_new(
            &self->arrays,
            mw_format(self->scope, "%s%s",
                      layer == MW_SNAPSHOT ? "u" : mw_curl_name(problem, component), ending),
            problem->output.single ? H5T_IEEE_F32LE : H5T_IEEE_F64LE, self->modes, self->count);
        mw_hdf_set_text(self->arrays.hdf, arrays[part], "coordinates", "frequency");
        axes[part] =
            on_axis ? new_axis_field(self, mw_format(self->scope, "axis_field%s", ending)) : -1;
    }
    for (size_t n = 0; n < self->count; n++) {
        const mw_slab slab = mw_array_planes(grid, (long)n, 0, mw_box_planes(grid));
        for (int part = 0; part < self->parts; part++) {
            if (layer != MW_SNAPSHOT)
                curl_of(self, &self->found->modes[n], component, part, curl);
            export_box(grid, layer == MW_SNAPSHOT ? self->found->modes[n].vector.parts[part] : curl,
                       self->box[part]);
        }
        turn_box(self);
        for (int part = 0; part < self->parts; part++) {
            mw_hdf_write(self->arrays.hdf, arrays[part], &slab, self->box[part]);
            if (on_axis)
                mw_hdf_write(self->arrays.hdf, axes[part],
                             &(mw_slab){2, {n, 0}, {1, slab.count[2]}}, self->box[part]);
        }
    }
}

static void write_figures(const saver *self)
{
    double *values = MW_NEW(self->scope, double, self->count);
    for (int k = 0; k < MW_FIGURES; k++) {
        bool applies = false;
        for (size_t n = 0; n < self->count; n++)
            applies |= !isnan(values[n] = self->found->modes[n].values[k]);
        if (applies)
            mw_scale_attach(self->arrays.hdf,
                            mw_list_new(self->arrays.hdf, mw_figure_names[k], H5T_IEEE_F64LE,
                                        values, self->count),
                            self->modes, 0);
    }
}

void mw_modes_save(mw_scope *scope, const mw_resonances *found, const mw_header *header)
{
    const mw_grid *grid = found->op->grid;
    const size_t count = (size_t)found->count,
                 size = mw_box_plane_size(grid) * (size_t)mw_box_planes(grid);
    const int layers = grid->problem->component == MW_SCALAR ? 1 : MW_IMAGINARY;
    saver self = {scope,
                  found,
                  mw_arrays_new(grid),
                  0,
                  count,
                  size,
                  1 + mw_problem_has_phase(grid->problem),
                  {MW_NEW(scope, double, size), MW_NEW(scope, double, size)}};
    double *numbers = MW_NEW(scope, double, count);
    const char *file = mw_file_temporary(scope, header->path);
    mw_hdf *hdf = self.arrays.hdf = mw_hdf_create(
        scope, file, header->path,
        (double)count * mw_box_planes(grid) / self.arrays.planes_per_chunk + (double)count);
    for (size_t n = 0; n < count; n++) {
        numbers[n] = (double)n;
        normalise(grid, &found->modes[n].vector);
    }
    mw_file_reserve(scope, file, header->path,
                    (double)(size * (count + 1) * sizeof(double)) * layers * self.parts + 1e5);
    mw_arrays_describe(&self.arrays, header->scenario, header->effective, header->inputs);
    mw_hdf_set_text(hdf, hdf->file, "status", found->missed ? "failed" : "complete");
    mw_hdf_set_whole(hdf, "mode_count", found->count);
    self.modes = mw_scale_new(hdf, "mode", H5T_STD_I32LE, numbers, count, NULL);
    mw_arrays_add_axes(&self.arrays, "");
    write_figures(&self);
    for (int layer = 0; layer < layers; layer++)
        write_layer(&self, (mw_layer)layer);
    const mw_slab whole = mw_array_planes(grid, -1, 0, mw_box_planes(grid));
    export_box(grid, NULL, self.box[0]);
    mw_hdf_write(hdf, mw_array_new(&self.arrays, "mask", H5T_STD_U8LE, -1, 0), &whole, self.box[0]);
    mw_hdf_flush(hdf);
    mw_result_retire(scope, header->path);
    mw_file_replace(scope, file, header->path, false);
    mw_xdmf_write(scope, header->path, grid, numbers, count);
}
