/* Harminv's cost is the trace's length times its basis, plus the cube of the basis. So a wide band
 * goes in overlapping parts, and each part is first cut out of the trace's spectrum and brought to
 * a low rate. That filter has Gaussian edges, so away from the trace's ends it leaves each mode in
 * the band as it is. */
#include "analysis/inversion.h"

#include "config.h"

#ifdef HAVE_HARMINV
#include <complex.h>
#include <fftw3.h>
#include <harminv.h>
#include <math.h>

/* A part is searched over PART_BASIS resolutions, of which it keeps the middle half. */
enum { WHOLE_BASIS = 240, PART_BASIS = 64, LOW_RATE_SAMPLES = 1024, EDGE_SAMPLES = 32 };
static const double WORST_ERROR = 1e-3, FAINTEST = 1e-4, LEAST_QUALITY = 2;

/* A trace that may have been shifted in frequency, and may start late. */
typedef struct {
    harminv_complex *values;
    int count;
    double dt, shift, start;
} signal;

typedef struct {
    mw_scope *scope;
    mw_trace_band trace;
    signal whole;
    size_t padded;
    fftw_complex *spectrum, *slow;
    fftw_plan back;
    void (*report)(void *, const mw_mode *, double);
    void *data;
} inversion;

static mw_mode *solve(mw_scope *scope, signal s, double low, double high, int *count)
{
    const double basis = 0.55 * (high - low) * s.dt * s.count;
    harminv_data data =
        harminv_data_create(s.count, s.values, (low - s.shift) * s.dt, (high - s.shift) * s.dt,
                            (int)fmin(fmax(basis, 24), s.count / 2.0 - 1));
    /* Harminv's later rounds drop waves, which then bias those that stay. */
    harminv_solve_once(data);
    mw_mode *modes = MW_NEW(scope, mw_mode, (size_t)(*count = harminv_get_num_freqs(data)));
    for (int k = 0; k < *count; k++) {
        harminv_complex amplitude;
        harminv_get_amplitude(&amplitude, data, k);
        const double own = harminv_get_freq(data, k) / s.dt,
                     decay = harminv_get_decay(data, k) / s.dt;
        /* A real wave is two complex ones, each of half its amplitude. */
        modes[k] = (mw_mode){own + s.shift, decay, 2 * cabs(amplitude) * exp(decay * s.start),
                             harminv_get_freq_error(data, k) * cabs(own + I * decay / (2 * MW_PI)) /
                                 fabs(own + s.shift)};
    }
    harminv_data_destroy(data);
    return modes;
}

/* A true mode is the same in any window. What only fits this one moves when its ends do. */
static bool confirms(const mw_mode *mode, const mw_mode *other, double duration)
{
    const double apart =
        hypot(2 * MW_PI * (mode->frequency - other->frequency), mode->decay - other->decay);
    return apart < fmin(0.1 / duration + 0.02 * fabs(mode->decay), 0.02 * mode->frequency) &&
           fabs(log(other->amplitude / mode->amplitude)) < 0.2;
}

/* Solves over the band from `low` to `high`, and keeps what lies between `least` and `most`. */
static void search(const inversion *work, signal s, double low, double high, double least,
                   double most)
{
    mw_scope *scratch = mw_scope_child(work->scope);
    int count, other_count = 0;
    const mw_mode *modes = solve(scratch, s, low, high, &count), *others = NULL;
    for (const mw_mode *mode = modes; mode < modes + count; mode++) {
        if (!(mode->frequency > least && mode->frequency <= most && mode->error < WORST_ERROR &&
              MW_PI * mode->frequency > LEAST_QUALITY * fabs(mode->decay) &&
              mode->amplitude > FAINTEST && mode->amplitude < 100))
            continue;
        const int skipped = (int)fmax(1, fmin(s.count / 8.0, 8));
        const signal second = {s.values + skipped, s.count - skipped - s.count / 8, s.dt, s.shift,
                               s.start + skipped * s.dt};
        others = others ? others : solve(scratch, second, low, high, &other_count);
        bool confirmed = false;
        for (int k = 0; k < other_count; k++)
            confirmed = confirmed || confirms(mode, &others[k], s.count * s.dt);
        if (confirmed)
            work->report(work->data, mode, 0);
    }
    mw_scope_free(scratch);
}

