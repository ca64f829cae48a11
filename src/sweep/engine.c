#include "sweep/engine.h"

#include <omp.h>
#include <string.h>

#include "base/machine.h"

/* Below this many nodes a thread, meeting at barriers costs more than a thread saves. */
enum { NODES_PER_THREAD = 8192 };
/* Joints are solved in runs of columns that stay in cache between the two recursions. */
enum { JOIN_COLUMNS = 160 };

static mw_range *range_of(const mw_engine *engine, int block, int strip)
{
    return &engine->ranges[(size_t)block * (size_t)engine->strips + (size_t)strip];
}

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
            range_of(engine, (int)(row / rows / MW_TILE), (int)(row % rows / MW_TILE));
        first = grid->axis[0].periodic ? 0 : first / MW_TILE;
        last = ((grid->axis[0].periodic ? width : last) + MW_TILE - 1) / MW_TILE;
        range->first = range->last == 0 || first < range->first ? first : range->first;
        range->last = last > range->last ? last : range->last;
    }
    for (int block = 0; block < engine->blocks; block++) {
        double work = 1;
        for (int strip = 0; strip < engine->strips; strip++)
            work += range_of(engine, block, strip)->last - range_of(engine, block, strip)->first;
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

static size_t plane_size(const mw_engine *engine)
{
    return engine->block_size / MW_TILE;
}

double *mw_engine_array(mw_scope *scope, const mw_engine *engine, mw_pool pool)
{
    const size_t rows = (size_t)engine->blocks;
    const size_t size[MW_POOLS] = {[MW_FIELDS] = engine->grid->nodes,
                                   [MW_BLOCKS] = engine->block_size * (size_t)engine->threads,
                                   [MW_SLICES] = engine->slice_size * (size_t)engine->threads,
                                   [MW_MOMENTS] = (2 * rows + 1) * plane_size(engine),
                                   [MW_JOINTS] = (rows + 2) * plane_size(engine)};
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
    return (mw_moments){array, array + ((size_t)engine->blocks + 1) * plane_size(engine)};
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

/* Row y of a block's tiles on the slab axis. */
static mw_row slab_row(const mw_engine *engine, int block, int y, const double *loads,
                       mw_moments moments, const double *joints)
{
    const mw_tiling *tiling = &engine->tiling[engine->grid->slab_axis];
    const mw_range range = *range_of(engine, block, y / MW_TILE);
    const size_t offset = (size_t)y * engine->grid->stride[1], plane = plane_size(engine);
    const size_t lanes = (size_t)block * plane + offset;
    return (mw_row){.offset = offset,
                    .step = plane,
                    .first = range.first,
                    .last = range.last,
                    .tiles = tiling->tiles ? tiling->tiles + lanes / MW_TILE : NULL,
                    .tables = tiling->tables,
                    .loads = loads,
                    .head = moments.head ? moments.head + lanes : NULL,
                    .tail = moments.tail ? moments.tail + lanes : NULL,
                    .joints = joints ? joints + lanes : NULL,
                    .joint_step = plane};
}

static int slab_rows(const mw_engine *engine)
{
    return engine->grid->slab_axis == 2 ? engine->grid->size[1] : 1;
}

void mw_engine_mix(const mw_engine *engine, int block, const mw_terms *in, double *out,
                   mw_moments moments)
{
    for (int y = 0; y < slab_rows(engine); y++) {
        mw_row row = slab_row(engine, block, y, NULL, moments, NULL);
        engine->kernel->mix(&row, in, out);
    }
}

void mw_engine_finish(const mw_engine *engine, int block, const mw_terms *in, const double *loads,
                      const double *joints, double *out)
{
    for (int y = 0; y < slab_rows(engine); y++) {
        mw_row row = slab_row(engine, block, y, loads, (mw_moments){0}, joints);
        engine->kernel->finish(&row, in, out);
    }
}

/* Moments are taken without loads, which may not be known yet, so loaded tiles are taken again. */
static void retake_moments(const mw_engine *engine, const double *in, const double *loads,
                           mw_moments moments)
{
    const mw_tiling *tiling = &engine->tiling[engine->grid->slab_axis];
    const size_t pitch = plane_size(engine) / MW_TILE;
    for (size_t k = 0; k < tiling->loaded_tile_count; k++) {
        const size_t block = tiling->loaded_tiles[k] / pitch,
                     column = tiling->loaded_tiles[k] % pitch;
        const mw_terms terms = {1, {in + block * engine->block_size}, {1}};
        mw_row row =
            slab_row(engine, (int)block, (int)(column / engine->columns), loads, moments, NULL);
        row.first = (int)(column % engine->columns);
        row.last = row.first + 1;
        engine->kernel->mix(&row, &terms, NULL);
    }
}

void mw_engine_spread(const mw_engine *engine, void (*work)(void *, int, int), void *data)
{
    if (engine->threads == 1) { /* even a team of one costs OpenMP a system call */
        work(data, 0, 1);
        return;
    }
#pragma omp parallel num_threads(engine->threads)
    {
        const unsigned long setting = mw_flush_subnormals();
        work(data, omp_get_thread_num(), omp_get_num_threads());
        mw_restore_subnormals(setting);
    }
}

typedef struct {
    const mw_sheet *sheet;
    void (*work)(const mw_sheet *, size_t, size_t);
} column_job;

static void over_columns(void *data, int thread, int threads)
{
    const column_job *job = data;
    const size_t pitch = job->sheet->pitch, last = pitch * (size_t)(thread + 1) / (size_t)threads;
    for (size_t first = pitch * (size_t)thread / (size_t)threads; first < last;
         first += JOIN_COLUMNS)
        job->work(job->sheet, first, first + JOIN_COLUMNS < last ? first + JOIN_COLUMNS : last);
}

void mw_engine_join(const mw_engine *engine, const double *in, const double *loads,
                    mw_moments moments, double *joints)
{
    const mw_tiling *tiling = &engine->tiling[engine->grid->slab_axis];
    const mw_sheet sheet = {engine->blocks, plane_size(engine) / MW_TILE,
                            tiling->tiles,  tiling->joints,
                            moments.head,   moments.tail,
                            joints,         tiling->entry,
                            tiling->loop};
    if (loads)
        retake_moments(engine, in, loads, moments);
    if (tiling->ring) {
        mw_engine_spread(engine, over_columns, &(column_job){&sheet, engine->kernel->summarise});
        mw_ring_solve(tiling->ring, joints, joints + (size_t)engine->blocks * plane_size(engine));
    }
    mw_engine_spread(engine, over_columns, &(column_job){&sheet, engine->kernel->join});
}

/* A sheet on a thread's scratch space, for the lines that start at `line`. */
static mw_sheet scratch_sheet(const mw_tiling *tiling, double *scratch, int rows, size_t pitch,
                              size_t tile, size_t line)
{
    const size_t size = ((size_t)rows + 2) * pitch * MW_TILE;
    return (mw_sheet){rows,
                      pitch,
                      tiling->tiles + tile,
                      tiling->joints,
                      scratch,
                      scratch + size,
                      scratch + 2 * size,
                      tiling->entry ? tiling->entry + line : NULL,
                      tiling->loop ? tiling->loop + line : NULL};
}

/* The run of eight rows that is number `strip` of a slice. */
static mw_row strip_row(const mw_engine *engine, int slice, int strip, int axis,
                        const double *loads)
{
    const size_t pitch = engine->grid->stride[1],
                 number = (size_t)slice * (size_t)engine->strips + (size_t)strip;
    const mw_tiling *tiling = &engine->tiling[axis];
    const mw_range range =
        *range_of(engine, engine->grid->slab_axis == 2 ? slice / MW_TILE : slice, strip);
    return (mw_row){.offset = (size_t)strip * pitch * MW_TILE,
                    .step = pitch,
                    .first = range.first,
                    .last = range.last,
                    .tiles = tiling->tiles ? tiling->tiles + number * engine->columns : NULL,
                    .tables = tiling->tables,
                    .loads = loads};
}

void mw_engine_sum(const mw_engine *engine, int slice, const mw_terms *in, double *out)
{
    for (int strip = 0; strip < engine->strips; strip++) {
        const mw_row row = strip_row(engine, slice, strip, 0, NULL);
        engine->kernel->mix(&row, in, out);
    }
}

/* Lines along x: each run of eight rows is one call. */
static void solve_along(const mw_engine *engine, double *scratch, int slice, const mw_terms *in,
                        const double *loads, const mw_fusion *fusion, double *out)
{
    const int block = engine->grid->slab_axis == 2 ? slice / MW_TILE : slice;
    const size_t run_size = engine->grid->stride[1] * MW_TILE;
    const mw_row before =
        slab_row(engine, block, 0, fusion->joint_loads, (mw_moments){0}, fusion->joints);
    const mw_row after = slab_row(engine, block, 0, NULL, fusion->moments, NULL);
    mw_along solve = {.in = *in,
                      .out = out,
                      .scratch = scratch,
                      .finish = fusion->joints ? &before : NULL,
                      .mix = fusion->others ? &after : NULL,
                      .scale = fusion->scale};
    if (fusion->others)
        solve.others = *fusion->others;
    for (int strip = 0; strip < engine->strips; strip++) {
        mw_row *row = &solve.row;
        mw_sheet *sheet = &solve.sheet;
        *row = strip_row(engine, slice, strip, 0, loads);
        const size_t bundle = (size_t)slice * (size_t)engine->strips + (size_t)strip,
                     first = (size_t)row->first * MW_TILE;
        if (row->first == row->last)
            continue;
        *sheet =
            scratch_sheet(&engine->tiling[0], scratch + engine->columns * MW_TILE_NODES + first,
                          row->last - row->first, 1, bundle * engine->columns + (size_t)row->first,
                          bundle * MW_TILE);
        memset(sheet->head + (size_t)sheet->rows * MW_TILE, 0, sizeof(mw_lanes));
        memset(sheet->values, 0, sizeof(mw_lanes));
        row->head = sheet->head - first;
        row->tail = sheet->tail - first;
        row->joints = sheet->values - first;
        row->joint_step = MW_TILE;
        solve.next =
            fusion->streams && (bundle + 1) * run_size < engine->grid->nodes ? run_size : 0;
        engine->kernel->along(&solve);
    }
}

/* Lines along y in 3D: each plane is one sheet. */
static void solve_plane(const mw_engine *engine, double *scratch, int slice, const mw_terms *in,
                        const double *loads, double *out)
{
    const size_t pitch = engine->grid->stride[1];
    const int strips = (engine->grid->count[1] + MW_TILE - 1) / MW_TILE;
    const mw_sheet sheet = scratch_sheet(&engine->tiling[1], scratch, strips, engine->columns,
                                         (size_t)slice * (size_t)engine->strips * engine->columns,
                                         (size_t)slice * pitch);
    memset(scratch, 0, (size_t)(sheet.values + pitch - scratch) * sizeof(double));
    for (int strip = 0; strip < strips; strip++) {
        mw_row row = strip_row(engine, slice, strip, 1, loads);
        row.head = sheet.head + (size_t)strip * pitch;
        row.tail = sheet.tail + (size_t)strip * pitch;
        engine->kernel->mix(&row, in, in->count > 1 ? out : NULL);
    }
    engine->kernel->join(&sheet, 0, engine->columns);
    for (int strip = strips - 1; strip >= 0; strip--) { /* the last rows are still in the cache */
        mw_row row = strip_row(engine, slice, strip, 1, loads);
        row.joints = sheet.values + (size_t)strip * pitch;
        row.joint_step = pitch;
        engine->kernel->finish(&row, in->count > 1 ? &(mw_terms){1, {out}, {1}} : in, out);
    }
}

void mw_engine_solve(const mw_engine *engine, int thread, int slice, int axis, const mw_terms *in,
                     const double *loads, const mw_fusion *fusion, double *out)
{
    double *scratch = engine->scratch + (size_t)thread * engine->scratch_size;
    if (axis == 0)
        solve_along(engine, scratch, slice, in, loads, fusion, out);
    else
        solve_plane(engine, scratch, slice, in, loads, out);
}
