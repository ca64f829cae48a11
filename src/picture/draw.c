#include "picture/draw.h"

#include <cairo.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/field.h"

enum { LETTERS = 13, TITLE = 16, LINE = 18, TICK = 5, BAR = 16, MOST_BYTES = 400 };

static void use(const mw_canvas *canvas, mw_stroke stroke)
{
    cairo_set_source_rgb(canvas->pen, (stroke.colour >> 16) / 255.0,
                         (stroke.colour >> 8 & 255) / 255.0, (stroke.colour & 255) / 255.0);
    cairo_set_line_width(canvas->pen, stroke.width * canvas->zoom);
    cairo_set_dash(canvas->pen, (double[]){stroke.dash * canvas->zoom}, stroke.dash > 0, 0);
}

static void rule(const mw_canvas *canvas, double x, double y, double across, double down)
{
    cairo_move_to(canvas->pen, x, y);
    cairo_rel_line_to(canvas->pen, across, down);
    cairo_stroke(canvas->pen);
}

typedef struct {
    double size, align[2], room; /* text longer than its room is cut short */
    bool upright;
} setting;

/* Cairo takes no control character, and no noncharacter. */
static mw_text printable(mw_scope *scope, const char *text)
{
    mw_text made = {scope};
    mw_text_add(&made, "", 0);
    for (uint32_t codepoint; *text && made.length < MOST_BYTES;) {
        const int length = mw_utf8_decode(text, &codepoint);
        mw_text_codepoint(&made, !length || (codepoint & 0xFFFE) == 0xFFFE ||
                                         (codepoint >= 0xFDD0 && codepoint <= 0xFDEF)
                                     ? 0xFFFD
                                 : codepoint < ' ' ? ' '
                                                   : codepoint);
        text += length ? length : 1;
    }
    return made;
}

/* Returns its width. */
static double write_text(const mw_canvas *canvas, double x, double y, setting how,
                         const char *given)
{
    cairo_t *pen = canvas->pen;
    mw_text text = printable(canvas->scope, given);
    cairo_text_extents_t extents;
    cairo_save(pen);
    use(canvas, (mw_stroke){MW_LETTERS});
    cairo_set_font_size(pen, how.size * canvas->zoom);
    cairo_text_extents(pen, text.data, &extents);
    for (size_t kept = text.length; how.room > 0 && extents.x_advance > how.room && kept > 0;) {
        while (--kept > 0 && (text.data[kept] & 0xC0) == 0x80)
            continue;
        text.length = kept;
        mw_text_print(&text, "…");
        cairo_text_extents(pen, text.data, &extents);
    }
    cairo_translate(pen, x, y);
    cairo_rotate(pen, how.upright ? -MW_PI / 2 : 0);
    cairo_move_to(pen, -how.align[0] * extents.x_advance,
                  0.73 * how.align[1] * how.size * canvas->zoom);
    cairo_show_text(pen, text.data);
    cairo_new_path(pen);
    cairo_restore(pen);
    mw_release(text.data);
    return extents.x_advance;
}

/* Round values on a scale of `length` pixels, which runs across (`side` 0), or up with its ticks to
 * the left (-1) or right (1). A power of ten that would make them long goes into the label. */
