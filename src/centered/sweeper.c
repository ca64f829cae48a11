#include "centered/sweeper.h"

#include <string.h>

#include "centered/gather.h"
#include "sweep/helmholtz.h"
#include "sweep/published.h"
#include "sweep/reference.h"

typedef struct {
    int axis;
    size_t end;
    double *memory; /* two numbers */
} outflow_end;

/* One sweep of a routine. */
struct mw_closure {
    const mw_sweeper *sweeper;
    int axis;
    bool impulses;
    double rim[MW_RIMS];
    double *values[MW_AXES], *memory[MW_AXES], *loads;
    outflow_end *outflow;
    size_t outflow_count;
    const double *source, *at_outflow, *at_ghosts;
};

static bool covers(const mw_closure *closure, int axis)
{
    return closure->axis == MW_ALL_AXES ? axis < closure->sweeper->lines->grid->dimension
                                        : axis == closure->axis;
}

static bool is_published(const mw_sweeper *sweeper)
{
    return sweeper->plan->common.scheme.quadrature == MW_PUBLISHED;
}

static void call_solver(const mw_closure *closure, bool trial, const double *in, double *out)
{
    const mw_field_solver *solver =
        closure->axis == MW_ALL_AXES ? &closure->sweeper->whole : &closure->sweeper->by_line;
    const mw_sweep sweep = {
        closure->axis,
        {closure->values[0], closure->values[1], closure->values[2]},
        closure->outflow_count && closure->axis >= 0 ? closure->memory[closure->axis] : NULL,
        trial,
        closure->impulses};
    solver->solve(solver->data, &sweep, in, out);
}

static void call_trial(void *closure, const double *in, double *out)
{
    call_solver(closure, true, in, out);
}

static void call_final(void *closure, const double *in, double *out)
{
    call_solver(closure, false, in, out);
}

static void fill_loads(const mw_closure *closure)
{
    if (closure->loads)
        mw_tiling_fill(&closure->sweeper->engine->tiling[closure->axis], closure->sweeper->lines,
                       closure->values[closure->axis], closure->source, closure->loads);
}

static void solve_ghosts(void *data, const double *in, double *out)
{
    const mw_closure *closure = data;
    (void)in;
    (void)out;
    mw_ghost_system_solve(&closure->sweeper->ghosts[closure->axis], closure->at_ghosts,
                          closure->values[closure->axis]);
    fill_loads(closure);
}

static mw_closure *new_closure(mw_routine *routine, int axis)
{
    const mw_sweeper *sweeper = routine->sweeper;
    const mw_grid *grid = sweeper->lines->grid;
    mw_closure *closure = MW_NEW(routine->scope, mw_closure, 1);
    *closure = (mw_closure){
        .sweeper = sweeper, .axis = axis, .outflow = MW_EMPTY(routine->scope, outflow_end)};
    for (int a = 0; a < MW_AXES; a++) {
        if (!covers(closure, a))
            continue;
        closure->values[a] = MW_NEW(routine->scope, double, 3 * grid->ends[a].count);
        closure->memory[a] = closure->values[a] + grid->ends[a].count;
    }
    if (axis != MW_ALL_AXES && sweeper->engine->tiled)
        closure->loads = mw_tiling_loads(routine->scope, &sweeper->engine->tiling[axis]);
    return closure;
}

static mw_sum solve(mw_routine *routine, mw_closure *closure, mw_sum in, bool trial)
{
    if (closure->axis != MW_ALL_AXES && routine->sweeper->engine->tiled)
        return mw_program_solve(routine->program, closure->axis, in, closure->loads);
    return mw_program_call(routine->program, in, trial ? call_trial : call_final, closure);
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
        mw_closure *closure = new_closure(probe, axis);
        for (size_t g = 0; g < ghosts->count; g++)
            /* NOLINTNEXTLINE(clang-analyzer-core.*): a closure covers its own axis */
            closure->values[axis][ghosts->items[g].end] =
                grid->ends[axis].items[ghosts->items[g].end].side == side;
        fill_loads(closure);
        response[side] =
            gather(probe, solve(probe, closure, nothing, true), system->nodes, system->node_count);
    }
    mw_program_run(probe->program);
    mw_ghost_system_factor(scope, system, grid, axis, response);
    mw_scope_free(scratch);
}

