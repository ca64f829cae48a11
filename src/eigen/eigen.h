/* A problem's resonances, with no stepping in time. */
#ifndef MW_EIGEN_EIGEN_H
#define MW_EIGEN_EIGEN_H

#include "eigen/figures.h"

typedef struct {
    int count;
    double near; /* a frequency, or 0 for the lowest */
} mw_eigen_request;

typedef struct {
    mw_figures *modes; /* rising */
    int count;
    int constants;  /* the modes of zero frequency, one for each closed rigid part, which are not
                       listed */
    double spacing; /* of the finest grid */
    const mw_operator *op; /* on that grid */
    const char *missed;    /* why the problem's accuracy was not reached, or NULL */
} mw_resonances;

/* About the memory that the first grids take. */
double mw_eigen_bytes(mw_scope *scope, const mw_problem *problem, mw_eigen_request request);
/* NULL, or the wall or face by which waves leave too fast for this method. */
const mw_condition *mw_eigen_leak(const mw_problem *problem);
mw_resonances mw_eigen(mw_scope *scope, const mw_problem *problem, mw_team *team,
                       mw_eigen_request request);

#endif
