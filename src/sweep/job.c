#include "sweep/job.h"

#include <string.h>

/* Joints are solved in runs of columns that stay in cache between the two recursions. */
enum { JOIN_COLUMNS = 160 };

enum { CACHE_LINE = 64, TILES_AHEAD = 6, INNER = offsetof(mw_table, inner) };

/* Tiles beside a wall have tables of their own, several times the size of their data, which the
 * processor cannot foresee. This asks for bytes `from` to `to` of each. */
static void fetch_tables(const mw_row *row, size_t from, size_t to)
{
    for (int tile = row->first; tile < row->last && row->tiles; tile++) {
        if (row->tiles[tile].lean ||
            (tile > row->first && row->tiles[tile].table == row->tiles[tile - 1].table))
            continue;
        for (size_t at = from; at < to; at += CACHE_LINE)
            __builtin_prefetch((const char *)&row->tables.full[row->tiles[tile].table] + at, 0, 2);
    }
}

/* Rows are long in 2D, so fields are fetched a few tiles ahead. In 3D it is the next row. */
static size_t look_ahead(const mw_engine *engine, int block, bool more_rows, size_t next_row)
{
    if (engine->grid->slab_axis == 2)
        return more_rows ? next_row : 0;
    return block + 1 < engine->blocks ? TILES_AHEAD * MW_TILE : 0;
}

