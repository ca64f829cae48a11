#include "analysis/canvas.h"

#include <gd.h>
#include <gdfontl.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/field.h"
#include "store/files.h"

enum { LEFT = 96, RIGHT = 132, TOP = 56, BOTTOM = 52, LEAST_WIDTH = 520, LEAST_BAR = 120 };
enum { LETTER = 8, LINE = 16, TICK = 5, BAR = 16, FRAME_CENTISECONDS = 8, STOPS = 7 };

static const int NAMED[MW_FIRST_SHADE] = {0xFFFFFF, 0x141414, 0xBEBEBE, 0x00915A, 0x9A6FD0,
                                          0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00,
                                          0x56B4E9, 0x7A5230, 0x666666};
static const int SCALES[][STOPS] = {
    [MW_DIVERGING] = {0x0B2F6B, 0x2F74B5, 0x9CC8E0, 0xFAFAF8, 0xF3B08E, 0xC8453A, 0x6B0A20},
    [MW_RISING] = {0xFFFDF0, 0xFBE59B, 0xF8B054, 0xE8703A, 0xBC3752, 0x771C6D, 0x2B0B57},
    [MW_CYCLIC] = {0x30143A, 0x5A55A8, 0x83A7C4, 0xE4DCE2, 0xCB9373, 0xA03C50, 0x30143A}};

static void destroy(void *image)
{
    gdImageDestroy(image);
}

static void allocate_palette(gdImagePtr image, mw_shading shading)
{
    for (int k = 0; k < MW_FIRST_SHADE + MW_SHADES; k++) {
        const double place = (STOPS - 1.0) * (k - MW_FIRST_SHADE) / (MW_SHADES - 1);
        const int stop = (int)fmin(fmax(place, 0), STOPS - 2);
        const int *pair = k < MW_FIRST_SHADE ? (int[]){NAMED[k], NAMED[k]} : SCALES[shading] + stop;
        int rgb[3];
        for (int c = 0; c < 3; c++) {
            const int from = pair[0] >> (16 - 8 * c) & 255, to = pair[1] >> (16 - 8 * c) & 255;
            rgb[c] = (int)lround(from + (place - stop) * (to - from));
        }
        gdImageColorAllocate(image, rgb[0], rgb[1], rgb[2]);
    }
}

mw_canvas *mw_canvas_new(mw_scope *scope, mw_frame frame)
{
    const double aspect =
        frame.true_aspect ? (frame.high[1] - frame.low[1]) / (frame.high[0] - frame.low[0]) : 0.55;
    mw_canvas *canvas = MW_NEW(scope, mw_canvas, 1);
    *canvas = (mw_canvas){.scope = scope,
                          .frame = frame,
                          .left = LEFT,
                          .top = TOP,
                          .width = (int)fmax(4, round(frame.size * fmin(1, 1 / aspect))),
                          .height = (int)fmax(4, round(frame.size * fmin(1, aspect))),
                          .animation = {.scope = scope}};
    canvas->image = gdImageCreate((int)fmax(LEAST_WIDTH, LEFT + canvas->width + RIGHT),
                                  TOP + (int)fmax(canvas->height, LEAST_BAR) + BOTTOM);
    if (!canvas->image)
        mw_fail(scope, "out of memory for a picture of this size");
    mw_defer(scope, destroy, canvas->image);
    allocate_palette(canvas->image, frame.shading);
    return canvas;
}

/* `align` is the part of the text that lies left of x. The built-in font has ASCII only. */
static void write_text(mw_canvas *canvas, int x, int y, double align, const char *text, int most)
{
    unsigned char plain[256];
    int count = 0;
    for (; *text && count < most && count < (int)sizeof plain - 1; text++)
        if ((*text & 0xC0) != 0x80)
            plain[count++] = *text >= ' ' && *text < 127 ? (unsigned char)*text : '?';
    plain[count] = 0;
    gdImageString(canvas->image, gdFontGetLarge(), x - (int)(align * count * LETTER), y - LINE / 2,
                  plain, MW_INK);
}

/* Round values about `apart` pixels from each other on a scale of `length` pixels. */
static void draw_ticks(mw_canvas *canvas, int x, int y, int length, int direction, double low,
                       double high)
{
    const bool across = direction == 0;
    const double rough = (high - low) * fmin(1, (across ? 75.0 : 45.0) / length),
                 power = pow(10, floor(log10(rough)));
    const double step = power * (rough > 5 * power   ? 10
                                 : rough > 2 * power ? 5
                                 : rough > power     ? 2
                                                     : 1);
    const double first = ceil(low / step - 1e-9);
    for (int k = 0; k < 200 && (first + k) * step <= high + 1e-9 * step; k++) {
        const int offset = (int)lround(((first + k) * step - low) / (high - low) * (length - 1));
        char label[32];
        snprintf(label, sizeof label, "%.7g", (first + k) * step + 0.0);
        if (across) {
            gdImageLine(canvas->image, x + offset, y, x + offset, y + TICK, MW_INK);
            write_text(canvas, x + offset, y + TICK + LINE / 2 + 2, 0.5, label, 12);
        } else {
            gdImageLine(canvas->image, x, y - offset, x + direction * TICK, y - offset, MW_INK);
            write_text(canvas, x + direction * (TICK + 3), y - offset, direction < 0, label, 12);
        }
    }
}

