#include "solver/simulation.h"

#include <math.h>
#include <string.h>

#include "base/text.h"
#include "grid/sample.h"
#include "solver/advice.h"
#include "solver/choice.h"

/* A full look at the field costs about a step. */
enum { STEPS_BETWEEN_CHECKS = 128 };
/* For each spectrum: to judge a run, and to choose one. */
enum { RUN_SAMPLES = 8192, LOOK_SAMPLES = 32768 };

static void place_probes(mw_simulation *simulation)
{
    const mw_problem *problem = simulation->problem;
    const mw_grid *grid = simulation->grid;
    simulation->probes = MW_NEW(simulation->scope, mw_taps, problem->probe_count + 1);
    simulation->spare_taps = simulation->probes + problem->probe_count;
    simulation->spare_taps->scope = simulation->scope;
    for (size_t k = 0; k < problem->probe_count; k++) {
        const mw_probe *probe = &problem->probes[k];
        const mw_tap_rule rule = {simulation->plan->probe_width, MW_ALL_AXES, MW_TRUST_QUIET_WALLS};
        simulation->probes[k].scope = simulation->scope;
        if (!mw_grid_contains(grid, probe->at) ||
            !mw_taps_find(grid, probe->at, rule, &simulation->probes[k]))
            mw_refuse(simulation->scope, probe->where,
                      "probe '%.100s' at %s is outside the domain, or in a part that no node "
                      "reaches; move it inside",
                      probe->name, mw_point_label(probe->at, grid->dimension).text);
        mw_taps_unlever(grid, &simulation->probes[k]);
        if (mw_is_on_dirichlet_wall(grid, probe->at, MW_ALL_AXES))
            mw_warn_counted(simulation->scope, probe->where,
                            "probe '%.100s' is on a Dirichlet wall, so it reads only the wall's "
                            "own value; move it "
                            "inside, or make the wall \"neumann\"",
                            probe->name);
    }
}

/* An incident wave may be in the box from the start. */
static void add_incident(mw_simulation *simulation)
{
    const mw_grid *grid = simulation->grid;
    const double nudge = 1e-3 * simulation->plan->dt;
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at)) {
        double point[MW_AXES];
        mw_grid_point(grid, at.index, point);
        const double value = grid->flags[at.node] & MW_UNKNOWN && !mw_grid_in_layer(grid, at.index)
                                 ? mw_incident_at(grid->problem, point, 0)
                                 : 0;
        if (value == 0)
            continue;
        simulation->state.now[at.node] += value;
        simulation->state.before[at.node] +=
            (4 * mw_incident_at(grid->problem, point, nudge) - 3 * value -
             mw_incident_at(grid->problem, point, 2 * nudge)) /
            2 * simulation->plan->dt / nudge;
    }
}

static void sample_initial(mw_simulation *simulation)
{
    const mw_problem *problem = simulation->problem;
    const mw_grid *grid = simulation->grid;
    mw_state *state = &simulation->state;
    state->now = mw_state_field(simulation->scope, grid);
    state->before = mw_state_field(simulation->scope, grid);
    if (!mw_field_is_zero(&problem->initial))
        mw_grid_sample(grid, &problem->initial, 0, state->now);
    if (mw_field_is_zero(&problem->velocity))
        return;
    mw_grid_sample(grid, &problem->velocity, 0, state->before);
    for (size_t node = 0; node < grid->nodes; node++)
        state->before[node] *= simulation->plan->dt;
}

static mw_simulation *planned(mw_scope *scope, const mw_problem *problem, mw_team *team,
                              mw_options options)
{
    const mw_plan *plan = mw_plan_new(scope, problem, team, options);
    mw_simulation *simulation = MW_NEW(scope, mw_simulation, 1);
    *simulation = (mw_simulation){scope, problem, plan, plan->grid};
    return simulation;
}

mw_simulation *mw_simulation_look(mw_scope *scope, const mw_problem *problem, mw_team *team)
{
    const size_t warnings = mw_warning_count(scope);
    mw_simulation *simulation = planned(scope, problem, team, (mw_options){0});
    sample_initial(simulation);
    simulation->content =
        mw_content_find(scope, simulation->plan, &simulation->state,
                        problem->region.dimension == 1 ? 8 * LOOK_SAMPLES : LOOK_SAMPLES);
    mw_warnings_rewind(scope, warnings);
    return simulation;
}

