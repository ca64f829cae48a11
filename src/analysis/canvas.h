/* A picture with a titled frame and axes, drawn by libgd, and saved as PNG or as frames of a GIF.
 */
#ifndef MW_ANALYSIS_CANVAS_H
#define MW_ANALYSIS_CANVAS_H

#include "base/text.h"

enum { MW_SHADES = 201, MW_LINE_COLOURS = 8 };

/* The palette. Shades run from the most negative value to the most positive. */
typedef enum {
    MW_PAPER,
    MW_INK,
    MW_OUTSIDE,
    MW_NEUMANN_INK,
    MW_OPEN_INK,
    MW_FIRST_LINE,
    MW_FIRST_SHADE = MW_FIRST_LINE + MW_LINE_COLOURS
} mw_colour;

typedef enum { MW_DIVERGING, MW_RISING, MW_CYCLIC } mw_shading;

typedef struct {
    double low[2], high[2];
    const char *label[2];
    int size; /* of the plot's longer side, in pixels */
    bool true_aspect;
    mw_shading shading;
} mw_frame;

typedef struct {
    mw_scope *scope;
    struct gdImageStruct *image;
    mw_frame frame;
    int left, top, width, height; /* of the plot */
    mw_text animation;
} mw_canvas;

mw_canvas *mw_canvas_new(mw_scope *scope, mw_frame frame);
/* Clears the picture, and draws the axes and headings. */
void mw_canvas_begin(mw_canvas *canvas, const char *title, const char *caption);

/* Between coordinates and pixels, which count from the plot's lower left corner. */
double mw_canvas_pixel(const mw_canvas *canvas, int axis, double coordinate);
double mw_canvas_coordinate(const mw_canvas *canvas, int axis, double pixel);

void mw_canvas_point(mw_canvas *canvas, int column, int row, int colour);
void mw_canvas_line(mw_canvas *canvas, const double from[2], const double to[2], int colour);
void mw_canvas_dot(mw_canvas *canvas, const double at[2], int diameter, int colour,
                   const char *label);
void mw_canvas_legend(mw_canvas *canvas, int place, int colour, const char *label);
void mw_canvas_colour_bar(mw_canvas *canvas, double low, double high);
int mw_shade(double value, double low, double high);

void mw_canvas_add_frame(mw_canvas *canvas);
/* Writes the frames that were added, or if there are none, the picture as PNG. */
void mw_canvas_save(mw_canvas *canvas, const char *path);

#endif
