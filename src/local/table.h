/* One stage's stencils, laid out for the kernels.
 *
 * A row of nodes along x is taken in quads of four. A run is a stretch of quads whose nodes all
 * have one stencil. Any other quad that has an unknown is odd, and has a block of weights for each
 * axis. A stage gives −factor × N⁻¹K u, with only the diagonal of N. */
#ifndef MW_LOCAL_TABLE_H
#define MW_LOCAL_TABLE_H

#include <stddef.h>
#include <stdint.h>

#include "local/series.h"

enum { MW_LANES = 4 };

typedef struct {
    double weight;
    int32_t plane;  /* counted from the node's own */
    int32_t offset; /* within that plane, from the node */
} mw_term;

typedef struct {
    int32_t from, quads;
    uint32_t first, count; /* its terms */
    /* It is the same both ways on every axis. Its last terms are then the weights at each distance,
     * the node's own last. */
    bool plain;
} mw_run;

typedef struct {
    int32_t from;
    uint32_t stretched; /* a bit for each axis along which it is in a matched layer */
    uint32_t block[MW_AXES];
    uint32_t scale; /* its nodes' masses over their diagonals; 0 is for all ones */
} mw_odd_quad;

/* In a layer the flux through each of a node's links, and then their sum, are divided by
 * s = 1 + σ/(−iω). That is y = keep × (x − memory), and then memory += gain × y.
 * Along a radius r the stretch also turns r into r s̄, with σ̄ = ∫σ dr/r. A flux is then times s̄/s,
 * which lets a part of it `through`, and the sum is over s̄ too. */
enum { MW_FLUX_BEFORE, MW_FLUX_AFTER, MW_FLUX_SUM, MW_RADIUS, MW_FILTERS };

typedef struct {
    double keep[MW_FILTERS][MW_LANES], gain[MW_FILTERS][MW_LANES], through[2][MW_LANES];
} mw_filter;

typedef struct {
    uint32_t block[2], filter;
} mw_stretch;

/* Where a row's items begin. They end where the next row's do. */
typedef struct {
    uint32_t run, odd, stretch;
} mw_row;

typedef struct {
    int dimension, reach;
    int width, period;          /* of a row: its nodes, and the same if it is periodic, or 0 */
    int row_count;              /* in a plane */
    const ptrdiff_t *row_start; /* in a plane, for rows from −MW_REACH on, wrapped or clamped */
    size_t plane_size;
    bool radial;            /* y is a radius */
    const double *slowness; /* to divide by; NULL if the weights hold it */

    mw_row *rows;
    mw_run *runs;
    mw_term *terms;
    mw_odd_quad *odd;
    mw_stretch *stretches;
    size_t stretch_count;
    const double *blocks; /* each [2 × reach + 1][MW_LANES] */
    const double (*scales)[MW_LANES];
    const mw_filter *filters;
    size_t filter_count;
} mw_stencils;

typedef double mw_layer_memory[MW_FILTERS][MW_LANES];

#endif
