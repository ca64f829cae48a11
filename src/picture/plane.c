#include "picture/plane.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

#include "problem/problem.h"

static mw_plane read_plane(mw_scope *scope, const char *given, int dimension, const double *low,
                           const double *high)
{
    if (dimension < 3)
        mw_refuse(scope, MW_NOWHERE, "--slice is for 3D grids, and this one is %dD", dimension);
    const int normal = tolower((unsigned char)*given) - 'x';
    char *end = NULL;
    if (normal >= 0 && normal < MW_AXES && !given[1])
        return (mw_plane){normal, (low[normal] + high[normal]) / 2};
    const double position =
        normal >= 0 && normal < MW_AXES && given[1] == '=' ? strtod(given + 2, &end) : NAN;
    if (!end || end == given + 2 || *end)
        mw_refuse(scope, MW_NOWHERE, "--slice takes an axis and a position, as in --slice y=0.5");
    if (!(position >= low[normal] && position <= high[normal]))
        mw_refuse(scope, MW_NOWHERE, "--slice %s is outside the box, which runs from %g to %g",
                  given, low[normal], high[normal]);
    return (mw_plane){normal, position};
}

int mw_planes_choose(mw_scope *scope, const char *given, int dimension, const mw_bounds *box,
                     mw_plane planes[MW_MOST_PANELS])
{
    for (int k = 0; k < MW_AXES; k++)
        planes[k] = (mw_plane){2 - k, (box->low[2 - k] + box->high[2 - k]) / 2};
    if (given)
        planes[0] = read_plane(scope, given, dimension, box->low, box->high);
    return dimension == 3 && !given ? MW_AXES : 1;
}

mw_frame mw_plane_frame(mw_scope *scope, mw_plane plane, const mw_bounds *box, const char *unit)
{
    mw_frame frame;
    for (int k = 0; k < 2; k++) {
        const int axis = mw_plane_axis(plane, k);
        frame.low[k] = box->low[axis];
        frame.high[k] = box->high[axis];
        frame.label[k] = mw_with_unit(scope, mw_axis_names[axis], unit);
    }
    return frame;
}

const char *mw_planes_text(mw_scope *scope, const mw_plane *planes, int count)
{
    mw_text text = {scope};
    for (int k = 0; k < count; k++)
        mw_text_print(&text, "%s%s = %.6g", k ? ", " : "", mw_axis_names[planes[k].normal],
                      planes[k].position);
    return text.data;
}
