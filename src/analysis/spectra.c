#include "analysis/spectra.h"

#include <math.h>
#include <string.h>

#include "base/dense.h"
#include "scenario/scenario.h"
#include "store/monitors.h"

enum { DEFAULT_COUNT = 400, ROWS = 256, MOST_SIGNALS = 16, MOST_SAMPLES = 1 << 16 };
static const double FAINT = 1e-3;

typedef struct {
    mw_scope *scope;
    const mw_result *result;
    const mw_problem *problem;
} parsing;

static void parse(void *data)
{
    parsing *job = data;
    job->problem =
        &mw_scenario_parse(job->scope, job->result->effective, job->result->path, (mw_overrides){0})
             ->problem;
}

const mw_problem *mw_result_problem(mw_scope *scope, const mw_result *result)
{
    const size_t warnings = mw_warning_count(scope);
    parsing job = {scope, result};
    mw_try(scope, parse, &job);
    mw_warnings_rewind(scope, warnings);
    return job.problem;
}

double complex mw_signal_transform(const mw_result *result, const mw_field *signal,
                                   double frequency)
{
    const double end = result->times[result->snapshots - 1];
    const long count =
        (long)fmax(1, fmin(2 * end / result->dt, fmax(MOST_SAMPLES, 8 * end * frequency)));
    double complex sum = 0;
    for (long k = 0; k < count; k++) {
        const double time = end * ((double)k + 0.5) / (double)count;
        sum += mw_field_at(signal, (double[MW_AXES]){0}, time) *
               cexp(2 * I * MW_PI * frequency * time);
    }
    return sum * end / (double)count;
}

/* Forcing that is not a plain signal, and initial data, may excite anything. */
static void mark_excited(const mw_problem *problem, const mw_result *result, mw_curve *curve)
{
    bool known = problem && mw_field_is_zero(&problem->initial) &&
                 mw_field_is_zero(&problem->velocity) && problem->source_count <= MOST_SIGNALS;
    const mw_field *field;
    double peak = 0;
    for (size_t n = 0; known && (field = mw_problem_forcing(problem, n)); n++) {
        known = !field->in_space;
        for (size_t k = 0; k < curve->count && known && !mw_field_is_zero(field); k++)
            peak = fmax(peak, curve->excited[k] +=
                              cabs(mw_signal_transform(result, field, curve->frequencies[k])));
    }
    for (size_t k = 0; k < curve->count; k++)
        curve->excited[k] = !known || curve->excited[k] > FAINT * peak;
}

/* The highest frequency at which the first probe's trace is not faint. */
static double band_of(mw_scope *scope, const mw_result *result)
{
    const size_t samples = result->samples < 1 << 22 ? result->samples : 1 << 22;
    size_t size = 2, last = 1;
    double peak = 0, times[ROWS], *values = MW_NEW(scope, double, ROWS * result->probes);
    while (size < samples)
        size *= 2;
    double complex *trace = MW_NEW(scope, double complex, size);
    for (size_t first = 0; first < samples; first += ROWS) {
        const size_t rows = samples - first < ROWS ? samples - first : ROWS;
        mw_result_read_samples(result, first, rows, times, values);
        for (size_t k = 0; k < rows; k++)
            trace[first + k] = values[k * result->probes] *
                               erfc(12 * ((double)(first + k) / (double)samples - 0.75));
    }
    mw_fourier(trace, size);
    for (size_t k = 1; k < size / 2; k++) {
        peak = fmax(peak, cabs(trace[k]));
        last = cabs(trace[k]) > FAINT * peak ? k : last;
    }
    return (double)last / (double)size / result->dt;
}

