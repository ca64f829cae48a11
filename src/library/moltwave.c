#include "library/moltwave.h"

#include "scenario/scenario.h"
#include "solver/measure.h"
#include "solver/tune.h"

struct moltwave {
    mw_scope *scope;
    mw_team team;
    mw_simulation *simulation;
    bool failed;
    moltwave_field field;
};

/* The arguments of whichever call is being made. */
typedef struct {
    moltwave *self;
    const char *path, *text;
    long steps;
    size_t count;
    const double *positions, *strengths;
    double *values, *gradients;
} request;

static void require(const request *call, bool holds, const char *what)
{
    if (!holds)
        mw_refuse(call->self->scope, MW_NOWHERE, "%s", what);
}

static void load(void *data)
{
    request *call = data;
    moltwave *self = call->self;
    require(call, call->path || call->text, "the scenario is NULL");
    const mw_scenario *scenario =
        call->path ? mw_scenario_read(self->scope, call->path, (mw_overrides){0})
                   : mw_scenario_parse(self->scope, call->text, "scenario", (mw_overrides){0});
    if (scenario->problem.accuracy > 0)
        scenario = mw_scenario_with(
            self->scope, scenario,
            &mw_tuner_new(self->scope, &scenario->problem, &self->team)->chosen.settings);
    mw_simulation *simulation = mw_simulation_new(self->scope, &scenario->problem, &self->team,
                                                  (mw_options){.driven = true});
    mw_simulation_start(simulation);
    self->simulation = simulation;
}

static void allocate(void *data)
{
    moltwave **self = data;
    mw_scope *scope = (*self)->scope;
    moltwave *own = MW_NEW(scope, moltwave, 1);
    *own = **self;
    *self = own;
}

static int open_with(request call, moltwave **simulation)
{
    if (!simulation)
        return MOLTWAVE_BAD_INPUT;
    moltwave first = {.scope = mw_scope_new(), .team = MW_SOLO};
    *simulation = NULL;
    call.self = &first;
    if (!first.scope || mw_try(first.scope, allocate, &call.self) != MW_OK) {
        mw_scope_free(first.scope);
        return MOLTWAVE_FAILED;
    }
    *simulation = call.self;
    return (int)mw_try(first.scope, load, &call);
}

int moltwave_load_file(const char *path, moltwave **simulation)
{
    return open_with((request){.path = path}, simulation);
}

int moltwave_load_string(const char *scenario, moltwave **simulation)
{
    return open_with((request){.text = scenario}, simulation);
}

void moltwave_free(moltwave *simulation)
{
    if (simulation)
        mw_scope_free(simulation->scope);
}

const char *moltwave_error(const moltwave *simulation)
{
    return simulation ? mw_failure(simulation->scope) : "out of memory";
}

const char *moltwave_warning(const moltwave *simulation, size_t index)
{
    return simulation ? mw_warning(simulation->scope, index) : NULL;
}

static int attempt(void (*body)(void *), request call)
{
    if (!call.self || !call.self->simulation || call.self->failed)
        return MOLTWAVE_FAILED;
    return (int)mw_try(call.self->scope, body, &call);
}

static void step(void *data)
{
    const request *call = data;
    require(call, call->steps >= 0, "the number of steps is negative");
    for (long k = 0; k < call->steps; k++) {
        call->self->failed = true;
        mw_simulation_step(call->self->simulation);
        call->self->failed = false;
    }
}

int moltwave_step(moltwave *simulation, long count)
{
    const int status = attempt(step, (request){simulation, .steps = count});
    return status && simulation && simulation->failed ? MOLTWAVE_FAILED : status;
}

static void set_sources(void *data)
{
    const request *call = data;
    require(call, call->count == 0 || (call->positions && call->strengths),
            "the positions or strengths are NULL");
    mw_simulation_move_sources(call->self->simulation, call->count, call->positions,
                               call->strengths);
}

int moltwave_set_sources(moltwave *simulation, size_t count, const double *positions,
                         const double *strengths)
{
    return attempt(set_sources, (request){simulation, .count = count, .positions = positions,
                                          .strengths = strengths});
}

static void sample(void *data)
{
    const request *call = data;
    require(call, call->count == 0 || call->positions, "the positions are NULL");
    mw_measure_points(call->self->simulation, call->count, call->positions, call->values,
                      call->gradients);
}

int moltwave_sample(moltwave *simulation, size_t count, const double *positions, double *values,
                    double *gradients)
{
    return attempt(sample, (request){simulation, .count = count, .positions = positions,
                                     .values = values, .gradients = gradients});
}

const moltwave_field *moltwave_get_field(moltwave *simulation)
{
    if (!simulation || !simulation->simulation)
        return NULL;
    const mw_simulation *inner = simulation->simulation;
    const mw_grid *grid = inner->grid;
    moltwave_field *field = &simulation->field;
    *field = (moltwave_field){.dimension = grid->dimension,
                              .values = inner->state.now,
                              .time = mw_simulation_time(inner, inner->step),
                              .dt = inner->plan->dt,
                              .step = inner->step,
                              .steps = inner->plan->steps};
    for (int a = 0; a < MW_AXES; a++) {
        const mw_axis *axis = &grid->axis[a];
        field->count[a] = (size_t)(axis->box_count - axis->periodic);
        field->stride[a] = grid->stride[a];
        field->coordinates[a] = axis->at + axis->box_first;
        field->values += (size_t)axis->box_first * grid->stride[a];
    }
    return field;
}
