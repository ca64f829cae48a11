#include "grid/stencil.h"

#include <math.h>
#include <string.h>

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
                point[a] == to[a] || mw_cast_is_clear(grid->caster, point, a, to[a], grid->snap);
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
        double middle = (mw_axis_position(axis, block->first[a]) +
                         mw_axis_position(axis, block->first[a] + block->size[a] - 1)) /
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
            place[a] = mw_axis_position(&grid->axis[a], anchor.first[a]);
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

bool mw_stencil_fits(const mw_grid *grid, const double point[MW_AXES], int width, int only_axis,
                     mw_stencil *stencil)
{
    *stencil = (mw_stencil){.size = {1, 1, 1}};
    for (int a = 0; a < grid->dimension; a++) {
        const mw_axis *axis = &grid->axis[a];
        const int cell = stencil->first[a] = mw_axis_locate(axis, point[a]);
        stencil->point[a] = point[a];
        if (only_axis != MW_ALL_AXES && a != only_axis)
            continue;
        bool upper = point[a] - axis->at[cell] > axis->gap[cell + 1] / 2;
        stencil->size[a] = width < axis->count ? width : axis->count;
        stencil->first[a] -= (stencil->size[a] - 1) / 2 - (stencil->size[a] % 2 && upper);
    }
    return width > 1 && is_whole(grid, stencil);
}

bool mw_stencil_find(const mw_grid *grid, const double point[MW_AXES], int width, int only_axis,
                     mw_stencil *stencil)
{
    if (mw_stencil_fits(grid, point, width, only_axis, stencil))
        return true;
    int cell[MW_AXES] = {0};
    for (int a = 0; a < grid->dimension; a++)
        cell[a] = mw_axis_locate(&grid->axis[a], point[a]);
    return search(grid, cell, only_axis, stencil);
}

void mw_lagrange(const double *nodes, int count, double at, double *values, double *slopes)
{
    for (int k = 0; k < count; k++) {
        double product = 1, derivative = 0, scale = 1;
        for (int other = 0; other < count; other++) {
            if (other == k)
                continue;
            derivative = derivative * (at - nodes[other]) + product;
            product *= at - nodes[other];
            scale *= nodes[k] - nodes[other];
        }
        values[k] = product / scale;
        slopes[k] = derivative / scale;
    }
}

void mw_stencil_expand(const mw_grid *grid, const mw_stencil *stencil, mw_taps *taps)
{
    size_t offset[MW_AXES][MW_STENCIL_WIDTH];
    double value[MW_AXES][MW_STENCIL_WIDTH], slope[MW_AXES][MW_STENCIL_WIDTH];
    taps->count = 0;
    if (!offsets(grid, stencil, offset))
        return;
    for (int a = 0; a < MW_AXES; a++) {
        double nodes[MW_STENCIL_WIDTH];
        for (int k = 0; k < stencil->size[a]; k++)
            nodes[k] = mw_axis_position(&grid->axis[a], stencil->first[a] + k);
        mw_lagrange(nodes, stencil->size[a], stencil->point[a], value[a], slope[a]);
    }
    for (int k = 0; k < stencil->size[2]; k++) {
        for (int j = 0; j < stencil->size[1]; j++) {
            for (int i = 0; i < stencil->size[0]; i++) {
                const size_t node = offset[0][i] + offset[1][j] + offset[2][k];
                if (node < grid->nodes)
                    *mw_taps_add(taps) = (mw_tap){node,
                                                  value[0][i] * value[1][j] * value[2][k],
                                                  {slope[0][i] * value[1][j] * value[2][k],
                                                   value[0][i] * slope[1][j] * value[2][k],
                                                   value[0][i] * value[1][j] * slope[2][k]}};
            }
        }
    }
}
