/* Harmonic inversion of one trace, by Harminv. */
#ifndef MW_ANALYSIS_INVERSION_H
#define MW_ANALYSIS_INVERSION_H

#include "analysis/modes.h"

typedef struct {
    const double *values; /* whose greatest size is 1 */
    size_t count;
    double dt, fmin, fmax;
} mw_trace_band;

/* Calls report(data, mode, part) for each mode that two windows of the trace agree on, and with
 * NULL as it goes; `part` is the share of the work that is done. Harminv may end the process. */
void mw_invert(mw_scope *scope, mw_trace_band trace,
               void (*report)(void *, const mw_mode *, double), void *data);

#endif
