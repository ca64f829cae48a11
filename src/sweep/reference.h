/* The symmetric quadrature in plain code, one line at a time: the check on the vector kernels. */
#ifndef MW_SWEEP_REFERENCE_H
#define MW_SWEEP_REFERENCE_H

#include "sweep/line.h"

mw_field_solver mw_reference_new(mw_scope *scope, const mw_lines *lines);

#endif
