/* The eigenvectors of K₂u = λMu, by ARPACK with shift and invert. */
#ifndef MW_EIGEN_PENCIL_H
#define MW_EIGEN_PENCIL_H

#include "operator/operator.h"

/* Fields with uᵀMu = 1: the `count` whose λ are nearest the shift, or as many as the grid has. A
 * shift that is not positive gives the lowest. Returns their number. On one rank. */
int mw_pencil_solve(mw_scope *scope, const mw_operator *op, double shift, int count,
                    double **fields);

#endif
