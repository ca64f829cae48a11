/* The modes of the guide that leaves by a port: the eigenvectors of the operator on its
 * cross-section. */
#ifndef MW_SOLVER_GUIDE_H
#define MW_SOLVER_GUIDE_H

#include "operator/operator.h"

typedef struct {
    const mw_grid *grid;
    int axis, position; /* the cross-section's index on that axis */
    double speed;
    int count;       /* one more than the port's modes, if there are so many */
    double *squares; /* of each mode's wavenumber across the guide */
    double **shapes; /* by line along the axis, with Σ area × weight × shape² = 1 */
} mw_guide;

/* On one rank. Refuses a face that has no guide, or one whose speed varies across it. */
mw_guide mw_guide_find(mw_scope *scope, const mw_operator *op, const mw_port *port, int stencil);
/* On the grid line through a point. */
double mw_guide_shape(const mw_guide *guide, int mode, const double point[MW_AXES]);

#endif
