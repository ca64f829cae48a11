/* Losses are first-order perturbations of the lossless mode. */
#include "eigen/figures.h"

#include <complex.h>
#include <math.h>

#include "eigen/surface.h"
#include "local/window.h"

enum { STENCIL = 6 };

const char *const mw_figure_names[MW_FIGURES] = {
    "frequency",           "error_estimate", "q",           "r_over_q", "geometry_factor",
    "transit_time_factor", "peak_e_ratio",   "peak_b_ratio"};

static double square_of(double complex value)
{
    return creal(value) * creal(value) + cimag(value) * cimag(value);
}

void mw_figures_frequencies(const mw_operator *op, int count, const mw_eigenvector *vectors,
                            mw_figures *figures)
{
    const mw_grid *grid = op->grid;
    const mw_series series = mw_series_of_order(STENCIL);
    for (int n = 0; n < count; n++)
        figures[n] =
            (mw_figures){.values = {0, NAN, NAN, NAN, NAN, NAN, NAN, NAN}, .vector = vectors[n]};
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at)) {
        for (int a = 0; a < grid->dimension && grid->flags[at.node] & MW_UNKNOWN; a++) {
            mw_line_window window;
            double row[MW_SPAN];
            mw_window_at(op, at.index, a, series.count, &window);
            mw_window_row(&window, &series, MW_BOTH_SIDES, row);
            for (int k = MW_REACH - series.count; k <= MW_REACH + series.count; k++) {
                const double complex weight = window.volume[MW_REACH] * row[k] *
                                              mw_bloch_factor(grid, a, at.index[a] + k - MW_REACH);
                for (int n = 0; n < count; n++)
                    figures[n].frequency +=
                        creal(weight * mw_eigenvector_at(&vectors[n], window.node[k]) *
                              conj(mw_eigenvector_at(&vectors[n], at.node)));
            }
        }
    }
    for (int n = 0; n < count; n++)
        figures[n].frequency = sqrt(fmax(figures[n].frequency, 0)) / (2 * MW_PI);
}

/* The mean of an operator's loss over the mode's masses; or over its links, which hold an H's
 * electric energy. */
static double mean_loss(const mw_operator *op, const mw_eigenvector *field)
{
    const mw_grid *grid = op->grid;
    const bool by_links = op->conduction;
    const double *loss = by_links ? op->conduction : op->loss;
    double sum = 0, total = 0;
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at)) {
        for (int a = 0; a < (by_links ? grid->dimension : 1) && grid->flags[at.node] & MW_UNKNOWN;
             a++) {
            size_t before = at.node;
            const double link = by_links ? mw_link(op, at.index, a, &before) : 0;
            const double own =
                square_of(mw_eigenvector_at(field, at.node)) *
                (by_links ? mw_ends_along(op, a, at.node).ground : mw_mass(op, at.node, at.index));
            const double shared = link * square_of(mw_eigenvector_at(field, at.node) -
                                                   mw_bloch_factor(grid, a, at.index[a] - 1) *
                                                       mw_eigenvector_at(field, before));
            sum += own * loss[at.node] + shared * (loss[at.node] + loss[before]) / 2;
            total += own + shared;
        }
    }
    return sum / total;
}

/* What the walls take, and the greatest fields on the electric ones. */
typedef struct {
    double damping;  /* uᵀCu */
    double square;   /* ∮H², in the units of the operator's weights */
    double peaks[2]; /* of |∇ψ|/(rε) and of |ψ|μ/r, where ψ = rH */
} walls;

static double light_of(const mw_problem *problem)
{
    return mw_problem_is_si(problem) ? MW_LIGHT / problem->metres : 1;
}

/* The ε of an H, at a node. */
static double permittivity_at(const mw_operator *op, size_t node, int j)
{
    const mw_problem *problem = op->grid->problem;
    return mw_problem_density(problem) * mw_radial(problem, mw_middle(op->grid, node, j, 2)) /
           mw_weight(op, node);
}

static void add_magnetic(const mw_operator *op, int axis, const mw_end *end,
                         const mw_eigenvector *field, walls *sum)
{
    const mw_problem *problem = op->grid->problem;
    const double radial = mw_radial(problem, end->point[1]),
                 epsilon = permittivity_at(op, end->node, end->index[1]);
    const mw_surface_field at = mw_surface_at(op, field, axis, end);
    sum->square += end->area * mw_problem_density(problem) * radial * square_of(at.value);
    sum->peaks[0] = fmax(sum->peaks[0], cabs(at.slope) * radial / epsilon);
    sum->peaks[1] = fmax(sum->peaks[1], cabs(at.value) * radial * mw_slowness(op, end->node) *
                                            pow(light_of(problem), 2) / epsilon);
}

/* The H of an E is the flux through its ground. A line along an axis sees a part of the wall's
 * normal. */
