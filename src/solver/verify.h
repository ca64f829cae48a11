/* Measures a finished run's error against a companion run. */
#ifndef MW_SOLVER_VERIFY_H
#define MW_SOLVER_VERIFY_H

#include "solver/simulation.h"

typedef struct {
    double error;    /* the largest of the next three; NaN if the runs are too far apart to tell */
    double field;    /* the last snapshot's L² error, over the largest L² norm of the run */
    double monitors; /* half the fluxes' greatest error, over the greatest flux */
    double probes;   /* the probes' greatest error, over their peak */
    double *each;    /* each probe's greatest error, over that same peak */
    double apart;    /* how far the two runs differ */
    double ratio;    /* the companion's spacing over the run's */
} mw_estimate;

/* Told of each of the companion's steps. If it returns true, on all ranks, the estimate is given
 * up. */
typedef bool mw_watcher(void *data, long step, long steps);

/* Collective. `traces` has the probes at every step, on the first rank. */
mw_estimate mw_verify(mw_scope *scope, const mw_simulation *run, const double *traces,
                      mw_watcher *watch, void *data);

#endif
