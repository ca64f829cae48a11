/* The series p in K = Σ K_a p(W K_a), which raises the order in space. */
#ifndef MW_LOCAL_SERIES_H
#define MW_LOCAL_SERIES_H

#include "problem/problem.h"

enum { MW_REACH = MW_WIDEST_STENCIL / 2, MW_SPAN = 2 * MW_REACH + 1 };

/* Its stencil reaches as many nodes to each side as it has terms. */
typedef struct {
    int count;
    double terms[MW_REACH];
} mw_series;

/* A step is δ²u = −(1 − A′/12) A u. A = Δt² N⁻¹K has the first stage's series, and A′ the second's,
 * which has no terms at order 2. */
enum { MW_FIRST, MW_SECOND, MW_STAGES };

mw_series mw_series_of_order(int stencil);
double mw_series_at(const mw_series *series, double z);
/* Trades the formal order for the least phase error over all waves of `nodes` a wavelength or more.
 */
void mw_series_fit(mw_series stages[MW_STAGES], int dimension, double cfl, double nodes);
/* The γ/Δt² for which γK₂ ≤ N makes the step stable. */
double mw_series_gamma(const mw_series stages[MW_STAGES], bool damped);

#endif
