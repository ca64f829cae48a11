/* The eigenvectors of K₂u = λMu, by ARPACK with shift and invert. */
#ifndef MW_EIGEN_PENCIL_H
#define MW_EIGEN_PENCIL_H

#include <complex.h>

#include "base/dense.h"
#include "operator/operator.h"

/* It has uᴴMu = 1, and an imaginary part only if a periodic face has a phase. */
typedef struct {
    double *parts[2];
} mw_eigenvector;

static inline double complex mw_eigenvector_at(const mw_eigenvector *vector, size_t node)
{
    return CMPLX(vector->parts[0][node], vector->parts[1] ? vector->parts[1][node] : 0);
}

/* What the field is multiplied by at a position on an axis, which may be beyond its ends. */
double complex mw_bloch_factor(const mw_grid *grid, int axis, int position);

/* The `count` whose λ are nearest the shift, or as many as the grid has. A shift that is not
 * positive gives the lowest. Returns their number. On one rank. */
int mw_pencil_solve(mw_scope *scope, const mw_operator *op, double shift, int count,
                    mw_eigenvector *vectors);

#endif
