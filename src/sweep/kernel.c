/* Compiled once for each instruction set, with KERNEL set to its name. */
#include "base/instructions.h"
#include "sweep/vector.h"

#include <string.h>

/* Calls work(&batch, first tile, ...) along a row. */
#define OVER_TILES(row, work, ...)                                                                 \
    do {                                                                                           \
        int tile = (row).first;                                                                    \
        batch s;                                                                                   \
        for (s.parts = BATCH * PARTS; tile + BATCH <= (row).last; tile += BATCH)                   \
            work(&s, tile, __VA_ARGS__);                                                           \
        s.parts = PARTS;                                                                           \
        if (BATCH > 1 && tile < (row).last)                                                        \
            work(&s, tile, __VA_ARGS__);                                                           \
    } while (0)

INLINE size_t place(const mw_row *row, int tile)
{
    return row->offset + (size_t)tile * MW_TILE;
}

INLINE const mw_table *table_of(const mw_row *row, int tile, int part)
{
    return &row->tables.full[row->tiles[tile + part / PARTS].table];
}

INLINE void add_terms(batch *s, const mw_terms *terms, int first, size_t at, size_t step)
{
    for (int k = first; k < terms->count; k++)
        accumulate(s, terms->weight[k], terms->field[k] + at, step);
}

INLINE void gather(batch *s, const mw_terms *terms, size_t at, size_t step)
{
    load(s, terms->field[0] + at, step);
    if (terms->weight[0] != 1)
        scale(s, terms->weight[0]);
    add_terms(s, terms, 1, at, step);
}

INLINE void add_loads(batch *s, const mw_row *row, int tile)
{
    EACH (p, s->parts) {
        if (!row->loads || !row->tiles[tile + p / PARTS].load)
            continue;
        const double *loads =
            row->loads + (size_t)row->tiles[tile + p / PARTS].load * MW_TILE_NODES;
        EACH (j, MW_TILE)
            s->at[j][p] += get(loads + (size_t)j * MW_TILE, p % PARTS);
    }
}

/* Here and below, the work is on the batch's parts from `first` up to `last`. */
INLINE void full_moments(const batch *s, const mw_row *row, int tile, int first, int last)
{
    vector head[BATCH * PARTS], tail[BATCH * PARTS];
    EACH (j, MW_TILE) {
        EACH_OF (p, first, last) {
            const mw_table *table = table_of(row, tile, p);
            const vector r = s->at[j][p], to_tail = get(table->tail[j], p % PARTS);
            tail[p] = j ? multiply_add(to_tail, r, tail[p]) : to_tail * r;
            if (j == MW_INNER)
                continue;
            const vector to_head = get(table->head[j], p % PARTS);
            head[p] = j ? multiply_add(to_head, r, head[p]) : to_head * r;
        }
    }
    EACH_OF (p, first, last) {
        put(row->head + (size_t)tile * MW_TILE, p, head[p]);
        put(row->tail + (size_t)tile * MW_TILE, p, tail[p]);
    }
}

INLINE void full_finish(batch *s, const mw_row *row, int tile, int first, int last)
{
    const double *joints = row->joints + (size_t)tile * MW_TILE;
    EACH (j, MW_MIDDLE + 1) {
        EACH_OF (p, first, last) {
            const int k = MW_INNER - 1 - j, q = p % PARTS;
            const mw_factors *inner = table_of(row, tile, p)->inner;
            if (j == 0)
                s->at[MW_INNER][p] = get(joints + row->joint_step, p);
            s->at[j][p] =
                multiply_add(get(inner[j].behind, q), j ? s->at[j - 1][p] : get(joints, p),
                             get(inner[j].gain, q) * s->at[j][p]);
            s->at[k][p] = multiply_add(get(inner[k].ahead, q), s->at[k + 1][p],
                                       k == j ? s->at[k][p] : get(inner[k].gain, q) * s->at[k][p]);
        }
    }
    EACH (out, MW_MIDDLE) {
        EACH_OF (p, first, last) {
            const int j = MW_MIDDLE - 1 - out, k = MW_MIDDLE + 1 + out, q = p % PARTS;
            const mw_factors *inner = table_of(row, tile, p)->inner;
            s->at[j][p] = multiply_add(get(inner[j].ahead, q), s->at[j + 1][p], s->at[j][p]);
            s->at[k][p] = multiply_add(get(inner[k].behind, q), s->at[k - 1][p], s->at[k][p]);
        }
    }
}

