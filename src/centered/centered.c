#include "centered/centered.h"

#include "centered/absorber.h"
#include "centered/energy.h"

/* Point sources are few while most tiles have none. */
enum { NODES_PER_POINT = 256 };

typedef struct {
    mw_scope *scope;
    const mw_centered_plan *plan;
    mw_lines lines;
    mw_sweep_state state;
    mw_sweeper *sweeper;
    mw_routine *routine;
    mw_absorber *absorber;
} stepper;

static bool takes_sources_as_loads(const mw_centered_plan *plan)
{
    const mw_grid *grid = plan->common.grid;
    const mw_scheme *scheme = &plan->common.scheme;
    double points = 0;
    for (size_t k = 0; k < grid->problem->source_count; k++)
        points += (double)grid->problem->sources[k].count;
    return scheme->splitting == MW_PLAIN && scheme->quadrature == MW_SYMMETRIC &&
           !plan->reference && grid->dimension > 1 &&
           points * NODES_PER_POINT <= grid->inside_count;
}

static void *start(mw_scope *scope, const mw_plan *common, mw_state *fields)
{
    const mw_centered_plan *plan = (const mw_centered_plan *)common;
    const int lag = -(common->scheme.method == MW_DIFFUSIVE);
    stepper *self = MW_NEW(scope, stepper, 1);
    *self = (stepper){scope, plan, plan->lines, {fields}};
    if (fields->sources)
        self->state.source = mw_sources_at_step(fields->sources, lag);
    if (fields->sources && takes_sources_as_loads(plan))
        self->lines.source_nodes = mw_sources_nodes(fields->sources, &self->lines.source_count);
    self->sweeper = mw_sweeper_new(scope, &self->lines, plan);
    mw_scheme_prepare(scope, common->grid, plan, &self->state);
    if (plan->has_layers)
        self->absorber = mw_absorber_new(scope, common->op, common->dt);
    self->routine = mw_scheme_step(scope, self->sweeper, &self->state);
    mw_routine_prime(self->routine, fields->now, fields->before, lag);
    mw_scheme_start(scope, self->sweeper, &self->state,
                    !mw_field_is_zero(&common->grid->problem->velocity));
    return self;
}

static void step(void *data, long number)
{
    stepper *self = data;
    mw_state *fields = self->state.fields;
    if (fields->sources)
        mw_sources_at_step(fields->sources, number);
    mw_rims_at_step(self->sweeper->rims, number);
    if (self->absorber)
        mw_absorber_remember(self->absorber, fields->before);
    mw_routine_run(self->routine, false);
    mw_scheme_rotate(self->plan, &self->state);
    if (self->absorber)
        mw_absorber_filter(self->absorber, fields->now, fields->extra);
}

/* A step that was built for sources that stay where they are is built again. */
static void sources_moved(void *data)
{
    stepper *self = data;
    if (!self->lines.source_nodes)
        return;
    double *past = MW_NEW(self->scope, double, mw_routine_memory_size(self->routine));
    mw_routine_copy_memory(self->routine, past, true);
    self->lines.source_nodes = NULL;
    self->routine = mw_scheme_step(self->scope, self->sweeper, &self->state);
    mw_routine_copy_memory(self->routine, past, false);
    mw_release(past);
}

static double energy(void *data)
{
    stepper *self = data;
    return mw_centered_energy(self->scope, self->sweeper, &self->state);
}

static mw_past past(void *data, mw_scope *scope, bool saving)
{
    stepper *self = data;
    mw_team *team = self->lines.grid->team;
    const size_t total = mw_routine_memory_size(self->routine);
    double *values = MW_NEW(scope, double, total);
    if (saving) {
        mw_routine_copy_memory(self->routine, values, true);
        mw_team_reduce(team, scope, values, total, MW_SUM);
    }
    return (mw_past){"outflow", total, 0, saving && team->rank > 0 ? 0 : total, values};
}

static void recall(void *data, const mw_past *read)
{
    mw_routine_copy_memory(((stepper *)data)->routine, read->values, false);
}

const mw_method mw_centered_method = {MW_STRETCHED_LAYERS,
                                      mw_centered_object,
                                      mw_centered_settle,
                                      mw_centered_advise,
                                      mw_centered_sketch,
                                      mw_centered_frequency,
                                      start,
                                      step,
                                      sources_moved,
                                      energy,
                                      past,
                                      recall};
