#include "solver/simulation.h"

#include <math.h>
#include <string.h>

#include "base/text.h"
#include "grid/sample.h"
#include "solver/advice.h"
#include "solver/footprint.h"

/* A full look at the field costs about a step. */
enum { STEPS_BETWEEN_CHECKS = 128 };

static void place_probes(mw_simulation *simulation)
{
    const mw_problem *problem = simulation->problem;
    const mw_grid *grid = simulation->grid;
    simulation->probes = MW_NEW(simulation->scope, mw_taps, problem->probe_count + 1);
    simulation->spare_taps = simulation->probes + problem->probe_count;
    simulation->spare_taps->scope = simulation->scope;
    for (size_t k = 0; k < problem->probe_count; k++) {
        const mw_probe *probe = &problem->probes[k];
        const mw_tap_rule rule = {MW_STENCIL_WIDTH, MW_ALL_AXES, MW_TRUST_QUIET_WALLS};
        simulation->probes[k].scope = simulation->scope;
        if (!mw_grid_contains(grid, probe->at) ||
            !mw_taps_find(grid, probe->at, rule, &simulation->probes[k]))
            mw_refuse(simulation->scope, probe->where,
                      "probe '%.100s' at %s is outside the domain, or in a part that no node "
                      "reaches; move it inside",
                      probe->name, mw_point_label(probe->at, grid->dimension).text);
        if (mw_is_on_dirichlet_wall(grid, probe->at, MW_ALL_AXES))
            mw_warn_counted(simulation->scope, probe->where,
                            "probe '%.100s' is on a Dirichlet wall, so it reads only the wall's "
                            "own value; move it "
                            "inside, or make the wall \"neumann\"",
                            probe->name);
    }
}

static void sample_initial(mw_simulation *simulation)
{
    const mw_problem *problem = simulation->problem;
    const mw_grid *grid = simulation->grid;
    mw_state *state = &simulation->state;
    state->now = mw_grid_field(simulation->scope, grid);
    state->before = mw_grid_field(simulation->scope, grid);
    if (!mw_field_is_zero(&problem->initial))
        mw_grid_sample(grid, &problem->initial, 0, state->now);
    if (mw_field_is_zero(&problem->velocity))
        return;
    mw_grid_sample(grid, &problem->velocity, 0, state->before);
    for (size_t node = 0; node < grid->nodes; node++)
        state->before[node] *= simulation->plan.dt;
}

mw_simulation *mw_simulation_new(mw_scope *scope, const mw_problem *problem, mw_team *team,
                                 mw_options options)
{
    const bool reference = options.kernel && strcmp(options.kernel, MW_REFERENCE_KERNEL) == 0;
    mw_simulation *simulation = MW_NEW(scope, mw_simulation, 1);
    const mw_plan *plan = &simulation->plan;
    simulation->scope = scope;
    simulation->problem = problem;
    simulation->kernel = mw_kernel_find(scope, options.kernel);
    mw_footprint_check(scope, problem, team, mw_footprint(problem, NULL, NULL));
    if (options.layering.kind == MW_NO_LAYERS && mw_problem_has_face(problem, MW_ABSORBING))
        options.layering =
            (mw_layering){MW_STRETCHED_LAYERS, mw_longest_wavelength(scope, problem, team)};
    mw_grid *grid = simulation->grid = mw_grid_new(scope, problem, options.layering, team);
    simulation->plan = mw_plan_new(grid, reference, options.dt);
    simulation->kernel_name = plan->scheme.splitting == MW_UNSPLIT      ? "cholmod"
                              : plan->scheme.quadrature == MW_PUBLISHED ? "published"
                              : reference                               ? MW_REFERENCE_KERNEL
                                                                        : simulation->kernel->name;
    simulation->footprint = mw_footprint(problem, grid, plan);
    mw_footprint_check(scope, problem, team, simulation->footprint);
    simulation->lines = (mw_lines){grid, plan->scheme.beta, plan->dt,
                                   plan->scheme.order == 4 && mw_has_source(problem, MW_VOLUME)};
    simulation->survey = mw_survey_new(scope, problem, team, plan->dt);
    place_probes(simulation);
    if (problem->source_count || options.driven) {
        simulation->sources = mw_sources_new(scope, &simulation->lines, &plan->scheme);
        simulation->state.source =
            mw_sources_at_step(simulation->sources, -(plan->scheme.method == MW_DIFFUSIVE));
    }
    const bool tiled_plain = plan->scheme.splitting == MW_PLAIN &&
                             plan->scheme.quadrature == MW_SYMMETRIC && !reference &&
                             grid->dimension > 1;
    if (simulation->sources && tiled_plain)
        simulation->lines.source_nodes =
            mw_sources_nodes(simulation->sources, &simulation->lines.source_count);
    sample_initial(simulation);
    mw_advise(grid, plan, &simulation->survey, simulation->state.now, simulation->state.before);
    return simulation;
}

void mw_simulation_start(mw_simulation *simulation)
{
    mw_scope *scope = simulation->scope;
    const mw_plan *plan = &simulation->plan;
    mw_state *state = &simulation->state;
    simulation->sweeper = mw_sweeper_new(scope, &simulation->lines, plan, simulation->kernel);
    mw_walls_settle(simulation->sweeper->walls, &simulation->survey);
    mw_scheme_prepare(scope, simulation->grid, plan, state);
    if (plan->has_layers)
        simulation->absorber = mw_absorber_new(scope, simulation->grid, plan->dt);
    simulation->stepper = mw_scheme_step(scope, simulation->sweeper, state);
    mw_routine_prime(simulation->stepper, state->now, state->before,
                     -(plan->scheme.method == MW_DIFFUSIVE));
    mw_scheme_start(scope, simulation->sweeper, state,
                    !mw_field_is_zero(&simulation->problem->velocity));
}

void mw_simulation_step(mw_simulation *simulation)
{
    mw_state *state = &simulation->state;
    if (simulation->sources)
        mw_sources_at_step(simulation->sources, simulation->step);
    mw_walls_at_step(simulation->sweeper->walls, simulation->step);
    if (simulation->absorber)
        mw_absorber_remember(simulation->absorber, state->before);
    mw_routine_run(simulation->stepper, false);
    mw_scheme_rotate(&simulation->plan, state);
    if (simulation->absorber)
        mw_absorber_filter(simulation->absorber, state->now, state->extra);
    if (++simulation->step % STEPS_BETWEEN_CHECKS == 0)
        mw_simulation_check(simulation);
}

void mw_simulation_move_sources(mw_simulation *simulation, size_t count, const double *positions,
                                const double *strengths)
{
    /* A step that was built for sources that stay where they are is built again. */
    if (simulation->lines.source_nodes) {
        double *past =
            MW_NEW(simulation->scope, double, mw_routine_memory_size(simulation->stepper));
        mw_routine_copy_memory(simulation->stepper, past, true);
        simulation->lines.source_nodes = NULL;
        simulation->stepper =
            mw_scheme_step(simulation->scope, simulation->sweeper, &simulation->state);
        mw_routine_copy_memory(simulation->stepper, past, false);
        mw_release(past);
    }
    mw_sources_move(simulation->sources, count, positions, strengths);
}

double mw_simulation_time(const mw_simulation *simulation, long step)
{
    const double time = (double)step * simulation->plan.dt, end = simulation->problem->end;
    return fabs(time - end) < 1e-14 * end ? end : time;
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
