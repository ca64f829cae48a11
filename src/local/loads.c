/* Each factor W K of a stencil needs the wall's value of what it acts on. That is the data for the
 * field, and about −h²/4 times the data's second derivative across the wall for W K u. The wave
 * equation gives that derivative. Later factors take zero, which costs only h⁴. */
#include "local/loads.h"

#include <math.h>
#include <stdlib.h>

#include "forcing/walls.h"
#include "local/incident.h"
#include "local/window.h"

/* What is known at a wall point. The last is the data's second difference in time. */
enum { DATA, BENT, PULL, VALUES };

typedef struct {
    size_t node, value;
    double weight;
} share;

/* In order of node. Those of plane p start at items[first[p]]. */
typedef struct {
    share *items;
    size_t count, *first;
} shares;

struct mw_loads {
    mw_scope *scope;
    const mw_local_plan *plan;
    mw_sources *sources;
    const double *source; /* the field of this step, or NULL */
    shares fed;           /* by the sources, unless all are; `first` is then NULL */
    shares dragged;       /* weights on u − u⁻ */
    double *drags;
    mw_walls walls;
    mw_crossovers incident; /* whose points follow the walls' */
    double *slowness;       /* at each wall point */
    shares from_walls[MW_STAGES];
    double (*values)[VALUES], (*data)[3]; /* for each wall point; its data at three steps */
    long step;                            /* the middle one of those */
    mw_extent wall_extent, extent;
};

static int by_node(const void *a, const void *b)
{
    const share *one = a, *other = b;
    return one->node != other->node ? (one->node < other->node ? -1 : 1)
                                    : (one->value > other->value) - (one->value < other->value);
}

static void put_in_order(mw_scope *scope, const mw_grid *grid, shares *list)
{
    const size_t planes = (size_t)grid->count[grid->slab_axis];
    size_t kept = 0;
    list->first = MW_NEW(scope, size_t, planes + 1);
    if (list->count)
        qsort(list->items, list->count, sizeof *list->items, by_node);
    for (size_t k = 0; k < list->count; k++) {
        if (kept > 0 && by_node(&list->items[k], &list->items[kept - 1]) == 0) {
            list->items[kept - 1].weight += list->items[k].weight;
            continue;
        }
        list->items[kept++] = list->items[k];
        list->first[list->items[k].node / grid->stride[grid->slab_axis] + 1]++;
    }
    list->count = kept;
    for (size_t plane = 0; plane < planes; plane++)
        list->first[plane + 1] += list->first[plane];
}

static mw_extent include(mw_extent extent, const mw_grid *grid, const shares *list)
{
    for (size_t k = 0; k < list->count && grid->dimension > 1; k++)
        mw_extent_include(&extent, grid, list->items[k].node);
    return extent;
}

mw_extent mw_loads_extent(const mw_loads *loads)
{
    return loads->source && !loads->fed.first ? MW_FULL_EXTENT : loads->extent;
}

void mw_loads_sources_moved(mw_loads *loads)
{
    mw_release(loads->fed.items);
    mw_release(loads->fed.first);
    loads->fed = (shares){0};
    size_t *nodes = mw_sources_nodes(loads->sources, &loads->fed.count);
    if (!nodes)
        return;
    loads->fed.items = MW_NEW(loads->scope, share, loads->fed.count);
    for (size_t k = 0; k < loads->fed.count; k++)
        loads->fed.items[k].node = nodes[k];
    mw_release(nodes);
    put_in_order(loads->scope, loads->plan->common.grid, &loads->fed);
    loads->extent = include(loads->wall_extent, loads->plan->common.grid, &loads->fed);
}

static void add_share(mw_loads *loads, int stage, size_t node, size_t value, double weight)
{
    shares *list = &loads->from_walls[stage];
    if (weight != 0 && node < loads->plan->common.grid->nodes)
        *MW_APPEND(loads->scope, list->items, list->count) =
            (share){node, value, weight / mw_inertia_diagonal(&loads->plan->inertia, node)};
}

static void add_spread(mw_loads *loads, const mw_line_window *window, int stage, int first_term,
                       size_t value, double feed)
{
    double vector[MW_SPAN] = {[MW_REACH] = feed};
    mw_window_spread(window, &loads->plan->series[stage], first_term, vector);
    for (int k = 0; k < MW_SPAN; k++)
        add_share(loads, stage, window->node[k], value, vector[k]);
}

