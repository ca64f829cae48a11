/* What is read off a mode. */
#ifndef MW_EIGEN_FIGURES_H
#define MW_EIGEN_FIGURES_H

#include "eigen/pencil.h"

enum { MW_FIGURES = 8 };
extern const char *const mw_figure_names[MW_FIGURES];

/* NaN where a figure does not apply. */
typedef struct {
    union {
        struct {
            double frequency, error, q, r_over_q, geometry_factor, transit_time_factor,
                peak_e_ratio, peak_b_ratio;
        };
        double values[MW_FIGURES];
    };
    mw_eigenvector vector;
} mw_figures;

/* Sets each frequency from the Rayleigh quotient with a stencil of high order, which squares the
 * error of an eigenvector of K₂. */
void mw_figures_frequencies(const mw_operator *op, int count, const mw_eigenvector *vectors,
                            mw_figures *figures);
/* Sets the rest, but for the error. `tangents` is the operator with the loss tangent as its loss,
 * or NULL. */
void mw_figures_losses(const mw_operator *op, const mw_operator *tangents, mw_figures *figures);

#endif
