/* The energy is (δᵀ(M̃ − ΔtC/2)δ + u⁺ᵀN A u)/2Δt², where δ = u⁺ − u. M̃ = N(1 − T)⁻¹, with T = A′/12
 * at order 4 and T = 0 at order 2. */
#include <math.h>

#include "base/machine.h"
#include "local/stepper.h"

/* The iteration for M̃ may always visit this many nodes. Beyond that it keeps to a part of the steps
 * between snapshots. */
static const double FREE_VISITS = 2e7, SHARE_OF_STEPS = 0.05, TOLERANCE = 1e-15;

/* Σ N_ii x y over a plane. */
static double plane_product(const mw_stepper *self, int plane, const double *x, const double *y)
{
    const mw_inertia *inertia = &self->plan->inertia;
    const mw_operator *op = inertia->op;
    const mw_grid *grid = op->grid;
    const mw_stencils *layout = &self->stages[MW_FIRST];
    const size_t start = (size_t)plane * layout->plane_size, end = start + layout->plane_size;
    const double *width = grid->axis[0].width;
    double sum = 0;
    for (int row = 0; row < layout->row_count; row++) {
        const size_t first = (size_t)layout->row_start[row];
        const uint8_t *flags = grid->flags + start + first;
        int index[MW_AXES] = {0, row, 0};
        double parts[MW_LANES] = {0};
        index[grid->slab_axis] = grid->low[grid->slab_axis] + plane;
        for (size_t i = 0; i < (size_t)layout->width; i++)
            if ((flags[i] & (MW_UNKNOWN | MW_CUT_CELL)) == MW_UNKNOWN)
                parts[i % MW_LANES] += width[i] *
                                       (op->slowness ? op->slowness[start + first + i] *
                                                           mw_weight(op, start + first + i)
                                                     : 1) *
                                       x[first + i] * y[first + i];
        sum += (parts[0] + parts[1] + parts[2] + parts[3]) * mw_grid_section(grid, 0, index);
    }
    sum *= op->slowness ? 1 : mw_slowness(op, 0);
    for (size_t k = grid->cut_first ? grid->cut_first[start / grid->stride[1]] : 0;
         k < grid->cut_count && grid->cuts[k].node < end; k++)
        sum += grid->cuts[k].volume * mw_weight(op, grid->cuts[k].node) *
               mw_slowness(op, grid->cuts[k].node) * x[grid->cuts[k].node - start] *
               y[grid->cuts[k].node - start];
    for (size_t k = mw_heavy_from(inertia, start);
         k < inertia->heavy_count && inertia->heavy[k].node < end; k++)
        sum += inertia->heavy[k].extra * x[inertia->heavy[k].node - start] *
               y[inertia->heavy[k].node - start];
    return sum;
}

/* Adds the planes' sums in order, and then the ranks'. */
static double add_up(const mw_stepper *self, double *sums, double sum)
{
    const mw_grid *grid = self->plan->common.grid;
    for (int plane = 0; plane < grid->count[grid->slab_axis]; plane++)
        sum += sums[plane];
    mw_release(sums);
    mw_team_reduce(grid->team, self->scope, &sum, 1, MW_SUM);
    return sum;
}

/* xᵀN y if `tied`, or else with N's diagonal alone. */
static double product(const mw_stepper *self, double *x, double *y, bool tied)
{
    const mw_inertia *inertia = &self->plan->inertia;
    const mw_grid *grid = inertia->op->grid;
    const int planes = grid->count[grid->slab_axis];
    double *sums = MW_NEW(self->scope, double, (size_t)planes), ties = 0;
#pragma omp parallel for schedule(dynamic, 4) if (self->slab_count > 1)
    for (int plane = 0; plane < planes; plane++)
        sums[plane] = plane_product(self, plane, x + self->planes[plane], y + self->planes[plane]);
    if (tied && self->plan->clusters) {
        mw_team_agree(grid->team, self->scope);
        mw_grid_exchange(grid, x, 1);
        mw_grid_exchange(grid, y, 1);
    }
    for (const mw_tie *tie = inertia->ties; tie < inertia->ties + inertia->tie_count && tied; tie++)
        if (tie->node < grid->nodes)
            ties -= tie->weight * (x[tie->node] * y[tie->before] + x[tie->before] * y[tie->node]);
    return add_up(self, sums, ties);
}

static void combine(const mw_stepper *self, double *out, const double *x, double factor,
                    const double *y)
{
    const mw_grid *grid = self->plan->common.grid;
    const size_t nodes = (size_t)grid->count[grid->slab_axis] * grid->stride[grid->slab_axis];
#pragma omp parallel for simd if (parallel : self->slab_count > 1)
    for (size_t node = 0; node < nodes; node++)
        out[node] = x[node] + factor * y[node];
}

static void solve(const mw_stepper *self, double *field)
{
    if (self->plan->clusters)
        mw_clusters_solve(self->plan->clusters, field);
}

