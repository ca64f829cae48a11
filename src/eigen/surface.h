/* A mode at a point of a Neumann wall, in 1D or 2D. */
#ifndef MW_EIGEN_SURFACE_H
#define MW_EIGEN_SURFACE_H

#include "eigen/pencil.h"

typedef struct {
    double complex value, slope; /* the second is along the wall */
} mw_surface_field;

mw_surface_field mw_surface_at(const mw_operator *op, const mw_eigenvector *mode, int axis,
                               const mw_end *end);

#endif
