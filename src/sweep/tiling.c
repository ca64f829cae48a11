#include "sweep/tiling.h"

#include <string.h>

enum { KNOWN_TABLES = 512, KNOWN_JOINTS = 4096 };

/* A tile's chains, line by line. */
typedef struct {
    mw_lanes mass[MW_TILE], ground[MW_TILE], edge[MW_TILE];
} pattern;

typedef struct {
    pattern key;
    uint32_t table;
    mw_bridge bridges[MW_TILE];
} known_table;

typedef struct {
    const mw_lines *lines;
    int axis, rows;
    mw_tiling result;
    uint32_t table_count, joint_count;
    size_t first_lean_joint;
    known_table *known, *latest;
    uint32_t *known_joints;
    double *mass[MW_TILE], *ground[MW_TILE], *edge[MW_TILE]; /* of eight whole lines */
    mw_bridge (*bridges)[MW_TILE];
    mw_factors *joints;
    mw_bridge *whole; /* for each line, its bridge as a rank's part of a ring */
} builder;

static size_t scramble(const void *data, size_t bytes)
{
    uint64_t sum = 0;
    for (size_t k = 0; k < bytes; k += sizeof sum) {
        uint64_t word;
        memcpy(&word, (const char *)data + k, sizeof word);
        sum += (word ^ word >> 29) * (0x9E3779B97F4A7C15U + 2 * k);
    }
    return (size_t)((sum ^ sum >> 32) * 0x9E3779B97F4A7C15U >> 40);
}

/* Tiles are shared only if their bits are equal, so sharing never changes a result. */
static bool same_bits(const void *a, const void *b, size_t bytes)
{
    return memcmp(a, b, bytes) == 0;
}

static void set_factors(mw_factors *factors, int lane, const mw_chain *chain, int j, double mass)
{
    factors->gain[lane] = chain->inverse[j] * mass;
    factors->behind[lane] = chain->inverse[j] * chain->edge[j];
    factors->ahead[lane] = chain->inverse[j] * chain->edge[j + 1];
}

static void condense_tile(const pattern *key, mw_table *table, mw_bridge *bridges)
{
    for (int lane = 0; lane < MW_TILE; lane++) {
        const double *mass = key->mass[lane];
        double inverse[MW_INNER], from_before[MW_INNER], from_after[MW_INNER];
        const mw_chain chain = {MW_INNER, key->ground[lane], key->edge[lane], inverse};
        mw_chain_factor(&chain);
        bridges[lane] = mw_chain_condense(&chain, from_before, from_after);
        bridges[lane].ground_after += chain.ground[MW_INNER];
        mw_chain_twist(&chain, MW_MIDDLE);
        for (int j = 0; j < MW_INNER; j++) {
            table->head[j][lane] = from_before[j] * mass[j];
            table->tail[j][lane] = from_after[j] * mass[j];
            set_factors(&table->inner[j], lane, &chain, j, mass[j]);
        }
        table->tail[MW_INNER][lane] = mass[MW_INNER];
    }
}

/* A speed that changes along one axis alone leaves few distinct tiles, and full tables are faster.
 */
static bool can_be_lean(const pattern *key, double edge)
{
    bool along = false, across = false;
    for (int lane = 0; lane < MW_TILE; lane++) {
        for (int j = 0; j < MW_TILE; j++) {
            const double mass = key->mass[lane][j];
            if (key->edge[lane][j] != edge || mass < MW_LEAST_LEAN_MASS * edge ||
                (j < MW_INNER && key->ground[lane][j] != mass))
                return false;
            along |= mass != key->mass[lane][0];
            across |= mass != key->mass[0][j];
        }
    }
    return along && across;
}

static void make_lean(const pattern *key, mw_lean_table *lean, mw_bridge *bridges)
{
    mw_table table;
    condense_tile(key, &table, bridges);
    for (int j = 0; j < MW_INNER; j++)
        memcpy(lean->decay[j], table.inner[j].ahead, sizeof(mw_lanes));
    memcpy(lean->joint_mass, table.tail[MW_INNER], sizeof(mw_lanes));
}