/* By conjugate gradients, each round of which gives two more terms of the form's series. */
double mw_stepper_unfold(mw_stepper *self, double *residual, double *direction, double *solution,
                         double rounds)
{
    double *image = self->work, sum = 0, size = product(self, residual, residual, true);
    combine(self, direction, residual, 0, residual);
    for (int round = 0; self->stages[MW_SECOND].reach && round < rounds &&
                        size > (solution ? TOLERANCE : 1) * TOLERANCE * sum;
         round++) {
        mw_stepper_apply(self, MW_SECOND, direction, image);
        solve(self, image);
        combine(self, image, direction, 1, image);
        const double length = size / product(self, direction, image, true), earlier = size;
        sum += length * size;
        if (solution)
            combine(self, solution, solution, length, direction);
        combine(self, residual, residual, -length, image);
        size = product(self, residual, residual, true);
        combine(self, direction, residual, size / earlier, direction);
    }
    if (solution)
        combine(self, solution, solution, 1, residual);
    return sum + size;
}

static double with_fields(mw_stepper *self)
{
    const mw_plan *plan = &self->plan->common;
    const double rounds =
        fmax(3, fmax(FREE_VISITS / plan->grid->inside_count,
                     SHARE_OF_STEPS * plan->grid->problem->output.every / plan->dt));
    for (int k = 0; k < 2; k++)
        self->spare[k] = self->spare[k] ? self->spare[k] : mw_state_field(self->scope, plan->grid);
    mw_stepper_apply(self, MW_FIRST, self->state->before, self->work);
    const double potential = -product(self, self->state->now, self->work, false);
    combine(self, self->spare[0], self->state->now, -1, self->state->before);
    return potential + mw_stepper_unfold(self, self->spare[0], self->spare[1], NULL, rounds);
}

typedef struct {
    const mw_stepper *self;
    double *sums, **scratch; /* for each slab, room for three planes */
    const ptrdiff_t *in_place;
} lean_job;

/* With no clusters, and with (1 − T)⁻¹ as 1 + T + T². */
static double plane_energy(const lean_job *job, int plane, double *scratch)
{
    const mw_stepper *self = job->self;
    const size_t size = self->stages[MW_FIRST].plane_size;
    const bool corrected = self->stages[MW_SECOND].reach > 0;
    double *const inputs[] = {self->state->before, self->state->now, self->state->before};
    double *pulled = scratch, *later = scratch + size, *earlier = scratch + 2 * size;
    const double *now = self->state->now + self->planes[plane],
                 *before = self->state->before + self->planes[plane];
    for (int k = 0; k < (corrected ? 3 : 1); k++)
        self->kernel(&(mw_pass){&self->stages[k > 0],
                                MW_STORE,
                                {inputs[k], self->planes},
                                {scratch + (size_t)k * size, job->in_place}},
                     plane, plane + 1);
    const double sum = -plane_product(self, plane, now, pulled);
    for (size_t k = 0; k < size; k++) {
        pulled[k] = now[k] - before[k];
        earlier[k] = corrected ? earlier[k] - later[k] : 0;
        later[k] = pulled[k] + earlier[k];
    }
    return sum + plane_product(self, plane, pulled, later) +
           plane_product(self, plane, earlier, earlier);
}

static void add_planes(void *data, int thread, int threads)
{
    const lean_job *job = data;
    for (int k = thread; k < job->self->slab_count; k += threads)
        for (int plane = job->self->slabs[k].first; plane < job->self->slabs[k].last; plane++)
            job->sums[plane] = plane_energy(job, plane, job->scratch[k]);
}

static double by_planes(const mw_stepper *self)
{
    const mw_grid *grid = self->plan->common.grid;
    const size_t planes = (size_t)grid->count[grid->slab_axis];
    mw_scope *scratch = mw_scope_child(self->scope);
    lean_job job = {self, MW_NEW(scratch, double, planes),
                    MW_NEW(scratch, double *, (size_t)self->slab_count),
                    MW_NEW(scratch, ptrdiff_t, planes)};
    for (int k = 0; k < self->slab_count; k++)
        job.scratch[k] = MW_NEW(scratch, double, 3 * self->stages[MW_FIRST].plane_size);
    mw_team_agree(grid->team, self->scope);
    mw_grid_exchange(grid, self->state->now, self->stages[MW_FIRST].reach);
    mw_grid_exchange(grid, self->state->before, self->stages[MW_FIRST].reach);
    mw_spread(self->slab_count, add_planes, &job);
    const double sum = add_up(self, job.sums, 0);
    mw_scope_free(scratch);
    return sum;
}

double mw_stepper_energy(mw_stepper *self)
{
    const mw_local_plan *plan = self->plan;
    const mw_grid *grid = plan->common.grid;
    const bool iterates =
        self->stages[MW_SECOND].reach > 0 &&
        (double)grid->axis[0].count * grid->axis[1].count * grid->axis[2].count <= MW_LEAN_NODES;
    const double twice = plan->clusters || iterates ? with_fields(self) : by_planes(self);
    const mw_operator *op = plan->inertia.op;
    double damped = 0;
    for (mw_cursor at = mw_grid_start(grid); at.valid && op->loss; mw_grid_advance(grid, &at))
        if (op->loss[at.node] > 0)
            damped += op->loss[at.node] * mw_mass(op, at.node, at.index) *
                      pow(self->state->now[at.node] - self->state->before[at.node], 2);
    for (const mw_heavy *at = plan->inertia.heavy;
         at < plan->inertia.heavy + plan->inertia.heavy_count; at++)
        damped += at->damping * pow(self->state->now[at->node] - self->state->before[at->node], 2);
    return ((grid->team->rank == 0 ? twice : 0) - damped) / (2 * plan->common.dt * plan->common.dt);
}
