/* Shapes given as the places where a formula is negative. */
#ifndef MW_GEOMETRY_LEVEL_SET_H
#define MW_GEOMETRY_LEVEL_SET_H

#include "geometry/shape.h"

/* Finds each change of sign between the line's samples, and also a thin wall or gap that lies
 * between two of them, provided that the formula dips towards zero there. */
void mw_level_set_cross(const mw_shape *shape, const mw_line *line, mw_crossings *list);

#endif