/* Lean tables are not shared, and lie in the order of their tiles, as they are read. */
static void add_table(builder *b, size_t row, size_t number)
{
    const mw_tables *tables = &b->result.tables;
    mw_tile *tile = &b->result.tiles[number];
    pattern key;
    for (int lane = 0; lane < MW_TILE; lane++) {
        memcpy(key.mass[lane], b->mass[lane] + row * MW_TILE, sizeof(mw_lanes));
        memcpy(key.ground[lane], b->ground[lane] + row * MW_TILE, sizeof(mw_lanes));
        memcpy(key.edge[lane], b->edge[lane] + row * MW_TILE, sizeof(mw_lanes));
    }
    if (!same_bits(&key, &b->latest->key, sizeof key)) {
        if (can_be_lean(&key, tables->lean_edge)) {
            tile->lean = true;
            tile->table = (uint32_t)number;
            make_lean(&key, &tables->lean[number], b->bridges[row]);
            return;
        }
        known_table *known = b->latest = &b->known[scramble(&key, sizeof key) % KNOWN_TABLES];
        if (!same_bits(&key, &known->key, sizeof key)) {
            known->key = key;
            known->table = b->table_count++;
            condense_tile(&key, &tables->full[known->table], known->bridges);
        }
    }
    tile->table = b->latest->table;
    memcpy(b->bridges[row], b->latest->bridges, sizeof b->latest->bridges);
}

/* Those of lean tiles come after all that can be shared, and are in order too. */
static uint32_t find_joint(builder *b, const mw_factors *factors, size_t number)
{
    if (b->result.tiles[number].lean) {
        b->result.joints[b->first_lean_joint + number] = *factors;
        return (uint32_t)(b->first_lean_joint + number);
    }
    uint32_t *known = &b->known_joints[scramble(factors, sizeof *factors) % KNOWN_JOINTS];
    if (!same_bits(factors, &b->result.joints[*known], sizeof *factors)) {
        *known = b->joint_count++;
        b->result.joints[*known] = *factors;
    }
    return *known;
}

/* Where a line goes on, its last joint is left out, and only gathers what is fed to it. */
static void factor_joints(builder *b, size_t line, int lane)
{
    const int rows = b->rows, last = rows - 1;
    double *ground = b->ground[lane], *edge = b->edge[lane], *inverse = b->mass[lane];
    for (int row = 0; row < rows; row++) {
        edge[row] = b->bridges[row][lane].through;
        ground[row] = b->bridges[row][lane].ground_after +
                      (row < last ? b->bridges[row + 1][lane].ground_before : 0);
    }
    edge[rows] = 0;
    const mw_chain chain = {b->whole ? last : rows, ground, edge, inverse};
    mw_chain_factor(&chain);
    if (b->whole) {
        mw_bridge *whole = &b->whole[line];
        *whole = mw_chain_condense(&chain, inverse + rows, inverse + 2 * (size_t)rows);
        whole->ground_before += b->bridges[0][lane].ground_before;
        whole->ground_after += ground[last];
        b->result.entry[line] = edge[0];
        inverse[last] = 1;
    }
    for (int row = 0; row < rows; row++)
        set_factors(&b->joints[row], lane, &chain, row, 1);
}

static size_t tile_number(const mw_grid *grid, int axis, size_t bundle, size_t row)
{
    const size_t rows = (size_t)grid->size[axis] / MW_TILE;
    const size_t pitch = axis == 0 ? 1 : grid->stride[axis] / MW_TILE;
    return (bundle / pitch * rows + row) * pitch + bundle % pitch;
}

/* The place in the loads of own node j of a line. */
static size_t load_place(mw_scope *scope, builder *b, size_t line, size_t j)
{
    mw_tiling *result = &b->result;
    const size_t number = tile_number(b->lines->grid, b->axis, line / MW_TILE, j / MW_TILE);
    mw_tile *tile = &result->tiles[number];
    if (!tile->load) {
        *MW_APPEND(scope, result->loaded_tiles, result->loaded_tile_count) = number;
        tile->load = (uint32_t)result->loaded_tile_count;
    }
    return (size_t)tile->load * MW_TILE_NODES + j % MW_TILE * MW_TILE + line % MW_TILE;
}

static void add_loads(mw_scope *scope, builder *b, size_t line)
{
    const mw_grid *grid = b->lines->grid;
    const mw_ends *ends = &grid->ends[b->axis];
    for (size_t e = ends->first[line]; e < ends->first[line + 1]; e++) {
        const mw_end *end = &ends->items[e];
        if (!mw_end_is_loaded(b->lines, end))
            continue;
        const size_t j = (size_t)(end->index[b->axis] - grid->low[b->axis]);
        const mw_load load = {e, load_place(scope, b, line, j),
                              mw_end_feed(b->lines, b->axis, end) / b->mass[line % MW_TILE][j]};
        *MW_APPEND(scope, b->result.loads, b->result.load_count) = load;
    }
}

