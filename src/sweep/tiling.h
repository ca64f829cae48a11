/* The factors of every line along one axis, laid out for the vector kernels.
 *
 * Tiles are numbered in rows along memory. For the x and y axes a tile covers 8 nodes of x by 8 of
 * y; for the z axis, 8 of x by 8 of z. */
#ifndef MW_SWEEP_TILING_H
#define MW_SWEEP_TILING_H

#include "sweep/kernel.h"
#include "sweep/line.h"
#include "sweep/ring.h"

/* Where an end's value goes in the loads, and with what weight. */
typedef struct {
    size_t end, place;
    double weight;
} mw_load;

typedef struct {
    mw_tile *tiles;
    mw_tables tables;
    mw_factors *joints;
    double *entry, *loop; /* for each line, as in mw_sheet */
    mw_ring *ring;        /* if the lines continue on other ranks */
    mw_load *loads;
    size_t *loaded_tiles, load_count, loaded_tile_count;
    size_t *source_places; /* on the slab axis, in the loads, of each of the source nodes */
} mw_tiling;

/* Collective. */
mw_tiling mw_tiling_new(mw_scope *scope, const mw_lines *lines, int axis);

/* Room for the loads of one solve, or NULL if no end takes a value. */
double *mw_tiling_loads(mw_scope *scope, const mw_tiling *tiling);
/* `source` is the field of sources, if this solve takes them. */
void mw_tiling_fill(const mw_tiling *tiling, const mw_lines *lines, const double *values,
                    const double *source, double *loads);

#endif
