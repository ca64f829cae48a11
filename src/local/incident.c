#include "local/incident.h"

#include <math.h>
#include <stdlib.h>

#include "base/catalogue.h"
#include "base/text.h"
#include "local/window.h"

void mw_incident_check(const mw_local_plan *plan)
{
    const mw_operator *op = plan->common.op;
    const mw_grid *grid = op->grid;
    const mw_problem *problem = grid->problem;
    const mw_source *source = problem->sources;
    while (source->kind != MW_INCIDENT)
        source++;
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at)) {
        if (!mw_grid_in_layer(grid, at.index))
            continue;
        const double weight = mw_radial(problem, mw_middle(grid, at.node, at.index[1], 2));
        double point[MW_AXES];
        mw_grid_point(grid, at.index, point);
        if ((grid->flags[at.node] & (MW_INSIDE | MW_CUT_CELL)) != MW_INSIDE ||
            mw_is_lossy(op, at.node) ||
            fabs(mw_slowness(op, at.node) * pow(problem->medium.speed.constant, 2) - 1) +
                    fabs(mw_weight(op, at.node) / weight - 1) >
                1e-9)
            mw_refuse(grid->scope, source->where,
                      "an incident wave comes in through open medium, but a wall or material "
                      "reaches the box's face near %s; enlarge the box",
                      mw_point_label(point, grid->dimension).text);
        if (mw_heavy_at(&plan->inertia, at.node).extra > 0)
            mw_refuse(
                grid->scope, problem->time_where,
                "an incident wave needs an explicit step at the faces; use time.cfl = %.2g or less",
                0.9 * plan->explicit_cfl);
    }
}

static bool is_near_face(const mw_axis *axis, int j)
{
    const int last = axis->box_first + axis->box_count - 1;
    return (axis->box_first > 0 && abs(2 * (j - axis->box_first) + 1) < MW_SPAN) ||
           (last < axis->count - 1 && abs(2 * (j - last) - 1) < MW_SPAN);
}

/* Coordinates that no wave depends on are left out of a point, so that more nodes share it. */
static void add_node(mw_scope *scope, const mw_local_plan *plan, const mw_cursor *at, int axis,
                     unsigned felt, mw_catalogue *points, mw_crossovers *found)
{
    const mw_grid *grid = plan->common.grid;
    mw_line_window window;
    mw_window_at(plan->common.op, at->index, axis, plan->series[MW_FIRST].count, &window);
    for (int stage = 0; stage < MW_STAGES; stage++) {
        const double factor =
            -pow(plan->common.dt, 2) / (stage == MW_FIRST ? 1 : 12) * window.volume[MW_REACH];
        double row[MW_SPAN];
        mw_window_row(&window, &plan->series[stage], MW_BOTH_SIDES, row);
        for (int k = 0; k < MW_SPAN; k++) {
            int index[MW_AXES];
            double point[MW_AXES];
            for (int a = 0; a < MW_AXES; a++)
                index[a] = at->index[a] + (a == axis ? k - MW_REACH : 0);
            const int step =
                row[k] == 0 ? 0 : mw_grid_in_layer(grid, index) - mw_grid_in_layer(grid, at->index);
            if (step == 0)
                continue;
            for (int a = 0; a < MW_AXES; a++)
                point[a] = felt >> a & 1 ? grid->axis[a].at[index[a]] : 0;
            *MW_APPEND(scope, found->items, found->count) = (mw_crossover){
                stage, at->node, mw_catalogue_add(points, point), factor * step * row[k]};
        }
    }
}

mw_crossovers mw_crossovers_find(mw_scope *scope, const mw_local_plan *plan)
{
    const mw_grid *grid = plan->common.grid;
    mw_catalogue points = {scope, sizeof(double[MW_AXES])};
    mw_crossovers found = {0};
    unsigned felt = 0;
    for (size_t k = 0; k < MW_AXES * grid->problem->source_count; k++)
        felt |= (unsigned)(grid->problem->sources[k / MW_AXES].direction[k % MW_AXES] != 0)
                << k % MW_AXES;
    for (mw_cursor at = mw_grid_start(grid); at.valid && felt; mw_grid_advance(grid, &at))
        for (int a = 0; a < grid->dimension && grid->flags[at.node] & MW_UNKNOWN; a++)
            if (is_near_face(&grid->axis[a], at.index[a]))
                add_node(scope, plan, &at, a, felt, &points, &found);
    mw_catalogue_close(&points);
    found.points = points.items;
    found.point_count = points.count;
    return found;
}