/* The inner nodes of one part, between the given joints. */
INLINE void lean_solve(const batch *s, const mw_lean_table *table, int p, vector before,
                       vector after, vector w[MW_INNER])
{
    vector decay[MW_INNER];
    EACH (j, MW_INNER)
        decay[j] = get(table->decay[j], p % PARTS);
    EACH (j, MW_MIDDLE) {
        const int k = MW_INNER - 1 - j;
        const vector r = s->at[j][p], t = s->at[k][p], two = 2 + (vector){0};
        w[j] = before =
            multiply_add(decay[j], multiply_add(j ? decay[j - 1] - two : -two, r, before), r);
        w[k] = after =
            multiply_add(decay[k], multiply_add(j ? decay[k + 1] - two : -two, t, after), t);
    }
    const vector r = s->at[MW_MIDDLE][p], led = decay[MW_MIDDLE - 1] + decay[MW_MIDDLE + 1];
    w[MW_MIDDLE] = multiply_add(decay[MW_MIDDLE], multiply_add(led - 2, r, before + after), r);
    EACH (out, MW_MIDDLE) {
        const int j = MW_MIDDLE - 1 - out, k = MW_MIDDLE + 1 + out;
        w[j] = multiply_add(decay[j], w[j + 1], w[j]);
        w[k] = multiply_add(decay[k], w[k - 1], w[k]);
    }
}

/* The moments are the currents that would flow into grounded joints. */
INLINE void lean_moments(const batch *s, const mw_row *row, int tile, int first, int last)
{
    const mw_lean_table *table = &row->tables.lean[row->tiles[tile + first / PARTS].table];
    EACH_OF (p, first, last) {
        vector w[MW_INNER];
        lean_solve(s, table, p, (vector){0}, (vector){0}, w);
        put(row->head + (size_t)tile * MW_TILE, p, row->tables.lean_edge * w[0]);
        put(row->tail + (size_t)tile * MW_TILE, p,
            multiply_add(get(table->joint_mass, p % PARTS), s->at[MW_INNER][p],
                         row->tables.lean_edge * w[MW_INNER - 1]));
    }
}

INLINE void lean_finish(batch *s, const mw_row *row, int tile, int first, int last)
{
    const mw_lean_table *table = &row->tables.lean[row->tiles[tile + first / PARTS].table];
    const double *joints = row->joints + (size_t)tile * MW_TILE;
    EACH_OF (p, first, last) {
        vector w[MW_INNER];
        s->at[MW_INNER][p] = get(joints + row->joint_step, p);
        lean_solve(s, table, p, get(joints, p), s->at[MW_INNER][p], w);
        EACH (j, MW_INNER)
            s->at[j][p] = w[j];
    }
}

/* Does each tile of a batch by its own kind of table, and full tiles side by side. */
#define BY_TABLE(work, s, row, tile)                                                               \
    do {                                                                                           \
        if (!(row)->tiles[tile].lean && !(row)->tiles[(tile) + (s)->parts / PARTS - 1].lean) {     \
            full_##work(s, row, tile, 0, (s)->parts);                                              \
            break;                                                                                 \
        }                                                                                          \
        EACH (k, (s)->parts / PARTS) {                                                             \
            if (BATCH == 1 || (row)->tiles[(tile) + k].lean)                                       \
                lean_##work(s, row, tile, k *PARTS, (k + 1) * PARTS);                              \
            else                                                                                   \
                full_##work(s, row, tile, k *PARTS, (k + 1) * PARTS);                              \
        }                                                                                          \
    } while (0)

INLINE void take_moments(const batch *s, const mw_row *row, int tile)
{
    BY_TABLE(moments, s, row, tile);
}

INLINE void finish_tiles(batch *s, const mw_row *row, int tile)
{
    BY_TABLE(finish, s, row, tile);
}

