#include "unsplit/helmholtz.h"

#include <cholmod.h>
#include <dlfcn.h>
#include <math.h>
#include <omp.h>
#include <string.h>

typedef struct {
    mw_scope *scope;
    const mw_lines *lines;
    cholmod_common common;
    cholmod_triplet *entries;
    cholmod_sparse *matrix;
    cholmod_factor *factor;
    cholmod_dense *fed, *solution, *work[2];
    size_t count, *node; /* of the unknowns */
    int *unknown;        /* of each node */
    double *mass;
} helmholtz;

static void destroy(void *data)
{
    helmholtz *self = data;
    cholmod_free_triplet(&self->entries, &self->common);
    cholmod_free_sparse(&self->matrix, &self->common);
    cholmod_free_factor(&self->factor, &self->common);
    cholmod_dense **arrays[] = {&self->fed, &self->solution, &self->work[0], &self->work[1]};
    for (size_t k = 0; k < MW_LENGTH(arrays); k++)
        cholmod_free_dense(arrays[k], &self->common);
    cholmod_finish(&self->common);
}

static void check(const helmholtz *self)
{
    const int status = self->common.status;
    if (status == CHOLMOD_OUT_OF_MEMORY || status == CHOLMOD_TOO_LARGE)
        mw_fail(self->scope, "the unsplit solve's factor does not fit in memory; use fewer cells, "
                             "grid.refine, or a split scheme");
    if (status != CHOLMOD_OK)
        mw_fail(self->scope,
                "the unsplit matrix could not be factored (CHOLMOD status %d); use a "
                "smaller time.cfl",
                status);
}

static void add_entry(const helmholtz *self, size_t from, size_t to, double value)
{
    cholmod_triplet *entries = self->entries;
    ((int *)entries->i)[entries->nnz] = self->unknown[from];
    ((int *)entries->j)[entries->nnz] = self->unknown[to];
    ((double *)entries->x)[entries->nnz++] = value;
}

static void assemble(helmholtz *self)
{
    const mw_grid *grid = self->lines->grid;
    double *diagonal = self->fed->x;
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at)) {
        if (!(grid->flags[at.node] & MW_UNKNOWN))
            continue;
        const int own = self->unknown[at.node];
        self->mass[own] =
            mw_grid_volume(grid, at.node, at.index) * mw_lines_alpha2(self->lines, at.node);
        diagonal[own] += self->mass[own];
        for (int a = 0; a < grid->dimension; a++) {
            size_t before;
            const double conductance = mw_grid_link(grid, &at, a, &before);
            if (conductance == 0 || before == at.node)
                continue;
            add_entry(self, at.node, before, -conductance);
            diagonal[own] += conductance;
            diagonal[self->unknown[before]] += conductance;
        }
    }
    for (int a = 0; a < grid->dimension; a++)
        for (size_t e = 0; e < grid->ends[a].count; e++)
            diagonal[self->unknown[grid->ends[a].items[e].node]] +=
                mw_grid_end_area(grid, a, e) *
                mw_end_ground(self->lines, a, &grid->ends[a].items[e]);
    for (size_t k = 0; k < self->count; k++)
        add_entry(self, self->node[k], self->node[k], diagonal[k]);
}

static void substitute(helmholtz *self)
{
    cholmod_solve2(CHOLMOD_A, self->factor, self->fed, NULL, &self->solution, NULL, &self->work[0],
                   &self->work[1], &self->common);
}

static void solve(void *data, const mw_sweep *sweep, const double *in, double *out)
{
    helmholtz *self = data;
    const mw_grid *grid = self->lines->grid;
    double *fed = self->fed->x;
    for (size_t k = 0; k < self->count; k++)
        fed[k] = self->mass[k] * in[self->node[k]];
    for (int a = 0; a < grid->dimension; a++) {
        for (size_t e = 0; e < grid->ends[a].count && sweep->values[a]; e++) {
            const mw_end *end = &grid->ends[a].items[e];
            fed[self->unknown[end->node]] += sweep->values[a][e] * mw_grid_end_area(grid, a, e) *
                                             mw_end_feed(self->lines, a, end);
        }
    }
    substitute(self);
    /* Line solves leave values in the padding of a periodic axis, which must not feed on
     * themselves. */
    memset(out, 0, grid->nodes * sizeof *out);
    for (size_t k = 0; k < self->count; k++)
        out[self->node[k]] = ((const double *)self->solution->x)[k];
}

