#include "solver/sweeper.h"

#include <string.h>

#include "solver/gather.h"
#include "sweep/helmholtz.h"
#include "sweep/published.h"
#include "sweep/reference.h"

typedef struct {
    int axis;
    size_t end;
    double *memory; /* two numbers */
} outflow_end;

/* One sweep of a routine. */
struct mw_site {
    const mw_sweeper *sweeper;
    int axis;
    bool impulses;
    double trace[MW_TRACES];
    double *values[MW_AXES], *memory[MW_AXES], *loads;
    outflow_end *outflow;
    size_t outflow_count;
    const double *source, *at_outflow, *at_ghosts;
};

static bool covers(const mw_site *site, int axis)
{
    return site->axis == MW_ALL_AXES ? axis < site->sweeper->lines->grid->dimension
                                     : axis == site->axis;
}

static bool is_published(const mw_sweeper *sweeper)
{
    return sweeper->plan->scheme.quadrature == MW_PUBLISHED;
}

static void call_solver(const mw_site *site, bool trial, const double *in, double *out)
{
    const mw_field_solver *solver =
        site->axis == MW_ALL_AXES ? &site->sweeper->whole : &site->sweeper->by_line;
    const mw_sweep sweep = {site->axis,
                            {site->values[0], site->values[1], site->values[2]},
                            site->outflow_count && site->axis >= 0 ? site->memory[site->axis]
                                                                   : NULL,
                            trial,
                            site->impulses};
    solver->solve(solver->data, &sweep, in, out);
}

static void call_trial(void *site, const double *in, double *out)
{
    call_solver(site, true, in, out);
}

static void call_final(void *site, const double *in, double *out)
{
    call_solver(site, false, in, out);
}

static void fill_loads(const mw_site *site)
{
    if (site->loads)
        mw_tiling_fill(&site->sweeper->engine->tiling[site->axis], site->sweeper->lines,
                       site->values[site->axis], site->source, site->loads);
}

static void solve_ghosts(void *data, const double *in, double *out)
{
    const mw_site *site = data;
    (void)in;
    (void)out;
    mw_ghost_system_solve(&site->sweeper->ghosts[site->axis], site->at_ghosts,
                          site->values[site->axis]);
    fill_loads(site);
}

static mw_site *new_site(mw_routine *routine, int axis)
{
    const mw_sweeper *sweeper = routine->sweeper;
    const mw_grid *grid = sweeper->lines->grid;
    mw_site *site = MW_NEW(routine->scope, mw_site, 1);
    *site = (mw_site){
        .sweeper = sweeper, .axis = axis, .outflow = MW_EMPTY(routine->scope, outflow_end)};
    for (int a = 0; a < MW_AXES; a++) {
        if (!covers(site, a))
            continue;
        site->values[a] = MW_NEW(routine->scope, double, 3 * grid->ends[a].count);
        site->memory[a] = site->values[a] + grid->ends[a].count;
    }
    if (axis != MW_ALL_AXES && sweeper->engine->tiled)
        site->loads = mw_tiling_loads(routine->scope, &sweeper->engine->tiling[axis]);
    return site;
}

static mw_sum solve(mw_routine *routine, mw_site *site, mw_sum in, bool trial)
{
    if (site->axis != MW_ALL_AXES && routine->sweeper->engine->tiled)
        return mw_program_solve(routine->program, site->axis, in, site->loads);
    return mw_program_call(routine->program, in, trial ? call_trial : call_final, site);
}

static const double *gather(const mw_routine *routine, mw_sum field, const size_t *nodes,
                            size_t count)
{
    return mw_gather(routine->scope, routine->sweeper->engine, routine->program, field, nodes,
                     count);
}

