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

typedef struct {
    mw_mode *modes;
    int count;
} mode_list;

static mode_list solve(mw_scope *scope, signal s, double low, double high)
{
    const double basis = 0.55 * (high - low) * s.dt * s.count;
    harminv_data data =
        harminv_data_create(s.count, s.values, (low - s.shift) * s.dt, (high - s.shift) * s.dt,
                            (int)fmin(fmax(basis, 24), s.count / 2.0 - 1));
    /* Harminv's later rounds drop waves, which then bias those that stay. */
    harminv_solve_once(data);
    const int count = harminv_get_num_freqs(data);
    mw_mode *modes = MW_NEW(scope, mw_mode, (size_t)count);
    for (int k = 0; k < count; k++) {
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
    return (mode_list){modes, count};
}

/* A true mode is the same in any window. What only fits this one moves when its ends do. */
static bool confirms(const mw_mode *mode, const mw_mode *other, double duration)
{
    const double apart =
        hypot(2 * MW_PI * (mode->frequency - other->frequency), mode->decay - other->decay);
    return apart < fmin(0.1 / duration + 0.02 * fabs(mode->decay), 0.02 * mode->frequency) &&
           fabs(log(other->amplitude / mode->amplitude)) < 0.2;
}

static const mw_mode *twin_of(const mw_mode *mode, mode_list among, double duration)
{
    for (const mw_mode *other = among.modes; other < among.modes + among.count; other++)
        if (confirms(mode, other, duration))
            return other;
    return NULL;
}

static signal second_window(signal s)
{
    const int skipped = (int)fmax(1, fmin(s.count / 8.0, 8));
    return (signal){s.values + skipped, s.count - skipped - s.count / 8, s.dt, s.shift,
                    s.start + skipped * s.dt};
}

/* Waves beyond a band bias those in it, so a filter first takes them out, over the `margin` at each
 * edge. It is an eighth as long as the trace, and a mode that dies sooner is lost. */
static mode_list solve_filtered(mw_scope *scope, signal s, double low, double high, double margin)
{
    const int half = s.count / 16, stride = (int)fmax(1, 0.5 / ((high - low) * s.dt));
    const double centre = ((low + high) / 2 - s.shift) * s.dt, width = (high - low - margin) * s.dt,
                 taper = fmin(20, MW_PI * margin * s.dt * half);
    harminv_complex *weights = MW_NEW(scope, harminv_complex, 2 * (size_t)half + 1) + half;
    for (int k = -half; k <= half; k++)
        weights[k] = (k ? sin(MW_PI * width * k) / (MW_PI * k) : width) *
                     exp(taper * (sqrt(1 - pow(k / (half + 1.0), 2)) - 1)) *
                     cexp(2 * MW_PI * I * centre * k);
    signal band = {NULL, (s.count - 2 * half - 1) / stride + 1, s.dt * stride, (low + high) / 2,
                   s.start + half * s.dt};
    band.values = MW_NEW(scope, harminv_complex, (size_t)band.count);
    for (int n = 0, at = half; n < band.count; n++, at += stride) {
        for (int k = -half; k <= half; k++)
            band.values[n] += weights[k] * s.values[at + k];
        band.values[n] *= cexp(2 * MW_PI * I * centre * at);
    }
    const mode_list found = solve(scope, band, low, high);
    for (mw_mode *mode = found.modes; mode < found.modes + found.count; mode++) {
        const harminv_complex rate = -s.dt *
                                     (2 * MW_PI * I * (mode->frequency - s.shift) + mode->decay),
                              step = cexp(rate);
        harminv_complex gain = 0;
        for (int k = half; k >= -half; k--)
            gain = gain * step + weights[k];
        mode->amplitude /= cabs(gain * cexp(-rate * half));
    }
    return found;
}

/* Solves over the band from `low` to `high`, and keeps what lies between `least` and `most`. */
static void search(const inversion *work, signal s, double low, double high, double least,
                   double most)
{
    mw_scope *scratch = mw_scope_child(work->scope);
    const double duration = s.count * s.dt;
    const mode_list found = solve(scratch, s, low, high);
    mode_list others = {0}, sharper = {0};
    for (const mw_mode *mode = found.modes; mode < found.modes + found.count; mode++) {
        if (!(mode->frequency > least && mode->frequency <= most && mode->error < WORST_ERROR &&
              MW_PI * mode->frequency > LEAST_QUALITY * fabs(mode->decay) &&
              mode->amplitude > FAINTEST && mode->amplitude < 100))
            continue;
        if (!others.modes)
            others = solve(scratch, second_window(s), low, high);
        const mw_mode *twin = twin_of(mode, others, duration);
        if (!twin)
            continue;
        if (!sharper.modes && (high - low) * s.dt < 0.99)
            sharper = solve_filtered(scratch, s, low, high, high - most);
        const mw_mode *sharp = twin_of(mode, sharper, duration);
        mw_mode best = *mode;
        best.error = fmax(mode->error, fabs(twin->frequency / mode->frequency - 1));
        work->report(work->data, sharp && sharp->error < best.error ? sharp : &best, 0);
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
