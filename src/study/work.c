/* What a study still has to solve, and what that will cost. */
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/statvfs.h>

#include "base/decode.h"
#include "base/machine.h"
#include "store/files.h"
#include "store/touchstone.h"
#include "study/pool.h"
#include "study/study.h"

/* The modes that are found besides the one wanted, among which it is followed. */
enum { SPARE_MODES = 7, PORT_BYTES = 200 };

typedef struct {
    double memory, disk, seconds;
} cost;

typedef struct {
    mw_study *study;
    mw_job *jobs;
    const char **paths;
    size_t count;
    double *memories;
    cost total;
    mw_study_case *one; /* and the level that is being looked at */
    int level;
} agenda;

mw_eigen_request mw_study_request(const mw_study *study)
{
    return (mw_eigen_request){study->mode + 1 + SPARE_MODES, study->near};
}

const char *mw_study_sparams_path(const mw_study *study, const mw_study_case *one, int level,
                                  const mw_measure *measure)
{
    return mw_format(study->scope, "%s_%s.s%dp", one->rows[level].stem,
                     mw_number_label(measure->frequency).text,
                     mw_problem_channels(&one->scenarios[0]->problem));
}

static void add_option(const agenda *list, mw_job *job, const char *name, const char *value)
{
    if (!value)
        return;
    mw_job_add(list->study->scope, job, name);
    mw_job_add(list->study->scope, job, value);
}

static const char *text_of(const agenda *list, double number)
{
    return mw_format(list->study->scope, "%s", mw_number_label(number).text);
}

static mw_job job_for(const agenda *list, const char *command)
{
    const mw_study *study = list->study;
    mw_job job = {0};
    add_option(list, &job, study->program, command);
    mw_job_add(study->scope, &job, study->file);
    add_option(list, &job, "--refine", text_of(list, list->level));
    for (size_t k = 0; k < study->key_count; k++)
        add_option(list, &job, "--set", list->one->sets[k]);
    add_option(list, &job, "--accuracy", study->accuracy);
    const int share = (omp_get_num_procs() + study->jobs - 1) / study->jobs;
    add_option(list, &job, "--threads",
               study->threads || study->jobs == 1 || study->lists_commands ||
                       getenv("OMP_NUM_THREADS")
                   ? study->threads
                   : text_of(list, share));
    return job;
}

/* The report of `check`, which is empty if that refuses. */
static const char *check(const agenda *list)
{
    mw_study *study = list->study;
    mw_job job = job_for(list, "check");
    mw_job_add(study->scope, &job, "--json");
    job.output = mw_file_temporary(
        study->scope, mw_format(study->scope, "%s.json", list->one->rows[list->level].stem));
    job.log = mw_file_temporary(
        study->scope, mw_format(study->scope, "%s.txt", list->one->rows[list->level].stem));
    study->signal = mw_jobs_run(study->scope, &job, 1, 1);
    if (!job.succeeded && study->lists_commands && list->level == 0) {
        const char *why = mw_read_text(study->scope, job.log, MW_NOWHERE);
        mw_refuse(study->scope, MW_NOWHERE, "%.*s", (int)fmax(0, (double)strlen(why) - 1), why);
    }
    return job.succeeded ? mw_read_text(study->scope, job.output, MW_NOWHERE) : "";
}

/* A report has one key a line. */
static const char *member(const agenda *list, const char *report, const char *key)
{
    const char *start = mw_format(list->study->scope, "\n  \"%s\": ", key),
               *found = strstr(report, start);
    found = found ? found + strlen(start) + (found[strlen(start)] == '"') : "";
    return mw_format(list->study->scope, "%.*s", (int)strcspn(found, "\",\n"), found);
}

typedef struct {
    mw_scope *scope;
    const char *path, *inputs;
} inspection;

