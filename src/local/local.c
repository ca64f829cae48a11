#include "local/local.h"

#include <math.h>

#include "local/conduction.h"

static void *start(mw_scope *scope, const mw_plan *plan, mw_state *state)
{
    mw_stepper *self = mw_stepper_new(scope, (const mw_local_plan *)plan, state);
    mw_stepper_start(self);
    return self;
}

/* A cluster has no bounded reach, and ranks wait for the busiest. After two crossings of the box
 * there is seldom a quiet part to look for. */
static const mw_extent *reached(mw_stepper *self, long step)
{
    const mw_plan *plan = &self->plan->common;
    const mw_grid *grid = plan->grid;
    double diagonal = 0;
    for (int a = 0; a < grid->dimension; a++)
        diagonal = hypot(diagonal, grid->axis[a].at[grid->axis[a].count - 1] - grid->axis[a].at[0]);
    if (grid->dimension == 1 || self->plan->clusters || grid->team->size > 1 ||
        (double)step * plan->dt * plan->op->least_speed > 2 * diagonal)
        return NULL;
    mw_front_move(&self->front, grid, (double *[]){self->state->now, self->state->before},
                  mw_loads_extent(self->loads),
                  self->stages[MW_FIRST].reach + self->stages[MW_SECOND].reach);
    return &self->front.extent;
}

static void step(void *data, long number)
{
    mw_stepper *self = data;
    double *next = self->state->before;
    mw_loads_at_step(self->loads, number);
    mw_stepper_advance(self, self->state->now, next, true, reached(self, number));
    self->state->before = self->state->now;
    self->state->now = next;
}

static void sources_moved(void *data)
{
    mw_loads_sources_moved(((mw_stepper *)data)->loads);
}

static double energy(void *data)
{
    mw_stepper *self = data;
    const double stored = mw_stepper_energy(self);
    return stored + (self->plan->common.op->conduction ? mw_conduction_energy(self) : 0);
}

static mw_past past(void *data, mw_scope *scope, bool saving)
{
    const mw_stepper *self = data;
    mw_past layers = {"layers",
                      .count = self->stages[MW_FIRST].stretch_count * MW_FILTERS * MW_LANES,
                      .values = (double *)self->memory};
    (void)saving;
    layers.total =
        mw_team_line_up(self->plan->common.grid->team, scope, layers.count, &layers.first);
    return layers;
}

const mw_method mw_local_method = {MW_MATCHED_LAYERS,
                                   mw_local_object,
                                   mw_local_settle,
                                   mw_local_advise,
                                   mw_local_sketch,
                                   mw_local_frequency,
                                   start,
                                   step,
                                   sources_moved,
                                   energy,
                                   past,
                                   NULL};
