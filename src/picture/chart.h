/* Lines on a pair of axes, or round an origin. */
#ifndef MW_PICTURE_CHART_H
#define MW_PICTURE_CHART_H

#include "picture/canvas.h"

typedef struct {
    const char *label;
    size_t count;
    const double *x, *y; /* a point that is not finite leaves a gap */
    const double
        *errors; /* if given, each point has a dot, and a bar that reaches so far each way */
} mw_chart_line;

typedef struct {
    const char *title, *caption, *labels[2];
    bool polar;             /* x is an angle in degrees */
    bool close;             /* the y axis need not have zero on it */
    double decibels, range; /* if not 0, y is drawn as `decibels` × log10|y|, over that range */
    double limit;           /* of |y|, or 0 to fit the lines */
    int size;               /* or 0 */
} mw_chart;

void mw_chart_draw(mw_scope *scope, const char *path, mw_chart chart, const mw_chart_line *lines,
                   size_t count);

#endif
