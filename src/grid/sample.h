/* Moving between the grid's fields and the user's view of them. */
#ifndef MW_GRID_SAMPLE_H
#define MW_GRID_SAMPLE_H

#include "grid/grid.h"

/* Sets `values` at the own unknown nodes to the field at `time`. A value that is not finite is
 * refused, except in an absorbing layer, where it counts as zero. */
void mw_grid_sample(const mw_grid *grid, const mw_field *field, double time, double *values);

/* The user's box, plane by plane. A 1D grid has one plane. */
size_t mw_box_plane_size(const mw_grid *grid);
int mw_box_planes(const mw_grid *grid);
/* The grid's plane that holds plane k of the box. */
int mw_box_plane(const mw_grid *grid, int k);
/* Copies own plane k of the box out of a field: NaN outside the domain, and on a Dirichlet face its
 * value at `time`, or zero if that is NaN. Without a field, gives 1 inside and 0 outside. */
void mw_box_export(const mw_grid *grid, const double *field, double time, int k, double *plane);

#endif
