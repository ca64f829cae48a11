#include "local/series.h"

#include <math.h>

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
        return MARGIN * largest / 12 * (3 * ratio - 1);
    return MARGIN * largest / 12 / (ratio <= 4.0 / 3 ? 1 : (1 - sqrt(1 - 4 / (3 * ratio))) / 2);
}
