/* The domain as the pixels of a picture see it. */
#ifndef MW_ANALYSIS_OUTLINE_H
#define MW_ANALYSIS_OUTLINE_H

#include "analysis/canvas.h"
#include "problem/problem.h"

/* The plane that a picture shows: the one at `position` on the `normal` axis. */
typedef struct {
    int normal;
    double position;
} mw_plane;

/* The axis that runs across (0) or up (1) the picture. */
static inline int mw_plane_axis(mw_plane plane, int k)
{
    return k + (k >= plane.normal);
}

/* Checks a plane that the user asked for, or for NULL takes the middle of z. `given` is as "y=0.5".
 */
mw_plane mw_plane_choose(mw_scope *scope, const char *given, int dimension, const double *low,
                         const double *high);
mw_frame mw_plane_frame(mw_plane plane, const double *low, const double *high, int size);

/* For each pixel, row by row from the bottom: MW_PAPER inside, MW_OUTSIDE, or a wall's colour. */
uint8_t *mw_outline(mw_scope *scope, const mw_canvas *canvas, const mw_problem *problem,
                    mw_plane plane);

/* Draws the walls, sources and probes of a problem. */
void mw_preview(mw_scope *scope, const mw_problem *problem, const char *slice, const char *path);

#endif
