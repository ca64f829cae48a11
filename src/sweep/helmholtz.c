#include "sweep/helmholtz.h"

#include <math.h>
#include <string.h>

#include "sparse/cholesky.h"

typedef struct {
    const mw_lines *lines;
    mw_cholesky *factor;
    size_t count, *node; /* of the unknowns */
    size_t *unknown;     /* of each node */
    double *mass;
} helmholtz;

/* The first entries are the diagonal. */
static mw_system assemble(mw_scope *scope, helmholtz *self)
{
    const mw_grid *grid = self->lines->grid;
    mw_triplet *entries = MW_NEW(scope, mw_triplet, self->count * (size_t)(grid->dimension + 1));
    mw_system system = {self->count, self->count, entries,
                        grid->dimension == 3 ? mw_alloc(scope, self->count, sizeof(int[MW_AXES]))
                                             : NULL};
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at)) {
        if (!(grid->flags[at.node] & MW_UNKNOWN))
            continue;
        const size_t own = self->unknown[at.node];
        self->mass[own] = mw_mass(self->lines->op, at.node, at.index) *
                          pow(self->lines->beta / self->lines->dt, 2);
        entries[own] = (mw_triplet){own, own, entries[own].value + self->mass[own]};
        if (system.places)
            memcpy(system.places[own], at.index, sizeof at.index);
        for (int a = 0; a < grid->dimension; a++) {
            size_t before = at.node;
            const double conductance = mw_link(self->lines->op, at.index, a, &before);
            if (conductance == 0 || before == at.node)
                continue;
            entries[system.entry_count++] = (mw_triplet){own, self->unknown[before], -conductance};
            entries[own].value += conductance;
            entries[self->unknown[before]].value += conductance;
        }
    }
    for (int a = 0; a < grid->dimension; a++)
        for (size_t e = 0; e < grid->ends[a].count; e++)
            entries[self->unknown[grid->ends[a].items[e].node]].value +=
                grid->ends[a].items[e].area *
                mw_end_ground(self->lines, a, &grid->ends[a].items[e]);
    return system;
}

static void solve(void *data, const mw_sweep *sweep, const double *in, double *out)
{
    helmholtz *self = data;
    const mw_grid *grid = self->lines->grid;
    double *fed = mw_cholesky_input(self->factor);
    for (size_t k = 0; k < self->count; k++)
        fed[k] = self->mass[k] * in[self->node[k]];
    for (int a = 0; a < grid->dimension; a++) {
        for (size_t e = 0; e < grid->ends[a].count && sweep->values[a]; e++) {
            const mw_end *end = &grid->ends[a].items[e];
            fed[self->unknown[end->node]] +=
                sweep->values[a][e] * end->area * mw_end_feed(self->lines, a, end);
        }
    }
    const double *solution = mw_cholesky_solve(self->factor);
    /* Line solves leave values in the padding of a periodic axis, which must not feed on
     * themselves. */
    memset(out, 0, grid->nodes * sizeof *out);
    for (size_t k = 0; k < self->count; k++)
        out[self->node[k]] = solution[k];
}

mw_field_solver mw_helmholtz_new(mw_scope *scope, const mw_lines *lines)
{
    const mw_grid *grid = lines->grid;
    helmholtz *self = MW_NEW(scope, helmholtz, 1);
    self->lines = lines;
    self->unknown = MW_NEW(scope, size_t, grid->nodes);
    self->node = MW_NEW(scope, size_t, grid->nodes);
    for (size_t node = 0; node < grid->nodes; node++) {
        self->unknown[node] = self->count;
        if (grid->flags[node] & MW_UNKNOWN)
            self->node[self->count++] = node;
    }
    self->mass = MW_NEW(scope, double, self->count);
    self->factor = mw_cholesky_new(scope, assemble(scope, self),
                                   "use fewer cells, grid.refine, or a split scheme");
    return (mw_field_solver){solve, self};
}
