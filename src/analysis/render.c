#include "analysis/render.h"

#include <math.h>
#include <string.h>

#include "analysis/outline.h"
#include "scenario/scenario.h"

enum { MOST_FRAMES = 400, SAMPLE_ROWS = 256 };

typedef struct {
    mw_scope *scope;
    const mw_result *result;
    const mw_picture *picture;
    mw_plane plane;
    mw_window window;
    size_t count[2];
    double *parts[2], low, high; /* the values in the plane (a transform has two), and the scale */
    mw_canvas *canvas;
    const uint8_t *outline;
} painter;

/* Where a pixel lies among the nodes. */
typedef struct {
    size_t cell;
    double part;
} spot;

static spot find_spot(const double *at, size_t count, double position, size_t cell)
{
    while (cell + 2 < count && at[cell + 1] <= position)
        cell++;
    return (spot){cell, (position - at[cell]) / (at[cell + 1] - at[cell])};
}

static bool shows_transform(const painter *p)
{
    return p->picture->subject >= MW_SHOW_AMPLITUDE;
}

static void load(painter *p, size_t index)
{
    mw_result_read(p->result, shows_transform(p) ? MW_REAL_PART : MW_SNAPSHOT, index, p->window,
                   p->parts[0]);
    if (shows_transform(p))
        mw_result_read(p->result, MW_IMAGINARY_PART, index, p->window, p->parts[1]);
}

static double shown_value(const painter *p, double real, double imaginary)
{
    return !shows_transform(p)                    ? real
           : p->picture->subject == MW_SHOW_PHASE ? atan2(imaginary, real)
                                                  : hypot(real, imaginary);
}

static double largest_value(const painter *p)
{
    double largest = 0;
    for (size_t k = 0; k < p->count[0] * p->count[1]; k++)
        largest = fmax(largest, fabs(shown_value(p, p->parts[0][k], p->parts[1][k])));
    return fmin(largest, 1e300);
}

/* Bilinear, over those corners that are in the domain. NaN if they hold less than `share` of it. */
static double value_at(const painter *p, const spot spots[2], double share)
{
    double sum[2] = {0, 0}, total = 0;
    for (size_t corner = 0; corner < 4; corner++) {
        const size_t node = (spots[1].cell + corner / 2) * p->count[0] + spots[0].cell + corner % 2;
        const double weight = (corner % 2 ? spots[0].part : 1 - spots[0].part) *
                              (corner / 2 ? spots[1].part : 1 - spots[1].part);
        if (isnan(p->parts[0][node]))
            continue;
        total += weight;
        sum[0] += weight * p->parts[0][node];
        sum[1] += weight * p->parts[1][node];
    }
    return total > share ? shown_value(p, sum[0] / total, sum[1] / total) : NAN;
}

static void paint_plane(painter *p)
{
    mw_canvas *canvas = p->canvas;
    const double *across = p->result->at[mw_plane_axis(p->plane, 0)],
                 *up = p->result->at[mw_plane_axis(p->plane, 1)];
    spot spots[2] = {0};
    for (int row = 0, pixel = 0; row < canvas->height; row++) {
        spots[1] =
            find_spot(up, p->count[1], mw_canvas_coordinate(canvas, 1, row + 0.5), spots[1].cell);
        spots[0].cell = 0;
        for (int column = 0; column < canvas->width; column++, pixel++) {
            spots[0] = find_spot(across, p->count[0], mw_canvas_coordinate(canvas, 0, column + 0.5),
                                 spots[0].cell);
            const double value = value_at(p, spots, p->outline ? 0 : 0.4);
            int colour = p->outline ? p->outline[pixel] : MW_PAPER;
            if (colour == MW_PAPER)
                colour = !isnan(value) ? mw_shade(value, p->low, p->high)
                         : p->outline  ? MW_OUTSIDE
                                       : MW_INK;
            if (!p->outline && isnan(value_at(p, spots, 0)))
                colour = MW_OUTSIDE;
            mw_canvas_point(canvas, column, row, colour);
        }
    }
    mw_canvas_colour_bar(canvas, p->low, p->high);
}

static void paint_line(painter *p)
{
    double last[2] = {NAN, NAN};
    for (size_t k = 0; k < p->count[0]; k++) {
        const double point[2] = {p->result->at[0][k],
                                 shown_value(p, p->parts[0][k], p->parts[1][k])};
        mw_canvas_line(p->canvas, last, point, MW_FIRST_LINE);
        if (k > 0 && isnan(last[1]) != isnan(point[1])) {
            const double wall = (last[0] + point[0]) / 2;
            mw_canvas_line(p->canvas, (double[]){wall, 2 * p->low - p->high},
                           (double[]){wall, 2 * p->high - p->low}, MW_INK);
        }
        memcpy(last, point, sizeof last);
    }
}

static void paint(painter *p, size_t index)
{
    const mw_result *result = p->result;
    mw_text caption = {.scope = p->scope};
    if (shows_transform(p))
        mw_text_print(&caption, "%s at frequency %.6g",
                      p->picture->subject == MW_SHOW_PHASE ? "phase" : "amplitude",
                      result->frequencies[index]);
    else
        mw_text_print(&caption, "u at t = %.6g", result->times[index]);
    if (result->dimension == 3)
        mw_text_print(&caption, ", %s = %.6g", mw_axis_names[p->plane.normal], p->plane.position);
    load(p, index);
    mw_canvas_begin(p->canvas, *result->title ? result->title : mw_path_name(result->path),
                    caption.data);
    (result->dimension == 1 ? paint_line : paint_plane)(p);
}

