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
        self->mass[own] =
            mw_grid_volume(grid, at.node, at.index) * mw_lines_alpha2(self->lines, at.node);
        entries[own] = (mw_triplet){own, own, entries[own].value + self->mass[own]};
        if (system.places)
            memcpy(system.places[own], at.index, sizeof at.index);
        for (int a = 0; a < grid->dimension; a++) {
            size_t before;
            const double conductance = mw_grid_link(grid, &at, a, &before);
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
                mw_grid_end_area(grid, a, e) *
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
            fed[self->unknown[end->node]] += sweep->values[a][e] * mw_grid_end_area(grid, a, e) *
                                             mw_end_feed(self->lines, a, end);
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

/* Nested dissection fills in as n log n on a plane, and as n times the side in a solid. */
double mw_helmholtz_bytes(const double nodes[MW_AXES], double filled)
{
    const double count = nodes[0] * nodes[1] * nodes[2] * filled;
    const double longest = fmax(nodes[0], fmax(nodes[1], nodes[2]));
    const double thinnest = fmin(nodes[0], fmin(nodes[1], nodes[2]));
    const double across = nodes[0] * nodes[1] * nodes[2] / longest / thinnest;
    return count * (270 + 66 * log2(across) + 50 * (thinnest - 1) * (1 + log2(across / thinnest)));
}
