#include "cli/runner.h"

#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "base/machine.h"
#include "cli/resume.h"
#include "store/files.h"

static volatile sig_atomic_t caught;

static void note_signal(int number)
{
    caught = number;
}

static void catch_signals(void)
{
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

/* Once the forcing has ended, nothing should add energy. Finite differences only estimate it. */
static void watch_energy(mw_runner *r)
{
    const mw_simulation *simulation = r->simulation;
    const double time = mw_simulation_time(simulation, simulation->step);
    if (time < r->quiet_from || r->told_of_growth)
        return;
    if (r->quiet_energy > 0 &&
        r->energy >
            (simulation->plan->conserves && !mw_problem_has_face(simulation->problem, MW_ABSORBING)
                 ? 1.01
                 : 4) *
                r->quiet_energy) {
        mw_warn(r->scope, MW_NOWHERE,
                "the energy has grown %.3g times by t = %.6g with no source to feed it, so the "
                "scheme is unstable here; leave the scheme's keys to their defaults, or use "
                "scheme.splitting = \"none\"",
                r->energy / r->quiet_energy, time);
        mw_progress_clear(&r->progress);
        mw_show_warnings(r->call);
        r->told_of_growth = true;
    }
    r->quiet_energy = r->quiet_energy > 0 ? r->quiet_energy : r->energy;
}

static void take_snapshot(mw_runner *r)
{
    mw_simulation *simulation = r->simulation;
    double error[2] = {0, 0};
    r->energy = mw_simulation_energy(simulation);
    if (!isfinite(r->energy)) /* a finite energy vouches for the field */
        mw_simulation_check(simulation);
    if (simulation->problem->has_exact)
        mw_measure_error(simulation, error);
    for (int k = 0; k < 2; k++)
        r->worst_error[k] = fmax(r->worst_error[k], error[k]);
    mw_writer_snapshot(r->writer, &r->transform, r->energy, error);
    mw_writer_commit_if_due(r->writer, r->step_seconds);
    watch_energy(r);
}

static void save(mw_runner *r)
{
    mw_simulation_check(r->simulation);
    mw_writer_transform(r->writer, &r->transform);
    mw_writer_monitors(r->writer);
    mw_writer_commit(r->writer, r->step_seconds);
    if (r->simulation->problem->output.checkpoint_every > 0 || r->call->signal) {
        mw_writer_sync(r->writer);
        mw_checkpoint_write(r->scope, mw_result_companion(r->scope, r->header.path, ".ckpt"),
                            r->simulation, &r->transform, r->header.run_id,
                            mw_writer_snapshots(r->writer));
    }
    mw_writer_describe(r->writer);
    r->saved_at = mw_clock();
}

static void check_monitors(const mw_runner *r)
{
    const mw_monitors *monitors = &r->simulation->monitors;
    double sizes[2] = {mw_monitors_size(monitors, r->simulation->state.now), *monitors->peak};
    sizes[0] = fmax(sizes[0], mw_monitors_size(monitors, r->simulation->state.before));
    mw_team_reduce(r->call->team, r->scope, sizes, 2, MW_MAX);
    if (sizes[0] > 0.01 * sizes[1])
        mw_warn(r->scope, r->simulation->problem->time_where,
                "the field at the monitors is still %.2g of its peak at time.end, so their spectra "
                "are cut short; run for longer",
                sizes[0] / sizes[1]);
}

static void advance(void *data)
{
    enum { SIGNAL, CHECKPOINT, FLAGS };
    mw_runner *r = data;
    mw_simulation *simulation = r->simulation;
    const double every = simulation->problem->output.checkpoint_every;
    if (mw_writer_snapshots(r->writer) == 0) {
        mw_simulation_feed_monitors(simulation);
        mw_writer_sample(r->writer);
        take_snapshot(r);
    }
    r->saved_at = mw_clock();
    for (long next = mw_next_snapshot(simulation, simulation->step);
         simulation->step < simulation->plan->steps && !r->call->signal && !r->quiet;) {
        const double before = mw_clock();
        mw_simulation_step(simulation);
        mw_transform_add(&r->transform, simulation);
        mw_simulation_feed_monitors(simulation);
        const double after = mw_clock();
        r->step_seconds += after - before;
        mw_writer_sample(r->writer);
        r->quiet = mw_simulation_is_quiet(simulation);
        if (simulation->step == next || r->quiet) {
            take_snapshot(r);
            next = mw_next_snapshot(simulation, next);
        }
        mw_progress_show(&r->progress, simulation->step, after);
        double flags[FLAGS] = {caught, every > 0 && after - r->saved_at >= every};
        mw_team_reduce(r->call->team, r->scope, flags, FLAGS, MW_MAX);
        if (simulation->step < simulation->plan->steps && !r->quiet)
            r->call->signal = (int)flags[SIGNAL];
        if (flags[CHECKPOINT] != 0)
            save(r);
    }
    save(r);
    if (!r->call->signal)
        check_monitors(r);
    if (!r->call->signal && !r->quiet && simulation->problem->decay > 0)
        mw_warn(r->scope, simulation->problem->time_where,
                "time.end came before the energy had fallen to time.decay; run for longer");
    mw_writer_set_status(r->writer, r->call->signal ? "interrupted" : "complete");
}

static void mark_failure(void *writer)
{
    mw_writer_set_status(writer, "failed");
    mw_writer_describe(writer);
}

static void fill_header(mw_runner *r, const mw_resumption *from)
{
    const mw_simulation *simulation = r->simulation;
    const double end = mw_simulation_time(simulation, simulation->plan->steps);
    const bool retimed = from->result && from->result->steps != simulation->plan->steps;
    if (end != simulation->problem->end)
        mw_warn(r->scope, simulation->problem->time_where,
                "the resumed run keeps its step of %.7g, so it ends at t = %.7g",
                simulation->plan->dt, end);
    r->header.scenario = r->scenario->text;
    r->header.effective =
        mw_scenario_effective(r->scenario, retimed ? simulation->plan->dt : 0, end);
    r->header.fingerprint = mw_scenario_fingerprint(r->scenario);
    r->header.inputs = mw_scenario_hash(r->scenario);
    r->header.run_id = from->checkpoint.hdf
                           ? from->checkpoint.run_id
                           : mw_format(r->scope, "%lld-%ld-%.6f", (long long)time(NULL),
                                       (long)getpid(), mw_clock());
    r->header.snapshots = mw_snapshot_count(simulation) + (double)from->checkpoint.snapshots;
}

static void announce(const mw_runner *r, const mw_resumption *from)
{
    const mw_plan *plan = r->simulation->plan;
    const mw_scheme *scheme = &plan->scheme;
    if (!r->talks)
        return;
    fprintf(stderr, "%.0f nodes, %ld steps of %.4g (CFL %.3g), kernel %s\n",
            r->simulation->grid->inside_count, plan->steps, plan->dt, plan->cfl,
            r->simulation->plan->kernel_name);
    fprintf(stderr, "%s, order %d", mw_method_names[scheme->method], scheme->order);
    if (scheme->stencil)
        fprintf(stderr, ", stencil %d\n", scheme->stencil);
    else
        fprintf(stderr, ", %s quadrature, splitting %s, beta %.5g, dissipation %.3g\n",
                mw_quadrature_names[scheme->quadrature], mw_splitting_names[scheme->splitting],
                scheme->beta, scheme->dissipation);
    if (from->checkpoint.hdf)
        fprintf(stderr, "resuming at step %ld\n", from->checkpoint.step);
    else if (r->resumes)
        fprintf(stderr, "there is no checkpoint yet, so the run starts from t = 0\n");
}

static void prepare(mw_runner *r)
{
    const mw_problem *problem = &r->scenario->problem;
    const bool first = r->call->team->rank == 0;
    mw_scope *earlier = mw_scope_child(r->scope);
    mw_resumption from = {0};
    if (r->resumes)
        from = mw_resume_find(earlier, r->header.path, problem);
    r->simulation = mw_setup_simulation(r->call, r->scenario,
                                        (mw_options){.dt = from.result ? from.result->dt : 0,
                                                     .layering = from.checkpoint.layering});
    if (from.result)
        mw_resume_check(r->scope, &from, r->scenario, r->simulation);
    fill_header(r, &from);
    r->header.run_id = mw_format(r->scope, "%s", r->header.run_id);
    mw_show_warnings(r->call);
    announce(r, &from);
    mw_simulation_start(r->simulation);
    r->transform = mw_transform_new(r->simulation);
    const mw_result *kept = from.checkpoint.hdf ? from.result : NULL;
    if (kept) {
        mw_checkpoint_restore(&from.checkpoint, r->simulation, &r->transform);
        r->step_seconds = kept->step_seconds;
    }
    for (long k = 0; kept && k < from.checkpoint.snapshots; k++) {
        r->energy = kept->energy[k];
        for (int n = 0; n < 2 && kept->error[n]; n++)
            r->worst_error[n] = fmax(r->worst_error[n], kept->error[n][k]);
    }
    r->writer = mw_writer_new(r->scope, r->simulation, &r->header, first ? kept : NULL,
                              (size_t)from.checkpoint.snapshots,
                              kept && kept->probes ? (size_t)from.checkpoint.step + 1 : 0);
    mw_scope_free(earlier);
    const mw_survey *survey = &r->simulation->plan->survey; /* a steady force also does work */
    r->quiet_from = survey->steady || mw_problem_has_source(problem, MW_INCIDENT)
                        ? INFINITY
                        : survey->end + (survey->end > 0 ? 2 * r->simulation->plan->dt : 0);
}

static bool watch_companion(void *data, long step, long steps)
{
    mw_runner *r = data;
    double signal = caught;
    if (step == 1)
        r->progress = mw_progress_new(r->talks, 0, steps);
    mw_progress_show(&r->progress, step, mw_clock());
    mw_team_reduce(r->call->team, r->scope, &signal, 1, MW_MAX);
    return (r->call->signal = (int)signal) != 0;
}

static void verify(mw_runner *r)
{
    const double started = mw_clock();
    r->estimate =
        mw_verify(r->scope, r->simulation, mw_writer_traces(r->writer), watch_companion, r);
    r->verify_seconds = mw_clock() - started;
    mw_progress_clear(&r->progress);
    if (!isnan(r->estimate.error))
        mw_writer_estimate(r->writer, &r->estimate);
    mw_writer_set_status(r->writer, "complete");
}

void mw_runner_go(mw_runner *r)
{
    const double started = mw_clock();
    prepare(r);
    r->setup_seconds += mw_clock() - started;
    catch_signals();
    r->progress = mw_progress_new(r->talks, r->simulation->step, r->simulation->plan->steps);
    const mw_status status = mw_try(r->scope, advance, r);
    mw_progress_clear(&r->progress);
    if (status != MW_OK) {
        const char *cause = mw_format(r->scope, "%s", mw_failure(r->scope));
        mw_try(r->scope, mark_failure, r->writer);
        mw_raise(r->scope, r->simulation->step > 0 ? MW_FAILED : status, MW_NOWHERE, "%s", cause);
    }
    r->estimate.error = NAN;
    if (r->verifies && !r->call->signal)
        verify(r);
    r->peak_memory = mw_memory_peak();
    mw_team_reduce(r->call->team, r->scope, &r->peak_memory, 1, MW_MAX);
}