mw_field_solver mw_helmholtz_new(mw_scope *scope, const mw_lines *lines)
{
    const mw_grid *grid = lines->grid;
    helmholtz *self = MW_NEW(scope, helmholtz, 1);
    cholmod_common *common = &self->common;
    self->scope = scope;
    self->lines = lines;
    self->unknown = MW_NEW(scope, int, grid->nodes);
    self->node = MW_NEW(scope, size_t, grid->nodes);
    for (size_t node = 0; node < grid->nodes; node++) {
        self->unknown[node] = (int)self->count;
        if (grid->flags[node] & MW_UNKNOWN)
            self->node[self->count++] = node;
    }
    self->mass = MW_NEW(scope, double, self->count);
    cholmod_start(common);
    mw_defer(scope, destroy, self);
    common->print = 0;
    common->grow0 = 0; /* the factor is never updated, so it needs no spare room */
    common->grow2 = 0;
    if (grid->dimension < 3) { /* METIS would take longer than it saves */
        common->nmethods = 1;
        common->method[0].ordering = CHOLMOD_AMD;
    }
    self->fed = cholmod_zeros(self->count, 1, CHOLMOD_REAL, common);
    check(self);
    self->entries = cholmod_allocate_triplet(self->count, self->count,
                                             self->count * (size_t)(grid->dimension + 1), 1,
                                             CHOLMOD_REAL, common);
    check(self);
    assemble(self);
    self->matrix = cholmod_triplet_to_sparse(self->entries, 0, common);
    check(self);
    cholmod_free_triplet(&self->entries, common);
    self->factor = cholmod_analyze(self->matrix, common);
    check(self);
    /* CHOLMOD starts four threads for each small copy, however few cores there are. */
    const int levels = omp_get_max_active_levels();
    omp_set_max_active_levels(0);
    cholmod_factorize(self->matrix, self->factor, common);
    omp_set_max_active_levels(levels);
    check(self);
    /* A plane's supernodes are small. For one right-hand side, plain columns solve faster. */
    if (grid->dimension < 3 && self->factor->is_super) {
        cholmod_change_factor(CHOLMOD_REAL, false, false, true, true, self->factor, common);
        check(self);
        cholmod_resymbol(self->matrix, NULL, 0, true, self->factor, common);
        check(self);
    }
    cholmod_free_sparse(&self->matrix, common);
    cholmod_free_work(common);
    substitute(self); /* takes the work space, so that no later solve can fail */
    check(self);
    return (mw_field_solver){solve, self};
}

/* Nested dissection fills in as n log n on a plane, and as n times the side in a solid. */
double mw_helmholtz_bytes(const double nodes[MW_AXES], double filled)
{
    const double count = nodes[0] * nodes[1] * nodes[2] * filled;
    const double longest = fmax(nodes[0], fmax(nodes[1], nodes[2]));
    const double thinnest = fmin(nodes[0], fmin(nodes[1], nodes[2]));
    const double across = nodes[0] * nodes[1] * nodes[2] / longest / thinnest;
    return count * (270 + 66 * log2(across) + 50 * (thinnest - 1) * (1 + log2(across / thinnest)));
}

void mw_helmholtz_fix_rounding(void)
{
    const void *symbol = dlsym(RTLD_DEFAULT, "openblas_set_num_threads");
    void (*set_threads)(int);
    memcpy(&set_threads, &symbol, sizeof set_threads);
    if (symbol)
        set_threads(1);
}
