/* Closed loops of straight edges and arcs, of either orientation, filled by the even-odd rule. */
#ifndef MW_GEOMETRY_POLYGON_H
#define MW_GEOMETRY_POLYGON_H

#include "geometry/shape.h"

/* The ellipse centre + u cos t + v sin t, near t = `middle`. */
typedef struct {
    double centre[2], u[2], v[2], middle;
} mw_arc;

/* An arc must not turn back on either axis. */
typedef struct {
    double from[2], to[2];
    const mw_arc *arc; /* or NULL */
    int before, after; /* in its loop */
} mw_edge;

/* Copies `count` (x, y) pairs, less repeats. Returns NULL if they enclose no area. */
const mw_polygon *mw_polygon_new(mw_scope *scope, const double *vertices, size_t count);
/* Borrows the edges. */
const mw_polygon *mw_polygon_of_edges(mw_scope *scope, const mw_edge *edges, int count);
mw_bounds mw_polygon_bounds(const mw_polygon *polygon);
void mw_polygon_cross(const mw_polygon *polygon, const mw_line *line, mw_crossings *list);

/* About the signed distance of `point` from the line or ellipse through one edge. */
double mw_polygon_level(const mw_polygon *polygon, int edge, const double *point);
/* The edge opposite `point`, found by following the outline from `edge` while it turns gently. */
int mw_polygon_facing_edge(const mw_polygon *polygon, int edge, const double *point);

#endif
