#include "picture/canvas.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "picture/draw.h"
#include "picture/gif.h"
#include "store/files.h"

enum { LEAST_WIDTH = 520, STOPS = 7 };
enum { PNG, SVG, PDF, GIF, FORMATS };

const uint32_t mw_line_colours[MW_LINE_COLOURS] = {0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7,
                                                   0xE69F00, 0x56B4E9, 0x7A5230, 0x666670};

uint32_t mw_shade(mw_shading shading, double part)
{
    static const uint32_t SCALES[][STOPS] = {
        [MW_DIVERGING] = {0x0B2F6B, 0x2F74B5, 0x9CC8E0, 0xFAFAF8, 0xF3B08E, 0xC8453A, 0x6B0A20},
        [MW_RISING] = {0xFFFDF0, 0xFBE59B, 0xF8B054, 0xE8703A, 0xBC3752, 0x771C6D, 0x2B0B57},
        [MW_CYCLIC] = {0x30143A, 0x5A55A8, 0x83A7C4, 0xE4DCE2, 0xCB9373, 0xA03C50, 0x30143A},
        [MW_PALE] = {0x7FB2D9, 0x9CC5DF, 0xB7D8E0, 0xD0E7DD, 0xE5F1D9, 0xF5F8DF, 0xFFFDF0}};
    const double place = (STOPS - 1) * fmin(fmax(part, 0), 1);
    const int stop = (int)fmin(place, STOPS - 2);
    uint32_t colour = 0;
    for (unsigned shift = 0; shift < 24; shift += 8) {
        const double from = SCALES[shading][stop] >> shift & 255,
                     to = SCALES[shading][stop + 1] >> shift & 255;
        colour |= (uint32_t)lround(from + (place - stop) * (to - from)) << shift;
    }
    return colour;
}

const char *mw_with_unit(mw_scope *scope, const char *name, const char *unit)
{
    return unit ? mw_format(scope, "%s (%s)", name, strcmp(unit, "um") == 0 ? "µm" : unit) : name;
}

static int format_of(const char *path)
{
    static const char *const ENDINGS[FORMATS] = {".png", ".svg", ".pdf", ".gif"};
    const char *ending = strrchr(path, '.');
    int format = 0;
    while (format < FORMATS && (!ending || strcasecmp(ending, ENDINGS[format]) != 0))
        format++;
    return format;
}

bool mw_picture_moves(mw_scope *scope, const char *path, bool may_move)
{
    if (format_of(path) >= GIF + may_move)
        mw_refuse(scope, MW_NOWHERE,
                  "cannot tell what to draw from '%s'; end it in .png, .svg or .pdf%s", path,
                  may_move ? ", or in .gif for an animation" : "");
    return format_of(path) == GIF;
}

static cairo_status_t collect(void *bytes, const unsigned char *more, unsigned count)
{
    mw_text_add(bytes, (const char *)more, count);
    return CAIRO_STATUS_SUCCESS;
}

static void destroy(void *pen)
{
    cairo_destroy(pen);
}

static void check(const mw_canvas *canvas, cairo_status_t status)
{
    if (status != CAIRO_STATUS_SUCCESS)
        mw_fail(canvas->scope, "cannot draw '%s': %s", canvas->path,
                cairo_status_to_string(status));
}

/* Panels of true aspect have one scale. */
static void lay_out(mw_canvas *canvas, const mw_frame *frames)
{
    const mw_look look = canvas->look;
    const double size = look.size * (canvas->panel_count > 1 ? 0.6 : 1), zoom = canvas->zoom;
    double longest = 0, right = 0, tallest = look.bar || look.legend ? MW_LEAST_SIDE * zoom : 0;
    for (int k = 0; k < 2 * canvas->panel_count; k++)
        longest = fmax(longest, frames[k / 2].high[k % 2] - frames[k / 2].low[k % 2]);
    for (int k = 0; k < canvas->panel_count; k++) {
        const mw_frame frame = frames[k];
        const double width = look.true_aspect ? (frame.high[0] - frame.low[0]) / longest : 1,
                     height = look.true_aspect ? (frame.high[1] - frame.low[1]) / longest : 0.55;
        const mw_panel panel = canvas->panels[k] = (mw_panel){canvas,
                                                              frame,
                                                              (int)(right + MW_LEFT * zoom),
                                                              (int)(MW_TOP * zoom),
                                                              (int)fmax(4, round(size * width)),
                                                              (int)fmax(4, round(size * height))};
        right = panel.left + panel.width;
        tallest = fmax(tallest, panel.height);
    }
    canvas->width =
        (int)fmax(LEAST_WIDTH * zoom, right + zoom * (MW_RIGHT + look.bar * MW_BAR_ROOM +
                                                      look.legend * MW_LEGEND_ROOM));
    canvas->height = (int)(tallest + (MW_TOP + MW_BOTTOM) * zoom);
}

mw_canvas *mw_canvas_new(mw_scope *scope, const char *path, mw_look look, const mw_frame *frames,
                         int count)
{
    mw_canvas *canvas = MW_NEW(scope, mw_canvas, 1);
    *canvas = (mw_canvas){scope,
                          path,
                          .bytes = {mw_scope_child(scope)},
                          .look = look,
                          .zoom = fmax(0.75, (double)look.size / MW_USUAL_SIZE),
                          .panel_count = count};
    lay_out(canvas, frames);
    cairo_surface_t *surface =
        format_of(path) == SVG ? cairo_svg_surface_create_for_stream(collect, &canvas->bytes,
                                                                     canvas->width, canvas->height)
        : format_of(path) == PDF
            ? cairo_pdf_surface_create_for_stream(collect, &canvas->bytes, canvas->width,
                                                  canvas->height)
            : cairo_image_surface_create(CAIRO_FORMAT_RGB24, canvas->width, canvas->height);
    mw_defer(scope, destroy, canvas->pen = cairo_create(surface));
    cairo_surface_destroy(surface);
    check(canvas, cairo_status(canvas->pen));
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_set_font_options(canvas->pen, options);
    cairo_font_options_destroy(options);
    cairo_select_font_face(canvas->pen, "DejaVu Sans", CAIRO_FONT_SLANT_NORMAL,
                           CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_line_cap(canvas->pen, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_join(canvas->pen, CAIRO_LINE_JOIN_ROUND);
    return canvas;
}

void mw_canvas_add_frame(mw_canvas *canvas)
{
    cairo_surface_t *surface = cairo_get_target(canvas->pen);
    cairo_surface_flush(surface);
    if (!canvas->gif)
        canvas->gif = mw_gif_new(canvas);
    mw_gif_add(canvas->gif, (const uint32_t *)cairo_image_surface_get_data(surface));
}

void mw_canvas_save(mw_canvas *canvas)
{
    cairo_surface_t *surface = cairo_get_target(canvas->pen);
    check(canvas, cairo_status(canvas->pen));
    if (canvas->gif)
        mw_gif_end(canvas->gif);
    else if (format_of(canvas->path) == PNG)
        check(canvas, cairo_surface_write_to_png_stream(surface, collect, &canvas->bytes));
    cairo_surface_finish(surface);
    check(canvas, cairo_surface_status(surface));
    mw_file_write(canvas->scope, canvas->path, canvas->bytes.data, canvas->bytes.length);
}
