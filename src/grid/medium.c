#include "grid/medium.h"

#include <math.h>
#include <string.h>

#include "base/text.h"

enum { CROSS_SAMPLES = 4, JUMP_ROUNDS = 24 };

/* An absorbing layer continues the medium at the face. A periodic cell wraps round. */
static double speed_at(const mw_grid *grid, const double point[MW_AXES])
{
    const mw_region *region = &grid->problem->region;
    double moved[MW_AXES] = {0};
    for (int a = 0; a < MW_AXES; a++) {
        bool wraps = grid->axis[a].periodic && point[a] < region->low[a];
        moved[a] = wraps ? point[a] + region->high[a] - region->low[a]
                         : fmin(fmax(point[a], region->low[a]), region->high[a]);
    }
    return mw_field_at(&grid->problem->speed, moved, 0);
}

static double checked_speed(const mw_grid *grid, const double point[MW_AXES])
{
    double speed = speed_at(grid, point);
    if (!(speed > 0) || !isnormal(speed * speed))
        mw_refuse(grid->scope, grid->problem->speed.where,
                  "medium.speed is %g at %s; it must be positive and finite", speed,
                  mw_point_label(point, grid->dimension).text);
    return speed;
}

/* 1/c² at coordinate `at` of a line. Off the nodes, a wall may hide a speed that makes no sense. */
static double slowness_on(const mw_grid *grid, double point[MW_AXES], int axis, double at,
                          double otherwise)
{
    point[axis] = at;
    double speed = speed_at(grid, point);
    return speed > 0 && isnormal(speed * speed) ? 1 / (speed * speed) : otherwise;
}

/* Narrows [low, high] onto the steepest change between its end values, for as long as most of the
 * change is still within it. If it always is, there is a jump. */
static bool find_jump(const mw_grid *grid, double point[MW_AXES], int axis, double *low,
                      double high, double low_value, double high_value)
{
    const double change = fabs(high_value - low_value);
    if (change <= 1e-6 * low_value)
        return false;
    for (int round = 0; round < JUMP_ROUNDS; round++) {
        double middle = (*low + high) / 2,
               value = slowness_on(grid, point, axis, middle, low_value);
        bool left = fabs(value - low_value) > fabs(high_value - value);
        *(left ? &high : low) = middle;
        *(left ? &high_value : &low_value) = value;
        if (fabs(high_value - low_value) < 0.7 * change)
            return false;
    }
    return true;
}

/* The mean over a node's cell: exact across the jump along `axis`, and sampled along the others. */
static double cell_mean(const mw_grid *grid, const int index[MW_AXES], int axis, double own)
{
    const int lines = (int)pow(CROSS_SAMPLES, grid->dimension - 1);
    double sum = 0, point[MW_AXES] = {0}, start[MW_AXES];
    for (int a = 0; a < MW_AXES; a++)
        start[a] = grid->axis[a].at[index[a]] - grid->axis[a].gap[index[a]] / 2;
    for (int line = 0; line < lines; line++) {
        for (int a = 0, rest = line; a < grid->dimension; a++) {
            if (a == axis)
                continue;
            /* NOLINTNEXTLINE(clang-analyzer-core.*): dimension <= MW_AXES */
            point[a] = start[a] +
                       grid->axis[a].width[index[a]] * (rest % CROSS_SAMPLES + 0.5) / CROSS_SAMPLES;
            rest /= CROSS_SAMPLES;
        }
        double width = grid->axis[axis].width[index[axis]];
        double low = start[axis], high = low + width, split = low;
        find_jump(grid, point, axis, &split, high, slowness_on(grid, point, axis, low, own),
                  slowness_on(grid, point, axis, high, own));
        sum += (split - low) / width * slowness_on(grid, point, axis, (low + split) / 2, own) +
               (high - split) / width * slowness_on(grid, point, axis, (split + high) / 2, own);
    }
    return sum / lines;
}

/* The axis along which a jump passes nearest to the node, or -1 if its neighbours show none. */
static int jump_axis(const mw_grid *grid, const double *nodal, const mw_cursor *at)
{
    int nearest = -1;
    double least = INFINITY, own = nodal[at->node];
    for (int k = 0; k < 2 * grid->dimension; k++) {
        const int axis = k / 2, side = k % 2, j = at->index[axis];
        const mw_axis *along = &grid->axis[axis];
        int index[MW_AXES] = {at->index[0], at->index[1], at->index[2]};
        double point[MW_AXES];
        index[axis] = mw_axis_wrap(along, side ? j + 1 : j - 1);
        if (index[axis] < 0)
            continue;
        mw_grid_point(grid, at->index, point);
        double here = along->at[j], gap = along->gap[j + side], there = here + (side ? gap : -gap);
        double other = nodal[mw_grid_node(grid, index)], split = here;
        if (other == 0)
            other = slowness_on(grid, point, axis, there, own);
        if (find_jump(grid, point, axis, &split, there, own, other) &&
            fabs(split - here) / gap < least) {
            least = fabs(split - here) / gap;
            nearest = axis;
        }
    }
    return nearest;
}

mw_medium mw_medium_sample(mw_grid *grid)
{
    const mw_problem *problem = grid->problem;
    double point[MW_AXES] = {0};
    if (!problem->speed.in_space) {
        grid->least_speed = grid->greatest_speed = checked_speed(grid, point);
        return (mw_medium){grid->greatest_speed, false};
    }
    enum { FASTEST, SLOWEST, COARSE, JUMPS, EXTREMES };
    double extreme[EXTREMES] = {0, -INFINITY, 0, 0}, *nodal = mw_grid_field(grid->scope, grid);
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
    grid->slowness = mw_grid_field(grid->scope, grid);
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at)) {
        int axis = nodal[at.node] > 0 ? jump_axis(grid, nodal, &at) : -1;
        grid->slowness[at.node] =
            axis < 0 ? nodal[at.node] : cell_mean(grid, at.index, axis, nodal[at.node]);
        extreme[JUMPS] = fmax(extreme[JUMPS], axis >= 0);
    }
    for (size_t k = 0; k < grid->proxy_count; k++)
        grid->slowness[grid->proxies[k].node] =
            pow(checked_speed(grid, grid->proxies[k].point), -2);
    mw_release(nodal);
    mw_team_reduce(grid->team, grid->scope, extreme, EXTREMES, MW_MAX);
    grid->greatest_speed = extreme[FASTEST];
    grid->least_speed = -extreme[SLOWEST];
    return (mw_medium){extreme[COARSE] > 0 ? extreme[COARSE] : extreme[FASTEST],
                       extreme[JUMPS] > 0};
}
