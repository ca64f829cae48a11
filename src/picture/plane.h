/* The planes that a picture shows. */
#ifndef MW_PICTURE_PLANE_H
#define MW_PICTURE_PLANE_H

#include "base/field.h"
#include "picture/canvas.h"

/* The one at `position` on the `normal` axis. */
typedef struct {
    int normal;
    double position;
} mw_plane;

/* The axis that runs across (0) or up (1) the picture. */
static inline int mw_plane_axis(mw_plane plane, int k)
{
    return k + (k >= plane.normal);
}

/* Checks a plane that the user asked for, as "y=0.5". For NULL, a 3D box has the three through its
 * middle. Returns their number. */
int mw_planes_choose(mw_scope *scope, const char *given, int dimension, const mw_bounds *box,
                     mw_plane planes[MW_MOST_PANELS]);
mw_frame mw_plane_frame(mw_scope *scope, mw_plane plane, const mw_bounds *box, const char *unit);
/* As "z = 0.5, y = 0, x = 1". */
const char *mw_planes_text(mw_scope *scope, const mw_plane *planes, int count);

#endif
