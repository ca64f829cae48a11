/* Works out a stage's stencils from the operator. */
#ifndef MW_LOCAL_TABULATE_H
#define MW_LOCAL_TABULATE_H

#include "local/inertia.h"
#include "local/table.h"

/* A nonzero `layer_step` is the Δt of the matched layers' filters; otherwise there are none. */
mw_stencils mw_tabulate(mw_scope *scope, const mw_inertia *inertia, const mw_series *series,
                        double factor, double layer_step);

#endif
