/* A picture of one to three panels side by side, drawn by cairo, and saved as PNG, SVG, PDF or the
 * frames of a GIF. Lengths are in pixels of a picture of the usual size, and scale with it. */
#ifndef MW_PICTURE_CANVAS_H
#define MW_PICTURE_CANVAS_H

#include "base/text.h"

enum { MW_USUAL_SIZE = 640, MW_MOST_PANELS = 3, MW_LINE_COLOURS = 8 };

/* Colours are 0xRRGGBB. */
enum { MW_PAPER = 0xFFFFFF, MW_INK = 0x141414, MW_LETTERS = 0x141826, MW_OUTSIDE = 0xBEBEBE };
extern const uint32_t mw_line_colours[MW_LINE_COLOURS];

typedef enum { MW_DIVERGING, MW_RISING, MW_CYCLIC, MW_PALE } mw_shading;
/* Of a `part` from 0 to 1. */
uint32_t mw_shade(mw_shading shading, double part);

typedef struct {
    uint32_t colour;
    double width, dash; /* the length of a dash, or 0 */
} mw_stroke;

typedef struct {
    double low[2], high[2];
    const char *label[2];
} mw_frame;

typedef struct {
    int size;                            /* of a lone panel's longer side */
    bool true_aspect, bar, legend, bare; /* a bare panel has no axes */
    mw_shading shading;
} mw_look;

typedef struct mw_canvas mw_canvas;

typedef struct {
    mw_canvas *canvas;
    mw_frame frame;
    int left, top, width, height; /* in true pixels */
} mw_panel;

struct mw_canvas {
    mw_scope *scope;
    const char *path;
    struct _cairo *pen; /* NOLINT(*-reserved-identifier,cert-*): cairo's own name */
    struct mw_gif *gif;
    mw_text bytes;
    mw_look look;
    double zoom;
    int width, height, panel_count, legend_count;
    mw_panel panels[MW_MOST_PANELS];
};

/* Refuses a path whose ending is none of these; returns whether it is .gif. */
bool mw_picture_moves(mw_scope *scope, const char *path, bool may_move);
mw_canvas *mw_canvas_new(mw_scope *scope, const char *path, mw_look look, const mw_frame *frames,
                         int count);
void mw_canvas_add_frame(mw_canvas *canvas);
void mw_canvas_save(mw_canvas *canvas);

/* As "x (mm)". The unit may be NULL. */
const char *mw_with_unit(mw_scope *scope, const char *name, const char *unit);

#endif
