/* The solve with no splitting: w − ∇²w/α² = r on the whole domain, factored once by CHOLMOD. */
#ifndef MW_SWEEP_HELMHOLTZ_H
#define MW_SWEEP_HELMHOLTZ_H

#include "sweep/line.h"

mw_field_solver mw_helmholtz_new(mw_scope *scope, const mw_lines *lines);

#endif
