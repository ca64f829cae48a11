/* The cells of an elliptical RF cavity: an ellipse at the iris and one at the equator, joined by
 * their common tangent. */
#ifndef MW_GEOMETRY_CAVITY_H
#define MW_GEOMETRY_CAVITY_H

#include "geometry/shape.h"

enum { MW_MOST_CAVITY_CELLS = 100 };

typedef struct {
    double from, half_length, iris_radius, equator_radius;
    double iris[2], equator[2]; /* each ellipse's radii, axial and radial */
    int cells;
} mw_cavity;

/* On both sides of the axis, and true to about 1e-7 of its size. Refuses numbers that have no
 * tangent. */
const mw_polygon *mw_cavity_outline(mw_scope *scope, const mw_cavity *cavity, mw_where where);

#endif
