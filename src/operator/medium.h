/* The wave speed on the grid. */
#ifndef MW_OPERATOR_MEDIUM_H
#define MW_OPERATOR_MEDIUM_H

#include "operator/operator.h"

/* Fills in the slowness and the range of speeds of an operator that is being made. Collective.
 *
 * A node takes the value at its position, which keeps high order in a smooth medium. Where its
 * cell holds a jump or a film, it takes the mean of 1/c² over the cell, which is second order. */
void mw_medium_sample(mw_operator *op);

#endif