static void inspect(void *data)
{
    inspection *self = data;
    const mw_result *result = mw_result_open_any(self->scope, self->path);
    self->inputs = strcmp(result->status, "complete") == 0 ? result->inputs : NULL;
}

/* Of a complete result; or NULL. */
static const char *inputs_of(mw_scope *scope, const char *path)
{
    inspection self = {mw_scope_child(scope), path};
    mw_try(scope, inspect, &self);
    const char *inputs = self.inputs ? mw_format(scope, "%s", self.inputs) : NULL;
    mw_scope_free(self.scope);
    return inputs;
}

static void plan_job(agenda *list, mw_job job, const char *path, bool is_current, cost price)
{
    mw_scope *scope = list->study->scope;
    for (size_t k = 0; k < list->count; k++)
        if (strcmp(list->paths[k], path) == 0)
            return;
    if (is_current) {
        fprintf(stderr, "skipping %s, which is up to date\n", mw_path_name(path));
        return;
    }
    add_option(list, &job, "-o", path);
    job.name = mw_path_name(path);
    job.log = mw_path_with_ending(scope, path, ".log");
    list->paths = mw_grow(scope, list->paths, list->count, sizeof *list->paths);
    list->memories = mw_grow(scope, list->memories, list->count, sizeof *list->memories);
    list->paths[list->count] = path;
    list->memories[list->count] = price.memory;
    *MW_APPEND(scope, list->jobs, list->count) = job;
    list->total.disk += price.disk;
    list->total.seconds += price.seconds;
}

/* Finer levels are priced from the first, as to check them would take the memory in question. */
static void plan_runs(agenda *list)
{
    mw_scope *scope = list->study->scope;
    const char *first = check(list);
    for (; list->level < list->one->level_count && !list->study->signal; list->level++) {
        const char *path = mw_format(scope, "%s.h5", list->one->rows[list->level].stem),
                   *inputs = inputs_of(scope, path);
        const double growth = exp2(list->level * list->one->scenarios[0]->problem.region.dimension);
        mw_job job = job_for(list, "run");
        mw_job_add(scope, &job, "--quiet");
        plan_job(list, job, path,
                 inputs && strcmp(inputs, member(list, list->level ? check(list) : first,
                                                 "inputs_hash")) == 0,
                 (cost){growth * strtod(member(list, first, "memory_bytes"), NULL),
                        growth * strtod(member(list, first, "output_bytes"), NULL),
                        growth * exp2(list->level) *
                            strtod(member(list, first, "seconds_predicted"), NULL)});
    }
}

static double nodes_of(const mw_problem *problem)
{
    double nodes = 1;
    for (int a = 0; a < MW_AXES; a++)
        nodes *= mw_axis_estimate(problem, (mw_layering){MW_NO_LAYERS}, a);
    return nodes;
}

static void plan_modes(agenda *list)
{
    mw_scope *scope = list->study->scope;
    const mw_scenario *scenario = list->one->scenarios[list->level];
    const mw_eigen_request request = mw_study_request(list->study);
    const char *path = mw_format(scope, "%s_modes.h5", list->one->rows[list->level].stem),
               *inputs = inputs_of(scope, path);
    mw_job job = job_for(list, "eigen");
    add_option(list, &job, "--count", text_of(list, request.count));
    add_option(list, &job, "--near", request.near > 0 ? text_of(list, request.near) : NULL);
    plan_job(list, job, path,
             inputs &&
                 strcmp(inputs, mw_scenario_stamp(scenario, request.count, request.near)) == 0,
             (cost){mw_eigen_bytes(scope, &scenario->problem, request),
                    nodes_of(&scenario->problem) * request.count * sizeof(double) *
                        (scenario->problem.component == MW_SCALAR ? 1 : MW_IMAGINARY)});
}

