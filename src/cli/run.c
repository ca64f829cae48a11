#include <math.h>
#include <stdio.h>

#include "base/machine.h"
#include "cli/runner.h"
#include "solver/tune.h"
#include "store/files.h"

enum { MOST_TRIES = 5 };
/* A measured error must be this far within the accuracy. A finer try may take this many times as
 * long as the first, or that many seconds. */
static const double SAFE_SHARE = 0.8, MOST_GROWTH = 200, ALWAYS_SECONDS = 120;

static void tell_errors(const mw_runner *r)
{
    const mw_problem *problem = r->simulation->problem;
    printf("error: %.2g predicted (%.2g in the frequencies)", r->simulation->predicted.field,
           r->simulation->predicted.frequency);
    if (isnan(r->estimate.error)) {
        printf("\n");
        return;
    }
    printf(", %.2g measured (%.2g in the last snapshot)\n", r->estimate.error, r->estimate.field);
    for (size_t k = 0; k < problem->probe_count && k < 10; k++)
        printf("  probe %s: %.2g\n", mw_quote_json(r->scope, problem->probes[k].name),
               r->estimate.each[k]);
    if (problem->monitor_count)
        printf("  monitors: %.2g\n", r->estimate.monitors);
}

static void summarise(mw_runner *r, double started)
{
    const mw_simulation *simulation = r->simulation;
    const double time = mw_simulation_time(simulation, simulation->step);
    const double rate = simulation->grid->inside_count * (double)simulation->step / r->step_seconds;
    mw_report report = mw_report_new(r->call);
    if (r->call->signal && r->call->team->rank == 0)
        fprintf(stderr, "interrupted at t = %.6g; continue with the same command and --resume\n",
                time);
    if (!report.json && r->talks) {
        printf("%s: %zu snapshots to t = %.6g in %.3g s (%.4g million node updates a second)\n",
               r->header.path, mw_writer_snapshots(r->writer), time, mw_clock() - started,
               rate / 1e6);
        tell_errors(r);
        if (simulation->problem->has_exact)
            printf("greatest error: %.4g (L2), %.4g (max)\n", r->worst_error[0], r->worst_error[1]);
    }
    if (!report.json)
        return;
    mw_report_text(&report, "file", r->header.path);
    mw_report_text(&report, "status", r->call->signal ? "interrupted" : "complete");
    mw_setup_report(&report, simulation);
    mw_report_number(&report, "time", time);
    mw_report_number(&report, "snapshots", (double)mw_writer_snapshots(r->writer));
    mw_report_number(&report, "energy", r->energy);
    for (int k = 0; k < 2 && simulation->problem->has_exact; k++)
        mw_report_number(&report, k ? "error_max" : "error_l2", r->worst_error[k]);
    if (r->verifies) {
        mw_report_number(&report, "error_estimate", r->estimate.error);
        mw_report_table(&report, "probe_errors", (const char *[]){"error", NULL}, r->estimate.each,
                        r->estimate.each ? simulation->problem->probe_count : 0);
        mw_report_number(&report, "verify_seconds", r->verify_seconds);
    }
    mw_report_number(&report, "setup_seconds", r->setup_seconds);
    mw_report_number(&report, "step_seconds", r->step_seconds);
    mw_report_number(&report, "total_seconds", mw_clock() - started);
    mw_report_bytes(&report, "peak_memory", r->peak_memory);
    mw_report_print(&report, r->call);
}

static const char *output_path(const mw_invocation *call, const mw_problem *problem)
{
    const char *given = mw_option_text(call, "output");
    return given ? given
           : problem->output.file
               ? problem->output.file
               : mw_path_with_ending(call->scope, mw_path_name(call->operands[0]), ".h5");
}

/* A resumed run goes on with what was chosen for it. */
static mw_settings settings_kept(mw_scope *scope, const char *path, const mw_scheme *asked)
{
    mw_scope *scratch = mw_scope_child(scope);
    const mw_result *result = mw_result_open(scratch, path);
    const size_t warnings = mw_warning_count(scope);
    const mw_problem *kept =
        &mw_scenario_parse(scope, result->effective, path, (mw_overrides){0})->problem;
    mw_settings settings = {{kept->cells[0], kept->cells[1], kept->cells[2]},
                            kept->bands,
                            kept->band_count,
                            kept->step > 0 ? kept->step : result->dt,
                            kept->scheme};
    settings.scheme.splitting = asked->splitting;
    settings.scheme.beta = asked->beta;
    settings.scheme.dissipation = asked->dissipation;
    mw_warnings_rewind(scope, warnings);
    mw_scope_free(scratch);
    return settings;
}

