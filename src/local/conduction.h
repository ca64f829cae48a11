/* Conductivity under an H. It divides the flux on each link by 1 + σ/(−iωε), as a matched layer
 * does, and leaves their sum alone. Those links take the plain difference, so the operator stays
 * symmetric and passive. */
#ifndef MW_LOCAL_CONDUCTION_H
#define MW_LOCAL_CONDUCTION_H

#include "local/stepper.h"
#include "local/window.h"

/* Refuses a conductor that reaches a matched layer. */
void mw_conduction_check(const mw_operator *op);
/* Whether a node of the quad, or one beside it along the axis, conducts. */
bool mw_conduction_is_near(const mw_operator *op, const int start[MW_AXES], int axis);
/* Sets the lane of such a node in a filter, and leaves any other as it is. */
void mw_conduction_filter(const mw_operator *op, const mw_line_window *window, double dt, int lane,
                          mw_filter *filter);
/* What this rank's energy must gain, as only the filtered part of a flux is stored. Collective. */
double mw_conduction_energy(const mw_stepper *self);

#endif