static void plan_sparams(agenda *list, const mw_measure *measure)
{
    const mw_scenario *scenario = list->one->scenarios[list->level];
    const char *path = mw_study_sparams_path(list->study, list->one, list->level, measure);
    mw_job job = job_for(list, "sparams");
    add_option(list, &job, "--fmin", text_of(list, measure->frequency));
    add_option(list, &job, "--fmax", text_of(list, measure->frequency));
    plan_job(list, job, path,
             mw_touchstone_read(list->study->scope, path, 1,
                                mw_scenario_stamp(scenario, measure->frequency, measure->frequency))
                 .values,
             (cost){PORT_BYTES * nodes_of(&scenario->problem)});
}

static int falling(const void *a, const void *b)
{
    return (*(const double *)a < *(const double *)b) - (*(const double *)a > *(const double *)b);
}

static void state_cost(agenda *list)
{
    const mw_study *study = list->study;
    struct statvfs disk = {0};
    qsort(list->memories, list->count, sizeof *list->memories, falling);
    for (size_t k = 0; k < list->count && k < (size_t)study->jobs; k++)
        list->total.memory += list->memories[k];
    fprintf(stderr, "%zu to solve%s: about %s of memory at once, and %s on disk%s\n", list->count,
            study->cases->level_count > study->levels ? ", with one level more to compare with"
                                                      : "",
            mw_bytes_label(list->total.memory).text, mw_bytes_label(list->total.disk).text,
            list->total.seconds > 0
                ? mw_format(study->scope, "; the runs take about %.2g s on one core",
                            list->total.seconds)
                : "");
    if (study->lists_commands)
        return;
    if (list->total.memory > mw_memory_limit())
        mw_refuse(study->scope, MW_NOWHERE,
                  "this study needs about %s of memory, and only %s is available; use fewer "
                  "--levels%s, or list its --commands for a larger machine",
                  mw_bytes_label(list->total.memory).text, mw_bytes_label(mw_memory_limit()).text,
                  study->jobs > 1 ? " or --jobs" : "");
    if (statvfs(study->directory, &disk) == 0 &&
        list->total.disk > (double)disk.f_bavail * (double)disk.f_frsize)
        mw_refuse(study->scope, MW_NOWHERE,
                  "this study needs about %s on disk, and only %s is free; use fewer --levels or "
                  "snapshots, or another --dir",
                  mw_bytes_label(list->total.disk).text,
                  mw_bytes_label((double)disk.f_bavail * (double)disk.f_frsize).text);
}

static void mark_failure(const mw_study *study, size_t first, const char *path)
{
    for (const mw_study_case *one = study->cases + first; one < study->cases + study->case_count;
         one++) {
        for (mw_study_row *row = one->rows; row < one->rows + one->level_count; row++) {
            const size_t length = strlen(row->stem);
            row->failed = row->failed ||
                          (strncmp(path, row->stem, length) == 0 && strchr("._", path[length]));
        }
    }
}

void mw_study_solve(mw_study *study, size_t first)
{
    agenda list = {study};
    for (list.one = study->cases + first;
         list.one < study->cases + study->case_count && !study->signal; list.one++) {
        list.level = 0;
        if (list.one->rows->failed)
            continue;
        if (list.one->runs)
            plan_runs(&list);
        for (list.level = 0; list.level < study->levels; list.level++) {
            if (list.one->solves_modes)
                plan_modes(&list);
            for (size_t k = 0; k < study->measure_count; k++)
                if (study->measures[k].kind == MW_S_PARAMETER)
                    plan_sparams(&list, &study->measures[k]);
        }
    }
    if (list.count == 0 || study->signal)
        return;
    state_cost(&list);
    for (size_t k = 0; k < list.count && study->lists_commands; k++)
        mw_job_print(&list.jobs[k]);
    if (study->lists_commands)
        return;
    study->signal = mw_jobs_run(study->scope, list.jobs, list.count, study->jobs);
    for (size_t k = 0; k < list.count; k++)
        if (!list.jobs[k].succeeded)
            mark_failure(study, first, list.paths[k]);
}
