/* Lanczos's method may miss a copy of a repeated eigenvalue. So it is run again, clear of all that
 * has been found, until it finds nothing nearer than those.
 *
 * A Hermitian problem is solved as a real one of twice the size, in which v and iv are both
 * eigenvectors. Only one of each such pair is kept. */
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
    size_t width; /* the rows of each node: 2 if the field is complex */
    size_t size, *nodes;
    double *root_mass;
    mw_cholesky *factor;
    pair *found; /* the strongest first */
    size_t found_count;
} pencil;

double complex mw_bloch_factor(const mw_grid *grid, int axis, int position)
{
    const double turn =
        grid->problem->faces[axis][0].phase * floor((double)position / grid->axis[axis].count);
    return turn == 0 ? 1 : cexp(I * turn);
}

static void add_entry(const pencil *self, mw_system *system, size_t row, size_t column,
                      double complex value)
{
    for (size_t k = 0; k < self->width; k++) {
        system->entries[system->entry_count++] = (mw_triplet){row + k, column + k, creal(value)};
        if (cimag(value) != 0)
            system->entries[system->entry_count++] =
                (mw_triplet){row + k, column + !k, k ? cimag(value) : -cimag(value)};
    }
}

static void factor(pencil *self, const mw_operator *op, double shift)
{
    const mw_grid *grid = op->grid;
    size_t *row = MW_NEW(self->scope, size_t, grid->nodes);
    for (size_t node = 0; node < grid->nodes; node++) {
        row[node] = self->size;
        for (size_t k = 0; k < self->width && grid->flags[node] & MW_UNKNOWN; k++)
            *MW_APPEND(self->scope, self->nodes, self->size) = node;
    }
    mw_system system = {
        self->size, self->size,
        MW_NEW(self->scope, mw_triplet, self->size * (1 + self->width * (size_t)grid->dimension)),
        grid->dimension == 3 ? mw_alloc(self->scope, self->size, sizeof *system.places) : NULL,
        shift > 0};
    self->root_mass = MW_NEW(self->scope, double, self->size);
    for (size_t k = 0; k < self->size; k++) {
        const size_t part = k % self->width;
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
            system.entries[row[before] + part].value += link;
            if (link > 0 && part == 0)
                add_entry(self, &system, k, row[before],
                          -link * mw_bloch_factor(grid, a, index[a] - 1));
        }
    }
    mw_release(row);
    self->factor = mw_cholesky_new(self->scope, system, "use fewer cells, or 'run' and 'modes'");
}

static void deflate_complex(const double complex *known, double complex *vector, size_t count)
{
    double complex part = 0;
    for (size_t k = 0; k < count; k++)
        part += conj(known[k]) * vector[k];
    for (size_t k = 0; k < count; k++)
        vector[k] -= part * known[k];
}

static void deflate(const pencil *self, double *vector)
{
    for (const pair *known = self->found; known < self->found + self->found_count; known++) {
        double part = 0;
        if (self->width == 2) {
            deflate_complex((const double complex *)known->vector, (double complex *)vector,
                            self->size / 2);
            continue;
        }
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
    double square = 0;
    deflate(self, found.vector);
    for (size_t k = 0; k < self->size; k++)
        square += found.vector[k] * found.vector[k];
    if (square < 0.01)
        return;
    for (size_t k = 0; k < self->size; k++)
        found.vector[k] /= sqrt(square);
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
              basis = (int)fmin((double)(self->size - self->width * self->found_count),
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
                    mw_eigenvector *vectors)
{
    pencil self = {mw_scope_child(scope), 1 + mw_problem_has_phase(op->grid->problem)};
    self.found = MW_EMPTY(self.scope, pair);
    factor(&self, op, shift);
    count = (int)fmin(count, floor((double)self.size / 2 / (double)self.width) - 1);
    while ((int)self.found_count < count)
        search(&self, count - (int)self.found_count);
    while (count > 0 && self.width * (self.found_count + 2) < self.size) {
        const double weakest = self.found[count - 1].strength;
        if (search(&self, 1) <= weakest * (1 + 1e-9))
            break;
    }
    for (int n = 0; n < count; n++) {
        for (size_t part = 0; part < self.width; part++) {
            double *field = vectors[n].parts[part] = mw_grid_field(scope, op->grid);
            for (size_t k = part; k < self.size; k += self.width)
                field[self.nodes[k]] = self.found[n].vector[k] / self.root_mass[k];
        }
    }
    mw_scope_free(self.scope);
    return count < 0 ? 0 : count;
}