INLINE void fetch_terms(const batch *s, const mw_terms *terms, size_t at, size_t step)
{
    for (unsigned cold = terms->cold; cold; cold &= cold - 1)
        prefetch(s, terms->field[__builtin_ctz(cold)] + at, step);
}

/* Asks for what deliver() will touch. */
INLINE void fetch_output(const batch *s, const mw_task *task, size_t at, size_t step)
{
    fetch_terms(s, &task->others, at, step);
    if (task->cold_out)
        prefetch(s, task->out + at, step);
}

INLINE void fetch_next(const batch *s, const mw_row *row, int tile, const mw_task *task)
{
    fetch_terms(s, &task->in, place(row, tile) + row->next, row->step);
    fetch_output(s, task, place(row, tile) + row->next, row->step);
}

INLINE void deliver(batch *s, const mw_row *row, int tile, const mw_task *task, const mw_row *after)
{
    const mw_terms *others = &task->others;
    if (others->count) {
        const bool plain = others->weight[0] == 1;
        if (plain)
            scale_and_add(s, task->scale, others->field[0] + place(row, tile), row->step);
        else
            scale(s, task->scale);
        add_terms(s, others, plain, place(row, tile), row->step);
    }
    if (after->head)
        take_moments(s, after, tile);
    store(s, task->out + place(row, tile), row->step);
}

INLINE void mix_batch(batch *s, int tile, const mw_row *row, const mw_task *task)
{
    fetch_next(s, row, tile, task);
    gather(s, &task->in, place(row, tile), row->step);
    if (task->out)
        store(s, task->out + place(row, tile), row->step);
    if (row->head) {
        add_loads(s, row, tile);
        take_moments(s, row, tile);
    }
}

static void mix(const mw_row *given, const mw_task *task)
{
    const mw_row row = *given;
    OVER_TILES(row, mix_batch, &row, task);
}

INLINE void finish_batch(batch *s, int tile, const mw_row *row, const mw_task *task)
{
    fetch_next(s, row, tile, task);
    gather(s, &task->in, place(row, tile), row->step);
    add_loads(s, row, tile);
    finish_tiles(s, row, tile);
    deliver(s, row, tile, task, row);
}

static void finish(const mw_row *given, const mw_task *task)
{
    const mw_row row = *given;
    OVER_TILES(row, finish_batch, &row, task);
}

INLINE const mw_factors *factors_of(const mw_sheet *sheet, size_t tile)
{
    return &sheet->factors[sheet->tiles[tile].joint];
}

INLINE vector eliminate(const mw_sheet *sheet, size_t tile, int p, vector before)
{
    const mw_factors *factors = factors_of(sheet, tile);
    vector fed = get(sheet->tail + tile * MW_TILE, p) +
                 get(sheet->head + (tile + sheet->pitch) * MW_TILE, p);
    return multiply_add(get(factors->behind, p), before, get(factors->gain, p) * fed);
}

INLINE double *joint(const mw_sheet *sheet, int row, size_t column)
{
    return sheet->values + ((size_t)(row + 1) * sheet->pitch + column) * MW_TILE;
}

static void summarise(const mw_sheet *given, size_t first, size_t last)
{
    const mw_sheet sheet = *given;
    const size_t bytes = (last - first) * sizeof(mw_lanes);
    memcpy(joint(&sheet, -1, first), sheet.head + first * MW_TILE, bytes);
    memset(joint(&sheet, sheet.rows - 1, first), 0, bytes);
    /* NOLINTNEXTLINE(clang-analyzer-core.*): loops and slabs have entries */
    memcpy(joint(&sheet, sheet.rows, first), sheet.entry + first * MW_TILE, bytes);
    for (int row = 0; row < sheet.rows; row++) {
        for (size_t column = first; column < last; column++) {
            const size_t tile = (size_t)row * sheet.pitch + column;
            double *before = joint(&sheet, -1, column),
                   *own = joint(&sheet, sheet.rows - 1, column);
            double *reach = joint(&sheet, sheet.rows, column);
            EACH (p, PARTS) {
                vector value = eliminate(&sheet, tile, p, get(own, p));
                put(own, p, value);
                if (row == sheet.rows - 1)
                    continue;
                put(before, p, multiply_add(get(reach, p), value, get(before, p)));
                put(reach, p, get(reach, p) * get(factors_of(&sheet, tile)->ahead, p));
            }
        }
    }
}

