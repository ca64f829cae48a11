#include "grid/ghost.h"

#include <math.h>
#include <string.h>

#include "grid/stencil.h"

/* The first point lies this many cells inside the wall, and the second twice as far. */
static const double DEPTH = 1.4142135623730951;
/* Weights that sum to more than this in size extrapolate, and would make the scheme unstable. */
static const double MOST_GAIN = 3;
enum { CELLS_ACROSS_A_GAP = 5 };

/* The wall's nearest point to the ghost node, and the inward normal there. */
static bool find_foot(const mw_grid *grid, int axis, const mw_end *end, double ghost[MW_AXES],
                      double foot[MW_AXES], double inward[MW_AXES])
{
    const double gap = grid->axis[axis].gap[end->index[axis] + end->side];
    const double outward = end->side ? 1 : -1;
    memcpy(ghost, end->point, sizeof end->point);
    ghost[axis] += outward * (gap - end->distance);
    memcpy(foot, ghost, sizeof(double[MW_AXES]));
    mw_shape_project(&grid->problem->region.shapes[end->shape], end->piece, gap, foot, inward);
    double sign = inward[axis] * outward > 0 ? -1 : 1;
    /* A line that grazes the wall does not tell its sides apart, but a point just inside does. */
    if (fabs(inward[axis]) < 0.5) {
        double trial[MW_AXES];
        for (int a = 0; a < MW_AXES; a++)
            trial[a] = foot[a] + 1e-3 * gap * sign * inward[a];
        if (!mw_grid_contains(grid, trial))
            sign = -sign;
    }
    for (int a = 0; a < MW_AXES; a++)
        inward[a] *= sign;
    return hypot(foot[0] - ghost[0], foot[1] - ghost[1]) <= 1.01 * gap &&
           mw_dot(inward, inward) > 0;
}

static bool add_point(const mw_grid *grid, const mw_end *end, double point[MW_AXES], double share,
                      mw_ghost *ghost)
{
    const mw_region *region = &grid->problem->region;
    double node[MW_AXES];
    bool wrapped = false;
    mw_grid_point(grid, end->index, node);
    for (int a = 0; a < grid->dimension; a++) {
        double period = region->high[a] - region->low[a];
        double turns = floor((point[a] - region->low[a]) / period);
        if (grid->axis[a].periodic) {
            wrapped = wrapped || turns != 0 || end->index[a] == 0;
            point[a] -= turns * period;
        } else if (turns != 0 && grid->problem->faces[a][turns > 0].kind == MW_NEUMANN) {
            point[a] = 2 * (turns > 0 ? region->high : region->low)[a] - point[a];
        }
    }
    mw_stencil stencil;
    if (!(wrapped || mw_stencil_reaches(grid, node, point)) ||
        !mw_stencil_find(grid, point, 3, MW_ALL_AXES, &stencil))
        return false;
    mw_taps taps = {grid->scope};
    mw_stencil_expand(grid, &stencil, &taps);
    double gain = 0;
    for (size_t k = 0; k < taps.count; k++) {
        gain += fabs(taps.items[k].weight);
        ghost->node[ghost->count] = taps.items[k].node;
        ghost->weight[ghost->count++] = share * taps.items[k].weight;
    }
    mw_release(taps.items);
    return gain <= MOST_GAIN;
}

static bool build(const mw_grid *grid, int axis, const mw_end *end, mw_ghost *ghost)
{
    double place[MW_AXES], foot[MW_AXES], inward[MW_AXES], cell = 0;
    if (!find_foot(grid, axis, end, place, foot, inward))
        return false;
    for (int a = 0; a < grid->dimension; a++) {
        const double *gap = grid->axis[a].gap + end->index[a];
        cell = hypot(cell, inward[a] * fmax(gap[0], gap[1]));
    }
    double depth = DEPTH * cell, ratio = hypot(foot[0] - place[0], foot[1] - place[1]) / depth;
    const double share[2] = {(4 - ratio * ratio) / 3, (ratio * ratio - 1) / 3};
    for (int k = 0; k < 2; k++) {
        double point[MW_AXES];
        for (int a = 0; a < MW_AXES; a++)
            point[a] = foot[a] + (k + 1) * depth * inward[a];
        if (!add_point(grid, end, point, share[k], ghost))
            return false;
    }
    return true;
}

/* The shortest stretch of the domain through an end's node. */
static double gap_width(const mw_grid *grid, const mw_end *end)
{
    double point[MW_AXES], least = INFINITY;
    mw_grid_point(grid, end->index, point);
    for (int a = 0; a < grid->dimension; a++) {
        const mw_crossings *spans =
            mw_grid_cast(grid, a, point, end->index[a] - MW_HALO, end->index[a] + MW_HALO);
        least = fmin(least, (CELLS_ACROSS_A_GAP - 1) * grid->axis[a].greatest_gap);
        for (size_t k = 0; k < spans->count; k += 2)
            /* NOLINTNEXTLINE(clang-analyzer-core.*): dimension <= MW_AXES */
            if (spans->items[k].at < point[a] && point[a] < spans->items[k + 1].at)
                least = fmin(least, spans->items[k + 1].at - spans->items[k].at);
    }
    return least;
}

mw_narrows mw_ghosts_find(const mw_grid *grid, mw_ghosts ghosts[MW_AXES])
{
    mw_narrows narrows = {.spacing = INFINITY};
    mw_grid *stepped = NULL;
    for (int a = 0; a < grid->dimension; a++) {
        for (size_t e = 0; e < grid->ends[a].count; e++) {
            const mw_end *end = &grid->ends[a].items[e];
            mw_ghost ghost = {.end = e};
            if (end->kind != MW_END_GHOST)
                continue;
            if (build(grid, a, end, &ghost)) {
                *MW_APPEND(grid->scope, ghosts[a].items, ghosts[a].count) = ghost;
                continue;
            }
            narrows.staircase = stepped = stepped ? stepped : mw_grid_copy(grid);
            stepped->ends[a].items[e].kind = MW_END_FLUX;
            narrows.count++;
            const double spacing = gap_width(grid, end) / CELLS_ACROSS_A_GAP;
            if (spacing < narrows.spacing) {
                narrows.spacing = spacing;
                narrows.shape = end->shape;
                mw_grid_point(grid, end->index, narrows.point);
            }
        }
    }
    return narrows;
}