static bool is_facet(const mw_end *end)
{
    return end->kind == MW_END_FLUX && end->shape != MW_NO_SHAPE;
}

static void add_wall_point(mw_loads *loads, size_t number)
{
    const mw_plan *plan = &loads->plan->common;
    const mw_wall_point *at = &loads->walls.points[number];
    const double feed = at->end->area * mw_feed_per_area(plan->op, at->axis, at->end),
                 dt2 = plan->dt * plan->dt;
    const double speed = mw_field_at(&plan->grid->problem->medium.speed, at->end->point, 0);
    loads->slowness[number] = speed >= plan->op->least_speed / 2
                                  ? 1 / (speed * speed)
                                  : mw_slowness(plan->op, at->end->node);
    mw_line_window window;
    mw_window_at(plan->op, at->end->index, at->axis, loads->plan->series[MW_FIRST].count, &window);
    add_spread(loads, &window, MW_FIRST, 0, VALUES * number + DATA, dt2 * feed);
    if (!is_facet(at->end))
        add_spread(loads, &window, MW_FIRST, 1, VALUES * number + BENT, dt2 * feed);
    add_spread(loads, &window, MW_SECOND, 0, VALUES * number + PULL, dt2 / 12 * feed);
    if (at->end->kind == MW_END_VALUE)
        add_share(loads, MW_FIRST, at->end->node, VALUES * number + PULL,
                  feed * mw_heavy_at(&loads->plan->inertia, at->end->node).ground_share);
}

mw_loads *mw_loads_new(mw_scope *scope, const mw_local_plan *plan, mw_sources *sources)
{
    const mw_grid *grid = plan->common.grid;
    const bool sourced =
        plan->series[MW_FIRST].count > 1 && mw_problem_has_source(grid->problem, MW_VOLUME);
    mw_loads *loads = MW_NEW(scope, mw_loads, 1);
    *loads = (mw_loads){
        scope,
        plan,
        sources,
        .walls = mw_walls_new(scope, grid, &plan->common.survey, plan->common.dt, sourced, true),
        .step = -2,
        .wall_extent = MW_NO_EXTENT};
    loads->incident = mw_crossovers_find(scope, plan);
    for (size_t k = 0; k < loads->incident.count; k++) {
        const mw_crossover *at = &loads->incident.items[k];
        add_share(loads, at->stage, at->node,
                  VALUES * (loads->walls.count + at->point) + (at->stage == MW_FIRST ? DATA : PULL),
                  at->weight);
    }
    mw_release(loads->incident.items);
    loads->values = mw_alloc(scope, loads->walls.count + loads->incident.point_count + 1,
                             sizeof *loads->values);
    loads->data =
        mw_alloc(scope, loads->walls.count + loads->incident.point_count, sizeof *loads->data);
    loads->slowness = MW_NEW(scope, double, loads->walls.count);
    for (const mw_heavy *at = plan->inertia.heavy;
         at < plan->inertia.heavy + plan->inertia.heavy_count; at++)
        if (at->damping > 0)
            *MW_APPEND(scope, loads->dragged.items, loads->dragged.count) = (share){
                at->node, 0, -2 * at->damping / mw_inertia_diagonal(&plan->inertia, at->node)};
    put_in_order(scope, grid, &loads->dragged);
    loads->drags = MW_NEW(scope, double, loads->dragged.count);
    for (size_t k = 0; k < loads->walls.count; k++)
        add_wall_point(loads, k);
    for (int stage = 0; stage < MW_STAGES; stage++) {
        put_in_order(scope, grid, &loads->from_walls[stage]);
        loads->extent = loads->wall_extent =
            include(loads->wall_extent, grid, &loads->from_walls[stage]);
    }
    if (sources)
        mw_loads_sources_moved(loads);
    return loads;
}

/* Beside a curved wall each axis takes an equal share of the Laplacian. A mirror takes a slope by a
 * central difference, which errs by h²u‴/6. */
