/* What the vector kernels need to work on a grid: its tilings, its blocks of eight planes and their
 * division among threads, and work arrays. A slice is a block in 2D, and a plane in 3D. */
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

/* The tiles of a strip from its first unknown to its last. The kernels skip the rest. */
static inline mw_range *mw_engine_range(const mw_engine *engine, int block, int strip)
{
    return &engine->ranges[(size_t)block * (size_t)engine->strips + (size_t)strip];
}

static inline size_t mw_engine_plane(const mw_engine *engine)
{
    return engine->block_size / MW_TILE;
}

#endif
