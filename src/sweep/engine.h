/* Applies the vector kernels to the blocks of a grid. A block is eight planes.
 *
 * Lines along the slab axis cross the blocks, so their solve is in three calls with a barrier
 * between. Every other solve is whole within a block. Fields given with a block point at its start.
 * A slice is a block in 2D, and a plane in 3D; the same holds for it.
 * Tiles with no unknown at the ends of a row are skipped. */
#ifndef MW_SWEEP_ENGINE_H
#define MW_SWEEP_ENGINE_H

#include "sweep/tiling.h"

typedef struct {
    double *head, *tail;
} mw_moments;

/* Work arrays, shared by all programs on the engine. */
typedef enum { MW_FIELDS, MW_BLOCKS, MW_SLICES, MW_MOMENTS, MW_JOINTS, MW_POOLS } mw_pool;

typedef struct {
    int first, last;
} mw_range;

typedef struct {
    mw_scope *scope;
    const mw_grid *grid;
    const mw_kernel *kernel;
    bool tiled; /* false if it only forms sums */
    mw_tiling tiling[MW_AXES];
    int blocks, threads;
    size_t block_size, slice_size, columns; /* nodes in each; tiles in a row */
    int strips;                             /* runs of eight rows in a plane */
    mw_range *ranges;                       /* for each block and strip */
    double *work_before;                    /* for each block, the work in those before it */
    double *scratch;
    size_t scratch_size; /* for each thread */
    double **pool[MW_POOLS];
    size_t pool_count[MW_POOLS];
} mw_engine;

/* The stages that a solve along x may take in; see mw_along. */
typedef struct {
    const double *joints, *joint_loads; /* finish this solve of the input on the slab axis first */
    const mw_terms *others;             /* mix the result with these, if given */
    double scale;
    mw_moments moments;
    bool streams; /* the first input is a whole field */
} mw_fusion;

/* Collective. */
mw_engine *mw_engine_new(mw_scope *scope, const mw_lines *lines, const mw_kernel *kernel,
                         bool tiled);

/* An array of the kind that a pool holds; blocks and slices come one for each thread. */
double *mw_engine_array(mw_scope *scope, const mw_engine *engine, mw_pool pool);
double *mw_engine_pooled(mw_engine *engine, mw_pool pool, size_t index);
/* Frees the pools, which fill again on demand. */
void mw_engine_trim(mw_engine *engine);
mw_moments mw_engine_moments(const mw_engine *engine, double *array);

/* Calls work(data, thread, threads) on each of its threads. */
void mw_engine_spread(const mw_engine *engine, void (*work)(void *, int, int), void *data);
/* The blocks that a thread works on. */
mw_range mw_engine_share(const mw_engine *engine, int thread, int threads);

/* Stores a sum if `out` is given, and takes its moments on the slab axis if they are. */
void mw_engine_mix(const mw_engine *engine, int block, const mw_terms *in, double *out,
                   mw_moments moments);
/* Collective. `in` is the whole field whose moments were taken. */
void mw_engine_join(const mw_engine *engine, const double *in, const double *loads,
                    mw_moments moments, double *joints);
void mw_engine_finish(const mw_engine *engine, int block, const mw_terms *in, const double *loads,
                      const double *joints, double *out);
void mw_engine_sum(const mw_engine *engine, int slice, const mw_terms *in, double *out);
/* Solves along any axis but the slab's. */
void mw_engine_solve(const mw_engine *engine, int thread, int slice, int axis, const mw_terms *in,
                     const double *loads, const mw_fusion *fusion, double *out);

#endif
