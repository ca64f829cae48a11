#include "accuracy/spectrum.h"

#include <math.h>

#include "base/dense.h"

enum { BINS_AN_OCTAVE = 12, LEAST_SAMPLES = 64 };
/* The share of the power in the top octave at which a spectrum is resolved. */
static const double RESOLVED = 1e-14;

double mw_spectrum_rate(const mw_spectrum *spectrum, int bin)
{
    return bin == MW_BINS - 1 ? INFINITY : sqrt(spectrum->moment[bin] / spectrum->power[bin]);
}

double mw_spectrum_total(const mw_spectrum *spectrum)
{
    double total = 0;
    for (int bin = 0; bin < MW_BINS; bin++)
        total += spectrum->power[bin];
    return total;
}

static void move_bin(mw_spectrum *spectrum, int from, int to)
{
    spectrum->power[to] += spectrum->power[from];
    spectrum->moment[to] += spectrum->moment[from];
    spectrum->power[from] = spectrum->moment[from] = 0;
}

void mw_spectrum_coarsen(mw_spectrum *spectrum, int width)
{
    for (int bin = 1; bin < MW_BINS - 1; bin++)
        if ((bin - 1) % width)
            move_bin(spectrum, bin, bin - (bin - 1) % width);
}

/* The powers of a transform, with `step` between its rates. */
typedef struct {
    double complex *values;
    size_t count;
    double step, total, top;
} transform;

static double power_at(const transform *of, size_t k)
{
    return (k ? 2 : 1) * (creal(of->values[k]) * creal(of->values[k]) +
                          cimag(of->values[k]) * cimag(of->values[k]));
}

static void take_transform(transform *of)
{
    mw_fourier(of->values, of->count);
    for (size_t k = 0; k <= of->count / 2; k++) {
        of->total += power_at(of, k);
        of->top += k > of->count / 4 ? power_at(of, k) : 0;
    }
}

/* The fastest `trimmed` share of the power is taken to be an artefact, and is held back to the rate
 * below it. */
static void add_transform(const transform *from, double total, double trimmed,
                          mw_spectrum *spectrum)
{
    size_t last = from->count / 2;
    for (double above = 0; last > 0 && (above += power_at(from, last)) < trimmed * from->total;)
        last--;
    for (size_t k = 0; k <= from->count / 2; k++) {
        const double rate = (double)(k < last ? k : last) * from->step,
                     power = total * power_at(from, k) / from->total;
        if (power < 1e-20 * total)
            continue;
        const int bin =
            k > from->count / 4 && last > from->count / 4 ? MW_BINS - 1
            : rate < spectrum->base
                ? 0
                : (int)fmin(MW_BINS - 2, 1 + BINS_AN_OCTAVE * log2(rate / spectrum->base));
        spectrum->power[bin] += power;
        spectrum->moment[bin] += power * rate * rate;
    }
}

/* The part of a line that is in the domain, and how the field continues past its ends. */
typedef struct {
    double ends[2], signs[2];
    double doubt[2]; /* the share of the power that an end which is no true mirror may add */
    bool periodic;
} chord;

static bool find_chord(const mw_grid *grid, int axis, const double point[MW_AXES], chord *found)
{
    const mw_problem *problem = grid->problem;
    const mw_crossings *spans = mw_grid_cast(grid, axis, point, 0, grid->axis[axis].count);
    size_t k = 0;
    while (k < spans->count && spans->items[k + 1].at < point[axis])
        k += 2;
    if (k == spans->count || spans->items[k].at > point[axis])
        return false;
    found->periodic = grid->axis[axis].periodic;
    for (int side = 0; side < 2; side++) {
        const mw_crossing *wall = &spans->items[k + (size_t)side];
        const bool face = isinf(wall->at);
        const mw_condition *condition =
            face ? mw_face_condition(grid, axis, side, wall->shape) : &problem->walls[wall->shape];
        const bool quiet = mw_field_is_zero(&condition->value),
                   held = condition->kind == MW_DIRICHLET && quiet;
        const bool mirror = face && quiet && condition->kind <= MW_PERIODIC &&
                            problem->faces[axis][side].kind != MW_ABSORBING;
        found->ends[side] =
            face ? (side ? problem->region.high : problem->region.low)[axis] : wall->at;
        found->signs[side] = held ? -1 : 1;
        found->doubt[side] = mirror ? 0 : held ? 0.015 : 0.02;
        found->periodic = found->periodic && face;
    }
    return found->ends[1] > found->ends[0];
}

/* Each rank has its own planes of a dataset. */
static void sample_chord(const mw_grid *grid, const mw_field *field, double time, int axis,
                         const double start[MW_AXES], const chord *along, size_t count,
                         double *samples)
{
    const int slab = grid->slab_axis;
    double point[MW_AXES] = {start[0], start[1], start[2]};
    for (size_t k = 0; k < count; k++) {
        point[axis] =
            along->ends[0] + (along->ends[1] - along->ends[0]) * ((double)k + 0.5) / (double)count;
        const bool own = grid->team->size == 1 ||
                         mw_grid_owns(grid, mw_axis_locate(&grid->axis[slab], point[slab]));
        const double value = own ? mw_field_at(field, point, time) : 0;
        samples[k] = isfinite(value) ? value : 0;
    }
    mw_team_reduce(grid->team, grid->scope, samples, count, MW_SUM);
}

static transform transform_chord(mw_scope *scope, const chord *along, const double *samples,
                                 size_t count, double peak)
{
    const size_t copies = along->periodic ? 1 : along->signs[0] == along->signs[1] ? 2 : 4;
    transform made = {MW_NEW(scope, double complex, copies *count), copies * count,
                      2 * MW_PI / (double)copies / (along->ends[1] - along->ends[0])};
    for (size_t k = 0; k < made.count; k++) {
        const size_t copy = k / count, place = copy % 2 ? count - 1 - k % count : k % count;
        made.values[k] =
            samples[place] / peak * (copy % 2 ? along->signs[1] : 1) * (copy / 2 ? -1 : 1);
    }
    take_transform(&made);
    return made;
}

