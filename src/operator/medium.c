#include "operator/medium.h"

#include <math.h>
#include <string.h>

#include "base/text.h"
#include "grid/detail.h"

static double checked_speed(const mw_grid *grid, const double point[MW_AXES])
{
    const mw_region *region = &grid->problem->region;
    double moved[MW_AXES]; /* an absorbing layer continues the medium at the face */
    for (int a = 0; a < MW_AXES; a++)
        moved[a] = fmin(fmax(point[a], region->low[a]), region->high[a]);
    const double speed = mw_field_at(&grid->problem->medium.speed, moved, 0);
    if (!(speed > 0) || !isnormal(speed * speed))
        mw_refuse(grid->scope, grid->problem->medium.speed.where,
                  "medium.speed is %g at %s; it must be positive and finite", speed,
                  mw_point_label(point, grid->dimension).text);
    return speed;
}

/* Whether a cell's mean stands out from the values two nodes to either side, as a film's does and a
 * jump's does not. */
static bool stands_out(const mw_detail *detail, const int index[MW_AXES], int axis, double mean)
{
    double beside[2];
    for (int side = 0; side < 2; side++) {
        int next[MW_AXES] = {index[0], index[1], index[2]};
        for (int k = 0; k < 2; k++)
            if (!mw_grid_follow(detail->grid, next, axis, side ? 1 : -1))
                return false;
        beside[side] = detail->nodal[mw_grid_node(detail->grid, next)];
    }
    return fabs(mean - (beside[0] + beside[1]) / 2) >
           0.55 * fabs(beside[1] - beside[0]) + 1e-9 * mean;
}

/* A film's mass is shared with the next node, so that it acts where it is. A cell gives or takes at
 * most a part of the lighter one's mass, which keeps both positive. */
static void average_cell(const mw_detail *detail, const int index[MW_AXES], double *slowness)
{
    const mw_grid *grid = detail->grid;
    const size_t node = mw_grid_node(grid, index);
    mw_box_moments moments;
    mw_detail_integrate(detail, index, 2, moments);
    const double mean = moments[0][0][0];
    slowness[node] += mean - detail->nodal[node];
    for (int a = 0; a < grid->dimension; a++) {
        const mw_axis *axis = &grid->axis[a];
        const double *gap = axis->gap + index[a], width = axis->width[index[a]];
        int before[MW_AXES] = {index[0], index[1], index[2]},
            next[MW_AXES] = {index[0], index[1], index[2]};
        if (detail->subject.field->flat_axes >> a & 1 || axis->depth[index[a]] > 0 ||
            !stands_out(detail, index, a, mean))
            continue;
        mw_grid_follow(grid, before, a, -1);
        const double moment =
            width * moments[a == 0][a == 1][a == 2] - mean * (gap[1] - gap[0]) / 4;
        const bool heavy = mean > detail->nodal[mw_grid_node(grid, before)];
        const int way = (moment > 0) == heavy ? 1 : -1;
        mw_grid_follow(grid, next, a, way);
        const size_t other = mw_grid_node(grid, next);
        const double moved = fmax(fmin(way * moment / gap[way > 0], mean / (1 + grid->dimension)),
                                  -fmin(mean, detail->nodal[other]) / (1 + grid->dimension));
        slowness[node] -= moved;
        slowness[other] += moved * width / axis->width[next[a]];
    }
}

void mw_medium_sample(mw_operator *op)
{
    const mw_grid *grid = op->grid;
    const mw_problem *problem = grid->problem;
    double point[MW_AXES] = {0};
    if (!problem->medium.speed.in_space) {
        op->least_speed = op->greatest_speed = op->coarse_speed = checked_speed(grid, point);
        return;
    }
    enum { FASTEST, SLOWEST, COARSE, EXTREMES };
    double extreme[EXTREMES] = {0, -INFINITY, 0}, *nodal = mw_grid_field(grid->scope, grid);
    const int coarse_mask = (1 << problem->refinement) - 1;
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at)) {
        if (~grid->flags[at.node] & (MW_INSIDE | MW_UNKNOWN))
            continue;
        mw_grid_point(grid, at.index, point);
        double speed = checked_speed(grid, point);
        nodal[at.node] = 1 / (speed * speed);
        extreme[FASTEST] = fmax(extreme[FASTEST], speed);
        extreme[SLOWEST] = fmax(extreme[SLOWEST], -speed);
        if (((at.index[0] | at.index[1] | at.index[2]) & coarse_mask) == 0)
            extreme[COARSE] = fmax(extreme[COARSE], speed);
    }
    mw_scope *scratch = mw_scope_child(grid->scope);
    const mw_detail detail = mw_detail_find(
        scratch, grid, (mw_subject_field){&problem->medium.speed, 0, true, true}, nodal);
    mw_team_agree(grid->team, grid->scope);
    mw_grid_exchange(grid, nodal, 4);
    op->slowness = detail.anywhere
                       ? memcpy(mw_grid_field(grid->scope, grid), nodal, grid->held * sizeof *nodal)
                       : nodal;
    for (size_t k = 0; k < detail.count; k++)
        average_cell(&detail, detail.cells[k], op->slowness);
    for (size_t node = 0; node < grid->nodes && detail.anywhere; node++) {
        if (nodal[node] == 0)
            continue;
        op->slowness[node] = fmax(op->slowness[node], 1e-9 * nodal[node]);
        if (op->slowness[node] * extreme[SLOWEST] * extreme[SLOWEST] > 1 + 1e-6)
            extreme[SLOWEST] = -1 / sqrt(op->slowness[node]);
    }
    mw_scope_free(scratch);
    for (size_t k = 0; k < grid->cut_count && grid->cuts[k].node < grid->nodes; k++) {
        if (!grid->cuts[k].outside)
            continue;
        mw_grid_place(grid, grid->cuts[k].anchor, point);
        op->slowness[grid->cuts[k].node] = pow(checked_speed(grid, point), -2);
    }
    if (detail.anywhere)
        mw_release(nodal);
    mw_team_reduce(grid->team, grid->scope, extreme, EXTREMES, MW_MAX);
    op->greatest_speed = extreme[FASTEST];
    op->least_speed = -extreme[SLOWEST];
    op->coarse_speed = extreme[COARSE] > 0 ? extreme[COARSE] : extreme[FASTEST];
    op->jumps = detail.anywhere;
    mw_grid_exchange(grid, op->slowness, MW_WIDEST_STENCIL / 2);
    for (size_t node = 0; node < grid->held; node++)
        if (!(grid->flags[node] & MW_UNKNOWN) || op->slowness[node] == 0)
            op->slowness[node] = pow(op->greatest_speed, -2);
}
