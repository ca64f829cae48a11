/* Small dense transforms and fits. */
#ifndef MW_BASE_DENSE_H
#define MW_BASE_DENSE_H

#include <complex.h>

#include "base/scope.h"

#ifndef CMPLX /* glibc has it for gcc alone */
#define CMPLX(real, imaginary) __builtin_complex((double)(real), (double)(imaginary))
#endif

/* In place, with e^(−2πi jk/count). The count is a power of 2. */
void mw_fourier(double complex *values, size_t count);

/* Minimises |Σ x[k] column[k] − column[count]|. The columns, of `rows` each, are spoilt. */
void mw_least_squares(double *columns, size_t rows, int count, double *x);

#endif