static void add_sources(mw_scope *scope, builder *b)
{
    const size_t plane = b->lines->grid->stride[b->axis], *nodes = b->lines->source_nodes;
    b->result.source_places = MW_NEW(scope, size_t, b->lines->source_count);
    for (size_t k = 0; k < b->lines->source_count; k++)
        b->result.source_places[k] = load_place(scope, b, nodes[k] % plane, nodes[k] / plane);
}

static void add_bundle(mw_scope *scope, builder *b, size_t bundle)
{
    const mw_grid *grid = b->lines->grid;
    for (int lane = 0; lane < MW_TILE; lane++) {
        const size_t line = bundle * MW_TILE + (size_t)lane;
        mw_line_chain(b->lines, b->axis, line, b->rows * MW_TILE, b->mass[lane], b->ground[lane],
                      b->edge[lane]);
        add_loads(scope, b, line);
    }
    for (size_t row = 0; row < (size_t)b->rows; row++)
        add_table(b, row, tile_number(grid, b->axis, bundle, row));
    for (int lane = 0; lane < MW_TILE; lane++)
        factor_joints(b, bundle * MW_TILE + (size_t)lane, lane);
    for (size_t row = 0; row < (size_t)b->rows; row++) {
        const size_t number = tile_number(grid, b->axis, bundle, row);
        b->result.tiles[number].joint = find_joint(b, &b->joints[row], number);
    }
}

mw_tiling mw_tiling_new(mw_scope *scope, const mw_lines *lines, int axis)
{
    const mw_grid *grid = lines->grid;
    const size_t tiles = grid->nodes / MW_TILE_NODES, count = mw_grid_lines(grid, axis);
    const size_t rows = ((size_t)grid->count[axis] + MW_TILE - 1) / MW_TILE;
    const bool shared = axis == grid->slab_axis && grid->team->size > 1;
    mw_scope *scratch = mw_scope_child(scope);
    builder b = {.lines = lines,
                 .axis = axis,
                 .rows = (int)rows,
                 .joint_count = 1,
                 .first_lean_joint = tiles + 1};
    /* There is room for every tile to differ, but only the pages that are written take memory. */
    b.result =
        (mw_tiling){.tiles = MW_NEW(scope, mw_tile, tiles),
                    .tables = {MW_NEW(scope, mw_table, tiles), MW_NEW(scope, mw_lean_table, tiles),
                               1 / grid->axis[axis].least_gap},
                    .joints = MW_NEW(scope, mw_factors, 2 * tiles + 1)};
    b.known = b.latest = MW_NEW(scratch, known_table, KNOWN_TABLES);
    b.known_joints = MW_NEW(scratch, uint32_t, KNOWN_JOINTS);
    b.bridges = mw_alloc(scratch, rows, sizeof *b.bridges);
    b.joints = MW_NEW(scratch, mw_factors, rows);
    for (int lane = 0; lane < MW_TILE; lane++) {
        b.mass[lane] = MW_NEW(scratch, double, 3 * rows * MW_TILE);
        b.ground[lane] = b.mass[lane] + rows * MW_TILE;
        b.edge[lane] = b.ground[lane] + rows * MW_TILE;
    }
    if (shared || grid->axis[axis].periodic) {
        b.whole = MW_NEW(scratch, mw_bridge, count);
        b.result.entry = MW_NEW(scope, double, count);
    }
    for (size_t bundle = 0; bundle < count / MW_TILE; bundle++)
        add_bundle(scope, &b, bundle);
    if (axis == grid->slab_axis)
        add_sources(scope, &b);
    if (shared) {
        b.result.ring = mw_ring_new(scope, grid->team, count, b.whole);
    } else if (b.whole) {
        b.result.loop = MW_NEW(scope, double, count);
        for (size_t line = 0; line < count; line++)
            b.result.loop[line] = 1 / (b.whole[line].ground_before + b.whole[line].ground_after);
    }
    mw_scope_free(scratch);
    return b.result;
}

double *mw_tiling_loads(mw_scope *scope, const mw_tiling *tiling)
{
    return tiling->loaded_tile_count
               ? MW_NEW(scope, double, (tiling->loaded_tile_count + 1) * MW_TILE_NODES)
               : NULL;
}

void mw_tiling_fill(const mw_tiling *tiling, const mw_lines *lines, const double *values,
                    const double *source, double *loads)
{
    const mw_load *ends = tiling->loads;
    for (size_t k = 0; k < tiling->load_count; k++)
        loads[ends[k].place] = 0;
    for (size_t k = 0; k < lines->source_count && source; k++)
        loads[tiling->source_places[k]] = source[lines->source_nodes[k]];
    for (size_t k = 0; k < tiling->load_count; k++) /* a lone node has two ends */
        loads[ends[k].place] += ends[k].weight * values[ends[k].end];
}
