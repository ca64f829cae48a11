/* The vector kernels: line solves on tiles of 8 positions by 8 neighbouring lines.
 *
 * A tile's last position is a joint. Given the joints on both sides, the other seven follow from
 * one short recursion each way. The joints obey a chain of their own, fed by two moments of each
 * tile: its head feeds the joint before it, and its tail its own. These are the paper's
 * transmission coefficients. So a solve is: take moments, join, finish. Only the joining runs
 * along the whole line, on an eighth of the data. */
#ifndef MW_SWEEP_KERNEL_H
#define MW_SWEEP_KERNEL_H

#include "grid/grid.h"

enum {
    MW_TERMS = 12,
    MW_INNER = MW_TILE - 1,
    MW_MIDDLE = MW_INNER / 2,
    MW_TILE_NODES = MW_TILE * MW_TILE
};

typedef double mw_lanes[MW_TILE];

/* Forwards y = gain·r + behind·y; backwards w = y + ahead·w. Within a tile the recursions run from
 * both ends to the middle and out again, so past the middle `behind` and `ahead` change roles. */
typedef struct {
    mw_lanes gain, behind, ahead;
} mw_factors;

typedef struct {
    mw_lanes head[MW_INNER], tail[MW_TILE];
    mw_factors inner[MW_INNER];
} mw_table;

/* Where the speed varies no two tiles are equal, and fetching their tables would take most of a
 * step. If all its edges are the same and it meets no wall, a tile needs one number a node:
 * `behind` and `ahead` are both `decay`, and as a constant must solve to itself, the gain is 1 less
 * `decay` times 2 less the decays that lead to the node. */
typedef struct {
    mw_lanes decay[MW_INNER], joint_mass;
} mw_lean_table;

/* Over the edge. A smaller mass would lose too many digits in that difference. */
#define MW_LEAST_LEAN_MASS 1e-3

typedef struct {
    mw_table *full;
    mw_lean_table *lean;
    double lean_edge;
} mw_tables;

/* Places in the arrays of tables, joints and loads, which equal tiles share. Load 0 is none. */
typedef struct {
    uint32_t table, joint, load;
    bool lean;
} mw_tile;

/* A weighted sum of fields. */
typedef struct {
    int count;
    const double *field[MW_TERMS];
    double weight[MW_TERMS];
    unsigned cold; /* a bit for each field that is not in the cache yet */
} mw_terms;

/* out = solve(in); or if there are others, scale·solve(in) + others. */
typedef struct {
    mw_terms in, others;
    double scale, *out;
    bool cold_out;
} mw_task;

/* The tiles from `first` up to `last` of a row that runs along memory. */
typedef struct {
    size_t offset, step; /* of the row in a field, and between its eight lines of memory */
    size_t next;         /* how far ahead to fetch cold fields */
    int first, last;
    const mw_tile *tiles;
    mw_tables tables;
    const double *loads;  /* tiles to add to the input, or NULL */
    double *head, *tail;  /* where moments go, or NULL */
    const double *joints; /* those before the row; its own are `joint_step` further on */
    size_t joint_step;
} mw_row;

/* The joints of `rows` rows of `pitch` tiles. `head` has one more row, of zeros. `values` has two
 * more: the joints before the first row, and a spare at the end. */
typedef struct {
    int rows;
    size_t pitch;
    const mw_tile *tiles;
    const mw_factors *factors;
    double *head, *tail, *values;
    const double *entry; /* for each line, the edge into its first joint; NULL if lines end here */
    const double *loop;  /* if a line closes on itself, the reciprocal of its ground */
} mw_sheet;

/* A solve along memory. The two optional stages across it save trips through memory. */
typedef struct {
    mw_row row;
    mw_sheet sheet;
    double *scratch;
    mw_row before; /* if it has joints, first finish this solve of the input */
    mw_row after;  /* if it has room for them, lastly take the moments of the output */
} mw_along;

typedef struct {
    /* Forms the input, stores it if there is an `out`, and takes its moments across memory. */
    void (*mix)(const mw_row *row, const mw_task *task);
    /* Leaves what the sheet feeds to the joints before it, and to its last, in their places. */
    void (*summarise)(const mw_sheet *sheet, size_t first, size_t last);
    /* With `entry` and no `loop`, those two rows of joints must be given. */
    void (*join)(const mw_sheet *sheet, size_t first, size_t last);
    /* Also takes the moments of the output, if the row has room for them. */
    void (*finish)(const mw_row *row, const mw_task *task);
    void (*along)(const mw_along *solve, const mw_task *task);
} mw_kernel;

extern const mw_kernel mw_kernel_portable, mw_kernel_avx2, mw_kernel_avx512;

#endif
