/* Lanczos's method may miss a copy of a repeated eigenvalue. So it is run again, clear of all that
 * has been found, until it finds nothing nearer than those. */
#include "eigen/pencil.h"

#include <arpack.h>
#include <math.h>
#include <string.h>

#include "base/quadrature.h"
#include "sparse/cholesky.h"

enum { MOST_RESTARTS = 300, SPARE_VECTORS = 16 };
static const double TOLERANCE = 1e-10;

typedef struct {
    double strength; /* 1/|λ − shift| */
    double *vector;  /* √M u */
} pair;

typedef struct {
    mw_scope *scope;
    size_t size, *nodes;
    double *root_mass;
    mw_cholesky *factor;
    pair *found; /* the strongest first */
    size_t found_count;
} pencil;

static void factor(pencil *self, const mw_operator *op, double shift)
{
    const mw_grid *grid = op->grid;
    size_t *row = MW_NEW(self->scope, size_t, grid->nodes);
    for (size_t node = 0; node < grid->nodes; node++) {
        row[node] = self->size;
        if (grid->flags[node] & MW_UNKNOWN)
            *MW_APPEND(self->scope, self->nodes, self->size) = node;
    }
    mw_system system = {
        self->size, self->size,
        MW_NEW(self->scope, mw_triplet, self->size * (size_t)(1 + grid->dimension)),
        grid->dimension == 3 ? mw_alloc(self->scope, self->size, sizeof *system.places) : NULL,
        shift > 0};
    self->root_mass = MW_NEW(self->scope, double, self->size);
    for (size_t k = 0; k < self->size; k++) {
        int index[MW_AXES];
        mw_grid_index(grid, self->nodes[k], index);
        const double mass = mw_mass(op, self->nodes[k], index);
        self->root_mass[k] = sqrt(mass);
        system.entries[k] = (mw_triplet){k, k, system.entries[k].value - shift * mass};
        if (system.places)
            memcpy(system.places[k], index, sizeof index);
        for (int a = 0; a < grid->dimension; a++) {
            size_t before = self->nodes[k];
            const double link = mw_link(op, index, a, &before);
            system.entries[k].value += link + mw_ends_along(op, a, self->nodes[k]).ground;
            system.entries[row[before]].value += link;
            if (link > 0)
                system.entries[system.entry_count++] = (mw_triplet){k, row[before], -link};
        }
    }
    mw_release(row);
    self->factor = mw_cholesky_new(self->scope, system, "use fewer cells, or 'run' and 'modes'");
}

static void deflate(const pencil *self, double *vector)
{
    for (const pair *known = self->found; known < self->found + self->found_count; known++) {
        double part = 0;
#pragma omp simd reduction(+ : part)
        for (size_t k = 0; k < self->size; k++)
            part += known->vector[k] * vector[k];
#pragma omp simd
        for (size_t k = 0; k < self->size; k++)
            vector[k] -= part * known->vector[k];
    }
}

static void apply(const pencil *self, const double *in, double *out)
{
    double *input = memcpy(mw_cholesky_input(self->factor), in, self->size * sizeof *in);
    deflate(self, input);
    for (size_t k = 0; k < self->size; k++)
        input[k] *= self->root_mass[k];
    const double *solution = mw_cholesky_solve(self->factor);
    for (size_t k = 0; k < self->size; k++)
        out[k] = self->root_mass[k] * solution[k];
    deflate(self, out);
}

static void keep(pencil *self, pair found)
{
    pair *place = MW_APPEND(self->scope, self->found, self->found_count);
    for (; place > self->found && place[-1].strength < found.strength; place--)
        *place = place[-1];
    *place = found;
}

/* Adds the strongest that are left, and returns the greatest strength among them. */
static double search(pencil *self, int count)
{
    mw_scope *scratch = mw_scope_child(self->scope);
    const int size = (int)self->size,
              basis = (int)fmin((double)(self->size - self->found_count),
                                fmax(2 * count, count + SPARE_VECTORS)),
              room = basis * (basis + 8);
    double *start = MW_NEW(scratch, double, self->size),
           *vectors = MW_NEW(scratch, double, self->size *(size_t)basis);
    double *work = MW_NEW(scratch, double, 3 * self->size),
           *small = MW_NEW(scratch, double, (size_t)room),
           *values = MW_NEW(scratch, double, (size_t)basis);
    int task = 0, status = 1, settings[11] = {1, 0, MOST_RESTARTS, 1, 0, 0, 1}, places[14] = {0};
    double strongest = 0;
    for (size_t k = 0; k < self->size; k++)
        start[k] = self->root_mass[k] *
                   sin(1e4 * pow(mw_scatter(k + self->found_count * self->size, 0), 2));
    deflate(self, start);
    for (;;) {
        dsaupd_c(&task, "I", size, "LM", count, TOLERANCE, start, basis, vectors, size, settings,
                 places, work, small, room, &status);
        if (task != 1 && task != -1)
            break;
        apply(self, work + places[0] - 1, work + places[1] - 1);
    }
    if (status == 0)
        dseupd_c(1, "A", MW_NEW(scratch, int, (size_t)basis), values, vectors, size, 0, "I", size,
                 "LM", count, TOLERANCE, start, basis, vectors, size, settings, places, work, small,
                 room, &status);
    if (status != 0)
        mw_fail(self->scope,
                "the search for modes did not converge (ARPACK status %d); ask for fewer, or move "
                "--near a little",
                status);
    for (size_t k = 0; k < (size_t)count; k++) {
        keep(self, (pair){fabs(values[k]),
                          memcpy(MW_NEW(self->scope, double, self->size), vectors + k * self->size,
                                 self->size * sizeof *vectors)});
        strongest = fmax(strongest, fabs(values[k]));
    }
    mw_scope_free(scratch);
    return strongest;
}

int mw_pencil_solve(mw_scope *scope, const mw_operator *op, double shift, int count,
                    double **fields)
{
    pencil self = {mw_scope_child(scope)};
    factor(&self, op, shift);
    count = (int)fmin(count, floor((double)self.size / 2) - 1);
    if (count > 0)
        search(&self, count);
    while (count > 0 && self.found_count + 2 < self.size) {
        const double weakest = self.found[count - 1].strength;
        if (search(&self, 1) <= weakest * (1 + 1e-9))
            break;
    }
    for (int n = 0; n < count; n++) {
        fields[n] = mw_grid_field(scope, op->grid);
        for (size_t k = 0; k < self.size; k++)
            fields[n][self.nodes[k]] = self.found[n].vector[k] / self.root_mass[k];
    }
    mw_scope_free(self.scope);
    return count < 0 ? 0 : count;
}
