/* Compiled once for each instruction set, with KERNEL set to its name. */
#include "sweep/vector.h"

#include <string.h>

INLINE size_t place(const mw_row *row, int tile)
{
    return row->offset + (size_t)tile * MW_TILE;
}

INLINE void add_terms(square *s, const mw_terms *terms, int first, size_t at, size_t step)
{
    for (int k = first; k < terms->count; k++)
        accumulate(s, terms->weight[k], terms->field[k] + at, step);
}

INLINE void gather(square *s, const mw_terms *terms, size_t at, size_t step)
{
    load(s, terms->field[0] + at, step);
    if (terms->weight[0] != 1)
        scale(s, terms->weight[0]);
    add_terms(s, terms, 1, at, step);
}

INLINE void add_load(square *s, const mw_row *row, int tile)
{
    if (row->loads && row->tiles[tile].load)
        accumulate(s, 1, row->loads + (size_t)row->tiles[tile].load * MW_TILE_NODES, MW_TILE);
}

INLINE void take_moments(const square *s, const mw_row *row, int tile)
{
    const mw_table *table = &row->tables[row->tiles[tile].table];
    EACH (p, PARTS) {
        vector head = get(table->head[0], p) * s->at[0][p];
        vector tail = get(table->tail[0], p) * s->at[0][p];
        EACH (j, MW_INNER) {
            if (j > 0)
                head = MULTIPLY_ADD(get(table->head[j], p), s->at[j][p], head);
            tail = MULTIPLY_ADD(get(table->tail[j + 1], p), s->at[j + 1][p], tail);
        }
        put(row->head + (size_t)tile * MW_TILE, p, head);
        put(row->tail + (size_t)tile * MW_TILE, p, tail);
    }
}

INLINE void finish_tile(square *s, const mw_row *row, int tile)
{
    const mw_factors *inner = row->tables[row->tiles[tile].table].inner;
    const double *joints = row->joints + (size_t)tile * MW_TILE;
    EACH (p, PARTS) {
        vector running = get(joints, p);
        EACH (j, MW_INNER)
            s->at[j][p] = running =
                MULTIPLY_ADD(get(inner[j].behind, p), running, get(inner[j].gain, p) * s->at[j][p]);
        s->at[MW_INNER][p] = running = get(joints + row->joint_step, p);
        EACH (back, MW_INNER) {
            const int j = MW_INNER - 1 - back;
            s->at[j][p] = running = MULTIPLY_ADD(get(inner[j].ahead, p), running, s->at[j][p]);
        }
    }
}

static void mix(const mw_row *given, const mw_terms *in, double *out)
{
    const mw_row row = *given;
    for (int tile = row.first; tile < row.last; tile++) {
        square s;
        gather(&s, in, place(&row, tile), row.step);
        if (out)
            store(&s, out + place(&row, tile), row.step);
        if (row.head) {
            add_load(&s, &row, tile);
            take_moments(&s, &row, tile);
        }
    }
}

static void finish(const mw_row *given, const mw_terms *in, double *out)
{
    const mw_row row = *given;
    for (int tile = row.first; tile < row.last; tile++) {
        square s;
        gather(&s, in, place(&row, tile), row.step);
        add_load(&s, &row, tile);
        finish_tile(&s, &row, tile);
        store(&s, out + place(&row, tile), row.step);
    }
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
    return MULTIPLY_ADD(get(factors->behind, p), before, get(factors->gain, p) * fed);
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
                put(before, p, MULTIPLY_ADD(get(reach, p), value, get(before, p)));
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
                    MULTIPLY_ADD(get(factors->ahead, p), get(joint(&sheet, row + 1, column), p),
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
                running[p] = MULTIPLY_ADD(get(factors_of(&sheet, (size_t)row)->ahead, p),
                                          running[p], get(own, p)));
    }
}

/* Each half fetches what the other will read, which keeps memory busy while both compute. */
static void along(const mw_along *solve)
{
    const mw_row row = solve->row;
    const mw_row before = solve->finish ? *solve->finish : row;
    const mw_row after = solve->mix ? *solve->mix : row;
    double *const out = solve->out, *const scratch = solve->scratch;
    square s;
    for (int tile = row.first; tile < row.last; tile++) {
        if (solve->mix)
            prefetch(out + place(&row, tile), row.step);
        gather(&s, &solve->in, place(&row, tile), row.step);
        if (solve->finish) {
            add_load(&s, &before, tile);
            finish_tile(&s, &before, tile);
        }
        transpose(&s);
        add_load(&s, &row, tile);
        store(&s, scratch + (size_t)tile * MW_TILE_NODES, MW_TILE);
        take_moments(&s, &row, tile);
    }
    join_column(&solve->sheet);
    for (int tile = row.first; tile < row.last; tile++) {
        if (solve->next)
            prefetch(solve->in.field[0] + solve->next + place(&row, tile), row.step);
        load(&s, scratch + (size_t)tile * MW_TILE_NODES, MW_TILE);
        finish_tile(&s, &row, tile);
        transpose(&s);
        if (solve->mix) {
            scale(&s, solve->scale);
            add_terms(&s, &solve->others, 0, place(&row, tile), row.step);
            if (after.head)
                take_moments(&s, &after, tile);
        }
        store(&s, out + place(&row, tile), row.step);
    }
}

#define QUOTE(name) #name
#define DEFINE_KERNEL(name)                                                                        \
    extern const mw_kernel mw_kernel_##name;                                                       \
    const mw_kernel mw_kernel_##name = {QUOTE(name), mix, summarise, join, finish, along}
#define EXPAND_AND_DEFINE(name) DEFINE_KERNEL(name)

EXPAND_AND_DEFINE(KERNEL);
