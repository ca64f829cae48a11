/* S-parameters as Touchstone, which has e^(+jωt). */
#ifndef MW_STORE_TOUCHSTONE_H
#define MW_STORE_TOUCHSTONE_H

#include "solver/sparams.h"

/* `inputs` tells apart the runs that would give different files. */
void mw_touchstone_write(mw_scope *scope, const char *path, const mw_sparams *found,
                         const char *inputs);
/* The first frequency of a file that was written so, and has `size` rows. NULL `values` if it is
 * absent, or has other `inputs`. */
mw_sparams mw_touchstone_read(mw_scope *scope, const char *path, size_t size, const char *inputs);

#endif
