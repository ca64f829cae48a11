/* A source's density on the grid. */
#ifndef MW_GRID_DENSITY_H
#define MW_GRID_DENSITY_H

#include "grid/grid.h"

/* As mw_grid_sample(). But what the field has within a cell, such as a narrow peak, is integrated,
 * and shared among the nearest nodes. Unless `thorough`, it must show at some node. Collective. */
void mw_grid_sample_density(const mw_grid *grid, const mw_field *field, double time, bool thorough,
                            double *values);

#endif
