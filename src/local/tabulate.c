/* Along each axis a node has the stencil of its place in an empty box, unless a wall is within
 * reach. */
#include "local/tabulate.h"

#include <math.h>
#include <string.h>

#include "base/catalogue.h"
#include "local/conduction.h"
#include "local/matched.h"
#include "local/near_wall.h"

/* A shorter run is slower than odd quads. */
enum { SHORTEST_RUN = 3 };
/* The numbers of the row of zeros, and of no row. */
enum { NOTHING = 0 };
static const uint32_t MIXED = UINT32_MAX;

/* A quad of the row in hand. */
typedef struct {
    uint32_t
        line[MW_AXES]; /* on each axis, the row of weights that all its lanes share, or MIXED */
    mw_odd_quad odd;   /* with blocks only where those are mixed */
    bool active;
} quad;

/* What a run's terms follow from. */
typedef struct {
    uint32_t line[MW_AXES];
    int32_t wrapping_row; /* 1 + the row, if its neighbours are not evenly spaced in memory */
} recipe;

typedef struct {
    mw_scope *scope, *scratch;
    const mw_operator *op;
    const mw_inertia *inertia;
    const mw_series *series;
    double factor, layer_step;
    mw_stencils made;
    size_t run_count, term_count, odd_count, next_heavy;

    uint8_t *near_wall;        /* for each node, a bit for each axis */
    uint32_t *in_box[MW_AXES]; /* for each position, its row in the empty box */
    mw_catalogue lines, recipes, blocks, scales, filters;
    uint32_t *line_blocks;   /* for each row of weights, 1 + its block, or 0 */
    uint32_t *recipe_starts; /* their first terms, and one past the last */
    size_t line_block_count, recipe_start_count;
    quad *quads;
} tabulator;

static void weigh(const tabulator *work, double row[MW_SPAN])
{
    for (int k = 0; k < MW_SPAN; k++)
        row[k] = 0 - work->factor * row[k];
}

/* Makes a row's sum exactly zero, so that rounding does not push a constant field the same way at
 * every node and step. */
static void balance(double row[MW_SPAN])
{
    const double quantum = ldexp(1, ilogb(row[MW_REACH]) - 49);
    double sum = 0;
    for (int k = 0; k < MW_SPAN; k++)
        if (k != MW_REACH)
            sum += row[k] = quantum * rint(row[k] / quantum) + 0;
    row[MW_REACH] = -sum;
}

static void tabulate_box(tabulator *work, int axis)
{
    const mw_grid *grid = work->op->grid;
    work->in_box[axis] = MW_NEW(work->scratch, uint32_t, (size_t)grid->axis[axis].count + MW_LANES);
    for (int j = 0; j < grid->axis[axis].count; j++) {
        mw_line_window window;
        double row[MW_SPAN], ground = 0;
        if (!mw_window_of_box(grid, axis, j, work->made.reach, &window))
            continue;
        mw_window_row(&window, work->series, MW_BOTH_SIDES, row);
        weigh(work, row);
        for (int k = 0; k < MW_SPAN; k++)
            ground += window.ground[k];
        if (ground == 0 && row[MW_REACH] != 0)
            balance(row);
        work->in_box[axis][j] = mw_catalogue_add(&work->lines, row);
    }
}

static uint32_t add_block(tabulator *work, double rows[MW_LANES][MW_SPAN])
{
    double block[MW_SPAN][MW_LANES];
    for (int k = 0; k <= 2 * work->made.reach; k++)
        for (int lane = 0; lane < MW_LANES; lane++)
            block[k][lane] = rows[lane][k + MW_REACH - work->made.reach];
    return mw_catalogue_add(&work->blocks, block);
}

static uint32_t block_of_line(tabulator *work, uint32_t line)
{
    while (work->line_block_count <= line)
        (void)MW_APPEND(work->scratch, work->line_blocks, work->line_block_count);
    if (work->line_blocks[line] == 0) {
        double rows[MW_LANES][MW_SPAN];
        for (int lane = 0; lane < MW_LANES; lane++)
            memcpy(rows[lane], mw_catalogue_item(&work->lines, line), sizeof *rows);
        work->line_blocks[line] = 1 + add_block(work, rows);
    }
    return work->line_blocks[line] - 1;
}

static bool is_unknown(const tabulator *work, size_t node)
{
    return work->op->grid->flags[node] & MW_UNKNOWN;
}

