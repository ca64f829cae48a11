/* The S-parameters of a problem's ports. Each mode of each port is one row and column, in order. */
#ifndef MW_SOLVER_SPARAMS_H
#define MW_SOLVER_SPARAMS_H

#include <complex.h>

#include "solver/verify.h"

typedef struct {
    size_t size, count;
    const double *frequencies;
    double complex *values; /* [frequency][to][from], for e^(−iωt), with waves of unit power */
    double *cut_offs;       /* for each row */
    double error, spacing; /* the first is the greatest in any of them, or NaN without `accuracy` */
} mw_sparams;

/* Collective: the ranks share out the runs. `watch` is told of each step of each run, and its
 * answer is not used. */
mw_sparams mw_sparams_find(mw_scope *scope, const mw_problem *given, mw_team *team,
                           const double *frequencies, size_t count, mw_watcher *watch, void *data);

#endif
