/* Lays the domain over a grid whose layout is set: fills in its flags, ends and fixed nodes. */
#ifndef MW_GRID_EMBED_H
#define MW_GRID_EMBED_H

#include "grid/grid.h"

void mw_embed(mw_grid *grid);
mw_end_kind mw_face_end_kind(const mw_condition *condition);
/* Puts ends in order, unless they are `sorted`, and finds where each line's begin. */
void mw_ends_order(const mw_grid *grid, int axis, mw_ends *ends, bool sorted);

#endif