static void find_rows(tabulator *work, size_t node, const int start[MW_AXES], int axis, quad *found)
{
    double rows[MW_LANES][MW_SPAN];
    bool same = true;
    for (int lane = 0; lane < MW_LANES; lane++) {
        const int index[MW_AXES] = {start[0] + lane, start[1], start[2]};
        const bool unknown = is_unknown(work, node + (size_t)lane);
        if (unknown && work->near_wall[node + (size_t)lane] >> axis & 1) {
            mw_line_window window;
            mw_window_at(work->op, index, axis, work->made.reach, &window);
            mw_window_row(&window, work->series, MW_BOTH_SIDES, rows[lane]);
            weigh(work, rows[lane]);
        } else {
            memcpy(rows[lane],
                   mw_catalogue_item(&work->lines,
                                     unknown ? work->in_box[axis][index[axis]] : NOTHING),
                   sizeof *rows);
        }
        for (int k = 0; k < MW_SPAN; k++)
            same = same && rows[lane][k] == rows[0][k];
    }
    found->line[axis] = same ? mw_catalogue_add(&work->lines, rows[0]) : MIXED;
    found->odd.block[axis] = same ? 0 : add_block(work, rows);
}

static void add_stretch(tabulator *work, size_t node, const int start[MW_AXES], int axis)
{
    double rows[2][MW_LANES][MW_SPAN] = {0};
    mw_filter filter = {0};
    for (int lane = 0; lane < MW_LANES; lane++) {
        const int index[MW_AXES] = {start[0] + lane, start[1], start[2]};
        const size_t own = node + (size_t)lane;
        double sides[2][MW_SPAN];
        mw_line_window window;
        if (!is_unknown(work, own))
            continue;
        if (work->near_wall[own] >> axis & 1)
            mw_window_at(work->op, index, axis, work->made.reach, &window);
        else
            mw_window_of_box(work->op->grid, axis, index[axis], work->made.reach, &window);
        mw_matched_rows(&work->op->grid->axis[axis], index[axis], &window, work->series, sides);
        mw_matched_filter(work->op, axis, index[axis], work->layer_step, lane, &filter);
        if (work->near_wall[own] >> axis & 1)
            mw_conduction_filter(work->op, &window, work->layer_step, lane, &filter);
        for (int side = 0; side < 2; side++)
            weigh(work, memcpy(rows[side][lane], sides[side], sizeof *sides));
    }
    *MW_APPEND(work->scope, work->made.stretches, work->made.stretch_count) =
        (mw_stretch){{add_block(work, rows[0]), add_block(work, rows[1])},
                     mw_catalogue_add(&work->filters, &filter)};
}

/* Most quads of a layer are like the last one at their position on its axis. */
typedef struct {
    bool known;
    mw_stretch stretch;
} remembered;

static void stretch_quad(tabulator *work, size_t node, const int index[MW_AXES], int axis,
                         bool clear, remembered *last)
{
    if (clear && last->known)
        *MW_APPEND(work->scope, work->made.stretches, work->made.stretch_count) = last->stretch;
    else
        add_stretch(work, node, index, axis);
    if (clear)
        *last = (remembered){true, work->made.stretches[work->made.stretch_count - 1]};
}

static uint32_t scale_of(tabulator *work, size_t node, const int start[MW_AXES])
{
    const mw_inertia *inertia = work->inertia;
    double scale[MW_LANES] = {1, 1, 1, 1};
    if (work->next_heavy == inertia->heavy_count ||
        inertia->heavy[work->next_heavy].node >= node + MW_LANES)
        return 0;
    for (; work->next_heavy < inertia->heavy_count &&
           inertia->heavy[work->next_heavy].node < node + MW_LANES;
         work->next_heavy++) {
        const mw_heavy *heavy = &inertia->heavy[work->next_heavy];
        const int lane = (int)(heavy->node - node),
                  index[MW_AXES] = {start[0] + lane, start[1], start[2]};
        const double mass = mw_mass(work->op, heavy->node, index);
        scale[lane] = mass / (mass + heavy->extra);
    }
    return mw_catalogue_add(&work->scales, scale);
}