/* Runs, measures, and refines. Returns why the accuracy was not reached, or NULL. */
static const char *pursue_accuracy(mw_runner *r)
{
    const mw_runner blank = *r;
    const mw_problem *problem = &blank.scenario->problem;
    mw_tuner *tuner = mw_tuner_new(blank.scope, problem, r->call->team);
    mw_settings settings = r->resumes && mw_file_exists(r->header.path)
                               ? settings_kept(blank.scope, r->header.path, &problem->scheme)
                               : tuner->chosen.settings;
    const double most_seconds = fmax(ALWAYS_SECONDS, MOST_GROWTH * tuner->chosen.seconds);
    double earlier_error = NAN, earlier_cells = 0;
    for (int tries = 1;; tries++) {
        r->scope = mw_scope_child(blank.scope);
        r->scenario = mw_scenario_with(r->scope, blank.scenario, &settings);
        r->verifies = true;
        mw_runner_go(r);
        const double error = r->estimate.error, cells = (double)settings.cells[0];
        if (r->call->signal || error <= SAFE_SHARE * problem->accuracy)
            return NULL;
        const double seen = log(earlier_error / error) / log(cells / earlier_cells);
        const char *why = mw_tuner_refine(tuner, r->simulation->problem, error,
                                          isnan(seen) ? 2 : fmin(fmax(seen, 1), 3));
        if (!why && (tries == MOST_TRIES || tuner->chosen.seconds > most_seconds))
            why = mw_format(blank.scope,
                            "the next try would take a spacing of %.2g and about %.2g s; give that "
                            "spacing to start there",
                            tuner->chosen.spacing, tuner->chosen.seconds);
        if (why)
            return error <= problem->accuracy ? NULL : why;
        if (r->talks)
            fprintf(stderr, "the error is %s, so the grid is refined\n",
                    isnan(error) ? "too large to measure"
                                 : mw_format(r->scope, "about %.2g", error));
        earlier_error = error;
        earlier_cells = cells;
        settings = tuner->chosen.settings;
        mw_scope_free(r->scope);
        *r = blank;
        r->resumes = false;
        r->header.supersedes = true;
    }
}

static void run_scenario(mw_invocation *call)
{
    const double started = mw_clock();
    mw_runner r = {.call = call,
                   .scope = call->scope,
                   .scenario = mw_setup_scenario(call),
                   .talks = !mw_option_text(call, "quiet") && call->team->rank == 0,
                   .resumes = mw_option_text(call, "resume"),
                   .verifies = mw_option_text(call, "verify")};
    const double accuracy = r.scenario->problem.accuracy;
    const char *missed = NULL;
    r.header.path = output_path(call, &r.scenario->problem);
    if (call->team->rank == 0)
        mw_result_lock(r.scope, r.header.path);
    mw_team_agree(call->team, r.scope);
    r.setup_seconds = mw_clock() - started;
    if (accuracy > 0)
        missed = pursue_accuracy(&r);
    else
        mw_runner_go(&r);
    if (r.verifies && !call->signal && isnan(r.estimate.error))
        mw_warn(r.scope, MW_NOWHERE,
                "the run and its companion differ by %.0f%%, which is too far for an estimate of "
                "the error; refine the grid",
                100 * r.estimate.apart);
    mw_show_warnings(call);
    summarise(&r, started);
    if (missed)
        mw_fail(r.scope,
                "accuracy = %g was not reached; '%s' is kept, with an error of about %.2g; for "
                "more, %s",
                accuracy, r.header.path,
                isnan(r.estimate.error) ? r.estimate.apart : r.estimate.error, missed);
}

const mw_command mw_run_command = {
    "run",
    "FILE",
    "Simulate a scenario, and write the result as HDF5",
    "  moltwave run cavity.cfg\n  moltwave run cavity.cfg -o fine.h5 --refine 2 --set "
    "scheme.order=4\n"
    "  moltwave run cavity.cfg --resume --set time.end=2\n",
    1,
    1,
    (const mw_option[]){
        {"output", "OUT.h5", "the result (default: the scenario's name with .h5)", 'o'},
        {"resume", NULL, "continue from the result's checkpoint", 0},
        {"verify", NULL, "measure the error against a companion run", 0},
        {"quiet", NULL, "print only warnings and errors", 'q'},
        MW_SETUP_OPTIONS,
        {0}},
    run_scenario,
    .collective = true};