mw_simulation *mw_simulation_new(mw_scope *scope, const mw_problem *problem, mw_team *team,
                                 mw_options options)
{
    mw_simulation *simulation = planned(scope, problem, team, options);
    const mw_plan *plan = simulation->plan;
    place_probes(simulation);
    simulation->monitors = mw_monitors_new(scope, plan->op);
    if (!options.companion)
        mw_monitors_check(&simulation->monitors, plan->dt);
    if (problem->source_count || options.driven) {
        simulation->state.sources = mw_sources_new(scope, plan->intake);
        /* This refuses a signal that starts badly. */
        mw_sources_at_step(simulation->state.sources, -(plan->scheme.method == MW_DIFFUSIVE));
    }
    sample_initial(simulation);
    if (mw_problem_has_source(problem, MW_INCIDENT))
        add_incident(simulation);
    if (options.silent)
        return simulation;
    const mw_sketch sketch = mw_sketch_of(plan);
    simulation->content = mw_content_find(scope, plan, &simulation->state, RUN_SAMPLES);
    simulation->predicted = mw_predict(&simulation->content, plan, &sketch);
    mw_advise(simulation);
    return simulation;
}

void mw_simulation_start(mw_simulation *simulation)
{
    simulation->stepper =
        simulation->plan->method->start(simulation->scope, simulation->plan, &simulation->state);
}

void mw_simulation_step(mw_simulation *simulation)
{
    simulation->plan->method->step(simulation->stepper, simulation->step);
    if (++simulation->step % STEPS_BETWEEN_CHECKS == 0)
        mw_simulation_check(simulation);
}

void mw_simulation_feed_monitors(const mw_simulation *simulation)
{
    const double dt = simulation->plan->dt;
    mw_monitors_add(&simulation->monitors, simulation->state.now, (double)simulation->step * dt,
                    simulation->step ? dt : dt / 2);
}

void mw_simulation_move_sources(mw_simulation *simulation, size_t count, const double *positions,
                                const double *strengths)
{
    mw_sources_move(simulation->state.sources, count, positions, strengths);
    simulation->plan->method->sources_moved(simulation->stepper);
}

double mw_simulation_energy(const mw_simulation *simulation)
{
    const mw_plan *plan = simulation->plan;
    double energy =
        plan->conserves
            ? plan->method->energy(simulation->stepper)
            : mw_energy_by_differences(plan->op, simulation->state.now, simulation->state.before,
                                       mw_simulation_time(simulation, simulation->step), plan->dt);
    mw_team_reduce(plan->grid->team, simulation->scope, &energy, 1, MW_SUM);
    return energy * plan->op->unit;
}

double mw_simulation_time(const mw_simulation *simulation, long step)
{
    const double time = (double)step * simulation->plan->dt, end = simulation->problem->end;
    return fabs(time - end) < 1e-14 * end ? end : time;
}

bool mw_simulation_is_quiet(mw_simulation *simulation)
{
    const mw_plan *plan = simulation->plan;
    const double time = mw_simulation_time(simulation, simulation->step);
    const long step = simulation->step;
    if (simulation->problem->decay == 0 ||
        (step % STEPS_BETWEEN_CHECKS != 0 && (step & (step - 1)) != 0))
        return false;
    double energy = mw_energy_by_differences(plan->op, simulation->state.now,
                                             simulation->state.before, time, plan->dt);
    mw_team_reduce(plan->grid->team, simulation->scope, &energy, 1, MW_SUM);
    simulation->loudest = fmax(simulation->loudest, energy);
    return time > plan->survey.end && energy < simulation->problem->decay * simulation->loudest;
}

void mw_simulation_check(const mw_simulation *simulation)
{
    const mw_grid *grid = simulation->grid;
    const double *field = simulation->state.now;
    double zero = 0;
#pragma omp parallel for reduction(+ : zero) if (grid->nodes > 65536)
    for (size_t node = 0; node < grid->nodes; node++)
        zero += 0 * field[node];
    if (zero != 0)
        mw_fail(simulation->scope,
                "the field is no longer finite at t = %.6g (step %ld); what was written before is "
                "kept; look at the warnings, and at the size of the sources and wall data",
                mw_simulation_time(simulation, simulation->step), simulation->step);
    mw_team_agree(grid->team, simulation->scope);
}
