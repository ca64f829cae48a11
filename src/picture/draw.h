/* What is drawn on a canvas: headings, axes and keys; and in a panel, in its own coordinates. */
#ifndef MW_PICTURE_DRAW_H
#define MW_PICTURE_DRAW_H

#include "picture/canvas.h"

enum {
    MW_LEFT = 96,
    MW_RIGHT = 28,
    MW_TOP = 56,
    MW_BOTTOM = 52,
    MW_BAR_ROOM = 104,
    MW_LEGEND_ROOM = 132,
    MW_LEAST_SIDE = 200
};

/* Clears the picture, and draws the axes and headings. */
void mw_canvas_begin(mw_canvas *canvas, const char *title, const char *caption);
/* Adds an entry. A stroke wider than 4 is shown as a dot. */
void mw_canvas_legend(mw_canvas *canvas, mw_stroke stroke, const char *label);
void mw_canvas_colour_bar(mw_canvas *canvas, double low, double high, const char *label);

/* Between coordinates and true pixels, which count from the panel's lower left corner. */
double mw_panel_pixel(const mw_panel *panel, int axis, double coordinate);
double mw_panel_coordinate(const mw_panel *panel, int axis, double pixel);

/* A colour for each pixel, row by row from the bottom. */
void mw_panel_fill(const mw_panel *panel, uint32_t *pixels);
/* Extends the path to a point. A point that is not finite lifts the pen. */
void mw_panel_trace(const mw_panel *panel, double x, double y);
void mw_panel_segment(const mw_panel *panel, const double from[2], const double to[2]);
/* The head's length is in proportion to the shaft's. */
void mw_panel_arrow(const mw_panel *panel, const double from[2], const double to[2]);
/* Draws the path, and ends it. */
void mw_panel_stroke(const mw_panel *panel, mw_stroke stroke);
/* `align` is the part of the text that lies to the left of the point, and below it. */
void mw_panel_text(const mw_panel *panel, const double at[2], const double align[2],
                   const char *text);

#endif