void mw_canvas_begin(mw_canvas *canvas, const char *title, const char *caption)
{
    gdImagePtr image = canvas->image;
    const mw_frame *frame = &canvas->frame;
    const int right = canvas->left + canvas->width, bottom = canvas->top + canvas->height;
    const int letters = (gdImageSX(image) - LEFT) / LETTER;
    gdImageFilledRectangle(image, 0, 0, gdImageSX(image), gdImageSY(image), MW_PAPER);
    gdImageRectangle(image, canvas->left - 1, canvas->top - 1, right, bottom, MW_INK);
    write_text(canvas, LEFT, LINE, 0, title, letters);
    write_text(canvas, LEFT, 2 * LINE + 4, 0, caption, letters);
    draw_ticks(canvas, canvas->left, bottom, canvas->width, 0, frame->low[0], frame->high[0]);
    draw_ticks(canvas, canvas->left - 1, bottom - 1, canvas->height, -1, frame->low[1],
               frame->high[1]);
    write_text(canvas, canvas->left + canvas->width / 2, bottom + 2 * LINE + 4, 0.5,
               frame->label[0], letters);
    write_text(canvas, LETTER, canvas->top + canvas->height / 2, 0, frame->label[1], 2);
}

double mw_canvas_pixel(const mw_canvas *canvas, int axis, double coordinate)
{
    const mw_frame *frame = &canvas->frame;
    const double pixel = (coordinate - frame->low[axis]) / (frame->high[axis] - frame->low[axis]) *
                         (axis ? canvas->height : canvas->width);
    return fmin(fmax(pixel, -1e5), 1e5);
}

double mw_canvas_coordinate(const mw_canvas *canvas, int axis, double pixel)
{
    const mw_frame *frame = &canvas->frame;
    return frame->low[axis] +
           pixel / (axis ? canvas->height : canvas->width) * (frame->high[axis] - frame->low[axis]);
}

void mw_canvas_point(mw_canvas *canvas, int column, int row, int colour)
{
    if (column >= 0 && column < canvas->width && row >= 0 && row < canvas->height)
        gdImageSetPixel(canvas->image, canvas->left + column,
                        canvas->top + canvas->height - 1 - row, colour);
}

static gdPoint locate(const mw_canvas *canvas, const double at[2])
{
    return (gdPoint){canvas->left + (int)floor(mw_canvas_pixel(canvas, 0, at[0]) * (1 - 1e-9)),
                     canvas->top + canvas->height - 1 -
                         (int)floor(mw_canvas_pixel(canvas, 1, at[1]) * (1 - 1e-9))};
}

void mw_canvas_line(mw_canvas *canvas, const double from[2], const double to[2], int colour)
{
    gdImagePtr image = canvas->image;
    const gdPoint a = locate(canvas, from), b = locate(canvas, to);
    if (!isfinite(from[0] + from[1] + to[0] + to[1]))
        return;
    gdImageSetClip(image, canvas->left - 1, canvas->top - 1, canvas->left + canvas->width,
                   canvas->top + canvas->height);
    gdImageSetThickness(image, 2);
    gdImageLine(image, a.x, a.y, b.x, b.y, colour);
    gdImageSetThickness(image, 1);
    gdImageSetClip(image, 0, 0, gdImageSX(image) - 1, gdImageSY(image) - 1);
}

void mw_canvas_dot(mw_canvas *canvas, const double at[2], int diameter, int colour,
                   const char *label)
{
    const gdPoint place = locate(canvas, at);
    gdImageFilledEllipse(canvas->image, place.x, place.y, diameter, diameter, colour);
    if (label)
        write_text(canvas, place.x + diameter, place.y - LINE / 2, 0, label, 20);
}

void mw_canvas_legend(mw_canvas *canvas, int place, int colour, const char *label)
{
    const int x = canvas->left + canvas->width + LETTER,
              y = canvas->top + LINE / 2 + place * (LINE + 2);
    gdImageFilledRectangle(canvas->image, x, y - 2, x + LINE, y + 2, colour);
    write_text(canvas, x + LINE + 6, y, 0, label, (RIGHT - 2 * LINE) / LETTER);
}

int mw_shade(double value, double low, double high)
{
    return MW_FIRST_SHADE +
           (int)lround(fmin(fmax((value - low) / (high - low), 0), 1) * (MW_SHADES - 1));
}

void mw_canvas_colour_bar(mw_canvas *canvas, double low, double high)
{
    const int x = canvas->left + canvas->width + LINE,
              height = (int)fmax(canvas->height, LEAST_BAR);
    const int bottom = canvas->top + height - 1;
    for (int k = 0; k < height; k++)
        gdImageLine(canvas->image, x, bottom - k, x + BAR, bottom - k, mw_shade(k, 0, height - 1));
    gdImageRectangle(canvas->image, x, canvas->top - 1, x + BAR, bottom + 1, MW_INK);
    draw_ticks(canvas, x + BAR, bottom, height, 1, low, high);
}

static void add_bytes(mw_canvas *canvas, void *bytes, const int *count)
{
    if (!bytes)
        mw_fail(canvas->scope, "out of memory while encoding the picture");
    mw_text_add(&canvas->animation, bytes, (size_t)*count);
    gdFree(bytes);
}

void mw_canvas_add_frame(mw_canvas *canvas)
{
    int count = 0;
    if (canvas->animation.length == 0)
        add_bytes(canvas, gdImageGifAnimBeginPtr(canvas->image, &count, 1, 0), &count);
    add_bytes(canvas,
              gdImageGifAnimAddPtr(canvas->image, &count, 0, 0, 0, FRAME_CENTISECONDS,
                                   gdDisposalNone, NULL),
              &count);
}

void mw_canvas_save(mw_canvas *canvas, const char *path)
{
    int count = 0;
    add_bytes(canvas,
              canvas->animation.length ? gdImageGifAnimEndPtr(&count)
                                       : gdImagePngPtr(canvas->image, &count),
              &count);
    mw_file_write(canvas->scope, path, canvas->animation.data, canvas->animation.length);
}
