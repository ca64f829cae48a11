/* The box of a scenario that gives none. */
#include <math.h>

#include "scenario/reading.h"

enum { CELLS_IF_UNKNOWN = 64 };

static mw_bounds extent_of(const mw_region *region)
{
    mw_bounds all = {{-INFINITY, -INFINITY, -INFINITY}, {INFINITY, INFINITY, INFINITY}};
    for (const mw_shape *shape = region->shapes; shape < region->shapes + region->shape_count;
         shape++) {
        const mw_bounds own = mw_shape_bounds(shape);
        const bool grows = shape->op == MW_ADD && shape > region->shapes;
        for (int a = 0; a < MW_AXES && shape->op != MW_CUT; a++) {
            all.low[a] = (grows ? fmin : fmax)(all.low[a], own.low[a]);
            all.high[a] = (grows ? fmax : fmin)(all.high[a], own.high[a]);
        }
    }
    return all;
}

static bool is_named(const mw_reading *r, const mw_setting *root, int axis, int side)
{
    const mw_setting *ports = mw_member(root, "ports");
    bool named = mw_member(mw_member(root, "boundary"),
                           mw_format(r->scope, "%s_%s", mw_axis_names[axis], side ? "max" : "min"));
    for (size_t k = 0; k < mw_count_of(ports); k++)
        named = named || mw_number_or(ports->items[k], "face", 0) == 2 * axis + side;
    return named;
}

/* A face that the scenario names lies on the geometry. The others stand a cell clear of it, so that
 * the shapes' own walls hold, and the spacing is the one that was asked for. */
static void fit_axis(const mw_reading *r, const mw_setting *root, int axis, double low, double high)
{
    mw_setting *grid = mw_member(root, "grid");
    const mw_setting *cells = mw_member(grid, "cells"),
                     *given = cells ? cells : mw_member(grid, "spacing");
    const bool radius = axis == 1 && r->problem->axisymmetric && low <= 0;
    const bool clear[2] = {!radius && !is_named(r, root, axis, 0), !is_named(r, root, axis, 1)};
    const double value =
        given ? given->items[given->count > 1 ? axis : 0]->number : CELLS_IF_UNKNOWN;
    low = radius ? 0 : low;
    const double spacing =
        given && !cells ? value : (high - low) / fmax(1, value - clear[0] - clear[1]);
    const double span = spacing * (ceil((high - low) / spacing - 1e-9) + clear[0] + clear[1]);
    if (clear[1]) {
        low = fmax(low - clear[0] * spacing,
                   axis == 1 && r->problem->axisymmetric ? low / 2 : -INFINITY);
        high = low + span;
    } else if (clear[0]) {
        low = high - span;
    }
    mw_setting *ends = mw_setting_put(r->scope, grid, mw_axis_names[axis],
                                      mw_tree_value(r->scope, "[0.0, 0.0]", grid->where));
    ends->items[0]->number = low;
    ends->items[1]->number = high;
}

void mw_fit_box(const mw_reading *r, const mw_setting *root)
{
    const mw_region *region = &r->problem->region;
    const mw_bounds extent = extent_of(region);
    for (int a = 0; a < region->dimension; a++) {
        if (!isfinite(extent.low[a] + extent.high[a]) || extent.low[a] >= extent.high[a])
            mw_refuse(r->scope, mw_member(root, "grid")->where,
                      "grid needs 'x', as the geometry is empty or has no bounds to fit a box to; "
                      "add it");
        fit_axis(r, root, a, extent.low[a], extent.high[a]);
    }
}