mw_sweeper *mw_sweeper_new(mw_scope *scope, const mw_lines *lines, const mw_centered_plan *plan)
{
    static const mw_kernel *const kernels[] = {MW_BUILDS(mw_kernel)};
    mw_sweeper *sweeper = MW_NEW(scope, mw_sweeper, 1);
    *sweeper = (mw_sweeper){.plan = plan, .lines = lines, .rims = mw_rims_new(scope, plan)};
    const bool unsplit = plan->common.scheme.splitting == MW_UNSPLIT;
    const bool by_lines = !unsplit || plan->lifted_ratio > 0;
    if (unsplit)
        sweeper->whole = mw_helmholtz_new(scope, lines);
    if (is_published(sweeper))
        sweeper->by_line = mw_published_new(scope, lines, plan->ghosts);
    else if (plan->reference && by_lines)
        sweeper->by_line = mw_reference_new(scope, lines);
    sweeper->engine = mw_engine_new(scope, lines, kernels[plan->common.instructions],
                                    by_lines && !sweeper->by_line.solve);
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

mw_rimmed mw_rimmed_sum(double a, mw_rimmed x, double b, mw_rimmed y)
{
    mw_rimmed sum = {.sum = mw_sum_of(a, x.sum, b, y.sum)};
    for (int k = 0; k < MW_RIMS; k++)
        sum.rim[k] = a * x.rim[k] + b * y.rim[k];
    return sum;
}

mw_rimmed mw_routine_keep(mw_routine *routine, mw_rimmed in)
{
    in.sum = mw_program_keep(routine->program, in.sum);
    return in;
}

static void watch_outflow(mw_routine *routine, mw_closure *closure, mw_sum result)
{
    const mw_grid *grid = routine->sweeper->lines->grid;
    size_t *nodes = NULL, count = 0;
    for (int a = 0; a < MW_AXES && !closure->impulses; a++) {
        for (size_t e = 0; e < grid->ends[a].count && covers(closure, a); e++) {
            if (!mw_end_drains(&grid->ends[a].items[e]))
                continue;
            *MW_APPEND(routine->scope, closure->outflow, closure->outflow_count) =
                (outflow_end){a, e, closure->memory[a] + 2 * e};
            *MW_APPEND(routine->scope, nodes, count) = grid->ends[a].items[e].node;
        }
    }
    if (count && !is_published(routine->sweeper))
        closure->at_outflow = gather(routine, result, nodes, count);
    mw_release(nodes);
}

mw_rimmed mw_routine_sweep(mw_routine *routine, int axis, mw_rimmed in, bool impulses)
{
    mw_closure *closure = *MW_APPEND(routine->scope, routine->closures, routine->closure_count) =
        new_closure(routine, axis);
    mw_rimmed out = in;
    for (int a = 0; a < MW_AXES; a++)
        out.rim[MW_RIM_CURVATURE + a] -= covers(closure, a) ? in.rim[MW_RIM_DATA] : 0;
    memcpy(closure->rim, out.rim, sizeof closure->rim);
    closure->impulses = impulses;
    closure->source = in.source;
    out.source = NULL;
    if (axis != MW_ALL_AXES && routine->sweeper->ghosts[axis].factors) {
        const mw_ghost_system *system = &routine->sweeper->ghosts[axis];
        in = mw_routine_keep(routine, in);
        closure->at_ghosts = gather(routine, solve(routine, closure, in.sum, true), system->nodes,
                                    system->node_count);
        mw_program_call(routine->program, MW_NOTHING, solve_ghosts, closure);
    }
    out.sum = solve(routine, closure, in.sum, false);
    watch_outflow(routine, closure, out.sum);
    return out;
}

void mw_routine_prime(mw_routine *routine, const double *field, const double *change, double lag)
{
    const mw_lines *lines = routine->sweeper->lines;
    for (size_t s = 0; s < routine->closure_count; s++) {
        const mw_closure *closure = routine->closures[s];
        for (const outflow_end *at = closure->outflow;
             at < closure->outflow + closure->outflow_count; at++) {
            const size_t node = lines->grid->ends[at->axis].items[at->end].node;
            const double step = closure->rim[MW_RIM_DATA] * change[node];
            const double value = closure->rim[MW_RIM_DATA] * field[node] - lag * step;
            at->memory[0] = value - step;
            at->memory[1] = value - 2 * step;
            if (is_published(routine->sweeper))
                mw_published_prime(lines->beta, value, step, at->memory);
        }
    }
}

static void set_values(mw_closure *closure)
{
    const mw_sweeper *sweeper = closure->sweeper;
    for (int a = 0; a < MW_AXES; a++)
        if (covers(closure, a))
            mw_rims_combine(sweeper->rims, a, closure->rim, closure->values[a]);
    for (const outflow_end *at = closure->outflow; at < closure->outflow + closure->outflow_count;
         at++)
        closure->values[at->axis][at->end] = (4 * at->memory[0] - at->memory[1]) / 3;
    for (size_t g = 0; closure->at_ghosts && g < sweeper->plan->ghosts[closure->axis].count; g++)
        closure->values[closure->axis][sweeper->plan->ghosts[closure->axis].items[g].end] = 0;
    fill_loads(closure);
}

void mw_routine_run(mw_routine *routine, bool homogeneous)
{
    for (size_t s = 0; s < routine->closure_count && !homogeneous; s++)
        set_values(routine->closures[s]);
    mw_program_run(routine->program);
    for (size_t s = 0; s < routine->closure_count; s++) {
        const mw_closure *closure = routine->closures[s];
        for (size_t k = 0; k < closure->outflow_count && closure->at_outflow; k++) {
            closure->outflow[k].memory[1] = closure->outflow[k].memory[0];
            closure->outflow[k].memory[0] = closure->at_outflow[k];
        }
    }
}

/* Room for two numbers at both ends of every line along an axis. */
static size_t face_size(const mw_grid *grid, int axis)
{
    return 4 * (size_t)grid->axis[(axis + 1) % MW_AXES].count *
           (size_t)grid->axis[(axis + 2) % MW_AXES].count;
}

static const mw_end *end_of(const mw_closure *closure, const outflow_end *at)
{
    return &closure->sweeper->lines->grid->ends[at->axis].items[at->end];
}

/* The walls' ends, which are on one rank, come after those of all the faces. */
static size_t closure_size(const mw_closure *closure, int below_axis, bool with_walls)
{
    size_t size = 0;
    for (size_t k = 0; k < closure->outflow_count && with_walls; k++)
        size += end_of(closure, &closure->outflow[k])->kind == MW_END_OUTFLOW ? 0 : 2;
    for (int a = 0; a < below_axis && closure->sweeper->plan->has_outflow; a++)
        size += covers(closure, a) ? face_size(closure->sweeper->lines->grid, a) : 0;
    return size;
}

size_t mw_routine_memory_size(const mw_routine *routine)
{
    size_t size = 0;
    for (size_t s = 0; s < routine->closure_count; s++)
        size += closure_size(routine->closures[s], MW_AXES, true);
    return size;
}

void mw_routine_copy_memory(mw_routine *routine, double *memory, bool save)
{
    const mw_grid *grid = routine->sweeper->lines->grid;
    for (size_t s = 0; s < routine->closure_count; s++) {
        const mw_closure *closure = routine->closures[s];
        double *walls = memory + closure_size(closure, MW_AXES, false);
        for (const outflow_end *at = closure->outflow;
             at < closure->outflow + closure->outflow_count; at++) {
            const mw_end *end = end_of(closure, at);
            const int b = (at->axis + 1) % MW_AXES, c = (at->axis + 2) % MW_AXES;
            const size_t line =
                (size_t)end->index[c] * (size_t)grid->axis[b].count + (size_t)end->index[b];
            double *saved = end->kind != MW_END_OUTFLOW
                                ? (walls += 2) - 2
                                : memory + closure_size(closure, at->axis, false) + 4 * line +
                                      2 * (size_t)end->side;
            memcpy(save ? saved : at->memory, save ? at->memory : saved, 2 * sizeof(double));
        }
        memory = walls;
    }
}
