/* Integrals over small boxes, of functions that may jump or have detail within them. */
#ifndef MW_BASE_QUADRATURE_H
#define MW_BASE_QUADRATURE_H

#include <stdint.h>

#include "base/field.h"

/* A line across a box is cut into this many pieces. Detail thinner than two may be missed. */
enum { MW_PIECES = 32, MW_MOMENTS_EACH = 5 };

typedef struct {
    double (*at)(const void *data, const double point[MW_AXES]);
    const void *data;
} mw_integrand;

typedef struct {
    double residual; /* the most by which it departs from a quartic along a line */
    double steepest; /* its greatest slope there, over the line's length */
    bool kinked;     /* its slope jumps, but it does not */
    double spread;   /* the range of its values there */
} mw_roughness;

/* The worst along the box's diagonals, which no sheet that cuts the box can avoid. */
mw_roughness mw_box_roughness(mw_integrand f, const mw_bounds *box, int pieces);

/* Means over the box of f ξ^i η^j ζ^k, for powers below `count`; ξ is x − centre over the box's
 * width. They are exact across jumps along the axis on which f varies most, and take `lines`
 * samples along each of the others. */
typedef double mw_box_moments[MW_MOMENTS_EACH][MW_MOMENTS_EACH][MW_MOMENTS_EACH];
void mw_box_integrate(mw_integrand f, const mw_bounds *box, const double centre[MW_AXES],
                      int pieces, int lines, int count, mw_box_moments moments);

/* Coordinate `axis` of point `number` of a sequence that fills the unit cube evenly. */
double mw_scatter(uint64_t number, int axis);
/* Number `k` of `count` directions with no negative part, spread evenly. */
void mw_direction(int dimension, int k, int count, double direction[MW_AXES]);
/* Where a node starts in that sequence. */
uint64_t mw_scatter_seed(const int index[MW_AXES]);

#endif
