#include "picture/render.h"

#include <math.h>

#include "picture/draw.h"
#include "picture/outline.h"
#include "scenario/scenario.h"

enum { MOST_FRAMES = 400, ARROWS = 26 };

/* One plane of the result. A transform has two parts there, and so has the other field. */
typedef struct {
    mw_plane plane;
    mw_window window;
    size_t count[2];
    double *parts[2];
    const mw_panel *panel;
    const mw_outline *outline;
} view;

typedef struct {
    mw_scope *scope;
    const mw_result *result;
    const mw_picture *picture;
    view views[MW_MOST_PANELS];
    int view_count;
    bool paired;
    double limit, low, high; /* the greatest value, and the ends of the scale */
    mw_canvas *canvas;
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

static void load(const painter *p, size_t index)
{
    const mw_layer first = shows_transform(p)   ? MW_REAL_PART
                           : p->picture->arrows ? MW_OTHER_X
                                                : MW_SNAPSHOT;
    for (const view *v = p->views; v < p->views + p->view_count; v++)
        for (unsigned part = 0; part <= p->paired; part++)
            mw_result_read(p->result, first + part, index, v->window, v->parts[part]);
}

static double combined(const painter *p, double first, double second)
{
    return !p->paired                             ? first
           : p->picture->subject == MW_SHOW_PHASE ? atan2(second, first)
                                                  : hypot(first, second);
}

static double shown(const painter *p, double first, double second)
{
    const double value = combined(p, first, second);
    return p->picture->range > 0 ? 20 * log10(fabs(value) / p->limit + 1e-300) : value;
}

static double largest_value(const painter *p)
{
    double largest = 0;
    for (const view *v = p->views; v < p->views + p->view_count; v++)
        for (size_t k = 0; k < v->count[0] * v->count[1]; k++)
            largest = fmax(largest, fabs(combined(p, v->parts[0][k], v->parts[1][k])));
    return fmin(largest, 1e300);
}

/* Bilinear, over those corners that are in the domain. Returns their share of the pixel. */
static double blend(const view *v, const spot spots[2], double sum[2])
{
    double total = sum[0] = sum[1] = 0;
    for (size_t corner = 0; corner < 4; corner++) {
        const size_t node = (spots[1].cell + corner / 2) * v->count[0] + spots[0].cell + corner % 2;
        const double weight = (corner % 2 ? spots[0].part : 1 - spots[0].part) *
                              (corner / 2 ? spots[1].part : 1 - spots[1].part);
        if (isnan(v->parts[0][node]))
            continue;
        total += weight;
        sum[0] += weight * v->parts[0][node];
        sum[1] += weight * v->parts[1][node];
    }
    sum[0] /= total;
    sum[1] /= total;
    return total;
}

/* Adds an arrow to the panel's path. */
static void add_arrow(const painter *p, const mw_panel *panel, const double at[2],
                      const double vector[2], int apart)
{
    const double size = hypot(vector[0], vector[1]),
                 reach = 0.45 * (mw_panel_coordinate(panel, 0, apart) - panel->frame.low[0]) *
                         sqrt(fmin(size / p->limit, 1)) / size;
    if (size > 0.02 * p->limit)
        mw_panel_arrow(panel, (double[]){at[0] - reach * vector[0], at[1] - reach * vector[1]},
                       (double[]){at[0] + reach * vector[0], at[1] + reach * vector[1]});
}

/* With `pixels` it colours them, and without it draws the arrows. */
static void sweep_plane(const painter *p, const view *v, uint32_t *pixels)
{
    const mw_panel *panel = v->panel;
    const int apart = pixels ? 1 : 1 + p->picture->size / ARROWS;
    spot spots[2] = {0};
    for (int row = apart / 2; row < panel->height; row += apart) {
        spots[0].cell = 0;
        for (int column = apart / 2; column < panel->width; column += apart) {
            const int pixel = row * panel->width + column;
            double at[2], sum[2] = {0};
            for (int k = 0; k < 2; k++)
                spots[k] = find_spot(
                    p->result->at[mw_plane_axis(v->plane, k)], v->count[k],
                    at[k] = mw_panel_coordinate(panel, k, (k ? row : column) + 0.5), spots[k].cell);
            const double share =
                v->outline && v->outline->within[pixel] == MW_IN_NOTHING ? 0 : blend(v, spots, sum);
            if (pixels)
                pixels[pixel] =
                    !(share > 0) ? MW_OUTSIDE
                    : !v->outline && share <= 0.4
                        ? MW_INK
                        : mw_shade(p->canvas->look.shading,
                                   (shown(p, sum[0], sum[1]) - p->low) / (p->high - p->low));
            else if (share > 0.99)
                add_arrow(p, panel, at, sum, apart);
        }
    }
}

static void paint_plane(const painter *p, const view *v)
{
    uint32_t *pixels =
        MW_NEW(p->scope, uint32_t, (size_t)v->panel->width * (size_t)v->panel->height);
    sweep_plane(p, v, pixels);
    mw_panel_fill(v->panel, pixels);
    mw_release(pixels);
    for (int pass = 0; pass < 2 && p->picture->arrows; pass++) { /* edged, to show on any shade */
        sweep_plane(p, v, NULL);
        mw_panel_stroke(v->panel, pass ? (mw_stroke){MW_PAPER, 1.2} : (mw_stroke){MW_LETTERS, 2.6});
    }
    if (v->outline)
        mw_outline_draw(v->outline);
}

static void paint_line(const painter *p, const view *v)
{
    const double *x = p->result->at[0];
    for (size_t k = 0; k < v->count[0]; k++)
        mw_panel_trace(v->panel, x[k], shown(p, v->parts[0][k], v->parts[1][k]));
    mw_panel_stroke(v->panel, (mw_stroke){mw_line_colours[0], 2});
    if (v->outline)
        mw_outline_draw(v->outline);
}

static const char *quantity_of(const painter *p)
{
    const char *field = p->result->field, *name = p->picture->arrows
                                                      ? (field && *field == 'H' ? "E" : "H")
                                                  : field ? field
                                                          : "u";
    const char *unit = p->picture->range > 0   ? "dB"
                       : !p->result->time_unit ? NULL
                       : *name == 'E'          ? "V/m"
                                               : "A/m";
    return p->picture->subject == MW_SHOW_PHASE
               ? "phase (rad)"
               : mw_with_unit(p->scope,
                              p->paired || p->picture->range > 0 ? mw_format(p->scope, "|%s|", name)
                                                                 : name,
                              unit);
}

static void paint(const painter *p, size_t index)
{
    const mw_result *result = p->result;
    mw_text caption = {.scope = p->scope};
    mw_plane planes[MW_MOST_PANELS];
    if (shows_transform(p))
        mw_text_print(&caption, "at frequency %.6g", result->frequencies[index]);
    else if (result->of_modes)
        mw_text_print(&caption, "mode %zu%s, at frequency %.7g", index,
                      result->layers[MW_IMAGINARY] < 0 ? "" : " (real part)", result->times[index]);
    else
        mw_text_print(&caption, "t = %.6g", result->times[index]);
    mw_text_print(&caption, "%s",
                  !result->time_unit                       ? ""
                  : shows_transform(p) || result->of_modes ? " Hz"
                                                           : " s");
    for (int k = 0; k < p->view_count; k++)
        planes[k] = p->views[k].plane;
    if (result->dimension == 3)
        mw_text_print(&caption, "; %s", mw_planes_text(p->scope, planes, p->view_count));
    load(p, index);
    mw_canvas_begin(p->canvas, mw_result_heading(result), caption.data);
    for (const view *v = p->views; v < p->views + p->view_count; v++)
        (result->dimension == 1 ? paint_line : paint_plane)(p, v);
    if (result->dimension > 1)
        mw_canvas_colour_bar(p->canvas, p->low, p->high, quantity_of(p));
}

/* The true walls come from the scenario. If its input files are gone, the mask's edge must do. */
static void trace_walls(void *data)
{
    painter *p = data;
    const mw_problem *problem =
        &mw_scenario_parse(p->scope, p->result->effective, p->result->path, (mw_overrides){0})
             ->problem;
    for (view *v = p->views;
         v < p->views + p->view_count && problem->region.dimension == p->result->dimension; v++)
        v->outline = mw_outline_new(p->scope, v->panel, problem, v->plane);
}

/* A plane is moved to the nearest nodes. */
static view view_of(const painter *p, mw_plane plane)
{
    const mw_result *result = p->result;
    view made = {plane, {.count = {result->count[0], result->count[1], result->count[2]}}};
    if (result->dimension == 3) {
        const spot nearest =
            find_spot(result->at[plane.normal], result->count[plane.normal], plane.position, 0);
        made.window.first[plane.normal] = nearest.cell + (nearest.part > 0.5);
        made.plane.position = result->at[plane.normal][made.window.first[plane.normal]];
    }
    made.window.count[plane.normal] = 1;
    for (int k = 0; k < 2; k++)
        made.count[k] = result->count[mw_plane_axis(plane, k)];
    for (int k = 0; k < 2; k++)
        made.parts[k] = MW_NEW(p->scope, double, made.count[0] * made.count[1]);
    return made;
}

static mw_shading choose_scale(painter *p, size_t first, size_t last, size_t skip)
{
    const mw_picture *picture = p->picture;
    p->limit = picture->subject == MW_SHOW_PHASE ? MW_PI : picture->limit;
    for (size_t k = first, fit = p->limit == 0; k < last && fit; k += skip) {
        load(p, k);
        p->limit = fmax(p->limit, largest_value(p));
    }
    p->limit = p->limit > 1e-290 ? p->limit : 1;
    const mw_shading shading = picture->subject == MW_SHOW_PHASE ? MW_CYCLIC
                               : p->paired || picture->range > 0 ? MW_RISING
                                                                 : MW_DIVERGING;
    p->high = picture->range > 0 ? 0 : p->limit;
    p->low = shading == MW_RISING ? -picture->range : -p->limit;
    return shading;
}

void mw_render_field(mw_scope *scope, const mw_result *result, const mw_picture *picture,
                     const char *path)
{
    painter p = {scope, result, picture,
                 .paired = picture->subject >= MW_SHOW_AMPLITUDE || picture->arrows};
    const bool moving = picture->subject == MW_SHOW_RUN, flat = result->dimension > 1;
    const size_t first = moving ? 0 : picture->index, last = moving ? result->snapshots : first + 1;
    const size_t skip = (last - first + MOST_FRAMES - 1) / MOST_FRAMES;
    const mw_bounds box = mw_result_box(result);
    mw_plane planes[MW_MOST_PANELS];
    mw_frame frames[MW_MOST_PANELS] = {0};
    p.view_count = mw_planes_choose(scope, picture->slice, result->dimension, &box, planes);
    for (int k = 0; k < p.view_count; k++) {
        p.views[k] = view_of(&p, planes[k]);
        frames[k] = mw_plane_frame(scope, planes[k], &box, result->length_unit);
    }
    const mw_shading shading = choose_scale(&p, first, last, skip);
    if (!flat)
        *frames = (mw_frame){{box.low[0], 1.05 * p.low},
                             {box.high[0], p.high + 0.025 * (p.high - p.low)},
                             {frames->label[0], quantity_of(&p)}};
    p.canvas = mw_canvas_new(scope, path, (mw_look){picture->size, flat, flat, .shading = shading},
                             frames, p.view_count);
    for (int k = 0; k < p.view_count; k++)
        p.views[k].panel = &p.canvas->panels[k];
    mw_try(scope, trace_walls, &p);
    for (size_t k = first; k < last; k += skip) {
        paint(&p, k);
        if (moving)
            mw_canvas_add_frame(p.canvas);
    }
    mw_canvas_save(p.canvas);
}
