#include "sweep/engine.h"

#include <omp.h>
#include <string.h>

#include "base/machine.h"

/* Below this many nodes a thread, meeting at barriers costs more than a thread saves. */
enum { NODES_PER_THREAD = 8192 };
static void find_ranges(mw_engine *engine)
{
    const mw_grid *grid = engine->grid;
    const int width = grid->count[0];
    for (size_t row = 0; row < mw_grid_lines(grid, 0); row++) {
        const uint8_t *flags = grid->flags + row * grid->stride[1];
        int first = 0, last = width;
        while (first < width && !(flags[first] & MW_UNKNOWN))
            first++;
        while (last > first && !(flags[last - 1] & MW_UNKNOWN))
            last--;
        if (first == last)
            continue;
        const size_t rows = grid->stride[grid->slab_axis] / grid->stride[1];
        mw_range *range =
            mw_engine_range(engine, (int)(row / rows / MW_TILE), (int)(row % rows / MW_TILE));
        first = grid->axis[0].periodic ? 0 : first / MW_TILE;
        last = ((grid->axis[0].periodic ? width : last) + MW_TILE - 1) / MW_TILE;
        range->first = range->last == 0 || first < range->first ? first : range->first;
        range->last = last > range->last ? last : range->last;
    }
    for (int block = 0; block < engine->blocks; block++) {
        double work = 1;
        for (int strip = 0; strip < engine->strips; strip++)
            work += mw_engine_range(engine, block, strip)->last -
                    mw_engine_range(engine, block, strip)->first;
        engine->work_before[block + 1] = engine->work_before[block] + work;
    }
}

mw_engine *mw_engine_new(mw_scope *scope, const mw_lines *lines, const mw_kernel *kernel,
                         bool tiled)
{
    const mw_grid *grid = lines->grid;
    const int slab = grid->slab_axis;
    mw_engine *engine = MW_NEW(scope, mw_engine, 1);
    *engine = (mw_engine){.scope = scope,
                          .grid = grid,
                          .kernel = kernel,
                          .tiled = tiled,
                          .blocks = grid->size[slab] / MW_TILE,
                          .threads = omp_get_max_threads(),
                          .block_size = grid->stride[slab] * MW_TILE,
                          .slice_size = slab == 2 ? grid->stride[2] : grid->stride[1] * MW_TILE,
                          .columns = (size_t)grid->size[0] / MW_TILE,
                          .strips = slab == 2 ? grid->size[1] / MW_TILE : 1};
    if (engine->threads > engine->blocks)
        engine->threads = engine->blocks;
    if ((size_t)engine->threads > grid->nodes / NODES_PER_THREAD)
        engine->threads = (int)(grid->nodes / NODES_PER_THREAD) + (grid->nodes < NODES_PER_THREAD);
    engine->ranges = MW_NEW(scope, mw_range, (size_t)engine->blocks * (size_t)engine->strips);
    engine->work_before = MW_NEW(scope, double, (size_t)engine->blocks + 1);
    find_ranges(engine);
    const size_t along = engine->columns * MW_TILE_NODES + 3 * (engine->columns + 2) * MW_TILE;
    const size_t across = 3 * ((size_t)engine->strips + 2) * grid->stride[1];
    engine->scratch_size = along > across ? along : across;
    engine->scratch = MW_NEW(scope, double, engine->scratch_size *(size_t)engine->threads);
    for (int a = 0; a < grid->dimension && tiled; a++)
        engine->tiling[a] = mw_tiling_new(scope, lines, a);
    return engine;
}

double *mw_engine_array(mw_scope *scope, const mw_engine *engine, mw_pool pool)
{
    const size_t rows = (size_t)engine->blocks;
    const size_t size[MW_POOLS] = {[MW_FIELDS] = engine->grid->nodes,
                                   [MW_BLOCKS] = engine->block_size * (size_t)engine->threads,
                                   [MW_SLICES] = engine->slice_size * (size_t)engine->threads,
                                   [MW_MOMENTS] = (2 * rows + 1) * mw_engine_plane(engine),
                                   [MW_JOINTS] = (rows + 2) * mw_engine_plane(engine)};
    return MW_NEW(scope, double, size[pool]);
}

double *mw_engine_pooled(mw_engine *engine, mw_pool pool, size_t index)
{
    while (engine->pool_count[pool] <= index)
        *MW_APPEND(engine->scope, engine->pool[pool], engine->pool_count[pool]) = NULL;
    if (!engine->pool[pool][index])
        engine->pool[pool][index] = mw_engine_array(engine->scope, engine, pool);
    return engine->pool[pool][index];
}

void mw_engine_trim(mw_engine *engine)
{
    for (int pool = 0; pool < MW_POOLS; pool++) {
        for (size_t k = 0; k < engine->pool_count[pool]; k++) {
            mw_release(engine->pool[pool][k]);
            engine->pool[pool][k] = NULL;
        }
    }
}

mw_moments mw_engine_moments(const mw_engine *engine, double *array)
{
    if (!array)
        return (mw_moments){NULL, NULL};
    return (mw_moments){array, array + ((size_t)engine->blocks + 1) * mw_engine_plane(engine)};
}

mw_range mw_engine_share(const mw_engine *engine, int thread, int threads)
{
    const double each = engine->work_before[engine->blocks] / threads;
    mw_range share = {0, 0};
    for (int block = 0; block < engine->blocks; block++) {
        double middle = (engine->work_before[block] + engine->work_before[block + 1]) / 2;
        share.first += middle < each * thread;
        share.last += middle < each * (thread + 1);
    }
    return share;
}

void mw_engine_spread(const mw_engine *engine, void (*work)(void *, int, int), void *data)
{
    mw_spread(engine->threads, work, data);
}
