/* Nested dissection of a system whose rows are nodes of a grid, linked along its axes. */
#ifndef MW_SPARSE_DISSECTION_H
#define MW_SPARSE_DISSECTION_H

#include "sparse/cholesky.h"

/* An order of the rows in which elimination fills in little. */
long *mw_dissect(mw_scope *scope, const mw_system *system);

#endif
