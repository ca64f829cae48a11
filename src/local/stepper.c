#include "local/stepper.h"

#include <math.h>
#include <omp.h>

#include "base/machine.h"
#include "local/tabulate.h"

/* The stages take turns after this many planes. */
enum { SOLID_GROUP = 2, FLAT_GROUP = 8, NODES_PER_THREAD = 16384 };
/* An odd quad takes as long as this many in a run. */
static const double ODD_COST = 2.5;

typedef struct {
    const mw_stepper *self;
    mw_pass passes[MW_STAGES]; /* one with no stencils is left out */
    bool loaded;
} job;

static double plane_cost(const mw_stepper *self, int plane)
{
    double cost = 1;
    for (const mw_stencils *stage = self->stages; stage < self->stages + MW_STAGES && stage->rows;
         stage++) {
        const mw_row *first = stage->rows + (size_t)plane * (size_t)stage->row_count,
                     *last = first + stage->row_count;
        double quads = ODD_COST * (last->odd - first->odd + last->stretch - first->stretch);
        for (uint32_t k = first->run; k < last->run; k++)
            quads += stage->runs[k].quads;
        cost += quads * (stage->reach + 1);
    }
    return cost;
}

static void divide(mw_stepper *self)
{
    const mw_grid *grid = self->plan->common.grid;
    const int planes = grid->count[grid->slab_axis], edge = self->stages[MW_SECOND].reach;
    double total = 0, given = 0;
    self->slab_count = (int)fmax(
        1, fmin(fmin(omp_get_max_threads(), planes), (double)grid->nodes / NODES_PER_THREAD));
    self->slabs = MW_NEW(self->scope, mw_plane_range, (size_t)self->slab_count);
    for (int plane = 0; plane < planes; plane++)
        total += plane_cost(self, plane);
    for (int k = 0, plane = 0; k < self->slab_count; k++) {
        const int first = plane;
        while (plane < planes &&
               (k == self->slab_count - 1 ||
                given + plane_cost(self, plane) / 2 < total * (k + 1) / self->slab_count))
            given += plane_cost(self, plane++);
        const bool fused = edge && !self->plan->clusters && plane - first > 2 * edge;
        self->slabs[k] = (mw_plane_range){first, fused ? first + edge : plane,
                                          fused ? plane - edge : plane, plane};
    }
}

/* A plane beyond the box is only ever multiplied by zero, so the nearest stands in for it. */
static const ptrdiff_t *place_planes(const mw_stepper *self, bool rings)
{
    const mw_grid *grid = self->plan->common.grid;
    const int slab = grid->slab_axis, count = grid->count[slab],
              ring = self->group + 2 * self->stages[MW_SECOND].reach;
    ptrdiff_t *places =
        MW_NEW(self->scope, ptrdiff_t, (size_t)count + 2 * (size_t)MW_REACH) + MW_REACH;
    for (int p = -MW_REACH; p < count + MW_REACH; p++) {
        const int plane = mw_axis_wrap(&grid->axis[slab], grid->low[slab] + p);
        int slot = plane >= 0 ? grid->plane_slot[plane] : p < 0 ? 0 : count - 1;
        for (const mw_plane_range *at = self->slabs; at < self->slabs + self->slab_count && rings;
             at++)
            if (slot >= at->lead && slot < at->trail)
                slot = at->lead + (slot - at->lead) % ring;
        places[p] = slot * (ptrdiff_t)grid->stride[slab];
    }
    return places;
}

mw_stepper *mw_stepper_new(mw_scope *scope, const mw_local_plan *plan, mw_state *state)
{
    static mw_stencil_kernel *const kernels[] = {MW_BUILDS_TO_AVX2(mw_stencil_kernel)};
    const double dt = plan->common.dt;
    mw_stepper *self = MW_NEW(scope, mw_stepper, 1);
    *self = (mw_stepper){scope,
                         plan,
                         state,
                         kernels[plan->common.instructions],
                         .front = {MW_FULL_EXTENT},
                         .group = plan->common.grid->dimension == 3 ? SOLID_GROUP : FLAT_GROUP};
    if (plan->clusters)
        mw_clusters_factor(plan->clusters);
    self->stages[MW_FIRST] = mw_tabulate(
        scope, &plan->inertia, &plan->series[MW_FIRST], dt * dt,
        mw_problem_has_face(plan->common.grid->problem, MW_ABSORBING) || plan->common.op->conduction
            ? dt
            : 0);
    if (plan->series[MW_SECOND].count)
        self->stages[MW_SECOND] =
            mw_tabulate(scope, &plan->inertia, &plan->series[MW_SECOND], dt * dt / 12, 0);
    self->memory = mw_alloc(scope, self->stages[MW_FIRST].stretch_count * MW_FILTERS * MW_LANES,
                            sizeof(double));
    self->loads = mw_loads_new(scope, plan, state->sources);
    self->work = mw_state_field(scope, plan->common.grid);
    divide(self);
    self->planes = place_planes(self, false);
    self->work_planes = place_planes(self, true);
    return self;
}

