/* The other field of Maxwell's: the H that goes with an E, or the E with an H. */
#ifndef MW_OPERATOR_CURL_H
#define MW_OPERATOR_CURL_H

#include "operator/operator.h"

/* "Hx" and "Hy", or "Ex" and "Ey". */
const char *mw_curl_name(const mw_problem *problem, int component);
/* From ∫u dt, whose halo is filled here. It is set at the own nodes in the box, ready for
 * mw_box_export(). Collective. */
void mw_curl(const mw_operator *op, double *integral, int component, double *values);

#endif