static void transform_probes(mw_scope *scope, const mw_result *result, mw_curve *curves)
{
    const size_t probes = result->probes, count = curves->count;
    double complex *sums = MW_NEW(scope, double complex, probes *count);
    double times[ROWS], *values = MW_NEW(scope, double, ROWS *probes), peak = 0, tail = 0;
    for (size_t first = 0; first < result->samples; first += ROWS) {
        const size_t rows = result->samples - first < ROWS ? result->samples - first : ROWS;
        mw_result_read_samples(result, first, rows, times, values);
        for (size_t row = 0, sample = first; row < rows; row++, sample++) {
            for (double *value = values + row * probes; value < values + (row + 1) * probes;
                 value++) {
                peak = fmax(peak, fabs(*value));
                tail = 50 * (sample + 1) > 49 * result->samples ? fmax(tail, fabs(*value)) : 0;
                *value /= sample == 0 || sample + 1 == result->samples ? 2 : 1;
            }
        }
        for (size_t k = 0; k < count; k++) {
            const double rate = 2 * MW_PI * curves->frequencies[k];
            const double complex turn = cexp(I * rate * result->dt);
            double complex wave = result->dt * cexp(I * rate * times[0]);
            for (size_t row = 0; row < rows; row++, wave *= turn)
                for (size_t n = 0; n < probes; n++)
                    sums[n * count + k] += values[row * probes + n] * wave;
        }
    }
    for (size_t k = 0; k < probes * count; k++) {
        curves[k / count].values[k % count] = cabs(sums[k]);
        curves[k / count].phases[k % count] = carg(sums[k]);
    }
    if (tail > 0.01 * peak)
        mw_warn(scope, MW_NOWHERE,
                "the traces of '%s' are still %.2g of their peak at the end, so their spectra are "
                "cut short; run for longer",
                result->path, tail / peak);
}

static void add_probes(mw_scope *scope, const mw_result *result, mw_range *range,
                       const mw_curve *monitor, mw_curve *curves)
{
    const bool follows = monitor && isnan(range->fmin) && isnan(range->fmax) && range->count == 0;
    if (!follows) {
        range->fmin = isnan(range->fmin) ? 0 : range->fmin;
        range->fmax =
            isnan(range->fmax) ? fmax(band_of(scope, result), 2 * range->fmin) : range->fmax;
        range->count = range->count ? range->count : DEFAULT_COUNT;
        if (range->fmax < range->fmin || range->fmax * result->dt > 0.5)
            mw_refuse(scope, MW_NOWHERE,
                      "the band needs --fmin <= --fmax <= %g, which is all that the step resolves",
                      0.5 / result->dt);
    }
    const size_t count = follows ? monitor->count : range->count;
    double *frequencies = follows ? monitor->frequencies : MW_NEW(scope, double, count),
           *excited = MW_NEW(scope, double, count);
    for (size_t k = 0; k < count && !follows; k++)
        frequencies[k] =
            range->fmin + (range->fmax - range->fmin) * (double)k / fmax(1, (double)count - 1);
    for (size_t n = 0; n < result->probes; n++)
        curves[n] = (mw_curve){
            result->probe_names[n],       false,  count, frequencies, MW_NEW(scope, double, count),
            MW_NEW(scope, double, count), excited};
    transform_probes(scope, result, curves);
}

size_t mw_spectra(mw_scope *scope, const mw_result *result, mw_range *range, mw_curve **curves)
{
    mw_stored_monitor *monitors;
    const size_t count = mw_monitors_read(result->hdf, false, &monitors);
    const mw_problem *problem = mw_result_problem(scope, result);
    if (count + result->probes == 0 || result->snapshots == 0)
        mw_refuse(scope, MW_NOWHERE,
                  "'%s' has no probes, and no finished monitors; add some to the scenario, and run "
                  "it again",
                  result->path);
    mw_curve *all = *curves = MW_NEW(scope, mw_curve, count + result->probes);
    for (size_t k = 0; k < count; k++)
        all[k] = (mw_curve){monitors[k].name,
                            true,
                            monitors[k].frequency_count,
                            monitors[k].frequencies,
                            monitors[k].flux,
                            NULL,
                            MW_NEW(scope, double, monitors[k].frequency_count)};
    if (result->probes)
        add_probes(scope, result, range, count ? all : NULL, all + count);
    for (size_t k = 0; k < count + (result->probes > 0); k++)
        mark_excited(problem, result, &all[k]);
    return count + result->probes;
}

void mw_spectra_divide(mw_scope *scope, mw_curve *curves, size_t count, const mw_curve *others,
                       size_t other_count, const char *path)
{
    for (mw_curve *own = curves; own < curves + count; own++) {
        const mw_curve *other = others;
        while (other < others + other_count &&
               (other->is_flux != own->is_flux || strcmp(other->name, own->name) != 0))
            other++;
        if (other == others + other_count || other->count != own->count ||
            memcmp(other->frequencies, own->frequencies, own->count * sizeof(double)) != 0)
            mw_refuse(scope, MW_NOWHERE,
                      "'%s' has no %s '%.100s' with the same frequencies; give both runs the same",
                      path, own->is_flux ? "monitor" : "probe", own->name);
        for (size_t k = 0; k < own->count; k++) {
            own->values[k] /= other->values[k];
            if (own->phases)
                own->phases[k] = remainder(own->phases[k] - other->phases[k], 2 * MW_PI);
        }
    }
}
