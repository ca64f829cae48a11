#include "local/window.h"

#include <math.h>
#include <string.h>

static bool is_close(double a, double b)
{
    return fabs(a - b) <= 1e-5 * b;
}

/* A cut cell keeps the high order along an axis only if it is a prism along it, whole or mirrored
 * at its node. */
static bool is_prism(const mw_cut *cut, int axis, double width)
{
    const double wide = fmax(cut->aperture[axis][0], cut->aperture[axis][1]);
    const double narrow = fmin(cut->aperture[axis][0], cut->aperture[axis][1]);
    if (narrow > 0)
        return is_close(narrow, wide) && is_close(cut->volume, wide * width);
    return is_close(cut->volume, wide * width) || is_close(2 * cut->volume, wide * width);
}

/* The floor makes a Dirichlet face a mirror. */
static double weight_of(const mw_line_window *window, int k, const double gaps[2])
{
    const double gap = gaps[0] > gaps[1] ? gaps[0] : gaps[1];
    const double sum = 2 * (window->link[k] + window->link[k + 1]) + window->ground[k],
                 least = 4 * window->volume[k] / (gap * gap);
    return 1 / (sum > least ? sum : least);
}

static void fill(const mw_operator *op, const int index[MW_AXES], int axis, int k,
                 mw_line_window *window)
{
    const mw_grid *grid = op->grid;
    const mw_axis *along = &grid->axis[axis];
    const size_t node = window->node[k];
    window->volume[k] = mw_bulk(op, node, index);
    const mw_end_weights ends = mw_ends_along(op, axis, node);
    window->ground[k] = ends.ground;
    if (ends.damping > 0) /* the field has a slope there, so the wall is no mirror */
        return;
    if (!(grid->flags[node] & MW_CUT_CELL) ||
        is_prism(mw_grid_cut_at(grid, node), axis, along->width[index[axis]]))
        window->weight[k] = weight_of(window, k, along->gap + index[axis]);
}

void mw_window_at(const mw_operator *op, const int index[MW_AXES], int axis, int reach,
                  mw_line_window *window)
{
    *window = (mw_line_window){reach};
    window->node[MW_REACH] = mw_grid_node(op->grid, index);
    for (int side = 0; side < 2; side++) {
        int at[MW_AXES] = {index[0], index[1], index[2]};
        for (int n = 0, k = MW_REACH, way = 2 * side - 1; n < reach; n++, k += way) {
            window->link[k + side] = mw_link_beside(op, at, axis, side, &window->node[k + way]);
            if (n > 0 || side)
                fill(op, at, axis, k, window);
            if (window->link[k + side] == 0)
                break;
            at[axis] = mw_axis_wrap(&op->grid->axis[axis], at[axis] + way);
        }
    }
    for (int k = 1; k < MW_SPAN && op->conduction; k++) /* see conduction.h */
        if (window->link[k] > 0 &&
            (mw_conducts(op, window->node[k - 1]) || mw_conducts(op, window->node[k])))
            window->weight[k - 1] = window->weight[k] = 0;
}

static bool is_free(const mw_grid *grid, int axis, int j)
{
    const mw_axis *along = &grid->axis[axis];
    for (int side = 0; side < 2 && !along->periodic; side++)
        if (j == (side ? along->count - 1 : 0) &&
            mw_face_condition(grid, axis, side, MW_NO_SHAPE)->kind == MW_DIRICHLET)
            return false;
    return mw_axis_wrap(along, j) >= 0;
}

bool mw_window_of_box(const mw_grid *grid, int axis, int position, int reach,
                      mw_line_window *window)
{
    const mw_axis *along = &grid->axis[axis];
    *window = (mw_line_window){reach};
    for (int k = MW_REACH + 1 - reach; k < MW_REACH + reach; k++) {
        const int j = position + k - MW_REACH;
        if (!is_free(grid, axis, j))
            continue;
        const double *gaps = along->gap + mw_axis_wrap(along, j);
        for (int side = 0; side < 2; side++) {
            if (is_free(grid, axis, j + 2 * side - 1))
                window->link[k + side] = 1 / gaps[side];
            else if (gaps[side] > 0)
                window->ground[k] += 1 / gaps[side];
        }
        window->volume[k] = along->width[mw_axis_wrap(along, j)];
        if ((gaps[0] > 0 && gaps[1] > 0) ||
            grid->problem->faces[axis][gaps[0] > 0].kind != MW_OUTFLOW)
            window->weight[k] = weight_of(window, k, gaps);
    }
    return is_free(grid, axis, position);
}

void mw_window_spread(const mw_line_window *window, const mw_series *series, int first,
                      double vector[MW_SPAN])
{
    const int low = MW_REACH - window->reach, high = MW_REACH + window->reach;
    double sum[MW_SPAN] = {0}, room[MW_SPAN + 2] = {0}, *weighted = room + 1;
    for (int term = series->count - 1; term >= first; term--) {
        for (int k = low; k <= high; k++)
            weighted[k] = window->weight[k] * sum[k];
        for (int k = low; k <= high; k++)
            sum[k] = window->link[k] * (weighted[k] - weighted[k - 1]) +
                     window->link[k + 1] * (weighted[k] - weighted[k + 1]) +
                     window->ground[k] * weighted[k] + series->terms[term] * vector[k];
    }
    memcpy(vector, sum, sizeof sum);
}

void mw_window_row(const mw_line_window *window, const mw_series *series, int side,
                   double row[MW_SPAN])
{
    const double before = side == 1 ? 0 : window->link[MW_REACH],
                 after = side == 0 ? 0 : window->link[MW_REACH + 1];
    const double volume = window->volume[MW_REACH];
    memset(row, 0, sizeof(double[MW_SPAN]));
    row[MW_REACH - 1] = -before / volume;
    row[MW_REACH + 1] = -after / volume;
    row[MW_REACH] =
        (before + after + (side == MW_BOTH_SIDES ? window->ground[MW_REACH] : 0)) / volume;
    mw_window_spread(window, series, 0, row);
}