static void destroy_plan(void *plan)
{
    fftw_destroy_plan(plan);
}

static void transform(inversion *work)
{
    for (work->padded = LOW_RATE_SAMPLES; work->padded < work->trace.count;)
        work->padded *= 2;
    work->spectrum = MW_NEW(work->scope, fftw_complex, work->padded);
    work->slow = MW_NEW(work->scope, fftw_complex, LOW_RATE_SAMPLES);
    for (size_t k = 0; k < work->trace.count; k++)
        work->spectrum[k] = work->trace.values[k];
    /* Harminv's waves turn as e^(−iωt). */
    fftw_plan forth = fftw_plan_dft_1d((int)work->padded, work->spectrum, work->spectrum,
                                       FFTW_BACKWARD, FFTW_ESTIMATE);
    work->back =
        fftw_plan_dft_1d(LOW_RATE_SAMPLES, work->slow, work->slow, FFTW_FORWARD, FFTW_ESTIMATE);
    mw_defer(work->scope, destroy_plan, work->back);
    fftw_execute(forth);
    fftw_destroy_plan(forth);
}

/* The trace about one frequency, or none if nothing there could be a mode. */
static signal cut_out(const inversion *work, double frequency)
{
    const double period = (double)work->padded * work->trace.dt, dt = period / LOW_RATE_SAMPLES;
    const long centre = lround(frequency * period), size = (long)work->padded;
    for (long k = -LOW_RATE_SAMPLES / 2; k < LOW_RATE_SAMPLES / 2; k++)
        work->slow[(k + LOW_RATE_SAMPLES) % LOW_RATE_SAMPLES] =
            work->spectrum[((centre + k) % size + size) % size] / (double)size *
            erfc((fabs((double)k) / LOW_RATE_SAMPLES - 0.3) / 0.05) / 2;
    fftw_execute(work->back);
    const signal part = {work->slow + EDGE_SAMPLES,
                         (int)((double)work->trace.count * work->trace.dt / dt) - 2 * EDGE_SAMPLES,
                         dt, (double)centre / period, EDGE_SAMPLES * dt};
    double loudest = 0;
    for (int k = 0; k < part.count; k++)
        loudest = fmax(loudest, 2 * cabs(part.values[k]));
    return loudest > FAINTEST / 10 ? part : (signal){0};
}

void mw_invert(mw_scope *scope, mw_trace_band trace,
               void (*report)(void *, const mw_mode *, double), void *data)
{
    inversion work = {scope,
                      trace,
                      {MW_NEW(scope, harminv_complex, trace.count), (int)trace.count, trace.dt},
                      .report = report,
                      .data = data};
    for (size_t k = 0; k < trace.count; k++)
        work.whole.values[k] = trace.values[k];
    const double resolution = 1 / (0.55 * trace.dt * (double)trace.count), nyquist = 0.5 / trace.dt;
    const bool long_trace = trace.count > 4 * (size_t)LOW_RATE_SAMPLES;
    /* A band that holds each wave's mirror image too is the most accurate. Waves beyond it would
     * bias those in it, so a narrow one is widened to take them in. */
    double done = fmin(trace.fmax, WHOLE_BASIS * resolution / 2.4);
    const double reach = fmin(nyquist, fmax(1.2 * done, WHOLE_BASIS * resolution / 4));
    if (trace.fmin < done)
        search(&work, work.whole, -reach, reach, fmax(trace.fmin, 0.05 * resolution), done);
    if (long_trace && done < trace.fmax)
        transform(&work);
    for (done = fmax(done, trace.fmin); done < trace.fmax;) {
        const double next = fmin(trace.fmax, done + PART_BASIS * resolution / 2),
                     margin = PART_BASIS * resolution / 4;
        const signal part = long_trace ? cut_out(&work, (done + next) / 2) : work.whole;
        if (part.values) /* the parts overlap a little, lest a mode on their border be left to
                            neither */
            search(&work, part, done - margin, next + margin,
                   fmax(trace.fmin, done - 0.01 * resolution), next);
        done = next;
        report(data, NULL, (done - trace.fmin) / (trace.fmax - trace.fmin));
    }
}
#endif
