/* The stretch has no frequency shift, which would return part of any pulse that has no carrier. It
 * is far stronger than a wave that comes head on needs, for the sake of those near a guide's
 * cut-off. */
#include "local/matched.h"

#include <math.h>
#include <stdlib.h>

/* At the far end of a layer L thick, σ is c/L times this for each cell, up to the most. */
static const double STRENGTH = 4.5, MOST_STRENGTH = 130;
enum { POWER = 4 };

static double depth_at(const mw_axis *axis, int position)
{
    return position >= 0 && position < axis->count ? axis->depth[position] : 0;
}

bool mw_is_stretched(const mw_axis *axis, int position)
{
    return depth_at(axis, position - 1) > 0 || depth_at(axis, position) > 0 ||
           depth_at(axis, position + 1) > 0;
}

void mw_matched_filter(const mw_operator *op, int axis, int position, double dt, int lane,
                       mw_filter *filter)
{
    const mw_axis *along = &op->grid->axis[axis];
    const int last = along->box_first + along->box_count - 1;
    for (int k = 0; k < MW_FILTERS; k++) {
        const int other = position + (k >= MW_FLUX_SUM ? 0 : 2 * k - 1);
        const int face = position + other > 2 * last ? last : along->box_first,
                  end = face == last ? along->count - 1 : 0;
        const int gate = mw_layer_gate(op->grid->problem), cells = abs(end - face) - gate;
        const double depth =
            ((along->depth[position] + depth_at(along, other)) / 2 * abs(end - face) - gate) /
            cells;
        const double most =
            fmin(STRENGTH, MOST_STRENGTH / cells) * op->greatest_speed / (2 * along->width[end]);
        const double radius =
            (along->at[position] + along->at[mw_axis_wrap(along, other) < 0 ? position : other]) /
            2;
        const bool radial = axis == 1 && op->grid->problem->axisymmetric &&
                            !mw_problem_is_azimuthal(op->grid->problem);
        const double mean = radial && cells > 0 && depth > 0
                                ? depth * cells * 2 * along->width[end] / (POWER + 1) / radius
                                : 0;
        const double rate = cells > 0 && depth > 0
                                ? dt * most * pow(depth, POWER) * (k == MW_RADIUS ? mean : 1)
                                : 0;
        if (k < MW_FLUX_SUM)
            filter->through[k][lane] = mean;
        filter->keep[k][lane] = 1 / (1 + rate / 2);
        filter->gain[k][lane] = rate;
    }
}

void mw_matched_rows(const mw_axis *axis, int position, const mw_line_window *window,
                     const mw_series *series, double rows[2][MW_SPAN])
{
    const bool far = position >= axis->box_first + axis->box_count - 1;
    /* The other side takes the ground. Outside a layer, that is a side with no link. */
    const int outer = mw_is_stretched(axis, position) ? far : window->link[MW_REACH + 1] > 0;
    mw_window_row(window, series, outer, rows[outer]);
    mw_window_row(window, series, MW_BOTH_SIDES, rows[!outer]);
    for (int k = 0; k < MW_SPAN; k++)
        rows[!outer][k] -= rows[outer][k];
}