static void find_values(const mw_loads *loads, size_t number, double step)
{
    const mw_plan *plan = &loads->plan->common;
    const mw_grid *grid = plan->grid;
    const mw_wall_point *at = &loads->walls.points[number];
    const mw_end *end = at->end;
    const double *data = loads->data[number],
                 *gaps = grid->axis[at->axis].gap + end->index[at->axis];
    double *values = loads->values[number];
    values[DATA] = data[1];
    values[PULL] = data[0] - 2 * data[1] + data[2];
    if (is_facet(end) || loads->plan->series[MW_FIRST].count == 1)
        return;
    double across = values[PULL] * loads->slowness[number] / (plan->dt * plan->dt) -
                    mw_wall_source(&loads->walls, at, fmax(step, 0));
    for (int a = 0; a < grid->dimension && end->shape == MW_NO_SHAPE; a++)
        if (a != at->axis)
            across += mw_wall_bend(&loads->walls, at, a, step, grid->axis[a].width[end->index[a]]);
    across *= pow(fmax(gaps[0], gaps[1]), 2) / (end->shape == MW_NO_SHAPE ? 1 : grid->dimension);
    values[BENT] = -across / 4;
    values[DATA] += end->kind == MW_END_FLUX ? across / 6 : 0;
}

static void find_data(mw_loads *loads, double step, bool follows)
{
    for (size_t n = 0; n < loads->walls.count; n++) {
        const mw_wall_point *at = &loads->walls.points[n];
        const bool as_before = n > 0 && !at->end->condition->value.in_space &&
                               at[-1].end->condition == at->end->condition;
        for (int k = 0; k < 3; k++)
            loads->data[n][k] = as_before          ? loads->data[n - 1][k]
                                : k < 2 && follows ? loads->data[n][k + 1]
                                                   : mw_wall_data(&loads->walls, at, step + k - 1);
        find_values(loads, n, step);
    }
    const mw_plan *plan = &loads->plan->common;
#pragma omp parallel for if (loads->incident.point_count > 2048)
    for (size_t n = 0; n < loads->incident.point_count; n++) {
        double *data = loads->data[loads->walls.count + n],
               *values = loads->values[loads->walls.count + n];
        for (int k = 0; k < 3; k++)
            data[k] = k < 2 && follows
                          ? data[k + 1]
                          : mw_incident_at(plan->grid->problem, loads->incident.points[n],
                                           (step + k - 1) * plan->dt);
        values[DATA] = data[1];
        values[PULL] = data[0] - 2 * data[1] + data[2];
    }
}

void mw_loads_at_step(mw_loads *loads, long step)
{
    loads->source = loads->sources ? mw_sources_at_step(loads->sources, step) : NULL;
    find_data(loads, (double)step, loads->step == step - 1);
    loads->step = step;
}

void mw_loads_at_start(mw_loads *loads, double lag)
{
    loads->source = NULL;
    find_data(loads, -lag, false);
    for (size_t n = 0; n < loads->walls.count + loads->incident.point_count; n++)
        loads->values[n][DATA] -= lag * lag / 2 * loads->values[n][PULL];
    loads->step = -2;
}

void mw_loads_drag(mw_loads *loads, const double *now, const double *before)
{
    const share *items = loads->dragged.items;
    for (size_t k = 0; k < loads->dragged.count; k++)
        loads->drags[k] = items[k].weight * (now[items[k].node] - before[items[k].node]);
}

void mw_loads_add(const mw_loads *loads, int stage, mw_view out, int first_plane, int last_plane)
{
    const mw_grid *grid = loads->plan->common.grid;
    const size_t size = grid->stride[grid->slab_axis];
    const shares *walls = &loads->from_walls[stage], *fed = &loads->fed;
    const double *values = (const double *)loads->values;
    for (int p = first_plane; p < last_plane; p++) {
        const size_t start = (size_t)p * size;
        double *plane = out.base + out.plane[p];
        for (size_t k = walls->first[p]; k < walls->first[p + 1]; k++)
            plane[walls->items[k].node - start] +=
                walls->items[k].weight * values[walls->items[k].value];
        for (size_t k = loads->dragged.first[p];
             k < loads->dragged.first[p + 1] && stage == MW_FIRST; k++)
            plane[loads->dragged.items[k].node - start] += loads->drags[k];
        if (stage != MW_FIRST || !loads->source)
            continue;
        if (fed->first) {
            for (size_t k = fed->first[p]; k < fed->first[p + 1]; k++)
                plane[fed->items[k].node - start] += loads->source[fed->items[k].node];
            continue;
        }
#pragma omp simd
        for (size_t k = 0; k < size; k++)
            plane[k] += loads->source[start + k];
    }
}
