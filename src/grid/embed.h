/* Lays the domain over a grid whose layout is set: fills in its flags, ends and fixed nodes. */
#ifndef MW_GRID_EMBED_H
#define MW_GRID_EMBED_H

#include "grid/grid.h"

void mw_embed(mw_grid *grid);

#endif
