/* Single shapes: where a line crosses one, and which way its wall faces. */
#ifndef MW_GEOMETRY_SHAPE_H
#define MW_GEOMETRY_SHAPE_H

#include "geometry/bounds.h"

typedef enum {
    MW_BALL, /* a circle or a sphere */
    MW_ELLIPSE,
    MW_BOX, /* an interval, a rectangle or a box */
    MW_CYLINDER,
    MW_POLYGON,
    MW_LEVEL_SET,
    MW_SCREEN,
    MW_MODEL /* a mesh or a drawing */
} mw_shape_kind;

typedef enum { MW_ADD, MW_CUT, MW_INTERSECT } mw_shape_op;

typedef struct mw_polygon mw_polygon;
typedef struct mw_model mw_model;

typedef struct {
    mw_shape_kind kind;
    mw_shape_op op;
    int dimension;
    double from[MW_AXES], to[MW_AXES]; /* two corners or ends; `from` alone is a centre */
    double radius[2], angle;
    const mw_polygon *polygon;
    const mw_model *model;
    int part; /* if not 0, it only gives its wall to some of the model of the shape so many before
                 it */
    mw_field level;   /* negative inside */
    const char *name; /* for messages, as "geometry[2] (circle)" */
    mw_where where;
} mw_shape;

/* The line through `point` along `axis`. A level set is searched between the samples only. If
 * the line is `local`, other shapes too are left out unless they reach between those. A `quick`
 * line must not run along a wall, and has a spare sample at each end. */
typedef struct {
    int axis;
    double point[MW_AXES];
    const double *samples;
    int sample_count;
    bool local, quick;
} mw_line;

/* `piece` is the flat part of the wall that is crossed: a polygon's edge, a box's face. */
typedef struct {
    double at;
    int shape, piece;
} mw_crossing;

/* Crossings in rising order: the line enters at the even ones and leaves at the odd ones. */
typedef struct {
    mw_scope *scope;
    mw_crossing *items;
    size_t count, capacity;
} mw_crossings;

void mw_crossings_add(mw_crossings *list, mw_crossing crossing);
void mw_crossings_sort(mw_crossings *list, size_t first);

/* A box that holds the shape; for a level set, all of space. */
mw_bounds mw_shape_bounds(const mw_shape *shape);
/* Appends the shape's crossings, whose `shape` counts from this one. A screen is made `reach`
 * longer at each end. */
void mw_shape_cross(const mw_shape *shape, const mw_line *line, double reach, mw_crossings *list);

/* Moves `point`, which is near `piece`, onto the wall, and gives the unit normal there, of either
 * sign. `scale` is a length small against the shape, such as the grid spacing. */
void mw_shape_project(const mw_shape *shape, int piece, double scale, double point[MW_AXES],
                      double normal[MW_AXES]);

static inline double mw_dot(const double a[MW_AXES], const double b[MW_AXES])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

#endif
