#include "local/extent.h"

#include <math.h>
#include <string.h>

#include "local/table.h"

static const double NEGLIGIBLE = 1e-15;
/* Samples that miss the peak only make the extent larger. */
enum { NODES_A_SAMPLE = 128, MOST_SAMPLES = 1024 };

typedef struct {
    const mw_grid *grid;
    double *const *fields;
    double floor;
} search;

static int least(int a, int b)
{
    return a < b ? a : b;
}

static int most(int a, int b)
{
    return a > b ? a : b;
}

/* NULL for the one row of a plane in 2D. */
static const mw_axis *axis_of(const mw_grid *grid, int way)
{
    return way == MW_PLANES        ? &grid->axis[grid->slab_axis]
           : way < grid->slab_axis ? &grid->axis[way]
                                   : NULL;
}

static int count_of(const mw_grid *grid, int way)
{
    return axis_of(grid, way) ? axis_of(grid, way)->count : 1;
}

static size_t row_start(const mw_grid *grid, int plane, int row)
{
    return (size_t)plane * grid->stride[grid->slab_axis] + (size_t)row * grid->stride[1];
}

void mw_extent_include(mw_extent *extent, const mw_grid *grid, size_t node)
{
    const size_t plane = grid->stride[grid->slab_axis];
    const int at[MW_AXES] = {(int)(node % grid->stride[1]), (int)(node % plane / grid->stride[1]),
                             (int)(node / plane)};
    for (int way = 0; way < MW_AXES; way++) {
        extent->low[way] = least(extent->low[way], at[way]);
        extent->high[way] = most(extent->high[way], at[way] + 1);
    }
}

mw_extent mw_extent_widen(mw_extent extent, const mw_grid *grid, int margin)
{
    for (int way = 0; way < MW_AXES; way++) {
        if (extent.low[way] >= extent.high[way])
            return (mw_extent){{0}, {0}};
        const int count = count_of(grid, way), low = extent.low[way] - margin,
                  high = least(extent.high[way], count) + margin;
        const bool wraps =
            axis_of(grid, way) && axis_of(grid, way)->periodic && (low <= 0 || high >= count);
        extent.low[way] = wraps ? 0 : most(low, 0);
        extent.high[way] = wraps ? count : least(high, count);
    }
    extent.low[MW_ALONG_ROW] &= -MW_LANES;
    extent.high[MW_ALONG_ROW] = (extent.high[MW_ALONG_ROW] + MW_LANES - 1) & -MW_LANES;
    return extent;
}

/* At places that fill the box evenly. */
static double sampled_peak(const mw_grid *grid, double *const fields[2])
{
    static const uint32_t TURNS[MW_AXES] = {3518319155U, 2882110345U, 2360945575U};
    const size_t wanted = grid->nodes / NODES_A_SAMPLE;
    const uint64_t counts[MW_AXES] = {(uint64_t)count_of(grid, 0), (uint64_t)count_of(grid, 1),
                                      (uint64_t)count_of(grid, 2)};
    double peak = 0;
    for (uint32_t k = 0; k < wanted && k < MOST_SAMPLES; k++) {
        int at[MW_AXES];
        for (int way = 0; way < MW_AXES; way++)
            at[way] = (int)((uint32_t)(k * TURNS[way] + (1U << 31U)) * counts[way] >> 32U);
        const double value =
            fabs(fields[0][row_start(grid, at[MW_PLANES], at[MW_ROWS]) + (size_t)at[MW_ALONG_ROW]]);
        peak = value > peak ? value : peak;
    }
    return isfinite(peak) ? peak : 0;
}

/* NaN is not quiet. */
static inline bool is_quiet(const search *by, size_t first, int count)
{
    const double *one = by->fields[0] + first, *other = by->fields[1] + first;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int k = 0; k < count; k++)
        sum += fabs(one[k]) + fabs(other[k]) <= by->floor ? 0.0 : 1.0;
    return sum == 0;
}

/* The quiet nodes at one end of a row, if they are fewer than `depth`. Else that. */
static inline int quiet_depth(const search *by, const mw_extent *extent, size_t row, int side,
                              int depth, size_t *loud)
{
    const size_t low = row + (size_t)extent->low[MW_ALONG_ROW],
                 high = row + (size_t)extent->high[MW_ALONG_ROW];
    if (is_quiet(by, side ? high - (size_t)depth : low, depth))
        return depth;
    int quiet = 0;
    while (is_quiet(by, *loud = side ? high - 1 - (size_t)quiet : low + (size_t)quiet, 1))
        quiet++;
    return quiet;
}

