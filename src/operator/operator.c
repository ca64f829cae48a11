#include "operator/operator.h"

#include <math.h>

#include "operator/medium.h"

const mw_operator *mw_operator_new(const mw_grid *grid)
{
    mw_operator *op = MW_NEW(grid->scope, mw_operator, 1);
    op->grid = grid;
    mw_medium_sample(op);
    return op;
}

double mw_ground_per_area(const mw_operator *op, int axis, const mw_end *end)
{
    if (end->kind == MW_END_GHOST)
        return mw_link_per_area(op, axis, end->index[axis] + end->side);
    return end->kind == MW_END_VALUE ? 1 / end->distance : 0;
}

double mw_damping_per_area(const mw_operator *op, const mw_end *end)
{
    return end->kind == MW_END_OUTFLOW ? sqrt(mw_slowness(op, end->node)) : 0;
}

double mw_feed_per_area(const mw_operator *op, int axis, const mw_end *end)
{
    return end->kind == MW_END_FLUX ? 1 : mw_ground_per_area(op, axis, end);
}

mw_end_weights mw_ends_along(const mw_operator *op, int axis, size_t node)
{
    const mw_grid *grid = op->grid;
    mw_end_weights sum = {0, 0};
    if (!(grid->flags[node] & MW_ENDED))
        return sum;
    const mw_ends *ends = node < grid->nodes ? &grid->ends[axis] : &grid->halo_ends;
    const size_t line = mw_grid_line_of(grid, axis, node);
    for (size_t e = ends->first[line]; e < ends->first[line + 1]; e++) {
        const mw_end *end = &ends->items[e];
        if (end->node != node)
            continue;
        sum.ground += end->area * mw_ground_per_area(op, axis, end);
        sum.damping += end->area * mw_damping_per_area(op, end);
    }
    return sum;
}

static double gradient_squared(const mw_operator *op, double *field, double time)
{
    const mw_grid *grid = op->grid;
    double sum = 0;
    mw_team_agree(grid->team, grid->scope);
    mw_grid_exchange(grid, field, 1);
    for (int a = 0; a < grid->dimension; a++) {
        for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at)) {
            size_t before = at.node;
            const double link = mw_link(op, at.index, a, &before);
            if (link > 0)
                sum += link * (field[at.node] - field[before]) * (field[at.node] - field[before]);
        }
        for (size_t e = 0; e < grid->ends[a].count; e++) {
            const mw_end *end = &grid->ends[a].items[e];
            /* A node may differ from a very near wall by the scheme's time error. */
            const double span = fmax(end->distance, grid->axis[a].width[end->index[a]] / 2);
            if (end->kind == MW_END_VALUE)
                sum += end->area * mw_ground_per_area(op, a, end) * end->distance / span *
                       pow(field[end->node] - mw_field_at(&end->condition->value, end->point, time),
                           2);
        }
    }
    return sum;
}

double mw_energy_by_differences(const mw_operator *op, double *now, double *before, double time,
                                double dt)
{
    const mw_grid *grid = op->grid;
    double kinetic = 0;
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at))
        if (grid->flags[at.node] & MW_UNKNOWN)
            kinetic +=
                mw_mass(op, at.node, at.index) * pow((now[at.node] - before[at.node]) / dt, 2);
    const double later = gradient_squared(op, now, time);
    return kinetic / 2 + (later + gradient_squared(op, before, fmax(time - dt, 0))) / 4;
}
