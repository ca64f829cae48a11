#include "grid/axis.h"

#include <math.h>

/* Away from a band, each cell is this much wider than the one before. */
static const double GROWTH = 0.1;
/* The last cell of an absorbing layer is e^stretch times wider than its first. The least stretch
 * serves waves of up to PLAIN_NODES a wavelength, and a layer needs cells in proportion to it. */
static const double LEAST_STRETCH = 5, PLAIN_NODES = 20, CELLS_PER_STRETCH = 8;
enum { QUIET_LAYER_CELLS = 28, LEAST_LAYER_CELLS = 8, MARKS_PER_CELL = 8 };

static double coarse_spacing(const mw_problem *problem, int axis)
{
    return (problem->region.high[axis] - problem->region.low[axis]) / (double)problem->cells[axis];
}

static double wanted_spacing(const mw_problem *problem, int axis, double position)
{
    const double period = problem->region.high[axis] - problem->region.low[axis];
    const int images = problem->faces[axis][0].kind == MW_PERIODIC;
    double spacing = coarse_spacing(problem, axis);
    for (size_t k = 0; k < problem->band_count; k++) {
        const mw_band *band = &problem->bands[k];
        for (int image = -images; image <= images && band->axis == axis; image++) {
            double at = position + image * period;
            double distance = fmax(0, fmax(band->from - at, at - band->to));
            spacing = fmin(spacing, band->spacing + GROWTH * distance);
        }
    }
    return spacing;
}

static bool has_bands(const mw_problem *problem, int axis)
{
    for (size_t k = 0; k < problem->band_count; k++)
        if (problem->bands[k].axis == axis)
            return true;
    return false;
}

/* Spreads the nodes evenly in the coordinate s with dx/ds = wanted_spacing(x). The map does not
 * depend on the refinement, so refined grids are nested. Returns the number of cells. */
static int grade(mw_scope *scope, const mw_problem *problem, int axis, double **positions)
{
    const double high = problem->region.high[axis], step = 1.0 / MARKS_PER_CELL;
    double *marks = NULL, at = problem->region.low[axis];
    size_t count = 0;
    for (*MW_APPEND(scope, marks, count) = at; at < high;) {
        double middle = at + step / 2 * wanted_spacing(problem, axis, at);
        at += step * wanted_spacing(problem, axis, middle);
        *MW_APPEND(scope, marks, count) = at;
    }
    double last = (double)count - 1 - (at - high) / (at - marks[count - 2]);
    int cells = (int)ceil(last * step - 1e-9) << problem->refinement;
    double *nodes = *positions = MW_NEW(scope, double, (size_t)cells + 1);
    for (int j = 0; j < cells; j++) {
        double mark = last * j / cells, part = mark - floor(mark);
        nodes[j] = (1 - part) * marks[(size_t)mark] + part * marks[(size_t)mark + 1];
    }
    nodes[cells] = high;
    mw_release(marks);
    return cells;
}

static double face_spacing(const mw_problem *problem, int axis, int side)
{
    return wanted_spacing(problem, axis, (side ? problem->region.high : problem->region.low)[axis]);
}

static double wanted_stretch(const mw_problem *problem, double spacing)
{
    return LEAST_STRETCH + log(fmax(1, problem->wavelength / spacing / PLAIN_NODES));
}

static double layer_cells(const mw_problem *problem, int axis, int side)
{
    const mw_condition *face = &problem->faces[axis][side];
    if (face->kind != MW_ABSORBING)
        return 0;
    const double spacing = face_spacing(problem, axis, side);
    return ldexp(round(face->thickness > 0 ? face->thickness / spacing
                                           : CELLS_PER_STRETCH * wanted_stretch(problem, spacing)),
                 problem->refinement);
}

/* Twice the wavelength that a stretch is meant for still reflects only 0.1%. */
static int quiet_cells(const mw_problem *problem, int axis, int side)
{
    const double spacing = ldexp(face_spacing(problem, axis, side), -problem->refinement);
    const double wanted = wanted_stretch(problem, spacing) - log(2);
    return wanted > LEAST_STRETCH ? (int)(CELLS_PER_STRETCH * wanted) : QUIET_LAYER_CELLS;
}

