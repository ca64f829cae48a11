#include "analysis/modes.h"

#include <math.h>
#include <stdlib.h>

#include "config.h"

#ifdef HAVE_HARMINV
#include <complex.h>
#include <harminv.h>

enum { LEAST_SAMPLES = 16, MOST_SAMPLES = 1 << 20, WHOLE_BASIS = 360, PART_BASIS = 120 };
static const double WORST_ERROR = 1e-3, FAINTEST = 1e-4, LEAST_QUALITY = 2;

typedef struct {
    mw_scope *scope;
    harminv_complex *signal;
    int count;
    double dt, scale;
    mw_mode *modes;
    size_t mode_count;
} inversion;

/* Solves over the band from `low` to `high`, and keeps what lies between `least` and `most`. */
static void invert(inversion *work, double low, double high, double least, double most)
{
    const double basis = 0.55 * (high - low) * work->dt * work->count;
    harminv_data data =
        harminv_data_create(work->count, work->signal, low * work->dt, high * work->dt,
                            (int)fmin(fmax(basis, 24), work->count / 2.0 - 1));
    harminv_solve(data);
    for (int k = 0; k < harminv_get_num_freqs(data); k++) {
        harminv_complex amplitude;
        harminv_get_amplitude(&amplitude, data, k);
        /* A real wave is two complex ones, each of half its amplitude. */
        const mw_mode mode = {harminv_get_freq(data, k) / work->dt,
                              harminv_get_decay(data, k) / work->dt,
                              2 * cabs(amplitude) * work->scale, harminv_get_freq_error(data, k)};
        if (mode.frequency > least && mode.frequency <= most && mode.error < WORST_ERROR &&
            MW_PI * mode.frequency > LEAST_QUALITY * fabs(mode.decay) &&
            mode.amplitude > FAINTEST * work->scale && mode.amplitude < 100 * work->scale)
            *MW_APPEND(work->scope, work->modes, work->mode_count) = mode;
    }
    harminv_data_destroy(data);
}

/* A band that holds each wave's mirror image too is the most accurate. The cost grows as the cube
 * of the basis, so a wide band goes on in overlapping parts. */
static void search_band(inversion *work, double lowest, double highest)
{
    const double resolution = 1 / (0.55 * work->dt * work->count), nyquist = 0.5 / work->dt;
    double done = fmin(highest, WHOLE_BASIS * resolution / 2.4);
    /* Waves beyond the band would bias those in it, so a narrow one is widened to take them in. */
    const double reach = fmin(nyquist, fmax(1.2 * done, PART_BASIS * resolution / 2));
    if (lowest < done)
        invert(work, -reach, reach, fmax(lowest, 0.05 * resolution), done);
    for (done = fmax(done, lowest); done < highest;) {
        const double next = fmin(highest, done + PART_BASIS * resolution / 2),
                     margin = PART_BASIS * resolution / 4;
        invert(work, done - margin, next + margin, done, next);
        done = next;
    }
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
    inversion work = {scope, MW_NEW(scope, harminv_complex, count), (int)count, result->dt, 0, NULL,
                      0};
    mw_result_read_samples(result, first, count, times, values);
    for (size_t probe = 0; probe < result->probes; probe++) {
        work.scale = 0;
        for (size_t k = 0; k < count; k++) {
            const double size = fabs(values[k * result->probes + probe]);
            work.scale = isfinite(size) ? fmax(work.scale, size) : INFINITY;
        }
        /* Harminv ends the process on a signal that is all zero, or not finite. */
        if (!isnormal(work.scale)) {
            mw_warn(scope, MW_NOWHERE,
                    "probe '%.100s' is zero throughout, or not finite, and is left out",
                    result->probe_names[probe]);
            continue;
        }
        for (size_t k = 0; k < count; k++)
            work.signal[k] = values[k * result->probes + probe] / work.scale;
        search_band(&work, search->fmin, search->fmax);
    }
    double loudest = 0;
    size_t kept = 0;
    for (size_t k = 0; k < work.mode_count; k++)
        loudest = fmax(loudest, work.modes[k].amplitude);
    for (size_t k = 0; k < work.mode_count; k++) /* a probe on a nodal line hears only rounding */
        if (work.modes[k].amplitude > 1e-8 * loudest)
            work.modes[kept++] = work.modes[k];
    *modes = work.modes;
    return merge(work.modes, kept, (double)count * result->dt);
}

#else

size_t mw_modes_find(mw_scope *scope, const mw_result *result, mw_mode_search *search,
                     mw_mode **modes)
{
    (void)result;
    (void)search;
    (void)modes;
    mw_fail(scope,
            "this moltwave was built without Harminv; install libharminv-dev and build it again");
}

#endif
