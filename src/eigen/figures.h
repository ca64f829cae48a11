/* What is read off a mode, whose field has uᵀMu = 1. */
#ifndef MW_EIGEN_FIGURES_H
#define MW_EIGEN_FIGURES_H

#include "operator/operator.h"

/* NaN where a figure does not apply. The order is that of the report. */
typedef struct {
    double frequency, error, q, r_over_q, geometry_factor, transit_time_factor, peak_e_ratio,
        peak_b_ratio;
} mw_figures;

/* Sets each frequency from the Rayleigh quotient with a stencil of high order, which squares the
 * error of an eigenvector of K₂. */
void mw_figures_frequencies(const mw_operator *op, int count, double *const *fields,
                            mw_figures *figures);
/* Sets the rest, but for the error. `tangents` is the operator with the loss tangent as its loss,
 * or NULL. */
void mw_figures_losses(mw_scope *scope, const mw_operator *op, const mw_operator *tangents,
                       const double *field, mw_figures *figures);

#endif
