/* Density, loss, materials and the radius, on the grid. */
#ifndef MW_OPERATOR_MATTER_H
#define MW_OPERATOR_MATTER_H

#include "operator/operator.h"

/* Fills in the weights and the range of speeds of an operator that is being made. Collective.
 *
 * In smooth matter a node takes the values at its position, and a link that at its middle. Where an
 * outline or a jump crosses, a node takes the means over its cell. A link takes ρ's mean along it,
 * and the mean of the inverse of that across it. */
void mw_matter_sample(mw_operator *op);

#endif