/* Row y of a block's tiles on the slab axis. */
static mw_row slab_row(const mw_engine *engine, int block, int y, const double *loads,
                       mw_moments moments, const double *joints)
{
    const mw_grid *grid = engine->grid;
    const mw_tiling *tiling = &engine->tiling[grid->slab_axis];
    const mw_range range = *mw_engine_range(engine, block, y / MW_TILE);
    const size_t offset = (size_t)y * grid->stride[1], plane = mw_engine_plane(engine);
    const size_t lanes = (size_t)block * plane + offset;
    return (mw_row){.offset = offset,
                    .step = plane,
                    .next = look_ahead(engine, block, y + 1 < grid->size[1], grid->stride[1]),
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

static void over_slab_rows(const mw_job *job, void (*work)(const mw_row *, const mw_task *))
{
    const mw_engine *engine = job->engine;
    const int rows = engine->grid->slab_axis == 2 ? engine->grid->count[1] : 1;
    mw_row next = slab_row(engine, job->block, 0, job->loads, job->moments, job->joints);
    for (int y = 1; y <= rows; y++) {
        const mw_row row = next;
        if (y < rows) {
            next = slab_row(engine, job->block, y, job->loads, job->moments, job->joints);
            fetch_tables(&next, row.head ? 0 : INNER, row.joints ? sizeof(mw_table) : INNER);
        }
        work(&row, &job->task);
    }
}

void mw_job_mix(const mw_job *job)
{
    over_slab_rows(job, job->engine->kernel->mix);
}

void mw_job_finish(const mw_job *job)
{
    over_slab_rows(job, job->engine->kernel->finish);
}

/* Moments are taken without loads, which may not be known yet, so loaded tiles are taken again. */
static void retake_moments(const mw_job *job)
{
    const mw_engine *engine = job->engine;
    const mw_tiling *tiling = &engine->tiling[engine->grid->slab_axis];
    const size_t pitch = mw_engine_plane(engine) / MW_TILE;
    mw_task task = {.in = {.count = 1, .weight = {1}}};
    for (size_t k = 0; k < tiling->loaded_tile_count; k++) {
        const size_t block = tiling->loaded_tiles[k] / pitch,
                     column = tiling->loaded_tiles[k] % pitch;
        mw_row row = slab_row(engine, (int)block, (int)(column / engine->columns), job->loads,
                              job->moments, NULL);
        row.first = (int)(column % engine->columns);
        row.last = row.first + 1;
        task.in.field[0] = job->task.in.field[0] + block * engine->block_size;
        engine->kernel->mix(&row, &task);
    }
}

typedef struct {
    const mw_sheet *sheet;
    void (*work)(const mw_sheet *, size_t, size_t);
} columns;

static void over_columns(void *data, int thread, int threads)
{
    const columns *all = data;
    const size_t pitch = all->sheet->pitch, last = pitch * (size_t)(thread + 1) / (size_t)threads;
    for (size_t first = pitch * (size_t)thread / (size_t)threads; first < last;
         first += JOIN_COLUMNS)
        all->work(all->sheet, first, first + JOIN_COLUMNS < last ? first + JOIN_COLUMNS : last);
}

void mw_job_join(const mw_job *job, double *joints)
{
    const mw_engine *engine = job->engine;
    const mw_tiling *tiling = &engine->tiling[engine->grid->slab_axis];
    const size_t plane = mw_engine_plane(engine);
    const mw_sheet sheet = {engine->blocks, plane / MW_TILE,   tiling->tiles,
                            tiling->joints, job->moments.head, job->moments.tail,
                            joints,         tiling->entry,     tiling->loop};
    if (job->loads)
        retake_moments(job);
    if (tiling->ring) {
        mw_engine_spread(engine, over_columns, &(columns){&sheet, engine->kernel->summarise});
        mw_ring_solve(tiling->ring, joints, joints + (size_t)engine->blocks * plane);
    }
    mw_engine_spread(engine, over_columns, &(columns){&sheet, engine->kernel->join});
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

/* The run of eight rows that is number `strip` of the job's slice. */
static mw_row strip_row(const mw_job *job, int strip)
{
    const mw_engine *engine = job->engine;
    const size_t pitch = engine->grid->stride[1],
                 number = (size_t)job->slice * (size_t)engine->strips + (size_t)strip;
    const mw_tiling *tiling = &engine->tiling[job->axis];
    const mw_range range = *mw_engine_range(engine, job->block, strip);
    return (mw_row){.offset = (size_t)strip * pitch * MW_TILE,
                    .step = pitch,
                    .next =
                        look_ahead(engine, job->block, strip + 1 < engine->strips, pitch * MW_TILE),
                    .first = range.first,
                    .last = range.last,
                    .tiles = tiling->tiles ? tiling->tiles + number * engine->columns : NULL,
                    .tables = tiling->tables,
                    .loads = job->loads};
}

/* The same, for a solve that goes on to the next strip. */
static mw_row strip_in_turn(const mw_job *job, int strip)
{
    if (strip + 1 < job->engine->strips) {
        const mw_row next = strip_row(job, strip + 1);
        fetch_tables(&next, 0, sizeof(mw_table));
    }
    return strip_row(job, strip);
}

void mw_job_sum(const mw_job *job)
{
    for (int strip = 0; strip < job->engine->strips; strip++) {
        const mw_row row = strip_row(job, strip);
        job->engine->kernel->mix(&row, &job->task);
    }
}

/* Lines along x: each strip is one call. */
static void solve_along(const mw_job *job, double *scratch)
{
    const mw_engine *engine = job->engine;
    mw_along solve = {
        .scratch = scratch,
        .before = slab_row(engine, job->block, 0, job->joint_loads, (mw_moments){0}, job->joints),
        .after = slab_row(engine, job->block, 0, NULL, job->moments, NULL)};
    for (int strip = 0; strip < engine->strips; strip++) {
        mw_row *row = &solve.row;
        mw_sheet *sheet = &solve.sheet;
        *row = strip_in_turn(job, strip);
        const size_t bundle = (size_t)job->slice * (size_t)engine->strips + (size_t)strip,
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
        engine->kernel->along(&solve, &job->task);
    }
}

/* Lines along y in 3D: each plane is one sheet. An input of several terms is first summed into the
 * output, so it cannot have others. */
static void solve_plane(const mw_job *job, double *scratch)
{
    const mw_engine *engine = job->engine;
    const size_t pitch = engine->grid->stride[1], slice = (size_t)job->slice;
    const int strips = (engine->grid->count[1] + MW_TILE - 1) / MW_TILE;
    const mw_sheet sheet =
        scratch_sheet(&engine->tiling[1], scratch, strips, engine->columns,
                      slice * (size_t)engine->strips * engine->columns, slice * pitch);
    const mw_task first = {.in = job->task.in,
                           .out = job->task.in.count > 1 ? job->task.out : NULL};
    mw_task second = job->task;
    second.in = first.out ? (mw_terms){1, {first.out}, {1}} : second.in;
    second.in.cold = 0;
    memset(scratch, 0, (size_t)(sheet.values + pitch - scratch) * sizeof(double));
    for (int strip = 0; strip < strips; strip++) {
        mw_row row = strip_in_turn(job, strip);
        row.head = sheet.head + (size_t)strip * pitch;
        row.tail = sheet.tail + (size_t)strip * pitch;
        engine->kernel->mix(&row, &first);
    }
    engine->kernel->join(&sheet, 0, engine->columns);
    for (int strip = 0; strip < strips; strip++) {
        mw_row row = strip_row(job, strip);
        row.joints = sheet.values + (size_t)strip * pitch;
        row.joint_step = pitch;
        engine->kernel->finish(&row, &second);
    }
}

void mw_job_solve(const mw_job *job)
{
    double *scratch = job->engine->scratch + (size_t)job->thread * job->engine->scratch_size;
    (job->axis == 0 ? solve_along : solve_plane)(job, scratch);
}
