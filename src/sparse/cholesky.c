#include "sparse/cholesky.h"

#include <cholmod.h>
#include <dlfcn.h>
#include <math.h>
#include <omp.h>
#include <string.h>

#include "base/lock.h"
#include "sparse/dissection.h"

struct mw_cholesky {
    mw_scope *scope;
    const char *remedy;
    cholmod_common common;
    cholmod_triplet *entries;
    cholmod_sparse *matrix;
    cholmod_factor *factor;
    cholmod_dense *input, *solution, *work[2];
};

static void destroy(void *data)
{
    mw_cholesky *self = data;
    cholmod_l_free_triplet(&self->entries, &self->common);
    cholmod_l_free_sparse(&self->matrix, &self->common);
    cholmod_l_free_factor(&self->factor, &self->common);
    cholmod_dense **arrays[] = {&self->input, &self->solution, &self->work[0], &self->work[1]};
    for (size_t k = 0; k < MW_LENGTH(arrays); k++)
        cholmod_l_free_dense(arrays[k], &self->common);
    cholmod_l_finish(&self->common);
}

static void check(const mw_cholesky *self)
{
    const int status = self->common.status;
    if (status == CHOLMOD_OUT_OF_MEMORY || status == CHOLMOD_TOO_LARGE)
        mw_fail(self->scope, "the implicit solve's factor does not fit in memory; %s",
                self->remedy);
    if (status != CHOLMOD_OK)
        mw_fail(
            self->scope,
            "the implicit solve could not be factored (CHOLMOD status %d); use a smaller time.cfl",
            status);
}

static void assemble(mw_cholesky *self, const mw_system *system)
{
    cholmod_triplet *entries = self->entries = cholmod_l_allocate_triplet(
        system->size, system->size, system->entry_count, 1, CHOLMOD_REAL, &self->common);
    check(self);
    for (; entries->nnz < system->entry_count; entries->nnz++) {
        const mw_triplet *entry = &system->entries[entries->nnz];
        ((SuiteSparse_long *)entries->i)[entries->nnz] = (SuiteSparse_long)entry->row;
        ((SuiteSparse_long *)entries->j)[entries->nnz] = (SuiteSparse_long)entry->column;
        ((double *)entries->x)[entries->nnz] = entry->value;
    }
    mw_release(system->entries);
    self->matrix = cholmod_l_triplet_to_sparse(entries, 0, &self->common);
    check(self);
    cholmod_l_free_triplet(&self->entries, &self->common);
}

/* Not by METIS, which reseeds rand() and takes over the process's signals while it works. */
static void analyse(mw_cholesky *self, long *order)
{
    _Static_assert(_Generic((SuiteSparse_long)0, long : 1, default : 0),
                   "CHOLMOD's indices are longs");
    self->common.nmethods = order ? 2 : 1;
    self->common.method[0].ordering = CHOLMOD_AMD;
    self->common.method[1].ordering = CHOLMOD_GIVEN;
    self->factor = cholmod_l_analyze_p(self->matrix, order, NULL, 0, &self->common);
    check(self);
}

/* CHOLMOD starts four threads for each small copy, however few cores there are. And a serial
 * OpenBLAS mixes up the work of two callers. */
static int enter_blas(void)
{
    const int levels = omp_get_max_active_levels();
    mw_lock_take(MW_BLAS_LOCK);
    omp_set_max_active_levels(0);
    return levels;
}

static void leave_blas(int levels)
{
    omp_set_max_active_levels(levels);
    mw_lock_give(MW_BLAS_LOCK);
}

double *mw_cholesky_input(mw_cholesky *factor)
{
    return factor->input->x;
}

const double *mw_cholesky_solve(mw_cholesky *factor)
{
    const int levels = factor->factor->is_super ? enter_blas() : 0;
    cholmod_l_solve2(CHOLMOD_A, factor->factor, factor->input, NULL, &factor->solution, NULL,
                     &factor->work[0], &factor->work[1], &factor->common);
    if (factor->factor->is_super)
        leave_blas(levels);
    return factor->solution ? factor->solution->x : NULL;
}

mw_cholesky *mw_cholesky_new(mw_scope *scope, mw_system system, const char *remedy)
{
    mw_cholesky *self = MW_NEW(scope, mw_cholesky, 1);
    cholmod_common *common = &self->common;
    self->scope = scope;
    self->remedy = remedy;
    cholmod_l_start(common);
    mw_defer(scope, destroy, self);
    common->print = 0;
    common->grow0 = 0; /* the factor is never updated, so it needs no spare room */
    common->grow2 = 0;
    common->supernodal = system.indefinite ? CHOLMOD_SIMPLICIAL : common->supernodal;

    long *order = system.places ? mw_dissect(scope, &system) : NULL;
    mw_release(system.places);
    assemble(self, &system);
    analyse(self, order);
    mw_release(order);
    const int levels = enter_blas();
    cholmod_l_factorize(self->matrix, self->factor, common);
    leave_blas(levels);
    check(self);
    /* A plane's supernodes are small. For one right side, plain columns solve faster. */
    if (!system.places && self->factor->is_super) {
        cholmod_l_change_factor(CHOLMOD_REAL, false, false, true, true, self->factor, common);
        check(self);
        cholmod_l_resymbol(self->matrix, NULL, 0, true, self->factor, common);
        check(self);
    }
    cholmod_l_free_sparse(&self->matrix, common);
    cholmod_l_free_work(common);
    self->input = cholmod_l_zeros(system.size, 1, CHOLMOD_REAL, common);
    check(self);
    mw_cholesky_solve(self); /* takes the work space, so that no later solve can fail */
    check(self);
    return self;
}

void mw_cholesky_fix_rounding(void)
{
    const void *symbol = dlsym(RTLD_DEFAULT, "openblas_set_num_threads");
    void (*set_threads)(int);
    memcpy(&set_threads, &symbol, sizeof set_threads);
    if (symbol)
        set_threads(1);
}

/* Nested dissection fills in as n log n on a plane, and as n times the side in a solid. */
double mw_cholesky_bytes(const double nodes[MW_AXES], double filled)
{
    const double count = nodes[0] * nodes[1] * nodes[2] * filled;
    const double longest = fmax(nodes[0], fmax(nodes[1], nodes[2]));
    const double thinnest = fmin(nodes[0], fmin(nodes[1], nodes[2]));
    const double across = nodes[0] * nodes[1] * nodes[2] / longest / thinnest;
    return count * (270 + 90 * log2(across) + 50 * (thinnest - 1) * (1 + log2(across / thinnest)));
}
