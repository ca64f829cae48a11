/* Losses are first-order perturbations of the lossless mode. */
#include "eigen/figures.h"

#include <complex.h>
#include <math.h>

#include "grid/taps.h"
#include "local/window.h"

enum { STENCIL = 6 };

void mw_figures_frequencies(const mw_operator *op, int count, double *const *fields,
                            mw_figures *figures)
{
    const mw_grid *grid = op->grid;
    const mw_series series = mw_series_of_order(STENCIL);
    for (int n = 0; n < count; n++)
        figures[n] = (mw_figures){0, NAN, NAN, NAN, NAN, NAN, NAN, NAN};
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at)) {
        for (int a = 0; a < grid->dimension && grid->flags[at.node] & MW_UNKNOWN; a++) {
            mw_line_window window;
            double row[MW_SPAN];
            mw_window_at(op, at.index, a, series.count, &window);
            mw_window_row(&window, &series, MW_BOTH_SIDES, row);
            for (int n = 0; n < count; n++) {
                double sum = 0;
                for (int k = MW_REACH - series.count; k <= MW_REACH + series.count; k++)
                    sum += row[k] * fields[n][window.node[k]];
                figures[n].frequency += window.volume[MW_REACH] * fields[n][at.node] * sum;
            }
        }
    }
    for (int n = 0; n < count; n++)
        figures[n].frequency = sqrt(fmax(figures[n].frequency, 0)) / (2 * MW_PI);
}

/* The mean of an operator's loss over the mode's masses; or over its links, which hold an H's
 * electric energy. */
