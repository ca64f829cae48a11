#include "analysis/modes.h"

#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "analysis/inversion.h"
#include "config.h"

#ifdef HAVE_HARMINV
enum { LEAST_SAMPLES = 16, ENOUGH_SAMPLES = 200, MOST_SAMPLES = 1 << 20 };

typedef struct {
    mw_mode mode; /* none if its frequency is 0 */
    double part;
} message;

typedef struct {
    mw_scope *scope;
    mw_trace_band trace;
    int outlet;
} worker;

typedef struct {
    mw_scope *scope;
    const mw_mode_search *search;
    size_t probe, probes;
    mw_mode *modes;
    size_t count;
} findings;

static void send(void *data, const mw_mode *mode, double part)
{
    const message sent = {mode ? *mode : (mw_mode){0}, part};
    if (write(((const worker *)data)->outlet, &sent, sizeof sent) != sizeof sent)
        _exit(EXIT_FAILURE);
}

static void work(void *data)
{
    const worker *self = data;
    mw_invert(self->scope, self->trace, send, data);
    send(data, NULL, INFINITY);
}

/* Harminv and LAPACK end the process on traces that they cannot fit, so they get one of their own.
 * Returns whether it finished. */
static bool invert_apart(findings *found, mw_trace_band trace, double scale)
{
    int ends[2];
    fflush(NULL);
    const pid_t child = pipe(ends) == 0 ? fork() : -1;
    if (child < 0)
        mw_fail(found->scope, "cannot start a process for the harmonic inversion");
    close(ends[child == 0 ? 0 : 1]);
    if (child == 0) {
        const int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
        dup2(nowhere, STDOUT_FILENO);
        dup2(nowhere, STDERR_FILENO);
        _exit((int)mw_try(found->scope, work, &(worker){found->scope, trace, ends[1]}));
    }
    message got = {0};
    while (isfinite(got.part) && read(ends[0], &got, sizeof got) == sizeof got) {
        got.mode.amplitude *= scale;
        if (got.mode.frequency > 0)
            *MW_APPEND(found->scope, found->modes, found->count) = got.mode;
        else
            found->search->progress(found->search->data,
                                    ((double)found->probe + fmin(got.part, 1)) /
                                        (double)found->probes);
    }
    close(ends[0]);
    waitpid(child, NULL, 0);
    return isinf(got.part);
}

static int by_frequency(const void *a, const void *b)
{
    const double first = ((const mw_mode *)a)->frequency, second = ((const mw_mode *)b)->frequency;
    return (first > second) - (first < second);
}

/* Estimates closer than a small part of the trace's resolution are one mode. */
static size_t merge(mw_mode *modes, size_t count, double duration)
{
    size_t kept = 0;
    if (count)
        qsort(modes, count, sizeof *modes, by_frequency);
    for (size_t k = 0; k < count; k++) {
        mw_mode *last = &modes[kept - (kept > 0)];
        if (kept == 0 || modes[k].frequency - last->frequency > 0.03 / duration) {
            modes[kept++] = modes[k];
            continue;
        }
        const double amplitude = fmax(last->amplitude, modes[k].amplitude);
        if (modes[k].error / modes[k].amplitude < last->error / last->amplitude)
            *last = modes[k];
        last->amplitude = amplitude;
    }
    return kept;
}

static size_t choose_window(mw_scope *scope, const mw_result *result, mw_mode_search *search)
{
    const bool given = !isnan(search->from);
    search->from = given ? search->from : result->sources_end;
    search->fmin = isnan(search->fmin) ? 0 : search->fmin;
    if (isnan(search->fmax))
        search->fmax = fmin(fmax(0.1 / result->dt, 2 * search->fmin), 0.5 / result->dt);
    if (search->fmin >= search->fmax || search->fmin >= 0.5 / result->dt)
        mw_refuse(scope, MW_NOWHERE,
                  "--fmin must be below --fmax, and below %.6g, the highest frequency "
                  "that this run's step can show",
                  0.5 / result->dt);
    search->fmax = fmin(search->fmax, 0.5 / result->dt);
    const double first = ceil(fmax(search->from, 0) / result->dt);
    if (!(first + LEAST_SAMPLES <= (double)result->samples))
        mw_refuse(scope, MW_NOWHERE, "'%s' has too few samples after t = %.6g%s", result->path,
                  search->from,
                  given || first == 0 ? "; run for longer"
                                      : ", when its sources end; run for longer, use a pulse, or "
                                        "choose the start with --from");
    return (size_t)first;
}

size_t mw_modes_find(mw_scope *scope, const mw_result *result, mw_mode_search *search,
                     mw_mode **modes)
{
    const size_t first = choose_window(scope, result, search);
    const size_t count =
        result->samples - first < MOST_SAMPLES ? result->samples - first : MOST_SAMPLES;
    double *times = MW_NEW(scope, double, count),
           *values = MW_NEW(scope, double, count * result->probes);
    double *trace = MW_NEW(scope, double, count);
    findings found = {scope, search, 0, result->probes};
    mw_result_read_samples(result, first, count, times, values);
    for (; found.probe < result->probes; found.probe++) {
        const char *name = result->probe_names[found.probe];
        double scale = 0;
        for (size_t k = 0; k < count; k++) {
            trace[k] = values[k * result->probes + found.probe];
            scale = isfinite(trace[k]) ? fmax(scale, fabs(trace[k])) : INFINITY;
        }
        for (size_t k = 0; k < count; k++)
            trace[k] /= scale;
        if (!isnormal(scale))
            mw_warn_counted(scope, MW_NOWHERE,
                            "probe '%.100s' is zero throughout, or not finite, and is left out",
                            name);
        else if (!invert_apart(
                     &found, (mw_trace_band){trace, count, result->dt, search->fmin, search->fmax},
                     scale))
            mw_warn_counted(
                scope, MW_NOWHERE,
                "the trace of probe '%.100s' could not be fitted throughout the band; if the "
                "wave has only just reached it, run for longer",
                name);
    }
    if (count < ENOUGH_SAMPLES)
        mw_warn(scope, MW_NOWHERE,
                "the traces are too short to tell many modes apart: %zu samples, which resolve "
                "frequencies only %.2g apart; run for longer",
                count, 1 / ((double)count * result->dt));
    double loudest = 0;
    size_t kept = 0;
    for (size_t k = 0; k < found.count; k++)
        loudest = fmax(loudest, found.modes[k].amplitude);
    for (size_t k = 0; k < found.count; k++) /* a probe on a nodal line hears only rounding */
        if (found.modes[k].amplitude > 1e-8 * loudest)
            found.modes[kept++] = found.modes[k];
    *modes = found.modes;
    return merge(found.modes, kept, (double)count * result->dt);
}

#else

size_t mw_modes_find(mw_scope *scope, const mw_result *result, mw_mode_search *search,
                     mw_mode **modes)
{
    (void)result;
    (void)search;
    (void)modes;
    mw_fail(scope, "this moltwave was built without Harminv; install libharminv-dev and "
                   "libfftw3-dev, and build it again");
}

#endif
