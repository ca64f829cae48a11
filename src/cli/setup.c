#include "cli/setup.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "config.h"

/* Input files count by their contents, as each machine may keep its copy in a place of its own. */
static void check_ranks_agree(mw_invocation *call, const mw_scenario *scenario)
{
    const mw_problem *problem = &scenario->problem;
    const mw_output *output = &problem->output;
    mw_text text = {.scope = call->scope};
    mw_text_print(&text, "%s %s %a %a %a %a", PACKAGE_VERSION, mw_scenario_fingerprint(scenario),
                  problem->accuracy, problem->end, output->every, output->checkpoint_every);
    for (size_t k = 0; k < output->time_count; k++)
        mw_text_print(&text, " %a", output->times[k]);
    const int rank = mw_team_dissenter(call->team, call->scope, text.data);
    if (rank)
        mw_refuse(call->scope, (mw_where){call->operands[0], 0},
                  "ranks 0 and %d were given different scenarios, settings or input files; give "
                  "all the same, or start each run with its own mpirun",
                  rank);
}

mw_scenario *mw_setup_scenario(mw_invocation *call)
{
    int threads = omp_get_max_threads();
    /* Ranks that share a machine share its cores. */
    if (!getenv("OMP_NUM_THREADS") && call->team->neighbours > 1)
        threads = (int)fmin(
            threads, fmax(1, (double)sysconf(_SC_NPROCESSORS_ONLN) / call->team->neighbours));
    threads = mw_option_whole(call, "threads", 1, MW_MAX_THREADS, threads);
    if (call->team->lone && threads > 1)
        mw_warn(call->scope, MW_NOWHERE,
                "this MPI does not support threads, so each rank uses one");
    omp_set_num_threads(call->team->lone ? 1 : threads);
    mw_overrides overrides = {.refine = mw_option_whole(call, "refine", 0, 20, 0)};
    overrides.sets = mw_option_values(call, "set", &overrides.set_count);
    const char *accuracy = mw_option_text(call, "accuracy");
    if (accuracy) {
        const char **sets = MW_NEW(call->scope, const char *, overrides.set_count + 1);
        for (size_t k = 0; k < overrides.set_count; k++)
            sets[k] = overrides.sets[k];
        sets[overrides.set_count++] = mw_format(call->scope, "accuracy=%s", accuracy);
        overrides.sets = sets;
    }
    mw_scenario *scenario = mw_scenario_read(call->scope, call->operands[0], overrides);
    if (call->team->size > 1)
        check_ranks_agree(call, scenario);
    mw_show_warnings(call); /* they may explain a refusal to come */
    return scenario;
}

mw_simulation *mw_setup_simulation(mw_invocation *call, mw_scenario *scenario, mw_options options)
{
    options.kernel = mw_option_text(call, "kernel");
    mw_simulation *simulation =
        mw_simulation_new(scenario->scope, &scenario->problem, call->team, options);
    const mw_output *output = &scenario->problem.output;
    for (size_t k = 0; k < output->frequency_count; k++)
        if (output->frequencies[k] * simulation->plan->dt >= 0.5)
            mw_refuse(call->scope, output->where,
                      "output.frequencies has %g, but this step can only show those below %g; use "
                      "a smaller step",
                      output->frequencies[k], 0.5 / simulation->plan->dt);
    mw_scenario_settle(scenario, &simulation->plan->scheme, simulation->plan->asked_cfl);
    return simulation;
}

void mw_setup_report(mw_report *report, const mw_simulation *simulation)
{
    const mw_grid *grid = simulation->grid;
    const mw_plan *plan = simulation->plan;
    size_t sizes[MW_AXES];
    double nodes = 1, spacing = INFINITY;
    for (int a = 0; a < grid->dimension; a++) {
        nodes *= (double)(sizes[a] = (size_t)grid->axis[a].box_count);
        spacing = fmin(spacing, grid->axis[a].least_gap);
    }
    mw_report_text(report, "title", simulation->problem->title);
    mw_report_sizes(report, "grid", sizes, grid->dimension);
    mw_report_number(report, "nodes", nodes);
    mw_report_number(report, "active_nodes", grid->inside_count);
    mw_report_number(report, "spacing", spacing);
    mw_report_number(report, "steps", (double)plan->steps);
    mw_report_number(report, "dt", plan->dt);
    mw_report_number(report, "cfl", plan->cfl);
    mw_report_text(report, "method", mw_method_names[plan->scheme.method]);
    mw_report_number(report, "order", plan->scheme.order);
    if (plan->scheme.stencil) {
        mw_report_number(report, "stencil", plan->scheme.stencil);
        if (plan->scheme.fit > 0)
            mw_report_number(report, "fit", plan->scheme.fit);
    } else {
        mw_report_text(report, "quadrature", mw_quadrature_names[plan->scheme.quadrature]);
        mw_report_text(report, "splitting", mw_splitting_names[plan->scheme.splitting]);
        mw_report_number(report, "beta", plan->scheme.beta);
        mw_report_number(report, "dissipation", plan->scheme.dissipation);
    }
    mw_report_text(report, "kernel", plan->kernel_name);
    mw_report_number(report, "error_predicted", simulation->predicted.field);
    mw_report_number(report, "frequency_error_predicted", simulation->predicted.frequency);
}

long mw_next_snapshot(const mw_simulation *simulation, long step)
{
    const mw_problem *problem = simulation->problem;
    const mw_output *output = &problem->output;
    const double dt = ldexp(simulation->plan->dt, problem->refinement),
                 now = (double)(step >> problem->refinement);
    const double nudge = 0.5 + 1e-6; /* a time halfway between steps goes the same way at any end */
    double next = (double)(simulation->plan->steps >> problem->refinement);
    if (output->every > 0) {
        const double stride = fmax(1, output->every / dt);
        double multiple = floor(now / stride);
        while (floor(multiple * stride + nudge) <= now)
            multiple++;
        next = fmin(next, floor(multiple * stride + nudge));
    }
    for (size_t k = 0; k < output->time_count; k++)
        if (floor(output->times[k] / dt + nudge) > now)
            next = fmin(next, floor(output->times[k] / dt + nudge));
    return (long)next << problem->refinement;
}

double mw_snapshot_count(const mw_simulation *simulation)
{
    const mw_problem *problem = simulation->problem;
    const double steps = (double)(simulation->plan->steps >> problem->refinement);
    double count = 1;
    if (problem->output.every > 0 && fmin(steps, problem->end / problem->output.every) > 1e6)
        return 1 + ceil(fmin(steps, problem->end / problem->output.every));
    for (long step = 0; step < simulation->plan->steps; step = mw_next_snapshot(simulation, step))
        count++;
    return count;
}