static void close_loops(const mw_sheet *sheet, size_t first, size_t last)
{
    double *before = joint(sheet, -1, 0), *own = joint(sheet, sheet->rows - 1, 0);
    summarise(sheet, first, last);
    for (size_t line = first * MW_TILE; line < last * MW_TILE; line++)
        before[line] = own[line] = (before[line] + own[line]) * sheet->loop[line];
}

static void join(const mw_sheet *given, size_t first, size_t last)
{
    const mw_sheet sheet = *given;
    const int rows = sheet.rows - (sheet.entry != NULL);
    if (sheet.loop)
        close_loops(given, first, last);
    for (int row = 0; row < rows; row++)
        for (size_t column = first; column < last; column++)
            EACH (p, PARTS)
                put(joint(&sheet, row, column), p,
                    eliminate(&sheet, (size_t)row * sheet.pitch + column, p,
                              get(joint(&sheet, row - 1, column), p)));
    for (int row = sheet.rows - 2; row >= 0; row--) {
        for (size_t column = first; column < last; column++) {
            const mw_factors *factors = factors_of(&sheet, (size_t)row * sheet.pitch + column);
            double *own = joint(&sheet, row, column);
            EACH (p, PARTS)
                put(own, p,
                    multiply_add(get(factors->ahead, p), get(joint(&sheet, row + 1, column), p),
                                 get(own, p)));
        }
    }
}

/* The same for one column, with the recursions in registers. */
static void join_column(const mw_sheet *given)
{
    const mw_sheet sheet = *given;
    const int rows = sheet.rows - (sheet.entry != NULL);
    vector running[PARTS];
    if (sheet.loop)
        close_loops(given, 0, 1);
    EACH (p, PARTS)
        running[p] = get(joint(&sheet, -1, 0), p);
    for (int row = 0; row < rows; row++)
        EACH (p, PARTS)
            put(joint(&sheet, row, 0), p,
                running[p] = eliminate(&sheet, (size_t)row, p, running[p]));
    EACH (p, PARTS)
        running[p] = get(joint(&sheet, sheet.rows - 1, 0), p);
    for (int row = sheet.rows - 2; row >= 0; row--) {
        double *own = joint(&sheet, row, 0);
        EACH (p, PARTS)
            put(own, p,
                running[p] = multiply_add(get(factors_of(&sheet, (size_t)row)->ahead, p),
                                          running[p], get(own, p)));
    }
}

INLINE double *scratch_of(const mw_along *solve, int tile)
{
    return solve->scratch + (size_t)tile * MW_TILE_NODES;
}

INLINE void open_batch(batch *s, int tile, const mw_along *solve, const mw_task *task)
{
    const mw_row *row = &solve->row;
    fetch_terms(s, &task->in, place(row, tile) + row->next, row->step);
    gather(s, &task->in, place(row, tile), row->step);
    if (solve->before.joints) {
        add_loads(s, &solve->before, tile);
        finish_tiles(s, &solve->before, tile);
    }
    transpose(s);
    add_loads(s, row, tile);
    store(s, scratch_of(solve, tile), (size_t)s->parts * WIDTH);
    take_moments(s, row, tile);
}

INLINE void close_batch(batch *s, int tile, const mw_along *solve, const mw_task *task)
{
    const mw_row *row = &solve->row;
    fetch_output(s, task, place(row, tile) + row->next, row->step);
    load(s, scratch_of(solve, tile), (size_t)s->parts * WIDTH);
    finish_tiles(s, row, tile);
    transpose(s);
    deliver(s, row, tile, task, &solve->after);
}

static void along(const mw_along *given, const mw_task *task)
{
    const mw_along solve = *given;
    OVER_TILES(solve.row, open_batch, &solve, task);
    join_column(&given->sheet);
    OVER_TILES(solve.row, close_batch, &solve, task);
}

const mw_kernel MW_BUILT(mw_kernel) = {mix, summarise, join, finish, along};