static quad find_quad(tabulator *work, size_t node, const int index[MW_AXES],
                      remembered *const stretches[MW_AXES])
{
    const mw_grid *grid = work->op->grid;
    const uint8_t *flags = grid->flags + node, *near = work->near_wall + node;
    quad found = {.odd = {index[0]},
                  .active = (flags[0] | flags[1] | flags[2] | flags[3]) & MW_UNKNOWN};
    if (!found.active)
        return found;
    const bool full = flags[0] & flags[1] & flags[2] & flags[3] & MW_UNKNOWN;
    found.odd.scale = scale_of(work, node, index);
    for (int a = 0; a < grid->dimension; a++) {
        const uint32_t *line = work->in_box[a] + index[a];
        const bool clear = full && !((near[0] | near[1] | near[2] | near[3]) >> a & 1);
        if (clear && (a > 0 || (line[0] == line[1] && line[0] == line[2] && line[0] == line[3])))
            found.line[a] = *line;
        else
            find_rows(work, node, index, a, &found);
        if (work->layer_step > 0 &&
            (mw_is_stretched(&grid->axis[a], index[a]) ||
             (!clear && mw_conduction_is_near(work->op, index, a)) ||
             (a == 0 && mw_is_stretched(&grid->axis[a], index[a] + MW_LANES - 1)))) {
            found.odd.stretched |= 1U << a;
            stretch_quad(work, node, index, a, clear, &stretches[a][index[a]]);
        }
    }
    return found;
}

static bool can_run(const tabulator *work, const quad *at)
{
    const mw_stencils *made = &work->made;
    const bool wraps = made->period && (at->odd.from < made->reach ||
                                        at->odd.from + MW_LANES + made->reach > made->period);
    return at->active && !wraps && !at->odd.scale && !at->odd.stretched && at->line[0] != MIXED &&
           at->line[1] != MIXED && at->line[2] != MIXED;
}

static void add_terms(tabulator *work, const recipe *from, int row)
{
    mw_stencils *made = &work->made;
    double centre = 0;
    for (int a = made->dimension - 1; a >= 0; a--) {
        const double *weights =
            (const double *)mw_catalogue_item(&work->lines, from->line[a]) + MW_REACH;
        const bool across_planes = a > 0 && a == made->dimension - 1;
        centre += weights[0];
        for (int n = 2 * made->reach, k = -made->reach; n > 0;
             n--, k = n > made->reach ? made->reach - n : n)
            if (weights[k] != 0)
                *MW_APPEND(work->scope, made->terms, work->term_count) = (mw_term){
                    weights[k], across_planes ? k : 0,
                    across_planes ? 0
                    : a == 0      ? k
                                  : (int32_t)(made->row_start[row + k] - made->row_start[row])};
    }
    *MW_APPEND(work->scope, made->terms, work->term_count) = (mw_term){centre};
    *MW_APPEND(work->scratch, work->recipe_starts, work->recipe_start_count) =
        (uint32_t)work->term_count;
}

static bool is_plain(const tabulator *work, const recipe *from, int row)
{
    const mw_stencils *made = &work->made;
    const double *weights =
        (const double *)mw_catalogue_item(&work->lines, from->line[0]) + MW_REACH;
    bool plain = made->dimension > 1 && from->line[0] == from->line[1] &&
                 from->line[0] == from->line[made->dimension - 1];
    for (int k = 1; k <= made->reach; k++)
        plain = plain && weights[k] == weights[-k] && weights[k] != 0;
    return plain &&
           (made->dimension < 3 || (row >= made->reach && row + made->reach < made->row_count));
}

static void add_run(tabulator *work, const quad *first, int count, int row)
{
    const bool wrapping = row < work->made.reach || row + work->made.reach >= work->made.row_count;
    const recipe from = {{first->line[0], first->line[1], first->line[2]}, wrapping ? 1 + row : 0};
    const uint32_t number = mw_catalogue_add(&work->recipes, &from);
    if (number + 1 == work->recipe_start_count)
        add_terms(work, &from, row);
    const uint32_t *start = work->recipe_starts + number;
    *MW_APPEND(work->scope, work->made.runs, work->run_count) =
        (mw_run){first->odd.from, count, start[0], start[1] - start[0], is_plain(work, &from, row)};
}

static void add_odd(tabulator *work, quad *at)
{
    for (int a = 0; a < work->made.dimension; a++)
        if (at->line[a] != MIXED)
            at->odd.block[a] = block_of_line(work, at->line[a]);
    *MW_APPEND(work->scope, work->made.odd, work->odd_count) = at->odd;
}

static void add_row(tabulator *work, int index[MW_AXES], int row,
                    remembered *const stretches[MW_AXES])
{
    const int count = (work->made.width + MW_LANES - 1) / MW_LANES;
    const size_t node = mw_grid_node(work->op->grid, index);
    quad *quads = work->quads;
    for (int k = 0; k < count; k++, index[0] += MW_LANES)
        quads[k] = find_quad(work, node + (size_t)index[0], index, stretches);
    for (int k = 0, end; k < count; k = end) {
        const bool runs = can_run(work, &quads[k]);
        for (end = k + 1; runs && end < count && can_run(work, &quads[end]) &&
                          memcmp(quads[end].line, quads[k].line, sizeof quads->line) == 0;)
            end++;
        if (end - k >= SHORTEST_RUN)
            add_run(work, &quads[k], end - k, row);
        for (int n = k; n < end && end - k < SHORTEST_RUN; n++)
            if (quads[n].active)
                add_odd(work, &quads[n]);
    }
}