/* The true walls come from the scenario. If its input files are gone, the mask's edge must do. */
static void trace_walls(void *data)
{
    painter *p = data;
    const mw_scenario *scenario =
        mw_scenario_parse(p->scope, p->result->effective, p->result->path, (mw_overrides){0});
    if (scenario->problem.region.dimension == p->result->dimension)
        p->outline = mw_outline(p->scope, p->canvas, &scenario->problem, p->plane);
}

static mw_frame choose_plane(painter *p)
{
    const mw_result *result = p->result;
    double low[MW_AXES], high[MW_AXES];
    for (int a = 0; a < MW_AXES; a++) {
        low[a] = result->at[a][0];
        high[a] = result->at[a][result->count[a] - 1];
        p->window.count[a] = result->count[a];
    }
    p->plane = mw_plane_choose(p->scope, p->picture->slice, result->dimension, low, high);
    const int normal = p->plane.normal;
    if (result->dimension == 3) {
        const spot nearest =
            find_spot(result->at[normal], result->count[normal], p->plane.position, 0);
        p->window.first[normal] = nearest.cell + (nearest.part > 0.5);
        p->plane.position = result->at[normal][p->window.first[normal]];
    }
    p->window.count[normal] = 1;
    for (int k = 0; k < 2; k++)
        p->count[k] = result->count[mw_plane_axis(p->plane, k)];
    for (int k = 0; k < 2; k++)
        p->parts[k] = MW_NEW(p->scope, double, p->count[0] * p->count[1]);
    return mw_plane_frame(p->plane, low, high, p->picture->size);
}

static void render_field(painter *p)
{
    const mw_picture *picture = p->picture;
    const bool moving = picture->subject == MW_SHOW_RUN;
    const size_t first = moving ? 0 : picture->index,
                 last = moving ? p->result->snapshots : first + 1;
    const size_t skip = (last - first + MOST_FRAMES - 1) / MOST_FRAMES;
    mw_frame frame = choose_plane(p);
    p->high = picture->subject == MW_SHOW_PHASE ? MW_PI : picture->limit;
    for (size_t k = first, fit = p->high == 0; k < last && fit; k += skip) {
        load(p, k);
        p->high = fmax(p->high, largest_value(p));
    }
    p->high = p->high > 1e-290 ? p->high : 1;
    p->low = picture->subject == MW_SHOW_AMPLITUDE ? 0 : -p->high;
    frame.shading = picture->subject == MW_SHOW_AMPLITUDE ? MW_RISING
                    : picture->subject == MW_SHOW_PHASE   ? MW_CYCLIC
                                                          : MW_DIVERGING;
    if (p->result->dimension == 1)
        frame = (mw_frame){{frame.low[0], 1.05 * p->low},
                           {frame.high[0], 1.05 * p->high},
                           {"x", shows_transform(p) ? "" : "u"},
                           frame.size,
                           false,
                           frame.shading};
    p->canvas = mw_canvas_new(p->scope, frame);
    if (p->result->dimension > 1)
        mw_try(p->scope, trace_walls, p);
    for (size_t k = first; k < last; k += skip) {
        paint(p, k);
        if (moving)
            mw_canvas_add_frame(p->canvas);
    }
}

/* Goes through the samples once to find their range, and again to draw them. */
static void render_probes(painter *p)
{
    const mw_result *result = p->result;
    const size_t probes = result->probes;
    double *values = MW_NEW(p->scope, double, SAMPLE_ROWS *probes), times[SAMPLE_ROWS],
           high = p->picture->limit;
    for (int drawing = high > 0; drawing < 2; drawing++) {
        if (drawing) {
            high = high > 1e-290 ? 1.05 * fmin(high, 1e300) : 1;
            p->canvas = mw_canvas_new(
                p->scope, (mw_frame){{0, -high},
                                     {fmax(1, (double)result->samples - 1) * result->dt, high},
                                     {"t", "u"},
                                     p->picture->size,
                                     false,
                                     MW_DIVERGING});
            mw_canvas_begin(p->canvas, *result->title ? result->title : mw_path_name(result->path),
                            "probes");
        }
        for (size_t first = 0; first + 1 < result->samples; first += SAMPLE_ROWS - 1) {
            const size_t rows =
                result->samples - first < SAMPLE_ROWS ? result->samples - first : SAMPLE_ROWS;
            mw_result_read_samples(result, first, rows, times, values);
            for (size_t k = 0; k < rows * probes && !drawing; k++)
                high = fmax(high, fabs(values[k]));
            for (size_t row = 1; row < rows && drawing; row++)
                for (size_t k = 0; k < probes; k++)
                    mw_canvas_line(p->canvas,
                                   (double[]){times[row - 1], values[(row - 1) * probes + k]},
                                   (double[]){times[row], values[row * probes + k]},
                                   MW_FIRST_LINE + (int)(k % MW_LINE_COLOURS));
        }
    }
    for (size_t k = 0; k < probes && k < MW_LINE_COLOURS; k++)
        mw_canvas_legend(p->canvas, (int)k, MW_FIRST_LINE + (int)k, result->probe_names[k]);
}

void mw_render(mw_scope *scope, const mw_result *result, const mw_picture *picture,
               const char *path)
{
    painter p = {.scope = scope, .result = result, .picture = picture};
    (picture->subject == MW_SHOW_PROBES ? render_probes : render_field)(&p);
    mw_canvas_save(p.canvas, path);
}
