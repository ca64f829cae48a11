#include "local/series.h"

#include <math.h>
#include <string.h>

#include "base/dense.h"
#include "base/quadrature.h"

static const double MARGIN = 1.01;
enum { SAMPLES = 256 };

/* That of (arcsin(√z)/√z)², which turns z = sin²(kh/2) back into (kh/2)². */
mw_series mw_series_of_order(int stencil)
{
    mw_series series = {stencil / 2, {1}};
    for (int k = 1; k < series.count; k++)
        series.terms[k] = series.terms[k - 1] * 2 * k * k / ((k + 1) * (2 * k + 1));
    return series;
}

double mw_series_at(const mw_series *series, double z)
{
    double sum = 0;
    for (int k = series->count - 1; k >= 0; k--)
        sum = sum * z + series->terms[k];
    return sum;
}

/* The unknowns are the first stage's terms but the leading one, then the second's. */
enum {
    BANDS = 24,
    DIRECTIONS = 8,
    MOST_FITTED = MW_REACH + 1,
    ROWS = BANDS * DIRECTIONS + MOST_FITTED,
    ROUNDS = 3
};

static double *fitted_term(mw_series stages[MW_STAGES], int k)
{
    const int first = stages[MW_FIRST].count - 1;
    return k < first ? &stages[MW_FIRST].terms[k + 1] : &stages[MW_SECOND].terms[k - first];
}

/* The slopes of (1 − A′/12)A in each unknown, and last its shortfall, as phase errors. */
static void fill_row(mw_series stages[MW_STAGES], int count, double cfl, double wavenumber,
                     const double direction[MW_AXES], double *row)
{
    const int first = stages[MW_FIRST].count - 1;
    double moments[MW_REACH] = {0}, sums[MW_STAGES] = {0};
    for (int a = 0; a < MW_AXES; a++) {
        const double z = pow(sin(wavenumber * direction[a] / 2), 2);
        double power = 4 * cfl * cfl * z;
        for (int stage = 0; stage < MW_STAGES; stage++)
            sums[stage] += power * mw_series_at(&stages[stage], z);
        for (int k = 0; k < MW_REACH; k++, power *= z)
            moments[k] += power;
    }
    const double weight = 1 / (cfl * cfl * wavenumber), kept = 1 - sums[MW_SECOND] / 12;
    for (int k = 0; k < count; k++)
        row[(size_t)k * ROWS] = weight * (k < first ? kept * moments[k + 1]
                                                    : -sums[MW_FIRST] * moments[k - first] / 12);
    row[(size_t)count * ROWS] =
        weight * (4 * pow(sin(cfl * wavenumber / 2), 2) - kept * sums[MW_FIRST]);
}

/* By Gauss and Newton's method, held lightly to the usual terms. The proof needs positive series,
 * so if the fit has none, the usual ones stay. */
void mw_series_fit(mw_series stages[MW_STAGES], int dimension, double cfl, double nodes)
{
    static const double HOLD = 1e-6;
    const int count = stages[MW_FIRST].count - 1 + stages[MW_SECOND].count;
    mw_series fit[MW_STAGES] = {stages[MW_FIRST], stages[MW_SECOND]};
    for (int round = 0; round < ROUNDS; round++) {
        double columns[(MOST_FITTED + 1) * ROWS] = {0}, change[MOST_FITTED], direction[MW_AXES];
        for (int row = 0; row < BANDS * DIRECTIONS; row++) {
            const int band = row / DIRECTIONS;
            mw_direction(dimension, row % DIRECTIONS, DIRECTIONS - 1, direction);
            if (row % DIRECTIONS == DIRECTIONS - 1)
                memcpy(direction, (double[MW_AXES]){1}, sizeof direction);
            fill_row(fit, count, cfl, 2 * MW_PI / nodes * (band + 0.5) / BANDS, direction,
                     columns + row);
        }
        for (int k = 0; k < count; k++) {
            columns[k * ROWS + BANDS * DIRECTIONS + k] = HOLD;
            columns[count * ROWS + BANDS * DIRECTIONS + k] =
                HOLD * (*fitted_term(stages, k) - *fitted_term(fit, k));
        }
        mw_least_squares(columns, ROWS, count, change);
        for (int k = 0; k < count; k++)
            *fitted_term(fit, k) += change[k];
    }
    for (int k = 0; k < MW_STAGES * (SAMPLES + 1); k++)
        if (fit[k % MW_STAGES].count &&
            !(mw_series_at(&fit[k % MW_STAGES], floor((double)k / MW_STAGES) / SAMPLES) > 0.5))
            return;
    memcpy(stages, fit, sizeof fit);
}

/* With T = A′/12 and K ≤ ρK′, the step is stable if T < 1 and 3ρT(1 − T) ≤ 1. With damping of any
 * strength it is stable if (3ρ − 1)T ≤ 1. */
double mw_series_gamma(const mw_series stages[MW_STAGES], bool damped)
{
    const mw_series *last = &stages[stages[MW_SECOND].count ? MW_SECOND : MW_FIRST];
    double largest = 0, ratio = 0;
    for (int k = 0; k <= SAMPLES; k++) {
        const double z = (double)k / SAMPLES;
        largest = fmax(largest, mw_series_at(last, z));
        ratio = fmax(ratio, mw_series_at(&stages[MW_FIRST], z) / mw_series_at(last, z));
    }
    if (last == &stages[MW_FIRST])
        return MARGIN * largest / 4;
    if (damped)
        return MARGIN * largest / 12 * fmax(1, 3 * ratio - 1);
    return MARGIN * largest / 12 / (ratio <= 4.0 / 3 ? 1 : (1 - sqrt(1 - 4 / (3 * ratio))) / 2);
}