/* Runs are independent, so two solves give the response to every ghost end. */
static void factor_ghosts(mw_scope *scope, mw_sweeper *sweeper, int axis)
{
    const mw_grid *grid = sweeper->lines->grid;
    const mw_ghosts *ghosts = &sweeper->plan->ghosts[axis];
    mw_ghost_system *system = &sweeper->ghosts[axis];
    *system = mw_ghost_system_new(scope, ghosts);
    mw_scope *scratch = mw_scope_child(scope);
    mw_routine *probe = mw_routine_new(scratch, sweeper);
    double *zeros = mw_grid_field(scratch, grid);
    const mw_sum nothing = mw_program_field(probe->program, &zeros);
    const double *response[2];
    for (int side = 0; side < 2; side++) {
        mw_site *site = new_site(probe, axis);
        for (size_t g = 0; g < ghosts->count; g++)
            /* NOLINTNEXTLINE(clang-analyzer-core.*): a site covers its own axis */
            site->values[axis][ghosts->items[g].end] =
                grid->ends[axis].items[ghosts->items[g].end].side == side;
        fill_loads(site);
        response[side] =
            gather(probe, solve(probe, site, nothing, true), system->nodes, system->node_count);
    }
    mw_program_run(probe->program);
    mw_ghost_system_factor(scope, system, grid, axis, response);
    mw_scope_free(scratch);
}

mw_sweeper *mw_sweeper_new(mw_scope *scope, const mw_lines *lines, const mw_plan *plan,
                           const mw_kernel *kernel)
{
    mw_sweeper *sweeper = MW_NEW(scope, mw_sweeper, 1);
    *sweeper =
        (mw_sweeper){.plan = plan, .lines = lines, .walls = mw_walls_new(scope, lines, plan)};
    const bool unsplit = plan->scheme.splitting == MW_UNSPLIT;
    const bool by_lines = !unsplit || plan->lifted_ratio > 0;
    if (unsplit)
        sweeper->whole = mw_helmholtz_new(scope, lines);
    if (is_published(sweeper))
        sweeper->by_line = mw_published_new(scope, lines, plan->ghosts);
    else if (plan->reference && by_lines)
        sweeper->by_line = mw_reference_new(scope, lines);
    sweeper->engine = mw_engine_new(scope, lines, kernel, by_lines && !sweeper->by_line.solve);
    for (int a = 0; a < lines->grid->dimension; a++)
        if (plan->ghosts[a].count)
            factor_ghosts(scope, sweeper, a);
    return sweeper;
}

mw_routine *mw_routine_new(mw_scope *scope, mw_sweeper *sweeper)
{
    mw_routine *routine = MW_NEW(scope, mw_routine, 1);
    *routine = (mw_routine){
        .scope = scope, .sweeper = sweeper, .program = mw_program_new(scope, sweeper->engine)};
    return routine;
}

mw_traced mw_traced_sum(double a, mw_traced x, double b, mw_traced y)
{
    mw_traced sum = {.sum = mw_sum_of(a, x.sum, b, y.sum)};
    for (int k = 0; k < MW_TRACES; k++)
        sum.trace[k] = a * x.trace[k] + b * y.trace[k];
    return sum;
}

mw_traced mw_routine_keep(mw_routine *routine, mw_traced in)
{
    in.sum = mw_program_keep(routine->program, in.sum);
    return in;
}

static void watch_outflow(mw_routine *routine, mw_site *site, mw_sum result)
{
    const mw_grid *grid = routine->sweeper->lines->grid;
    size_t *nodes = NULL, count = 0;
    for (int a = 0; a < MW_AXES && !site->impulses; a++) {
        for (size_t e = 0; e < grid->ends[a].count && covers(site, a); e++) {
            if (grid->ends[a].items[e].kind != MW_END_OUTFLOW)
                continue;
            *MW_APPEND(routine->scope, site->outflow, site->outflow_count) =
                (outflow_end){a, e, site->memory[a] + 2 * e};
            *MW_APPEND(routine->scope, nodes, count) = grid->ends[a].items[e].node;
        }
    }
    if (count && !is_published(routine->sweeper))
        site->at_outflow = gather(routine, result, nodes, count);
    mw_release(nodes);
}

mw_traced mw_routine_sweep(mw_routine *routine, int axis, mw_traced in, bool impulses)
{
    mw_site *site = *MW_APPEND(routine->scope, routine->sites, routine->site_count) =
        new_site(routine, axis);
    mw_traced out = in;
    for (int a = 0; a < MW_AXES; a++)
        out.trace[MW_TRACE_CURVATURE + a] -= covers(site, a) ? in.trace[MW_TRACE_DATA] : 0;
    memcpy(site->trace, out.trace, sizeof site->trace);
    site->impulses = impulses;
    site->source = in.source;
    out.source = NULL;
    if (axis != MW_ALL_AXES && routine->sweeper->ghosts[axis].factors) {
        const mw_ghost_system *system = &routine->sweeper->ghosts[axis];
        in = mw_routine_keep(routine, in);
        site->at_ghosts =
            gather(routine, solve(routine, site, in.sum, true), system->nodes, system->node_count);
        mw_program_call(routine->program, MW_NOTHING, solve_ghosts, site);
    }
    out.sum = solve(routine, site, in.sum, false);
    watch_outflow(routine, site, out.sum);
    return out;
}

