/* A symmetric positive definite system on nodes of a grid, factored once by CHOLMOD. */
#ifndef MW_SPARSE_CHOLESKY_H
#define MW_SPARSE_CHOLESKY_H

#include "base/field.h"

/* An entry on or off the diagonal, which stands for its mirror image too. Repeats add up. */
typedef struct {
    size_t row, column;
    double value;
} mw_triplet;

typedef struct {
    size_t size, entry_count;
    mw_triplet *entries;
    /* Each row's index on the grid, if the system fills a solid. It is then ordered by dissection.
     */
    int (*places)[MW_AXES];
    bool indefinite; /* it is then factored as LDLᵀ, with no pivoting */
} mw_system;

typedef struct mw_cholesky mw_cholesky;

/* Releases the system's arrays as soon as it can. `remedy` ends the message if the factor is too
 * large. */
mw_cholesky *mw_cholesky_new(mw_scope *scope, mw_system system, const char *remedy);
/* Where to put a right side. */
double *mw_cholesky_input(mw_cholesky *factor);
/* The solution, valid until the next solve. It cannot fail. */
const double *mw_cholesky_solve(mw_cholesky *factor);

/* About the peak memory that a factor takes, for a box of `nodes` on each axis that is so `filled`.
 */
double mw_cholesky_bytes(const double nodes[MW_AXES], double filled);

/* Keeps a threaded BLAS to one thread, so that a factor's rounding does not depend on their number.
 * This acts on the whole process. */
void mw_cholesky_fix_rounding(void);

#endif