static void take_planes(const job *work, int stage, int first, int last)
{
    const mw_extent *within = work->passes[stage].within;
    if (within) {
        first = first > within->low[MW_PLANES] ? first : within->low[MW_PLANES];
        last = last < within->high[MW_PLANES] ? last : within->high[MW_PLANES];
    }
    for (int from = first, to; from < last; from = to) {
        to = from + work->self->group < last ? from + work->self->group : last;
        work->self->kernel(&work->passes[stage], from, to);
        if (work->loaded)
            mw_loads_add(work->self->loads, stage, work->passes[stage].out, from, to);
    }
}

static void take_whole(void *data, int thread, int threads)
{
    const job *work = data;
    for (int k = thread; k < work->self->slab_count; k += threads)
        take_planes(work, MW_FIRST, work->self->slabs[k].first, work->self->slabs[k].last);
}

static void take_edges(void *data, int thread, int threads)
{
    const job *work = data;
    for (int k = thread; k < work->self->slab_count; k += threads) {
        const mw_plane_range *slab = &work->self->slabs[k];
        take_planes(work, MW_FIRST, slab->first, slab->lead);
        take_planes(work, MW_FIRST, slab->trail, slab->last);
    }
}

static void take_the_rest(void *data, int thread, int threads)
{
    const job *work = data;
    const mw_stepper *self = work->self;
    for (int k = thread; k < self->slab_count; k += threads) {
        const mw_plane_range *slab = &self->slabs[k];
        for (int from = slab->first, done = slab->lead; from < slab->last; from += self->group) {
            const int to = from + self->group < slab->last ? from + self->group : slab->last;
            const int needed = to + self->stages[MW_SECOND].reach < slab->trail
                                   ? to + self->stages[MW_SECOND].reach
                                   : slab->trail;
            take_planes(work, MW_FIRST, done, needed);
            take_planes(work, MW_SECOND, from, to);
            done = needed > done ? needed : done;
        }
    }
}

static void exchange(const mw_stepper *self, double *field, int stage)
{
    mw_grid_exchange(self->plan->common.grid, field, self->stages[stage].reach);
}

void mw_stepper_advance(mw_stepper *self, double *now, double *before, bool stretched,
                        const mw_extent *within)
{
    mw_clusters *clusters = self->plan->clusters;
    const mw_view in = {now, self->planes}, out = {before, self->planes},
                  between = {self->work, self->work_planes};
    job work = {self,
                {{&self->stages[MW_FIRST], MW_STORE, in, between, NULL,
                  stretched ? self->memory : NULL, self->plan->inertia.op->loss, before},
                 {&self->stages[MW_SECOND], MW_CORRECT, between, out, now}},
                true};
    const bool single = self->stages[MW_SECOND].reach == 0;
    mw_extent wider;
    if (within) {
        wider = mw_extent_widen(*within, self->plan->common.grid, self->stages[MW_SECOND].reach);
        work.passes[MW_FIRST].within = single ? within : &wider;
        work.passes[MW_SECOND].within = within;
    }
    mw_team_agree(self->plan->common.grid->team, self->scope);
    exchange(self, now, MW_FIRST);
    mw_loads_drag(self->loads, now, before);
    if (single) {
        work.passes[MW_FIRST].finish = MW_LEAP;
        work.passes[MW_FIRST].out = out;
    } else {
        mw_spread(self->slab_count, take_edges, &work);
        if (clusters)
            mw_clusters_solve(clusters, self->work);
        exchange(self, self->work, MW_SECOND);
    }
    if (clusters)
        mw_clusters_hold(clusters, now, before, single ? NULL : self->work);
    mw_spread(self->slab_count, single ? take_whole : take_the_rest, &work);
    if (clusters)
        mw_clusters_finish(clusters, before);
}

void mw_stepper_apply(mw_stepper *self, int stage, double *in, double *out)
{
    job work = {self, {{&self->stages[stage], MW_STORE, {in, self->planes}, {out, self->planes}}}};
    mw_team_agree(self->plan->common.grid->team, self->scope);
    exchange(self, in, stage);
    mw_spread(self->slab_count, take_whole, &work);
}

/* The trapezoid rule starts with half a step already taken back. */
void mw_stepper_prime(mw_stepper *self, double *field)
{
    mw_stencils stage = self->stages[MW_FIRST];
    mw_filter *filters = MW_NEW(self->scope, mw_filter, stage.filter_count);
    for (size_t k = 0; k < stage.filter_count; k++) {
        for (int n = 0; n < MW_FILTERS * MW_LANES; n++) {
            filters[k].keep[n / MW_LANES][n % MW_LANES] = 1;
            filters[k].gain[n / MW_LANES][n % MW_LANES] =
                -stage.filters[k].gain[n / MW_LANES][n % MW_LANES] / 2;
        }
    }
    stage.filters = filters;
    job work = {self,
                {{&stage,
                  MW_STORE,
                  {field, self->planes},
                  {self->work, self->work_planes},
                  NULL,
                  self->memory}}};
    if (stage.stretch_count)
        mw_spread(1, take_whole, &work);
    mw_release(filters);
}