void mw_routine_prime(mw_routine *routine, const double *field, const double *change, double lag)
{
    const mw_lines *lines = routine->sweeper->lines;
    for (size_t s = 0; s < routine->site_count; s++) {
        const mw_site *site = routine->sites[s];
        for (const outflow_end *at = site->outflow; at < site->outflow + site->outflow_count;
             at++) {
            const size_t node = lines->grid->ends[at->axis].items[at->end].node;
            const double step = site->trace[MW_TRACE_DATA] * change[node];
            const double value = site->trace[MW_TRACE_DATA] * field[node] - lag * step;
            at->memory[0] = value - step;
            at->memory[1] = value - 2 * step;
            if (is_published(routine->sweeper))
                mw_published_prime(lines->beta, value, step, at->memory);
        }
    }
}

static void set_values(mw_site *site)
{
    const mw_sweeper *sweeper = site->sweeper;
    for (int a = 0; a < MW_AXES; a++)
        if (covers(site, a))
            mw_walls_combine(sweeper->walls, a, site->trace, site->values[a]);
    for (const outflow_end *at = site->outflow; at < site->outflow + site->outflow_count; at++)
        site->values[at->axis][at->end] = (4 * at->memory[0] - at->memory[1]) / 3;
    for (size_t g = 0; site->at_ghosts && g < sweeper->plan->ghosts[site->axis].count; g++)
        site->values[site->axis][sweeper->plan->ghosts[site->axis].items[g].end] = 0;
    fill_loads(site);
}

void mw_routine_run(mw_routine *routine, bool homogeneous)
{
    for (size_t s = 0; s < routine->site_count && !homogeneous; s++)
        set_values(routine->sites[s]);
    mw_program_run(routine->program);
    for (size_t s = 0; s < routine->site_count; s++) {
        const mw_site *site = routine->sites[s];
        for (size_t k = 0; k < site->outflow_count && site->at_outflow; k++) {
            site->outflow[k].memory[1] = site->outflow[k].memory[0];
            site->outflow[k].memory[0] = site->at_outflow[k];
        }
    }
}

/* Room for two numbers at both ends of every line along an axis. */
static size_t face_size(const mw_grid *grid, int axis)
{
    return 4 * (size_t)grid->axis[(axis + 1) % MW_AXES].count *
           (size_t)grid->axis[(axis + 2) % MW_AXES].count;
}

static size_t site_size(const mw_site *site, int below_axis)
{
    size_t size = 0;
    for (int a = 0; a < below_axis && site->sweeper->plan->has_outflow; a++)
        size += covers(site, a) ? face_size(site->sweeper->lines->grid, a) : 0;
    return size;
}

size_t mw_routine_memory_size(const mw_routine *routine)
{
    size_t size = 0;
    for (size_t s = 0; s < routine->site_count; s++)
        size += site_size(routine->sites[s], MW_AXES);
    return size;
}

void mw_routine_copy_memory(mw_routine *routine, double *memory, bool save)
{
    const mw_grid *grid = routine->sweeper->lines->grid;
    for (size_t s = 0; s < routine->site_count; s++) {
        const mw_site *site = routine->sites[s];
        for (const outflow_end *at = site->outflow; at < site->outflow + site->outflow_count;
             at++) {
            const mw_end *end = &grid->ends[at->axis].items[at->end];
            const int b = (at->axis + 1) % MW_AXES, c = (at->axis + 2) % MW_AXES;
            const size_t line =
                (size_t)end->index[c] * (size_t)grid->axis[b].count + (size_t)end->index[b];
            double *saved = memory + site_size(site, at->axis) + 4 * line + 2 * (size_t)end->side;
            memcpy(save ? saved : at->memory, save ? at->memory : saved, 2 * sizeof(double));
        }
        memory += site_size(site, MW_AXES);
    }
}
