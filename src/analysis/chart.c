#include "analysis/chart.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "analysis/canvas.h"
#include "base/field.h"

enum { SIZE = 640, RINGS = 4, RING_POINTS = 120 };

static mw_frame frame_for(const char *const labels[2], const mw_chart_line *lines, size_t count,
                          bool polar)
{
    mw_frame frame = {{INFINITY, 0}, {-INFINITY, 0}, {labels[0], labels[1]}, SIZE, polar};
    double reach = 1e-290;
    for (const mw_chart_line *line = lines; line < lines + count; line++) {
        for (size_t k = 0; k < line->count; k++) {
            const double at[2] = {line->x[k], line->y[k]};
            for (int a = 0; a < 2 && isfinite(at[0] + at[1]); a++) {
                frame.low[a] = fmin(frame.low[a], (a ? 1.05 : 1) * at[a]);
                frame.high[a] = fmax(frame.high[a], (a ? 1.05 : 1) * at[a]);
                reach = fmax(reach, 1.05 * hypot(at[0], at[1]));
            }
        }
    }
    for (int a = 0; a < 2; a++) {
        frame.low[a] = polar ? -reach : frame.high[a] > frame.low[a] ? frame.low[a] : 0;
        frame.high[a] = polar ? reach : frame.high[a] > frame.low[a] ? frame.high[a] : 1;
    }
    return frame;
}

void mw_chart(mw_scope *scope, const char *path, const char *title, const char *const labels[2],
              const mw_chart_line *lines, size_t count, bool polar)
{
    const char *ending = strrchr(path, '.');
    if (!ending || strcasecmp(ending, ".png") != 0)
        mw_refuse(scope, MW_NOWHERE, "a plot is a PNG; end its name in .png");
    mw_canvas *canvas = mw_canvas_new(scope, frame_for(labels, lines, count, polar));
    mw_canvas_begin(canvas, title, "");
    for (int k = 0; k < RINGS * RING_POINTS && polar; k++) {
        const double radius = canvas->frame.high[0] / 1.05 * (k % RINGS + 1) / RINGS,
                     from = 2 * MW_PI * floor((double)k / RINGS) / RING_POINTS,
                     to = from + 2 * MW_PI / RING_POINTS;
        mw_canvas_line(canvas, (double[]){radius * cos(from), radius * sin(from)},
                       (double[]){radius * cos(to), radius * sin(to)}, MW_OUTSIDE);
    }
    for (size_t n = 0; n < count; n++) {
        const int colour = MW_FIRST_LINE + (int)(n % MW_LINE_COLOURS);
        const double *x = lines[n].x, *y = lines[n].y;
        for (size_t k = 1; k < lines[n].count; k++)
            if (isfinite(y[k - 1] + y[k]))
                mw_canvas_line(canvas, (double[]){x[k - 1], y[k - 1]}, (double[]){x[k], y[k]},
                               colour);
        if (n < MW_LINE_COLOURS)
            mw_canvas_legend(canvas, (int)n, colour, lines[n].label);
    }
    mw_canvas_save(canvas, path);
}