static mw_stencils lay_out(mw_scope *scope, const mw_operator *op, int reach,
                           const double *slowness)
{
    const mw_grid *grid = op->grid;
    const int rows = grid->dimension == 3 ? grid->count[1] : 1;
    ptrdiff_t *start = MW_NEW(scope, ptrdiff_t, (size_t)rows + 2 * (size_t)MW_REACH) + MW_REACH;
    for (int j = -MW_REACH; j < rows + MW_REACH && grid->dimension == 3; j++) {
        const int wrapped = mw_axis_wrap(&grid->axis[1], j);
        start[j] = (ptrdiff_t)grid->stride[1] * (wrapped >= 0 ? wrapped : j < 0 ? 0 : rows - 1);
    }
    return (mw_stencils){
        grid->dimension,
        reach,
        grid->count[0],
        grid->axis[0].periodic ? grid->count[0] : 0,
        rows,
        start,
        grid->stride[grid->slab_axis],
        grid->problem->axisymmetric,
        slowness,
        MW_NEW(scope, mw_row, (size_t)rows * (size_t)grid->count[grid->slab_axis] + 1),
        MW_EMPTY(scope, mw_run),
        MW_EMPTY(scope, mw_term),
        MW_EMPTY(scope, mw_odd_quad),
        MW_EMPTY(scope, mw_stretch)};
}

/* Whether one slowness holds throughout, as it does with a uniform loss. */
static bool is_even(const mw_operator *op)
{
    const mw_problem *problem = op->grid->problem;
    return !op->slowness || (op->loss && !op->weight && !problem->materials.shape_count &&
                             !problem->medium.speed.in_space && !problem->medium.loss.in_space);
}

mw_stencils mw_tabulate(mw_scope *scope, const mw_inertia *inertia, const mw_series *series,
                        double factor, double layer_step)
{
    const mw_operator *op = inertia->op;
    const mw_grid *grid = op->grid;
    mw_scope *scratch = mw_scope_child(scope);
    const bool even = is_even(op);
    size_t any = 0;
    while (any + 1 < grid->nodes && op->slowness && !(grid->flags[any] & MW_UNKNOWN))
        any++;
    tabulator work = {scope,
                      scratch,
                      op,
                      inertia,
                      series,
                      even ? factor / mw_slowness(op, any) : factor,
                      layer_step,
                      lay_out(scope, op, series->count, even ? NULL : op->slowness),
                      .lines = {scratch, sizeof(double[MW_SPAN])},
                      .recipes = {scratch, sizeof(recipe)},
                      .blocks = {scope, (size_t)(2 * series->count + 1) * sizeof(double[MW_LANES])},
                      .scales = {scope, sizeof(double[MW_LANES])},
                      .filters = {scope, sizeof(mw_filter)},
                      .quads = MW_NEW(scratch, quad, (size_t)grid->size[0] / MW_LANES)};
    remembered *stretches[MW_AXES] = {0};
    mw_catalogue_add(&work.lines, (double[MW_SPAN]){0});
    mw_catalogue_add(&work.scales, (double[MW_LANES]){1, 1, 1, 1});
    (void)MW_APPEND(scratch, work.recipe_starts, work.recipe_start_count);
    work.near_wall = mw_near_walls(scratch, op, work.made.reach);
    for (int a = 0; a < MW_AXES; a++)
        stretches[a] = MW_NEW(scratch, remembered, (size_t)grid->axis[a].count);
    for (int a = 0; a < grid->dimension; a++)
        tabulate_box(&work, a);
    mw_row *next = work.made.rows + 1;
    for (int plane = 0; plane < grid->count[grid->slab_axis]; plane++) {
        for (int row = 0; row < work.made.row_count; row++) {
            int index[MW_AXES] = {0, row, 0};
            index[grid->slab_axis] = grid->low[grid->slab_axis] + plane;
            add_row(&work, index, row, stretches);
            *next++ = (mw_row){(uint32_t)work.run_count, (uint32_t)work.odd_count,
                               (uint32_t)work.made.stretch_count};
        }
    }
    mw_catalogue_close(&work.blocks);
    mw_catalogue_close(&work.scales);
    work.made.blocks = work.blocks.items;
    work.made.scales = work.scales.items;
    work.made.filters = work.filters.items;
    work.made.filter_count = work.filters.count;
    mw_scope_free(scratch);
    return work.made;
}