static void check_layers(mw_scope *scope, const mw_problem *problem, int axis, const int cells[2])
{
    const mw_condition *faces = problem->faces[axis];
    int thin = -1;
    for (int side = 0; side < 2; side++) {
        if (faces[side].kind != MW_ABSORBING)
            continue;
        if (cells[side] < LEAST_LAYER_CELLS)
            mw_refuse(scope, faces[side].where,
                      "an absorbing layer of %d cells would reflect; make it at least %d cells "
                      "thick, or leave out 'thickness'",
                      cells[side], LEAST_LAYER_CELLS);
        if (cells[side] < quiet_cells(problem, axis, side))
            thin = side;
    }
    if (thin >= 0)
        mw_warn(scope, faces[thin].where,
                "an absorbing layer on the %s axis has fewer than %d cells, and may reflect more "
                "than 0.1%%; make it thicker, or leave out 'thickness'",
                mw_axis_names[axis], quiet_cells(problem, axis, thin));
}

double mw_axis_estimate(const mw_problem *problem, int axis)
{
    if (axis >= problem->region.dimension)
        return 1;
    double cells = (double)problem->cells[axis];
    for (size_t k = 0; k < problem->band_count; k++)
        if (problem->bands[k].axis == axis)
            cells += (problem->bands[k].to - problem->bands[k].from) / problem->bands[k].spacing;
    return ldexp(cells, problem->refinement) + 1 + layer_cells(problem, axis, 0) +
           layer_cells(problem, axis, 1);
}

/* Continues the axis from node `face` outwards by ever wider cells. */
static void stretch(const mw_problem *problem, mw_axis *axis, int face, int outwards, int cells)
{
    const double first = axis->gap[face + (outwards < 0)];
    const double amount =
        fmin(wanted_stretch(problem, first), fmax(LEAST_STRETCH, cells / CELLS_PER_STRETCH));
    for (int k = 1; k <= cells; k++) {
        int node = face + outwards * k;
        double gap = first * exp(amount * pow((k - 0.5) / cells, 3));
        axis->gap[node + (outwards < 0)] = gap;
        axis->at[node] = axis->at[node - outwards] + outwards * gap;
        axis->depth[node] = (double)k / cells;
    }
}

static void fill_box(mw_axis *axis, const double *graded, double low, double high)
{
    int cells = axis->box_count - 1;
    axis->least_gap = INFINITY;
    for (int j = 0; j <= cells; j++) {
        int node = axis->box_first + j;
        double uniform = j == cells ? high : low + (high - low) * j / cells;
        axis->at[node] = graded ? graded[j] : uniform;
        if (j == 0)
            continue;
        /* Exactly equal gaps let the sweeps share their factors. */
        axis->gap[node] = graded ? graded[j] - graded[j - 1] : (high - low) / cells;
        axis->least_gap = fmin(axis->least_gap, axis->gap[node]);
        axis->greatest_gap = fmax(axis->greatest_gap, axis->gap[node]);
    }
}

mw_axis mw_axis_new(mw_scope *scope, const mw_problem *problem, int index)
{
    const bool present = index < problem->region.dimension;
    mw_axis axis = {.graded = has_bands(problem, index)};
    double *graded = NULL;
    int cells = 0, layer[2] = {0, 0};
    if (present) {
        cells = axis.graded ? grade(scope, problem, index, &graded)
                            : (int)problem->cells[index] << problem->refinement;
        axis.periodic = problem->faces[index][0].kind == MW_PERIODIC;
        for (int side = 0; side < 2; side++)
            layer[side] = (int)layer_cells(problem, index, side);
        check_layers(scope, problem, index, layer);
    }
    axis.box_first = layer[0];
    axis.box_count = cells + 1;
    axis.count = layer[0] + cells + layer[1] + !axis.periodic;
    size_t size = (size_t)axis.count + 1;
    axis.at = MW_NEW(scope, double, size);
    axis.gap = MW_NEW(scope, double, size);
    axis.width = MW_NEW(scope, double, size);
    axis.depth = MW_NEW(scope, double, size);
    axis.width[0] = 1;
    if (!present)
        return axis;

    fill_box(&axis, graded, problem->region.low[index], problem->region.high[index]);
    mw_release(graded);
    stretch(problem, &axis, layer[0], -1, layer[0]);
    stretch(problem, &axis, layer[0] + cells, 1, layer[1]);
    if (axis.periodic)
        axis.gap[0] = axis.gap[axis.count];
    for (int j = 0; j < axis.count; j++)
        axis.width[j] = (axis.gap[j] + axis.gap[j + 1]) / 2;
    return axis;
}

int mw_axis_locate(const mw_axis *axis, double position)
{
    int low = 0, high = axis->count;
    double guess = axis->box_first + (position - axis->at[axis->box_first]) / axis->least_gap;
    if (guess >= 0 && guess < high - 1 && axis->at[(int)guess] <= position &&
        position < axis->at[(int)guess + 1])
        return (int)guess;
    while (high - low > 1) {
        int middle = (low + high) / 2;
        *(axis->at[middle] <= position ? &low : &high) = middle;
    }
    return low;
}
