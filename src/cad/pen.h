/* Draws a drawing's curves into a soup. */
#ifndef MW_CAD_PEN_H
#define MW_CAD_PEN_H

#include "cad/soup.h"

/* A point (x, y) goes to origin + x·way[0] + y·way[1]. */
typedef struct {
    mw_soup *soup;
    double origin[2], way[2][2];
} mw_pen;

/* The pen of a frame that is moved to `origin`, turned and then scaled, within that of `outer`. */
mw_pen mw_pen_within(const mw_pen *outer, const double origin[2], double angle,
                     const double scale[2]);

/* An arc whose angle is 4 atan(bulge), anticlockwise; a bulge of 0 is straight. */
void mw_pen_line(const mw_pen *pen, const double from[2], const double to[2], double bulge);
/* From t = `from` up to `to`, at most a turn later. */
void mw_pen_arc(const mw_pen *pen, mw_arc arc, double from, double to);

enum { MW_HIGHEST_DEGREE = 25 };

/* Splines are drawn as chords, true to 1e-7 of their size. */
typedef struct {
    int degree;
    size_t count;
    double (*points)[3]; /* x, y and weight */
    double *knots;       /* count + degree + 1, never falling */
} mw_spline;

void mw_pen_spline(const mw_pen *pen, const mw_spline *spline);
/* The cubic through its points, by the lengths of their chords. An end with no tangent is free. */
void mw_pen_spline_through(const mw_pen *pen, const mw_spline *spline, bool closed,
                           double tangents[2][2]);

#endif
