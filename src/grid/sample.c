#include "grid/sample.h"

#include <math.h>
#include <string.h>

/* Returns the first node of the row whose value is not finite, or -1. */
static int sample_row(const mw_grid *grid, const mw_field *field, double time, size_t row,
                      double *values)
{
    int index[MW_AXES];
    double point[MW_AXES];
    if (!mw_grid_line(grid, 0, row, index))
        return -1;
    mw_grid_point(grid, index, point);
    for (size_t node = mw_grid_node(grid, index); index[0] < grid->count[0]; index[0]++, node++) {
        if (~grid->flags[node] & (MW_INSIDE | MW_UNKNOWN))
            continue;
        point[0] = grid->axis[0].at[index[0]];
        values[node] = mw_field_at(field, point, time) * mw_grid_lever(grid, index[1]);
        if (!isfinite(values[node]) && !mw_grid_in_layer(grid, index))
            return index[0];
        if (!isfinite(values[node]))
            values[node] = 0;
    }
    return -1;
}

/* A given field need not make sense outside the domain, so it is continued from inside. */
static double extrapolate(const mw_grid *grid, const mw_cut *cut, const mw_field *field,
                          double time)
{
    static const double weights[3][3] = {{1}, {2, -1}, {3, -3, 1}};
    double node[MW_AXES], point[MW_AXES], placed[MW_AXES], sum = 0;
    int index[MW_AXES];
    mw_grid_index(grid, cut->node, index);
    mw_grid_point(grid, index, node);
    for (int k = 0; k <= cut->beyond; k++) {
        for (int a = 0; a < MW_AXES; a++)
            point[a] = cut->anchor[a] + k * (cut->anchor[a] - node[a]);
        mw_grid_place(grid, point, placed);
        const double value = mw_field_at(field, placed, time);
        if (!isfinite(value) && mw_grid_in_layer(grid, index))
            return 0;
        sum += weights[cut->beyond][k] *
               mw_field_finite(grid->scope, field, placed, grid->dimension, time);
    }
    return sum * mw_grid_lever(grid, index[1]);
}

void mw_grid_sample(const mw_grid *grid, const mw_field *field, double time, double *values)
{
    const size_t rows = mw_grid_lines(grid, 0);
    size_t bad_row = rows;
#pragma omp parallel for schedule(dynamic, 8) reduction(min : bad_row) if (grid->nodes > 8192)
    for (size_t row = 0; row < rows; row++)
        if (row < bad_row && sample_row(grid, field, time, row, values) >= 0)
            bad_row = row;
    if (bad_row < rows) {
        int index[MW_AXES];
        double point[MW_AXES];
        mw_grid_line(grid, 0, bad_row, index);
        index[0] = sample_row(grid, field, time, bad_row, values);
        mw_grid_point(grid, index, point);
        mw_field_finite(grid->scope, field, point, grid->dimension, time);
    }
    for (size_t k = 0; k < grid->cut_count && grid->cuts[k].node < grid->nodes; k++)
        if (grid->cuts[k].outside)
            values[grid->cuts[k].node] = extrapolate(grid, &grid->cuts[k], field, time);
}

size_t mw_box_plane_size(const mw_grid *grid)
{
    return (size_t)grid->axis[0].box_count *
           (grid->slab_axis == 2 ? (size_t)grid->axis[1].box_count : 1);
}

int mw_box_planes(const mw_grid *grid)
{
    return grid->axis[grid->slab_axis].box_count;
}

static int box_node(const mw_axis *axis, int k)
{
    return mw_axis_wrap(axis, axis->box_first + k);
}

int mw_box_plane(const mw_grid *grid, int k)
{
    return box_node(&grid->axis[grid->slab_axis], k);
}

static void export_fixed(const mw_grid *grid, double time, int plane_index, double *plane)
{
    const mw_axis *x = &grid->axis[0], *y = &grid->axis[1];
    for (size_t k = 0; k < grid->fixed_count; k++) {
        const int *index = grid->fixed[k].index;
        if (index[grid->slab_axis] != plane_index || mw_grid_in_layer(grid, index) ||
            !(grid->flags[mw_grid_node(grid, index)] & MW_INSIDE))
            continue;
        double point[MW_AXES];
        mw_grid_point(grid, index, point);
        int row = grid->slab_axis == 2 ? index[1] - y->box_first : 0;
        plane[(size_t)row * (size_t)x->box_count + (size_t)(index[0] - x->box_first)] =
            mw_field_finite(grid->scope, &grid->fixed[k].condition->value, point, grid->dimension,
                            time);
    }
}

void mw_box_export(const mw_grid *grid, const double *field, double time, int k, double *plane)
{
    const mw_axis *x = &grid->axis[0], *y = &grid->axis[1];
    const size_t width = (size_t)x->box_count, own = width - x->periodic;
    const size_t rows = mw_box_plane_size(grid) / width;
    int index[MW_AXES] = {x->box_first, 0, 0};
    index[grid->slab_axis] = mw_box_plane(grid, k);
    for (size_t row = 0; row < rows; row++) {
        if (grid->slab_axis == 2)
            index[1] = box_node(y, (int)row);
        const size_t first = mw_grid_node(grid, index);
        const uint8_t *flags = grid->flags + first;
        double *out = plane + row * width;
        if (field)
            memcpy(out, field + first, own * sizeof *out);
        for (size_t i = 0; i < own && field; i++)
            if (!(flags[i] & MW_INSIDE))
                out[i] = NAN;
        for (size_t i = 0; i < own && field && mw_problem_is_azimuthal(grid->problem); i++)
            out[i] /= mw_grid_lever(grid, index[1]);
        for (size_t i = 0; i < own && !field; i++)
            out[i] = flags[i] & MW_INSIDE;
    }
    if (field && !isnan(time))
        export_fixed(grid, time, index[grid->slab_axis], plane);
    for (size_t row = 0; row < rows && x->periodic; row++)
        plane[row * width + own] = plane[row * width];
    for (size_t i = 0; i < width && grid->slab_axis == 2 && y->periodic; i++)
        plane[(rows - 1) * width + i] = plane[i];
}
