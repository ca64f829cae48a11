/* A small general sparse system, factored once by KLU. */
#ifndef MW_SPARSE_LU_H
#define MW_SPARSE_LU_H

#include "base/scope.h"

typedef struct mw_sparse_lu mw_sparse_lu;

typedef struct {
    size_t column;
    double value;
} mw_entry;

/* Row k has entries first[k] up to first[k + 1], each in a column of its own. NULL if singular. */
mw_sparse_lu *mw_sparse_lu_new(mw_scope *scope, size_t rows, const size_t *first,
                               const mw_entry *entries);
void mw_sparse_lu_solve(mw_sparse_lu *lu, double *values);

#endif
