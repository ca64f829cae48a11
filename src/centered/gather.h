/* Picks the values at listed nodes out of a field while a program passes over it. */
#ifndef MW_CENTERED_GATHER_H
#define MW_CENTERED_GATHER_H

#include "sweep/program.h"

/* Returns where the values will be, in the order of `nodes`, after each run. */
const double *mw_gather(mw_scope *scope, const mw_engine *engine, mw_program *program, mw_sum field,
                        const size_t *nodes, size_t count);

#endif
