/* The nodes that N ties together. The kernels divide by N's diagonal
 * everywhere, and these functions turn that into a solve with N. All of them are collective. */
#ifndef MW_LOCAL_CLUSTERS_H
#define MW_LOCAL_CLUSTERS_H

#include "local/inertia.h"

typedef struct mw_clusters mw_clusters;

/* NULL if no rank has any. Refuses clusters too large to share among ranks, naming `explicit_step`.
 */
mw_clusters *mw_clusters_find(mw_scope *scope, const mw_inertia *inertia, double explicit_step);
void mw_clusters_factor(mw_clusters *self);

/* Solves for the first of two stages, in place. */
void mw_clusters_solve(mw_clusters *self, double *field);
/* Before the last stage, sets `before` so that the kernels leave just their own part there. `first`
 * is the first stage's field, or NULL if there is only one. */
void mw_clusters_hold(mw_clusters *self, const double *now, double *before, const double *first);
/* Turns that part into the next field. */
void mw_clusters_finish(mw_clusters *self, double *next);

#endif