static void draw_scale(const mw_canvas *canvas, double x, double y, double length, int side,
                       double low, double high, const char *label)
{
    const double zoom = canvas->zoom, tick = TICK * zoom, largest = fmax(fabs(low), fabs(high));
    const double rough = (high - low) * fmin(1, zoom *
                                                    (side                           ? 45
                                                     : largest > 100 * (high - low) ? 95
                                                                                    : 60) /
                                                    length),
                 power = pow(10, floor(log10(rough)));
    const double step = power * (rough > 5 * power   ? 10
                                 : rough > 2 * power ? 5
                                 : rough > power     ? 2
                                                     : 1),
                 first = ceil(low / step - 1e-9);
    const int exponent = largest >= 2e4 || largest < 2e-3 ? 3 * (int)floor(log10(largest) / 3) : 0;
    double widest = 0;
    use(canvas, (mw_stroke){MW_LETTERS, 1});
    for (int k = 0; k < 200 && (first + k) * step <= high + 1e-9 * step; k++) {
        const double offset =
                         floor(((first + k) * step - low) / (high - low) * (length - 1) + 0.5) +
                         0.5,
                     value = (first + k) * step / pow(10, exponent);
        char number[32];
        snprintf(number, sizeof number, "%s%.9g", value < 0 ? "−" : "", fabs(value));
        rule(canvas, side ? x : x + offset, side ? y - offset : y, side * tick, side ? 0 : tick);
        widest = fmax(widest, side ? write_text(canvas, x + 1.6 * side * tick, y - offset,
                                                (setting){LETTERS, {side < 0, 0.5}}, number)
                                   : write_text(canvas, x + offset, y + 2 * tick,
                                                (setting){LETTERS, {0.5, 1}}, number));
    }
    mw_text text = {canvas->scope};
    mw_text_print(&text, "%s%s", label, exponent ? "  ×10" : "");
    static const char *const RAISED[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    for (const char *digit = mw_format(canvas->scope, "%d", exponent); *digit && exponent; digit++)
        mw_text_print(&text, "%s", *digit == '-' ? "⁻" : RAISED[*digit - '0']);
    if (side)
        write_text(canvas,
                   x + side * fmin(widest + (LINE + 4) * zoom,
                                   (side < 0 ? MW_LEFT - 12 : MW_BAR_ROOM - 2 * BAR + 8) * zoom),
                   y - length / 2, (setting){LETTERS, {0.5, 0.5}, canvas->height, true}, text.data);
    else
        write_text(canvas, x + length / 2, y + 2 * LINE * zoom,
                   (setting){LETTERS, {0.5, 0.5}, canvas->width}, text.data);
}

void mw_canvas_begin(mw_canvas *canvas, const char *title, const char *caption)
{
    const double left = canvas->panels->left, room = canvas->width - left - TICK;
    use(canvas, (mw_stroke){MW_PAPER});
    cairo_paint(canvas->pen);
    canvas->legend_count = 0;
    write_text(canvas, left, LINE * canvas->zoom, (setting){TITLE, {0, 0.5}, room}, title);
    write_text(canvas, left, (2 * LINE + 3) * canvas->zoom, (setting){LETTERS, {0, 0.5}, room},
               caption);
    for (const mw_panel *at = canvas->panels;
         at < canvas->panels + canvas->panel_count && !canvas->look.bare; at++) {
        draw_scale(canvas, at->left, at->top + at->height, at->width, 0, at->frame.low[0],
                   at->frame.high[0], at->frame.label[0]);
        if (at->frame.label[1])
            draw_scale(canvas, at->left - 1, at->top + at->height, at->height, -1, at->frame.low[1],
                       at->frame.high[1], at->frame.label[1]);
        cairo_rectangle(canvas->pen, at->left - 0.5, at->top - 0.5, at->width + 1, at->height + 1);
        cairo_stroke(canvas->pen);
    }
}

static double right_edge(const mw_canvas *canvas)
{
    const mw_panel *last = &canvas->panels[canvas->panel_count - 1];
    return last->left + last->width + round(BAR * canvas->zoom);
}

void mw_canvas_legend(mw_canvas *canvas, mw_stroke stroke, const char *label)
{
    const double zoom = canvas->zoom,
                 x = right_edge(canvas) + canvas->look.bar * MW_BAR_ROOM * zoom,
                 y = canvas->panels->top + (canvas->legend_count++ + 0.5) * LINE * zoom;
    use(canvas, stroke);
    rule(canvas, x + (stroke.width > 4) * LINE * zoom / 2, y, (stroke.width <= 4) * LINE * zoom, 0);
    write_text(canvas, x + (LINE + 7) * zoom, y,
               (setting){LETTERS, {0, 0.5}, canvas->width - x - (LINE + 9) * zoom}, label);
}

/* The first row is the lowest. */
static void paste(const mw_canvas *canvas, uint32_t *pixels, int columns, int rows,
                  const double box[4])
{
    cairo_t *pen = canvas->pen;
    cairo_surface_t *image = cairo_image_surface_create_for_data(
        (unsigned char *)pixels, CAIRO_FORMAT_RGB24, columns, rows, 4 * columns);
    cairo_save(pen);
    cairo_translate(pen, box[0], box[1] + box[3]);
    cairo_scale(pen, box[2] / columns, -box[3] / rows);
    cairo_set_source_surface(pen, image, 0, 0);
    cairo_pattern_set_filter(cairo_get_source(pen), CAIRO_FILTER_NEAREST);
    cairo_paint(pen);
    cairo_restore(pen);
    cairo_surface_finish(image);
    cairo_surface_destroy(image);
}

void mw_canvas_colour_bar(mw_canvas *canvas, double low, double high, const char *label)
{
    uint32_t shades[256];
    const double box[4] = {right_edge(canvas), canvas->panels->top, round(BAR * canvas->zoom),
                           round(canvas->height - (MW_TOP + MW_BOTTOM) * canvas->zoom)};
    for (size_t k = 0; k < MW_LENGTH(shades); k++)
        shades[k] = mw_shade(canvas->look.shading, (double)k / 255);
    paste(canvas, shades, 1, MW_LENGTH(shades), box);
    draw_scale(canvas, box[0] + box[2], box[1] + box[3], box[3], 1, low, high, label);
    cairo_rectangle(canvas->pen, box[0] - 0.5, box[1] - 0.5, box[2] + 1, box[3] + 1);
    cairo_stroke(canvas->pen);
}

double mw_panel_pixel(const mw_panel *panel, int axis, double coordinate)
{
    const mw_frame *frame = &panel->frame;
    const double pixel = (coordinate - frame->low[axis]) / (frame->high[axis] - frame->low[axis]) *
                         (axis ? panel->height : panel->width);
    return fmin(fmax(pixel, -1e5), 1e5);
}

double mw_panel_coordinate(const mw_panel *panel, int axis, double pixel)
{
    const mw_frame *frame = &panel->frame;
    return frame->low[axis] +
           pixel / (axis ? panel->height : panel->width) * (frame->high[axis] - frame->low[axis]);
}

void mw_panel_fill(const mw_panel *panel, uint32_t *pixels)
{
    paste(panel->canvas, pixels, panel->width, panel->height,
          (double[]){panel->left, panel->top, panel->width, panel->height});
}

void mw_panel_trace(const mw_panel *panel, double x, double y)
{
    if (isfinite(x + y))
        cairo_line_to(panel->canvas->pen, panel->left + mw_panel_pixel(panel, 0, x),
                      panel->top + panel->height - mw_panel_pixel(panel, 1, y));
    else
        cairo_new_sub_path(panel->canvas->pen);
}

void mw_panel_segment(const mw_panel *panel, const double from[2], const double to[2])
{
    cairo_new_sub_path(panel->canvas->pen);
    mw_panel_trace(panel, from[0], from[1]);
    mw_panel_trace(panel, to[0], to[1]);
}

void mw_panel_arrow(const mw_panel *panel, const double from[2], const double to[2])
{
    const double x = to[0] - from[0], y = to[1] - from[1];
    mw_panel_segment(panel, from, to);
    for (int side = -1; side <= 1; side += 2)
        mw_panel_segment(
            panel, to,
            (double[]){to[0] - 0.3 * x - 0.16 * side * y, to[1] - 0.3 * y + 0.16 * side * x});
}

void mw_panel_stroke(const mw_panel *panel, mw_stroke stroke)
{
    cairo_t *pen = panel->canvas->pen;
    cairo_path_t *path = cairo_copy_path(pen);
    const double margin = ceil(stroke.width * panel->canvas->zoom / 2);
    cairo_save(pen);
    cairo_new_path(pen);
    cairo_rectangle(pen, panel->left - margin, panel->top - margin, panel->width + 2 * margin,
                    panel->height + 2 * margin);
    cairo_clip(pen);
    cairo_append_path(pen, path);
    cairo_path_destroy(path);
    use(panel->canvas, stroke);
    cairo_stroke(pen);
    cairo_restore(pen);
}

void mw_panel_text(const mw_panel *panel, const double at[2], const double align[2],
                   const char *text)
{
    write_text(panel->canvas, panel->left + mw_panel_pixel(panel, 0, at[0]),
               panel->top + panel->height - mw_panel_pixel(panel, 1, at[1]),
               (setting){LETTERS, {align[0], align[1]}, MW_LEGEND_ROOM * panel->canvas->zoom},
               text);
}
