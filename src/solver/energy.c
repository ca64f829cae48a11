#include "solver/energy.h"

#include <math.h>

/* One partial sum for each block, so that the total does not depend on the threads. */
typedef struct {
    const mw_engine *engine;
    double *sums;
} product;

bool mw_energy_is_exact(const mw_plan *plan)
{
    return plan->scheme.method == MW_CENTERED && plan->scheme.quadrature == MW_SYMMETRIC &&
           !plan->has_ghosts && !plan->has_outflow && !plan->has_wall_data;
}

static void add_block(void *data, int block, const double *a, const double *b, double *out)
{
    const product *self = data;
    const mw_grid *grid = self->engine->grid;
    const size_t first = (size_t)block * self->engine->block_size, pitch = grid->stride[1];
    double sum = 0;
    (void)out;
    for (size_t row = 0; row < self->engine->block_size; row += pitch) {
        int index[MW_AXES];
        if (!mw_grid_line(grid, 0, (first + row) / pitch, index))
            continue;
        const uint8_t *flags = grid->flags + first + row;
        const double *volume = grid->volume ? grid->volume + first + row : grid->axis[0].width;
        const double *slowness = grid->slowness ? grid->slowness + first + row : NULL;
        double parts[MW_TILE] = {0}, line = 0; /* side by side, so that no sum waits for another */
        for (size_t i = 0; i < (size_t)grid->count[0]; i++)
            if (flags[i] & MW_UNKNOWN)
                parts[i % MW_TILE] +=
                    volume[i] * a[row + i] * b[row + i] * (slowness ? slowness[i] : 1);
        for (int k = 0; k < MW_TILE; k++)
            line += parts[k];
        sum += line *
               (grid->volume ? 1 : grid->axis[1].width[index[1]] * grid->axis[2].width[index[2]]) *
               (slowness ? 1 : mw_grid_slowness(grid, 0));
    }
    self->sums[block] += sum;
}

/* ⟨δ, Wδ⟩ + ⟨Wu, Fu⁻⟩ with δ = u − u⁻. The plain splitting is symmetric only in the product
 * weighted by its first sweep, W; for the others W = 1. */
static double own_form(mw_scope *scope, mw_sweeper *sweeper, const mw_state *state)
{
    const mw_scheme *scheme = &sweeper->plan->scheme;
    mw_scope *scratch = mw_scope_child(scope);
    mw_routine *routine = mw_routine_new(scratch, sweeper);
    product self = {sweeper->engine, MW_NEW(scratch, double, (size_t)sweeper->engine->blocks)};
    const mw_traced now = {.sum = mw_program_field(routine->program, &state->now)};
    const mw_traced before = {.sum = mw_program_field(routine->program, &state->before)};
    const bool weighted = scheme->splitting == MW_PLAIN && sweeper->lines->grid->dimension == 2;
    const mw_traced seen_now = weighted ? mw_routine_sweep(routine, 1, now, false) : now;
    const mw_traced seen_before = weighted ? mw_routine_sweep(routine, 1, before, false) : before;
    const mw_traced residual =
        weighted ? mw_traced_sum(1, before, -1, mw_routine_sweep(routine, 0, seen_before, false))
                 : mw_scheme_residual(routine, state, before, false);
    const mw_traced force = mw_traced_sum(scheme->beta * scheme->beta, residual, 0, before);
    mw_program_visit(routine->program, seen_now.sum, force.sum, false, add_block, &self);
    mw_program_visit(routine->program, mw_sum_of(1, now.sum, -1, before.sum),
                     mw_sum_of(1, seen_now.sum, -1, seen_before.sum), false, add_block, &self);
    mw_routine_run(routine, true);
    double sum = 0;
    for (int block = 0; block < sweeper->engine->blocks; block++)
        sum += self.sums[block];
    mw_scope_free(scratch);
    return sum / (2 * sweeper->lines->dt * sweeper->lines->dt);
}

static double gradient_squared(const mw_grid *grid, double *field, double time)
{
    double sum = 0;
    mw_team_agree(grid->team, grid->scope);
    mw_grid_exchange(grid, field, 1);
    for (int a = 0; a < grid->dimension; a++) {
        for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at)) {
            size_t before = at.node;
            const double conductance = mw_grid_link(grid, &at, a, &before);
            sum +=
                conductance * (field[at.node] - field[before]) * (field[at.node] - field[before]);
        }
        for (size_t e = 0; e < grid->ends[a].count; e++) {
            const mw_end *end = &grid->ends[a].items[e];
            double point[MW_AXES];
            if (end->kind != MW_END_VALUE)
                continue;
            /* A split scheme's node may differ from a very near wall by its time error. */
            const double span = fmax(end->distance, grid->axis[a].width[end->index[a]] / 2);
            mw_end_point(grid, a, end, point);
            sum += mw_grid_end_area(grid, a, e) / span *
                   pow(field[end->node] - mw_field_at(&end->condition->value, point, time), 2);
        }
    }
    return sum;
}

static double by_differences(const mw_lines *lines, const mw_state *state, double time)
{
    const mw_grid *grid = lines->grid;
    double kinetic = 0;
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at))
        if (grid->flags[at.node] & MW_UNKNOWN)
            kinetic += mw_grid_volume(grid, at.node, at.index) * mw_grid_slowness(grid, at.node) *
                       pow((state->now[at.node] - state->before[at.node]) / lines->dt, 2);
    const double now = gradient_squared(grid, state->now, time);
    return kinetic / 2 +
           (now + gradient_squared(grid, state->before, fmax(time - lines->dt, 0))) / 4;
}

double mw_energy(mw_scope *scope, mw_sweeper *sweeper, const mw_state *state, double time)
{
    double energy = mw_energy_is_exact(sweeper->plan) ? own_form(scope, sweeper, state)
                                                      : by_differences(sweeper->lines, state, time);
    mw_team_reduce(sweeper->lines->grid->team, scope, &energy, 1, MW_SUM);
    return energy;
}
