/* The domain: a box, and shapes that are added, cut and intersected in order. */
#ifndef MW_GEOMETRY_REGION_H
#define MW_GEOMETRY_REGION_H

#include "geometry/shape.h"

/* The `shape` of a crossing at infinity, where no wall limits the line. */
enum { MW_NO_SHAPE = -1 };

typedef struct {
    int dimension;
    double low[MW_AXES], high[MW_AXES];
    mw_shape *shapes;
    int shape_count;
    const mw_bounds_tree *index; /* of where each shape acts */
} mw_region;

/* Work space for casting lines through a region, for one thread. */
typedef struct {
    const mw_region *region;
    double rounding; /* positions closer than this are the same position */
    mw_crossings result, part, merged, *own;
    int *near, near_count; /* the shapes that the line may cross */
} mw_caster;

static inline mw_bounds mw_region_box(const mw_region *region)
{
    return (mw_bounds){{region->low[0], region->low[1], region->low[2]},
                       {region->high[0], region->high[1], region->high[2]}};
}

/* Call it once the shapes are all there. */
void mw_region_index(mw_scope *scope, mw_region *region);

mw_caster *mw_caster_new(mw_scope *scope, const mw_region *region);

/* The stretches of `line` that the shapes leave in the domain, valid until the next call. They are
 * not clipped to the box, and a line outside the box is moved onto it. A line that runs along a
 * wall is outside; one along the seam of two added shapes is inside. */
const mw_crossings *mw_cast(mw_caster *caster, mw_line line);

/* Whether the way along `axis` from `point` to coordinate `to` stays within `slack` of the domain,
 * without passing through a wall. A negative slack asks that it stay that far inside. */
bool mw_cast_is_clear(mw_caster *caster, const double point[MW_AXES], int axis, double to,
                      double slack);

#endif