/* Returns the mean square, or -1 if it needs more samples and may have them. */
static double add_chord(mw_scope *scope, const chord *along, const double *samples, size_t count,
                        bool final, mw_spectrum *spectrum)
{
    double peak = 0, square = 0, trimmed = 0;
    for (size_t k = 0; k < count; k++)
        peak = fmax(peak, fabs(samples[k]));
    if (peak < 1e-290)
        return final ? 0 : -1;
    for (size_t k = 0; k < count; k++) {
        const double part = pow(samples[k] / peak, 2) / (double)count;
        square += part;
        trimmed += 4 * part *
                   (8 * k < count        ? along->doubt[0]
                    : 8 * k >= 7 * count ? along->doubt[1]
                                         : 0);
    }
    const transform found = transform_chord(scope, along, samples, count, peak);
    if (!final && found.top > (RESOLVED + 0.1 * trimmed / square) * found.total)
        return -1;
    add_transform(&found, 1, fmin(trimmed / square, 0.02), spectrum);
    return square * peak * peak;
}

double mw_spectrum_along(const mw_grid *grid, const mw_field *field, double time, int axis,
                         int count, double (*points)[MW_AXES], double budget, mw_spectrum *spectrum)
{
    double square = 0, spent = 0, lines = 0;
    size_t samples = LEAST_SAMPLES;
    *spectrum =
        (mw_spectrum){0.5 / (grid->problem->region.high[axis] - grid->problem->region.low[axis])};
    for (int k = 0;
         k < count && field->in_space && !(field->flat_axes >> axis & 1) && spent < budget; k++) {
        chord along;
        for (double found = -1; found < 0 && find_chord(grid, axis, points[k], &along);) {
            mw_scope *scratch = mw_scope_child(grid->scope);
            double *values = MW_NEW(scratch, double, samples);
            sample_chord(grid, field, time, axis, points[k], &along, samples, values);
            const bool final = (double)samples * (count > 1 ? 8 : 2) >= budget &&
                               (double)samples >= fmin(4.0 * grid->axis[axis].count, 1 << 18);
            found = add_chord(scratch, &along, values, samples, final, spectrum);
            mw_scope_free(scratch);
            spent += (double)samples;
            samples *= found < 0 ? 2 : 1;
            square += fmax(found, 0);
            lines += found >= 0;
        }
    }
    const double total = mw_spectrum_total(spectrum);
    for (int bin = 0; bin < MW_BINS && total > 0; bin++) {
        spectrum->power[bin] /= total;
        spectrum->moment[bin] /= total;
    }
    spectrum->power[0] += total == 0;
    return lines > 0 ? square / lines : pow(mw_field_at(field, points[0], time), 2);
}

/* The samples run on to twice the end, and fade there, so that a signal that is still on has no
 * edge. */
static transform sample_history(mw_scope *scope, const mw_field *field, const double point[MW_AXES],
                                double end, size_t count, mw_history *history)
{
    transform made = {MW_NEW(scope, double complex, 2 * count), 2 * count, MW_PI / (2 * end)};
    double sums[3] = {0}, changes[2] = {0}, past[2] = {0}, peak = 0;
    for (size_t k = 0; k < count; k++) {
        const double time = 2 * end * ((double)k + 0.5) / (double)count,
                     given = mw_field_at(field, point, time);
        const double value = isfinite(given) && fabs(given) < 1e100 ? given : past[0];
        made.values[k] = (time > end ? fmax(-2 * peak, fmin(value, 2 * peak)) : value) *
                         erfc((time / end - 1.45) * 9) / 2;
        for (int n = 0; n < 3 && time <= end; n++)
            sums[n] += value * value * (n > 0 ? time : 1) * (n > 1 ? time : 1);
        for (int n = 0; n < 2 && time <= end; n++)
            changes[n] = fmax(changes[n], fabs(value - past[n]));
        peak = time <= end ? fmax(peak, fabs(value)) : peak;
        past[1] = past[0];
        past[0] = value;
    }
    take_transform(&made);
    *history = (mw_history){{0.5 / end}};
    if (sums[0] == 0)
        return (transform){0};
    const double mean = sums[1] / sums[0];
    history->spread = sqrt(fmax(0, sums[2] / sums[0] - mean * mean));
    history->start = fmax(0, mean - history->spread);
    history->jump = fmax(0, 2 * changes[0] - changes[1]) > changes[0] / 2 ? changes[0] / peak : 0;
    add_transform(&made, sums[0] * 2 * end / (double)count, 0, &history->spectrum);
    return made;
}

void mw_history_at(mw_scope *scope, const mw_field *field, const double point[MW_AXES], double end,
                   double period, double budget, mw_history *history)
{
    size_t count = 4 * (size_t)LEAST_SAMPLES;
    while (period > 0 && (double)count < fmin(16 * end / period, 1 << 19))
        count *= 2;
    budget = fmax(budget, 2 * (double)count);
    /* A lone pulse has waves far shorter than its period. */
    const double for_pulse = fmax(budget, fmin(16 * (double)count, 1 << 21));
    for (bool done = false; !done; count *= 4) {
        mw_scope *scratch = mw_scope_child(scope);
        const transform found = sample_history(scratch, field, point, end, count, history);
        done = (found.total > 0 && found.top <= RESOLVED * found.total) ||
               4 * (double)count > (history->spread < period ? for_pulse : budget);
        mw_scope_free(scratch);
    }
}