static void add_electric(const mw_operator *op, int axis, const mw_end *end,
                         const mw_eigenvector *field, walls *sum)
{
    const mw_problem *problem = op->grid->problem;
    double point[MW_AXES] = {end->point[0], end->point[1], end->point[2]},
           normal[MW_AXES] = {axis == 0, axis == 1, axis == 2};
    if (end->shape != MW_NO_SHAPE && op->grid->dimension > 1)
        mw_shape_project(&problem->region.shapes[end->shape], end->piece,
                         op->grid->axis[axis].least_gap, point, normal);
    sum->square +=
        end->area *
        square_of(mw_ground_per_area(op, axis, end) * mw_eigenvector_at(field, end->node)) /
        mw_problem_density(problem) / mw_radial(problem, end->point[1]) /
        fmax(fabs(normal[axis]), 0.02);
}

static walls walls_of(const mw_operator *op, const mw_eigenvector *field)
{
    const mw_grid *grid = op->grid;
    const bool magnetic = mw_problem_is_magnetic(grid->problem);
    walls sum = {0};
    for (int a = 0; a < grid->dimension; a++) {
        for (const mw_end *end = grid->ends[a].items;
             end < grid->ends[a].items + grid->ends[a].count; end++) {
            sum.damping += end->area * mw_damping_per_area(op, end) *
                           square_of(mw_eigenvector_at(field, end->node));
            if (grid->problem->component == MW_SCALAR || end->area == 0 || end->condition->axis ||
                end->condition->admittance > 0)
                continue;
            if (magnetic && end->kind == MW_END_FLUX)
                add_magnetic(op, a, end, field, &sum);
            if (!magnetic && end->kind == MW_END_VALUE)
                add_electric(op, a, end, field, &sum);
        }
    }
    return sum;
}

/* On the axis E is in proportion to 2ψ/(εr²), which the two nearest rows give. */
static void add_axis_figures(const mw_operator *op, const mw_eigenvector *field, const walls *found,
                             double impedance, mw_figures *figures)
{
    const mw_grid *grid = op->grid;
    const mw_axis *x = &grid->axis[0];
    const double rate = 2 * MW_PI * figures->frequency, light = light_of(grid->problem);
    const double near = pow(grid->axis[1].at[1], 2), far = pow(grid->axis[1].at[2], 2);
    double complex voltage = 0;
    double still = 0, length = 0;
    for (int i = 0; i < x->count; i++) {
        const int index[MW_AXES] = {i, 1, 0};
        const size_t node = mw_grid_node(grid, index);
        const double width = grid->flags[node] & (MW_UNKNOWN | MW_INSIDE)
                                 ? mw_grid_volume(grid, node, index) / grid->axis[1].width[1]
                                 : 0;
        length += width;
        if (!(grid->flags[node] & MW_UNKNOWN))
            continue;
        const double complex part =
            2 *
            (far * mw_eigenvector_at(field, node) / near -
             near * mw_eigenvector_at(field, node + grid->stride[1]) / far) /
            (far - near) / permittivity_at(op, node, 1) * width;
        voltage += part * cexp(-I * rate * x->at[i] / light);
        still += cabs(part);
    }
    if (still == 0)
        return;
    figures->r_over_q = impedance * light * pow(cabs(voltage), 2) *
                        mw_problem_density(grid->problem) / (MW_PI * pow(rate, 3));
    figures->transit_time_factor = cabs(voltage) / still;
    figures->peak_e_ratio = found->peaks[0] * length / cabs(voltage);
    if (light != 1)
        figures->peak_b_ratio =
            1e9 * rate * length * found->peaks[1] / (light * MW_LIGHT * cabs(voltage));
}

void mw_figures_losses(const mw_operator *op, const mw_operator *tangents, mw_figures *figures)
{
    const mw_eigenvector *field = &figures->vector;
    const mw_problem *problem = op->grid->problem;
    const double rate = 2 * MW_PI * figures->frequency, light = light_of(problem),
                 impedance = light == 1 ? 1 : MW_LIGHT * MW_PERMEABILITY;
    const walls found = walls_of(op, field);
    const double geometry =
        (mw_problem_is_magnetic(problem) ? rate * light : pow(rate, 3) / light) * impedance /
        found.square;
    const double drain =
        ((op->loss || op->conduction ? 2 * mean_loss(op, field) : 0) + found.damping) / rate +
        (tangents ? mean_loss(tangents, field) : 0) +
        (found.square > 0 ? problem->surface_resistance / geometry : 0);
    figures->q = drain > 0 ? 1 / drain : NAN;
    figures->geometry_factor = found.square > 0 ? geometry : NAN;
    if (problem->component == MW_HPHI && problem->faces[1][0].axis)
        add_axis_figures(op, field, &found, impedance, figures);
}
