#include "grid/axis.h"

#include <math.h>

/* Away from a band, each cell is this much wider than the one before. */
static const double GROWTH = 0.1;
enum { MARKS_PER_CELL = 8 };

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

static double layer_cells(const mw_problem *problem, mw_layering layering, int axis, int side)
{
    return mw_layer_cells(problem, layering, &problem->faces[axis][side],
                          face_spacing(problem, axis, side));
}

double mw_axis_estimate(const mw_problem *problem, mw_layering layering, int axis)
{
    if (axis >= problem->region.dimension)
        return 1;
    double cells = (double)problem->cells[axis];
    for (size_t k = 0; k < problem->band_count; k++)
        if (problem->bands[k].axis == axis)
            cells += (problem->bands[k].to - problem->bands[k].from) / problem->bands[k].spacing;
    return ldexp(cells, problem->refinement) + 1 + layer_cells(problem, layering, axis, 0) +
           layer_cells(problem, layering, axis, 1);
}

/* Continues the axis from node `face` outwards. */
static void add_layer(mw_layering layering, mw_axis *axis, int face, int outwards, int cells)
{
    const double first = axis->gap[face + (outwards < 0)];
    for (int k = 1; k <= cells; k++) {
        const int node = face + outwards * k;
        const double gap = axis->gap[node + (outwards < 0)] =
            mw_layer_gap(layering, first, k, cells);
        axis->at[node] = axis->at[node - outwards] + outwards * gap;
        axis->depth[node] = mw_layer_depth(layering, k, cells);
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

mw_axis mw_axis_new(mw_scope *scope, const mw_problem *problem, mw_layering layering, int index)
{
    const bool present = index < problem->region.dimension;
    mw_axis axis = {.graded = has_bands(problem, index)};
    double *graded = NULL;
    int cells = 0, layer[2] = {0, 0};
    if (present) {
        cells = axis.graded ? grade(scope, problem, index, &graded)
                            : (int)problem->cells[index] << problem->refinement;
        axis.periodic = problem->faces[index][0].kind == MW_PERIODIC;
        for (int side = 0; side < 2; side++) {
            layer[side] = (int)layer_cells(problem, layering, index, side);
            mw_layer_check(scope, problem, layering, &problem->faces[index][side],
                           face_spacing(problem, index, side));
        }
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
    add_layer(layering, &axis, layer[0], -1, layer[0]);
    add_layer(layering, &axis, layer[0] + cells, 1, layer[1]);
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

double mw_axis_position(const mw_axis *axis, int j)
{
    if (j >= 0 && j < axis->count)
        return axis->at[j];
    const int wrapped = mw_axis_wrap(axis, j), turns = (j - wrapped) / axis->count;
    return axis->at[wrapped] + turns * (axis->at[axis->count] - axis->at[0]);
}
