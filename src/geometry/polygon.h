/* Polygons of either orientation, filled by the even-odd rule. */
#ifndef MW_GEOMETRY_POLYGON_H
#define MW_GEOMETRY_POLYGON_H

#include "geometry/shape.h"

/* Copies `count` (x, y) pairs, less repeats. Returns NULL if they enclose no area. */
const mw_polygon *mw_polygon_new(mw_scope *scope, const double *vertices, size_t count);
mw_bounds mw_polygon_bounds(const mw_polygon *polygon);
void mw_polygon_cross(const mw_polygon *polygon, const mw_line *line, mw_crossings *list);

/* The signed distance of `point` from the line through one edge. */
double mw_polygon_level(const mw_polygon *polygon, int edge, const double *point);
/* The edge opposite `point`, found by following the outline from `edge` while it turns gently. */
int mw_polygon_facing_edge(const mw_polygon *polygon, int edge, const double *point);

#endif
