#include "operator/operator.h"

#include <math.h>

#include "operator/matter.h"
#include "operator/medium.h"

const mw_operator *mw_operator_new(const mw_grid *grid)
{
    mw_operator *op = MW_NEW(grid->scope, mw_operator, 1);
    op->grid = grid;
    const mw_problem *problem = grid->problem;
    op->unit = (problem->axisymmetric ? 2 * MW_PI : 1) *
               pow(problem->metres, grid->dimension + problem->axisymmetric - 2) / problem->vacuum /
               mw_problem_density(problem);
    if (problem->materials.shape_count || mw_problem_is_weighted(problem) ||
        mw_problem_has_loss(problem))
        mw_matter_sample(op);
    else
        mw_medium_sample(op);
    if (mw_problem_is_magnetic(problem)) {
        op->conduction = op->loss;
        op->loss = NULL;
    }
    return op;
}

double mw_middle(const mw_grid *grid, size_t node, int j, int part)
{
    const mw_axis *y = &grid->axis[1];
    const double cut =
        grid->flags[node] & MW_CUT_CELL ? mw_grid_cut_at(grid, node)->middle[part] : 0;
    return cut > 0 ? cut : y->at[j] + (y->gap[j + 1] - y->gap[j]) / 4;
}

/* The node's weight, moved to a share of the way to the wall. */
static double weight_towards(const mw_operator *op, const mw_end *end, double share)
{
    const mw_grid *grid = op->grid;
    if (!grid->problem->axisymmetric)
        return mw_weight(op, end->node);
    const double own = grid->axis[1].at[end->index[1]],
                 middle = mw_middle(grid, end->node, end->index[1], 2);
    const double y = end->point[1] == own && end->shape == MW_NO_SHAPE && share < 1
                         ? middle
                         : own + share * (end->point[1] - own);
    return op->weight[end->node] * mw_radial(grid->problem, y > 0 ? y : middle) /
           mw_radial(grid->problem, middle);
}

double mw_ground_per_area(const mw_operator *op, int axis, const mw_end *end)
{
    if (end->kind == MW_END_GHOST)
        return mw_link_per_area(op, axis, end->index[axis] + end->side);
    return end->kind == MW_END_VALUE ? weight_towards(op, end, 0.5) / end->distance : 0;
}

double mw_damping_per_area(const mw_operator *op, const mw_end *end)
{
    const double admittance = end->condition->admittance;
    return admittance > 0
               ? admittance * sqrt(mw_slowness(op, end->node)) * weight_towards(op, end, 1)
               : 0;
}

double mw_feed_per_area(const mw_operator *op, int axis, const mw_end *end)
{
    return end->kind == MW_END_FLUX ? weight_towards(op, end, 1)
                                    : mw_ground_per_area(op, axis, end);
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
