#include "base/dense.h"

#include <assert.h>
#include <math.h>

#include "base/field.h"

enum { MOST_UNKNOWNS = 16, EXACT_EVERY = 32 };

void mw_fourier(double complex *values, size_t count)
{
    for (size_t k = 1, reversed = 0; k < count; k++) {
        size_t bit = count / 2;
        for (; reversed & bit; bit /= 2)
            reversed ^= bit;
        reversed |= bit;
        if (k < reversed) {
            const double complex kept = values[k];
            values[k] = values[reversed];
            values[reversed] = kept;
        }
    }
    for (size_t half = 1; half < count; half *= 2) {
        const double complex turn = cexp(-I * MW_PI / (double)half);
        double complex factor = 1;
        for (size_t j = 0; j < half; j++, factor *= turn) {
            if (j % EXACT_EVERY == 0)
                factor = cexp(-I * MW_PI * (double)j / (double)half);
            for (size_t k = j; k < count; k += 2 * half) {
                const double complex odd = factor * values[k + half];
                values[k + half] = values[k] - odd;
                values[k] += odd;
            }
        }
    }
}

/* By modified Gram-Schmidt. */
void mw_least_squares(double *columns, size_t rows, int count, double *x)
{
    double upper[MOST_UNKNOWNS][MOST_UNKNOWNS + 1] = {{0}};
    assert(count <= MOST_UNKNOWNS);
    for (int k = 0; k < count; k++) {
        const double *own = columns + (size_t)k * rows;
        for (int n = k; n <= count; n++) {
            double *other = columns + (size_t)n * rows;
            for (size_t row = 0; row < rows; row++)
                upper[k][n] += own[row] * other[row];
            for (size_t row = 0; row < rows && n > k; row++)
                other[row] -= upper[k][n] / upper[k][k] * own[row];
        }
    }
    for (int k = count - 1; k >= 0; k--) {
        x[k] = upper[k][count];
        for (int n = k + 1; n < count; n++)
            x[k] -= upper[k][n] * x[n];
        x[k] /= upper[k][k];
    }
}