static double mean_loss(const mw_operator *op, const double *field)
{
    const mw_grid *grid = op->grid;
    const bool by_links = mw_problem_is_magnetic(grid->problem);
    double sum = 0, total = 0;
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at)) {
        for (int a = 0; a < (by_links ? grid->dimension : 1) && grid->flags[at.node] & MW_UNKNOWN;
             a++) {
            size_t before = at.node;
            const double link = by_links ? mw_link(op, at.index, a, &before) : 0;
            const double own =
                pow(field[at.node], 2) *
                (by_links ? mw_ends_along(op, a, at.node).ground : mw_mass(op, at.node, at.index));
            const double shared = link * pow(field[at.node] - field[before], 2);
            sum += own * op->loss[at.node] + shared * (op->loss[at.node] + op->loss[before]) / 2;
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

static double base_of(const mw_problem *problem)
{
    return problem->medium.density.in_space ? 1 : problem->medium.density.constant;
}

static double light_of(const mw_problem *problem)
{
    return problem->vacuum == 1 ? 1 : MW_LIGHT / problem->metres;
}

/* The ε of an H, at a node. */
static double permittivity_at(const mw_operator *op, size_t node, int j)
{
    const mw_problem *problem = op->grid->problem;
    return base_of(problem) * mw_radial(problem, mw_middle(op->grid, node, j, 2)) /
           mw_weight(op, node);
}

/* An H is taken at the wall itself. */
static void add_magnetic(const mw_operator *op, const mw_end *end, const double *field,
                         mw_taps *taps, walls *sum)
{
    const mw_problem *problem = op->grid->problem;
    const double radial = mw_radial(problem, end->point[1]),
                 epsilon = permittivity_at(op, end->node, end->index[1]);
    double value = 0, slope[MW_AXES] = {0};
    if (!mw_taps_find(op->grid, end->point,
                      (mw_tap_rule){MW_STENCIL_WIDTH, MW_ALL_AXES, MW_TRUST_NO_WALL}, taps))
        value = field[end->node];
    for (const mw_tap *tap = taps->items; tap && tap < taps->items + taps->count; tap++) {
        value += tap->weight * field[tap->node];
        for (int a = 0; a < MW_AXES; a++)
            slope[a] += tap->slope[a] * field[tap->node];
    }
    sum->square += end->area * base_of(problem) * radial * value * value;
    sum->peaks[0] = fmax(sum->peaks[0], sqrt(mw_dot(slope, slope)) * radial / epsilon);
    sum->peaks[1] = fmax(sum->peaks[1], fabs(value) * radial * mw_slowness(op, end->node) *
                                            pow(light_of(problem), 2) / epsilon);
}

/* The H of an E is the flux through its ground. A line along an axis sees a part of the wall's
 * normal. */
static void add_electric(const mw_operator *op, int axis, const mw_end *end, const double *field,
                         walls *sum)
{
    const mw_problem *problem = op->grid->problem;
    double point[MW_AXES] = {end->point[0], end->point[1], end->point[2]},
           normal[MW_AXES] = {axis == 0, axis == 1, axis == 2};
    if (end->shape != MW_NO_SHAPE && op->grid->dimension > 1)
        mw_shape_project(&problem->region.shapes[end->shape], end->piece,
                         op->grid->axis[axis].least_gap, point, normal);
    sum->square += end->area * pow(mw_ground_per_area(op, axis, end) * field[end->node], 2) /
                   base_of(problem) / mw_radial(problem, end->point[1]) /
                   fmax(fabs(normal[axis]), 0.02);
}

static walls walls_of(mw_scope *scope, const mw_operator *op, const double *field)
{
    const mw_grid *grid = op->grid;
    const bool magnetic = mw_problem_is_magnetic(grid->problem);
    mw_taps taps = {scope};
    walls sum = {0};
    for (int a = 0; a < grid->dimension; a++) {
        for (const mw_end *end = grid->ends[a].items;
             end < grid->ends[a].items + grid->ends[a].count; end++) {
            sum.damping += end->area * mw_damping_per_area(op, end) * pow(field[end->node], 2);
            if (grid->problem->component == MW_SCALAR || end->area == 0 || end->condition->axis ||
                end->condition->admittance > 0)
                continue;
            if (magnetic && end->kind == MW_END_FLUX)
                add_magnetic(op, end, field, &taps, &sum);
            if (!magnetic && end->kind == MW_END_VALUE)
                add_electric(op, a, end, field, &sum);
        }
    }
    mw_release(taps.items);
    return sum;
}

/* On the axis E is in proportion to 2ψ/(εr²), which the two nearest rows give. */
static void add_axis_figures(const mw_operator *op, const double *field, const walls *found,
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
        const double part =
            2 * (far * field[node] / near - near * field[node + grid->stride[1]] / far) /
            (far - near) / permittivity_at(op, node, 1) * width;
        voltage += part * cexp(I * rate * x->at[i] / light);
        still += fabs(part);
    }
    if (still == 0)
        return;
    figures->r_over_q =
        impedance * light * pow(cabs(voltage), 2) * base_of(grid->problem) / (MW_PI * pow(rate, 3));
    figures->transit_time_factor = cabs(voltage) / still;
    figures->peak_e_ratio = found->peaks[0] * length / cabs(voltage);
    if (light != 1)
        figures->peak_b_ratio =
            1e9 * rate * length * found->peaks[1] / (light * MW_LIGHT * cabs(voltage));
}

void mw_figures_losses(mw_scope *scope, const mw_operator *op, const mw_operator *tangents,
                       const double *field, mw_figures *figures)
{
    const mw_problem *problem = op->grid->problem;
    const double rate = 2 * MW_PI * figures->frequency, light = light_of(problem),
                 impedance = light == 1 ? 1 : MW_LIGHT * MW_PERMEABILITY;
    const walls found = walls_of(scope, op, field);
    const double geometry =
        (mw_problem_is_magnetic(problem) ? rate * light : pow(rate, 3) / light) * impedance /
        found.square;
    const double drain = ((op->loss ? 2 * mean_loss(op, field) : 0) + found.damping) / rate +
                         (tangents ? mean_loss(tangents, field) : 0) +
                         (found.square > 0 ? problem->surface_resistance / geometry : 0);
    figures->q = drain > 0 ? 1 / drain : NAN;
    figures->geometry_factor = found.square > 0 ? geometry : NAN;
    if (problem->component == MW_HPHI && problem->faces[1][0].axis)
        add_axis_figures(op, field, &found, impedance, figures);
}
