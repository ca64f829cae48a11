/* Finds the nodes whose stencils are not those of an empty box. */
#ifndef MW_LOCAL_NEAR_WALL_H
#define MW_LOCAL_NEAR_WALL_H

#include <stdint.h>

#include "operator/operator.h"

/* For each node, a bit for each axis along which a wall, a cut cell, an uneven weight or a
 * conductor is within `reach` nodes. */
uint8_t *mw_near_walls(mw_scope *scope, const mw_operator *op, int reach);

#endif
