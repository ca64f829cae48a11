/* The matter at a point, along a line and in a box, with the materials' true outlines. */
#ifndef MW_OPERATOR_BLEND_H
#define MW_OPERATOR_BLEND_H

#include "grid/grid.h"

enum { MW_MEDIUM = -1, MW_NO_MATTER = -2 };

/* Means of 1/ρ, 1/(ρc²), loss/(ρc²) and ρ. */
enum { MW_LIGHTNESS, MW_COMPLIANCE, MW_DRAG, MW_HEAVINESS, MW_MEANS };
typedef struct {
    double of[MW_MEANS];
    double share; /* of the line or box that is in the domain */
    /* Along a link the field is linear in ∫ρ dx. This is how much of each mean that gives the later
     * node, beyond its own half. */
    double lean[MW_HEAVINESS];
} mw_blend;

/* A stretch of a line, up to `to`. */
typedef struct {
    double to;
    int material;
} mw_stripe;

typedef struct {
    const mw_grid *grid;
    mw_scope *scope;
    int *near;
    mw_crossings crossings;
    mw_stripe *stripes[2];
    size_t room[2], count;
} mw_blender;

mw_blender *mw_blender_new(mw_scope *scope, const mw_grid *grid);
/* The stripes of a line from `low` to `high`, valid until the next call. Their number is `count`.
 * With `walled`, those outside the domain are of no matter. */
const mw_stripe *mw_stripes(mw_blender *self, int axis, const double point[MW_AXES], double low,
                            double high, bool walled);
/* With a share of 0 if a value makes no sense there; if `strict`, that is refused. */
mw_blend mw_blend_at(const mw_grid *grid, int material, const double point[MW_AXES], bool strict);
/* Adds the next part of a line, in shares of its length. `total` is ρ's mean over all of it, or 0
 * to leave out the lean. */
void mw_blend_extend(mw_blend *line, mw_blend part, double from, double to, double total);
/* MW_HEAVINESS is the inverse of the mean of 1/(ρ's mean along the axis). */
mw_blend mw_blend_in(mw_blender *self, mw_bounds box, int axis);

#endif