static bool is_quiet_throughout(const search *by, const mw_extent *part, size_t *loud)
{
    const int width = part->high[MW_ALONG_ROW] - part->low[MW_ALONG_ROW];
    for (int plane = part->low[MW_PLANES]; plane < part->high[MW_PLANES]; plane++)
        for (int row = part->low[MW_ROWS]; row < part->high[MW_ROWS]; row++)
            if (quiet_depth(by, part, row_start(by->grid, plane, row), 0, width, loud) < width)
                return false;
    return true;
}

/* Takes quiet planes, or rows, off one side. */
static void trim_across(const search *by, mw_extent *extent, int way, int side, size_t *loud)
{
    while (extent->low[way] < extent->high[way]) {
        mw_extent last = *extent;
        last.low[way] = side ? extent->high[way] - 1 : extent->low[way];
        last.high[way] = last.low[way] + 1;
        if (!is_quiet_throughout(by, &last, loud))
            break;
        *(side ? &extent->high[way] : &extent->low[way]) += side ? -1 : 1;
    }
}

/* The row that led last time spares the others most of their search. */
static void trim_along(const search *by, mw_extent *extent, int side, size_t *loud)
{
    int *low = &extent->low[MW_ALONG_ROW], *high = &extent->high[MW_ALONG_ROW];
    int depth =
        quiet_depth(by, extent, *loud - *loud % by->grid->stride[1], side, *high - *low, loud);
    for (int plane = extent->low[MW_PLANES]; plane < extent->high[MW_PLANES]; plane++)
        for (int row = extent->low[MW_ROWS]; row < extent->high[MW_ROWS]; row++)
            depth = quiet_depth(by, extent, row_start(by->grid, plane, row), side, depth, loud);
    *(side ? high : low) += side ? -depth : depth;
}

/* Whether a node will take the extent to a side of the grid, whatever the others do. */
static bool settles(const search *by, size_t node, int way, int side, int margin)
{
    mw_extent own = MW_NO_EXTENT;
    mw_extent_include(&own, by->grid, node);
    return (side ? count_of(by->grid, way) - own.high[way] : own.low[way]) <= margin &&
           !is_quiet(by, node, 1);
}

/* False if all of it is quiet. */
static bool trim(const search *by, mw_front *front, mw_extent *extent, int margin)
{
    for (int way = MW_PLANES; way >= 0; way--) {
        for (int side = 0; side < 2 && axis_of(by->grid, way); side++) {
            size_t *loud = &front->leading[way][side];
            if (settles(by, *loud, way, side, margin))
                continue;
            if (way == MW_ALONG_ROW)
                trim_along(by, extent, side, loud);
            else
                trim_across(by, extent, way, side, loud);
        }
        if (extent->low[way] >= extent->high[way])
            return false;
    }
    return true;
}

static void clear_between(const mw_grid *grid, double *field, const mw_extent *old,
                          const mw_extent *new)
{
    const int from = old->low[MW_ALONG_ROW], to = old->high[MW_ALONG_ROW];
    for (int plane = old->low[MW_PLANES]; plane < old->high[MW_PLANES]; plane++) {
        for (int row = old->low[MW_ROWS]; row < old->high[MW_ROWS]; row++) {
            const bool kept = plane >= new->low[MW_PLANES] && plane < new->high[MW_PLANES] &&
                              row >= new->low[MW_ROWS] && row < new->high[MW_ROWS];
            const int left = kept ? least(new->low[MW_ALONG_ROW], to) : to,
                      right = kept ? most(new->high[MW_ALONG_ROW], from) : to;
            double *values = field + row_start(grid, plane, row);
            if (left > from)
                memset(values + from, 0, (size_t)(left - from) * sizeof *values);
            if (right < to)
                memset(values + right, 0, (size_t)(to - right) * sizeof *values);
        }
    }
}

void mw_front_move(mw_front *front, const mw_grid *grid, double *const fields[2], mw_extent driven,
                   int margin)
{
    const search by = {grid, fields, NEGLIGIBLE * sampled_peak(grid, fields)};
    const mw_extent old = mw_extent_widen(front->extent, grid, 0);
    mw_extent found = old;
    if (trim(&by, front, &found, margin)) {
        for (int way = 0; way < MW_AXES; way++) {
            driven.low[way] = least(driven.low[way], found.low[way]);
            driven.high[way] = most(driven.high[way], found.high[way]);
        }
    }
    front->extent = mw_extent_widen(driven, grid, margin);
    bool shrinks = false;
    for (int way = 0; way < MW_AXES; way++)
        shrinks |= front->extent.low[way] > old.low[way] || front->extent.high[way] < old.high[way];
    for (int k = 0; k < 2 && shrinks; k++)
        clear_between(grid, fields[k], &old, &front->extent);
}
