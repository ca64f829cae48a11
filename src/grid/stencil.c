#include "grid/stencil.h"

#include <math.h>
#include <string.h>

/* The position of node j, continued past the ends of a periodic axis. */
static double position(const mw_axis *axis, int j)
{
    if (j >= 0 && j < axis->count)
        return axis->at[j];
    int wrapped = mw_axis_wrap(axis, j), turns = (j - wrapped) / axis->count;
    return axis->at[wrapped] + turns * (axis->at[axis->count] - axis->at[0]);
}

/* The offset of each of a block's nodes along each axis; false if one is not held. */
static bool offsets(const mw_grid *grid, const mw_stencil *block,
                    size_t offset[MW_AXES][MW_STENCIL_WIDTH])
{
    for (int a = 0; a < MW_AXES; a++) {
        for (int k = 0; k < block->size[a]; k++) {
            int j = mw_axis_wrap(&grid->axis[a], block->first[a] + k);
            int slot = j >= 0 && a == grid->slab_axis ? grid->plane_slot[j] : j;
            if (slot < 0)
                return false;
            offset[a][k] = (size_t)slot * grid->stride[a];
        }
    }
    return true;
}

static bool is_whole(const mw_grid *grid, const mw_stencil *block)
{
    size_t offset[MW_AXES][MW_STENCIL_WIDTH];
    if (!offsets(grid, block, offset))
        return false;
    for (int k = 0; k < block->size[2]; k++) {
        for (int j = 0; j < block->size[1]; j++) {
            const uint8_t *row = grid->flags + offset[2][k] + offset[1][j];
            int needed =
                MW_INSIDE | MW_UNKNOWN | (j ? MW_LINKED << 1 : 0) | (k ? MW_LINKED << 2 : 0);
            for (int i = 0; i < block->size[0]; i++, needed |= MW_LINKED)
                if (needed & ~row[offset[0][i]])
                    return false;
        }
    }
    return true;
}

bool mw_stencil_reaches(const mw_grid *grid, const double from[MW_AXES], const double to[MW_AXES])
{
    for (int start = 0; start < grid->dimension; start++) {
        double point[MW_AXES];
        bool clear = true;
        memcpy(point, from, sizeof point);
        for (int leg = 0; leg < grid->dimension && clear; leg++) {
            int a = (start + leg) % grid->dimension;
            clear =
                point[a] == to[a] || mw_trace_is_clear(grid->tracer, point, a, to[a], grid->snap);
            point[a] = to[a];
        }
        if (clear)
            return true;
    }
    return false;
}

static double misfit(const mw_grid *grid, const mw_stencil *block, const int cell[MW_AXES])
{
    double sum = 0;
    for (int a = 0; a < grid->dimension; a++) {
        const mw_axis *axis = &grid->axis[a];
        double middle = (position(axis, block->first[a]) +
                         position(axis, block->first[a] + block->size[a] - 1)) /
                        2;
        /* The shift breaks ties the same way whatever the rounding. */
        sum += pow((middle - block->point[a]) / axis->width[cell[a]] + 1e-6 * (a + 1), 2);
    }
    return sum;
}

/* Tries every block around every node near the point that can be reached from it. */
static bool search(const mw_grid *grid, const int cell[MW_AXES], int only_axis, mw_stencil *best)
{
    const int blocks = best->size[0] * best->size[1] * best->size[2];
    double least = INFINITY;
    for (int corner = 0; corner < 1 << grid->dimension; corner++) {
        mw_stencil anchor = {.size = {1, 1, 1}}, block = *best;
        double place[MW_AXES];
        if (only_axis != MW_ALL_AXES && corner & ~(1 << only_axis))
            continue;
        for (int a = 0; a < MW_AXES; a++)
            anchor.first[a] = cell[a] + (corner >> a & 1);
        if (!is_whole(grid, &anchor))
            continue;
        for (int a = 0; a < MW_AXES; a++)
            place[a] = position(&grid->axis[a], anchor.first[a]);
        if (!mw_stencil_reaches(grid, best->point, place))
            continue;
        for (int shift = 0; shift < blocks; shift++) {
            for (int a = 0, rest = shift; a < MW_AXES; rest /= block.size[a++])
                block.first[a] = anchor.first[a] - rest % block.size[a];
            if (is_whole(grid, &block) && misfit(grid, &block, cell) < least) {
                least = misfit(grid, &block, cell);
                *best = block;
            }
        }
    }
    return least < INFINITY;
}

