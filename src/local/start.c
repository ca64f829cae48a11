/* With p = Δt u_t, the field a step before the start is u − p + δ²(u − p/3)/2 to fourth order,
 * where δ² is what a step adds. */
#include "local/stepper.h"

static const double LAG = 1.0 / 3;
enum { MOMENTUM_ROUNDS = 200 };

static size_t own_nodes(const mw_grid *grid)
{
    return (size_t)grid->count[grid->slab_axis] * grid->stride[grid->slab_axis];
}

/* N(1 − A′/12)⁻¹p, which the first stage's results add up to if the field comes to rest. */
static double *momentum_of(mw_stepper *self, mw_scope *scratch, double *velocity)
{
    const mw_inertia *inertia = &self->plan->inertia;
    const mw_grid *grid = inertia->op->grid;
    double *sum = mw_state_field(scratch, grid), *image = mw_state_field(scratch, grid);
    mw_stepper_unfold(self, velocity, image, sum, MOMENTUM_ROUNDS);
    mw_team_agree(grid->team, self->scope);
    mw_grid_exchange(grid, sum, 1);
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at))
        image[at.node] = mw_mass(inertia->op, at.node, at.index) * sum[at.node];
    for (const mw_heavy *heavy = inertia->heavy; heavy < inertia->heavy + inertia->heavy_count;
         heavy++)
        image[heavy->node] += heavy->extra * sum[heavy->node];
    for (const mw_tie *tie = inertia->ties; tie < inertia->ties + inertia->tie_count; tie++) {
        image[tie->node] -= tie->weight * sum[tie->before];
        image[tie->before] -= tie->weight * sum[tie->node];
    }
    return image;
}

static void brake_quad(mw_stepper *self, const double *momentum, size_t node, unsigned stretched,
                       size_t stretch)
{
    const mw_operator *op = self->plan->inertia.op;
    const mw_stencils *stage = &self->stages[MW_FIRST];
    const mw_field *velocity = &op->grid->problem->velocity;
    const unsigned braked = stretched & ~(velocity->in_space ? velocity->flat_axes : ~0U);
    for (int lane = 0; lane < MW_LANES; lane++, node++) {
        double *memories[MW_AXES], gains[MW_AXES], sum = 0;
        int index[MW_AXES], count = 0;
        if (!(op->grid->flags[node] & MW_UNKNOWN))
            continue;
        for (size_t a = 0, k = stretch; a < MW_AXES; k += stretched >> a++ & 1) {
            if (!(braked >> a & 1))
                continue;
            memories[count] = &self->memory[k][MW_FLUX_SUM][lane];
            sum += gains[count++] =
                stage->filters[stage->stretches[k].filter].gain[MW_FLUX_SUM][lane];
        }
        mw_grid_index(op->grid, node, index);
        const double owed = momentum[node] /
                            (stage->slowness ? mw_bulk(op, node, index) : mw_mass(op, node, index));
        for (int k = 0; k < count && sum > 0; k++)
            *memories[k] += gains[k] * gains[k] / sum * owed;
    }
}

/* At zero frequency a layer is infinitely thick, so a velocity within it would never end. The
 * memories take it up, except along an axis on which it does not vary, where it does go on for
 * ever. */
static void brake_layers(mw_stepper *self, double *velocity)
{
    const mw_grid *grid = self->plan->common.grid;
    const mw_stencils *stage = &self->stages[MW_FIRST];
    mw_scope *scratch = mw_scope_child(self->scope);
    const double *momentum = momentum_of(self, scratch, velocity);
    size_t stretch = 0;
    for (size_t row = 0, count = (size_t)stage->row_count;
         row < count * (size_t)grid->count[grid->slab_axis]; row++) {
        const size_t start =
            row / count * stage->plane_size + (size_t)stage->row_start[row % count];
        for (const mw_odd_quad *quad = stage->odd + stage->rows[row].odd;
             quad < stage->odd + stage->rows[row + 1].odd; quad++) {
            brake_quad(self, momentum, start + (size_t)quad->from, quad->stretched, stretch);
            stretch += (size_t)__builtin_popcount(quad->stretched);
        }
    }
    mw_scope_free(scratch);
}

/* The step starts from w = u − p/3 and w − p, so that damping sees p. */
void mw_stepper_start(mw_stepper *self)
{
    const mw_grid *grid = self->plan->common.grid;
    const size_t nodes = own_nodes(grid);
    const bool moving = !mw_field_is_zero(&grid->problem->velocity) ||
                        mw_problem_has_source(grid->problem, MW_INCIDENT);
    mw_scope *scratch = mw_scope_child(self->scope);
    double *now = self->state->now, *before = self->state->before,
           *lagged = moving ? mw_state_field(scratch, grid) : now;
#pragma omp parallel for if (self->slab_count > 1)
    for (size_t node = 0; node < nodes; node++) {
        lagged[node] = now[node] - LAG * before[node];
        before[node] = lagged[node] - before[node];
    }
    mw_loads_at_start(self->loads, LAG);
    mw_stepper_advance(self, lagged, before, false, NULL);
    mw_stepper_prime(self, lagged);
#pragma omp parallel for if (self->slab_count > 1)
    for (size_t node = 0; node < nodes; node++) {
        const double velocity = (now[node] - lagged[node]) / LAG;
        before[node] = now[node] - 1.5 * velocity + (before[node] - lagged[node]) / 2;
        if (moving)
            lagged[node] = velocity;
    }
    if (!mw_field_is_zero(&grid->problem->velocity) &&
        mw_problem_has_face(grid->problem, MW_ABSORBING))
        brake_layers(self, lagged);
    mw_scope_free(scratch);
}
