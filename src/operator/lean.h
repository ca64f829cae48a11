/* Beside a jump in density, a sliver of one matter moves with the node on its own side of the jump,
 * and not with the node whose cell it is in. Giving it to that node keeps the error small at any
 * contrast. */
#ifndef MW_OPERATOR_LEAN_H
#define MW_OPERATOR_LEAN_H

#include "operator/blend.h"
#include "operator/operator.h"

/* Fields of each node's means, and for each axis of the lean of the link to it. */
typedef struct {
    double *means[MW_HEAVINESS], *of[MW_AXES][MW_HEAVINESS];
} mw_leans;

mw_leans mw_leans_new(mw_scope *scope, const mw_grid *grid);
/* Collective. */
void mw_leans_apply(mw_scope *scope, const mw_leans *leans, mw_operator *op);

#endif
