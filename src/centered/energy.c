#include "centered/energy.h"

#include <math.h>

/* One partial sum for each block, so that the total does not depend on the threads. */
typedef struct {
    const mw_engine *engine;
    const mw_operator *op;
    double *sums;
} product;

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
        const double *width = grid->axis[0].width, section = mw_grid_section(grid, 0, index);
        const double *slowness = self->op->slowness ? self->op->slowness + first + row : NULL;
        double parts[MW_TILE] = {0}, line = 0; /* side by side, so that no sum waits for another */
        for (size_t i = 0; i < (size_t)grid->count[0]; i++)
            if (flags[i] & MW_UNKNOWN)
                parts[i % MW_TILE] +=
                    (flags[i] & MW_CUT_CELL
                         ? mw_grid_cut_at(grid, first + row + i)->volume / section
                         : width[i]) *
                    a[row + i] * b[row + i] *
                    (slowness ? slowness[i] * mw_weight(self->op, first + row + i) : 1);
        for (int k = 0; k < MW_TILE; k++)
            line += parts[k];
        sum += line * section * (slowness ? 1 : mw_slowness(self->op, 0));
    }
    self->sums[block] += sum;
}

/* ⟨δ, Wδ⟩ + ⟨Wu, Fu⁻⟩ with δ = u − u⁻. The plain splitting is symmetric only in the product
 * weighted by its first sweep, W; for the others W = 1. */
double mw_centered_energy(mw_scope *scope, mw_sweeper *sweeper, const mw_sweep_state *state)
{
    const mw_scheme *scheme = &sweeper->plan->common.scheme;
    mw_scope *scratch = mw_scope_child(scope);
    mw_routine *routine = mw_routine_new(scratch, sweeper);
    product self = {sweeper->engine, sweeper->lines->op,
                    MW_NEW(scratch, double, (size_t)sweeper->engine->blocks)};
    const mw_rimmed now = {.sum = mw_program_field(routine->program, &state->fields->now)};
    const mw_rimmed before = {.sum = mw_program_field(routine->program, &state->fields->before)};
    const bool weighted = scheme->splitting == MW_PLAIN && sweeper->lines->grid->dimension == 2;
    const mw_rimmed seen_now = weighted ? mw_routine_sweep(routine, 1, now, false) : now;
    const mw_rimmed seen_before = weighted ? mw_routine_sweep(routine, 1, before, false) : before;
    const mw_rimmed residual =
        weighted ? mw_rimmed_sum(1, before, -1, mw_routine_sweep(routine, 0, seen_before, false))
                 : mw_scheme_residual(routine, state, before, false);
    const mw_rimmed force = mw_rimmed_sum(scheme->beta * scheme->beta, residual, 0, before);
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
