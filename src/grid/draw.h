/* Picks nodes at even steps through a running sum of weights, so that each stands for the same
 * share. */
#ifndef MW_GRID_DRAW_H
#define MW_GRID_DRAW_H

#include "grid/grid.h"

typedef struct {
    double point[MW_AXES];
    double value, volume; /* of the field and of the cell there */
    double extra;         /* from a second field */
} mw_drawn;

/* The weight of an inside node of the box is its volume times u² + `floor`. Returns the sum of the
 * weights; if that is 0, nothing is drawn. `extra` may be NULL. Collective, and the same on all
 * ranks. */
double mw_grid_draw(const mw_grid *grid, const double *u, double floor, const double *extra,
                    size_t count, mw_drawn *drawn);

#endif
