#include "sparse/lu.h"

#include <klu.h>

struct mw_sparse_lu {
    klu_common common;
    klu_symbolic *symbolic;
    klu_numeric *numeric;
    int rows;
};

static void destroy(void *data)
{
    mw_sparse_lu *lu = data;
    klu_free_numeric(&lu->numeric, &lu->common);
    klu_free_symbolic(&lu->symbolic, &lu->common);
}

/* KLU reads by columns, so it is given the transpose, and asked for transposed solves. */
mw_sparse_lu *mw_sparse_lu_new(mw_scope *scope, size_t rows, const size_t *first,
                               const mw_entry *entries)
{
    mw_sparse_lu *lu = MW_NEW(scope, mw_sparse_lu, 1);
    int *starts = MW_NEW(scope, int, rows + 1 + first[rows]), *columns = starts + rows + 1;
    double *values = MW_NEW(scope, double, first[rows]);
    for (size_t k = 0; k <= rows; k++)
        starts[k] = (int)first[k];
    for (size_t k = 0; k < first[rows]; k++) {
        columns[k] = (int)entries[k].column;
        values[k] = entries[k].value;
    }
    lu->rows = (int)rows;
    klu_defaults(&lu->common);
    mw_defer(scope, destroy, lu);
    lu->symbolic = klu_analyze(lu->rows, starts, columns, &lu->common);
    if (lu->symbolic)
        lu->numeric = klu_factor(starts, columns, values, lu->symbolic, &lu->common);
    mw_release(starts);
    mw_release(values);
    return lu->numeric ? lu : NULL;
}

void mw_sparse_lu_solve(mw_sparse_lu *lu, double *values)
{
    klu_tsolve(lu->symbolic, lu->numeric, lu->rows, 1, values, &lu->common);
}