bool mw_stencil_find(const mw_grid *grid, const double point[MW_AXES], int width, int only_axis,
                     mw_stencil *stencil)
{
    int cell[MW_AXES] = {0};
    *stencil = (mw_stencil){.size = {1, 1, 1}};
    for (int a = 0; a < grid->dimension; a++) {
        const mw_axis *axis = &grid->axis[a];
        cell[a] = stencil->first[a] = mw_axis_locate(axis, point[a]);
        stencil->point[a] = point[a];
        if (only_axis != MW_ALL_AXES && a != only_axis)
            continue;
        bool upper = point[a] - axis->at[cell[a]] > axis->gap[cell[a] + 1] / 2;
        stencil->size[a] = width < axis->count ? width : axis->count;
        stencil->first[a] -= (stencil->size[a] - 1) / 2 - (stencil->size[a] % 2 && upper);
    }
    return (width > 1 && is_whole(grid, stencil)) || search(grid, cell, only_axis, stencil);
}

/* Lagrange's polynomials through the block's nodes on one axis, and their derivatives. */
static void lagrange(const mw_axis *axis, int first, int size, double at, double *value,
                     double *slope)
{
    double node[MW_STENCIL_WIDTH];
    for (int k = 0; k < size; k++)
        node[k] = position(axis, first + k);
    for (int k = 0; k < size; k++) {
        double product = 1, derivative = 0, scale = 1;
        for (int other = 0; other < size; other++) {
            if (other == k)
                continue;
            derivative = derivative * (at - node[other]) + product;
            product *= at - node[other];
            scale *= node[k] - node[other];
        }
        value[k] = product / scale;
        slope[k] = derivative / scale;
    }
}

void mw_stencil_expand(const mw_grid *grid, const mw_stencil *stencil, bool with_slopes,
                       mw_weights *weights)
{
    size_t offset[MW_AXES][MW_STENCIL_WIDTH];
    double value[MW_AXES][MW_STENCIL_WIDTH], slope[MW_AXES][MW_STENCIL_WIDTH];
    double width[MW_AXES][MW_STENCIL_WIDTH];
    weights->count = 0;
    if (!offsets(grid, stencil, offset))
        return;
    for (int a = 0; a < MW_AXES; a++) {
        const mw_axis *axis = &grid->axis[a];
        lagrange(axis, stencil->first[a], stencil->size[a], stencil->point[a], value[a], slope[a]);
        for (int k = 0; k < stencil->size[a]; k++)
            width[a][k] = axis->width[mw_axis_wrap(axis, stencil->first[a] + k)];
    }
    for (int k = 0; k < stencil->size[2]; k++) {
        for (int j = 0; j < stencil->size[1]; j++) {
            for (int i = 0; i < stencil->size[0]; i++) {
                size_t node = offset[0][i] + offset[1][j] + offset[2][k];
                if (node >= grid->nodes)
                    continue;
                int n = weights->count++;
                weights->node[n] = node;
                weights->weight[n] = value[0][i] * value[1][j] * value[2][k];
                weights->volume[n] =
                    grid->volume ? grid->volume[node] : width[0][i] * width[1][j] * width[2][k];
                if (with_slopes) {
                    weights->slope[n][0] = slope[0][i] * value[1][j] * value[2][k];
                    weights->slope[n][1] = value[0][i] * slope[1][j] * value[2][k];
                    weights->slope[n][2] = value[0][i] * value[1][j] * slope[2][k];
                }
            }
        }
    }
}

bool mw_stencil_weights(const mw_grid *grid, const double point[MW_AXES], int width, int only_axis,
                        bool with_slopes, mw_weights *weights)
{
    const mw_axis *slab = &grid->axis[grid->slab_axis];
    const int cell = grid->team->size > 1 ? mw_axis_locate(slab, point[grid->slab_axis]) : 0;
    bool near = grid->team->size == 1;
    for (int k = 1 - MW_STENCIL_WIDTH; k <= MW_STENCIL_WIDTH && !near; k++)
        near = mw_grid_owns(grid, mw_axis_wrap(slab, cell + k));
    weights->count = 0;
    for (; width > 0 && near; width--) {
        mw_stencil stencil;
        if (mw_stencil_find(grid, point, width, only_axis, &stencil)) {
            mw_stencil_expand(grid, &stencil, with_slopes, weights);
            return true;
        }
    }
    return !mw_grid_owns(grid, cell);
}
