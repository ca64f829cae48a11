/* A closed surface of triangles, whose winding does not matter. */
#ifndef MW_GEOMETRY_MESH_H
#define MW_GEOMETRY_MESH_H

#include <stdint.h>

#include "geometry/shape.h"

typedef struct mw_mesh mw_mesh;

/* Borrows the arrays. Each edge must belong to an even number of triangles. */
const mw_mesh *mw_mesh_new(mw_scope *scope, double (*vertices)[MW_AXES], uint32_t (*triangles)[3],
                           size_t count, mw_bounds bounds);
/* Appends an even number of crossings, in rising order, whatever the line runs through. */
void mw_mesh_cross(const mw_mesh *mesh, const mw_line *line, mw_crossings *list);
/* Gives a triangle's centroid, and its normal times its area. */
void mw_mesh_triangle(const mw_mesh *mesh, int triangle, double middle[MW_AXES],
                      double normal[MW_AXES]);
/* In proportion to the signed distance of `point` from a triangle's plane. */
double mw_mesh_level(const mw_mesh *mesh, int triangle, const double point[MW_AXES]);

#endif
