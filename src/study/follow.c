/* A mode is followed by its shape, on a lattice that stretches with the box. Where several have one
 * frequency, any mix of them is a mode, so the shape that goes on is the nearest such mix. */
#include <assert.h>
#include <math.h>

#include "study/study.h"

static const size_t SIDES[MW_AXES] = {512, 64, 24};
/* The least share of a shape that must be found again. */
static const double ALIKE = 0.4;

static size_t lattice_size(const mw_result *modes)
{
    return (size_t)lround(pow((double)SIDES[modes->dimension - 1], modes->dimension));
}

static size_t *lattice_nodes(mw_scope *scope, const mw_result *modes)
{
    const size_t side = SIDES[modes->dimension - 1];
    assert(side > 0);
    size_t *nodes = MW_NEW(scope, size_t, lattice_size(modes)),
           *nearest = MW_NEW(scope, size_t, side);
    for (size_t a = 0, stride = 1, run = 1; a < (size_t)modes->dimension;
         stride *= modes->count[a++], run *= side) {
        const double *at = modes->at[a], length = at[modes->count[a] - 1] - at[0];
        for (size_t k = 0, node = 0; k < side; nearest[k++] = node)
            while (node + 1 < modes->count[a] &&
                   (at[node] + at[node + 1]) / 2 <
                       at[0] + length * ((double)k + 0.5) / (double)side)
                node++;
        for (size_t k = 0, place = 0; k < lattice_size(modes); k += run, place = (place + 1) % side)
            for (size_t n = k; n < k + run; n++)
                nodes[n] += stride * nearest[place];
    }
    return nodes;
}

static double complex product(const double complex *one, const double complex *other, size_t size)
{
    double complex sum = 0;
    for (size_t k = 0; k < size; k++)
        sum += conj(one[k]) * other[k];
    return sum;
}

static void make_unit(double complex *shape, size_t size)
{
    const double norm = sqrt(creal(product(shape, shape, size)));
    for (size_t k = 0; k < size && norm > 0; k++)
        shape[k] /= norm;
}

static double complex *shapes_of(mw_scope *scope, const mw_result *modes)
{
    const size_t size = lattice_size(modes), *nodes = lattice_nodes(scope, modes);
    double complex *shapes = MW_NEW(scope, double complex, size * modes->snapshots);
    double *values = MW_NEW(scope, double, modes->nodes);
    for (size_t n = 0; n < modes->snapshots; n++) {
        for (int part = 0; part <= (modes->layers[MW_IMAGINARY] >= 0); part++) {
            mw_result_read(
                modes, part ? MW_IMAGINARY : MW_SNAPSHOT, n,
                (mw_window){.count = {modes->count[0], modes->count[1], modes->count[2]}}, values);
            for (size_t k = 0; k < size; k++)
                shapes[n * size + k] +=
                    isnan(values[nodes[k]]) ? 0 : (part ? I : 1) * values[nodes[k]];
        }
        make_unit(shapes + n * size, size);
    }
    return shapes;
}

static size_t first_mode(const mw_study *study, const mw_result *modes)
{
    size_t best = (size_t)study->mode;
    for (size_t k = 0; k < modes->snapshots && study->near > 0; k++)
        best =
            fabs(modes->times[k] - study->near) < fabs(modes->times[best] - study->near) ? k : best;
    return best;
}

size_t mw_follow_mode(mw_scope *scope, const mw_study *study, const mw_result *modes,
                      const mw_likeness *earlier, mw_likeness *own)
{
    const size_t size = lattice_size(modes);
    const double *errors = mw_result_figure(modes, "error_estimate");
    if ((size_t)study->mode >= modes->snapshots || !errors)
        mw_fail(scope, "'%s' holds only %zu modes; use more cells", modes->path, modes->snapshots);
    const double complex *shapes = shapes_of(scope, modes);
    size_t best = first_mode(study, modes);
    const double complex *wanted =
        earlier && earlier->shape ? earlier->shape : shapes + best * size;
    for (size_t n = 0; n < modes->snapshots; n++)
        best = cabs(product(shapes + n * size, wanted, size)) >
                       cabs(product(shapes + best * size, wanted, size))
                   ? n
                   : best;
    *own = (mw_likeness){modes->times[best], MW_NEW(study->scope, double complex, size)};
    for (size_t n = 0; n < modes->snapshots; n++) {
        const double complex part = product(shapes + n * size, wanted, size);
        for (size_t k = 0; k < size && fabs(modes->times[n] / own->frequency - 1) <=
                                           fmin(errors[n] + errors[best], 1e-3);
             k++)
            own->shape[k] += part * shapes[n * size + k];
    }
    if (creal(product(own->shape, own->shape, size)) < ALIKE)
        mw_fail(scope,
                "no mode in '%s' is like the one that is being followed; take smaller steps, or "
                "give --near",
                modes->path);
    make_unit(own->shape, size);
    return best;
}
