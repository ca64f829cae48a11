/* The grid's layout in memory, and its division among ranks. */
#include "grid/grid.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#include "grid/embed.h"

static const mw_crossings *cast(const mw_grid *grid, int axis, const double point[MW_AXES],
                                int from, int to, bool quick)
{
    const mw_axis *along = &grid->axis[axis];
    const int first = along->box_first, last = first + along->box_count - 1;
    const double low = along->at[first], high = along->at[last];
    const int spare = quick ? 2 : 3;
    from = from - spare < first ? first : from - spare < last ? from - spare : last - 1;
    to = to + spare > last ? last : to + spare > from ? to + spare : from + 1;
    if (along->periodic && (!quick || from == first || to == last)) {
        from = first;
        to = last;
    }
    mw_line line = {.axis = axis,
                    .samples = along->at + from,
                    .sample_count = to - from + 1,
                    .local = true,
                    .quick = quick};
    memcpy(line.point, point, sizeof line.point);
    const mw_crossings *all = mw_cast(grid->caster, line);
    grid->spans->count = 0;
    for (size_t k = 0; k < all->count; k += 2) {
        mw_crossing enter = all->items[k], leave = all->items[k + 1];
        if (leave.at <= low + grid->snap || enter.at >= high - grid->snap)
            continue;
        if (enter.at <= low + grid->snap)
            enter = (mw_crossing){
                -INFINITY, enter.at < low - grid->snap ? MW_NO_SHAPE : enter.shape, enter.piece};
        if (leave.at >= high - grid->snap)
            leave = (mw_crossing){
                INFINITY, leave.at > high + grid->snap ? MW_NO_SHAPE : leave.shape, leave.piece};
        mw_crossings_add(grid->spans, enter);
        mw_crossings_add(grid->spans, leave);
    }
    return grid->spans;
}

const mw_crossings *mw_grid_cast(const mw_grid *grid, int axis, const double point[MW_AXES],
                                 int from, int to)
{
    return cast(grid, axis, point, from, to, false);
}

const mw_crossings *mw_grid_cast_quickly(const mw_grid *grid, int axis, const double point[MW_AXES],
                                         int from, int to)
{
    return cast(grid, axis, point, from, to, true);
}

bool mw_grid_contains(const mw_grid *grid, const double point[MW_AXES])
{
    const mw_region *region = &grid->problem->region;
    for (int a = 0; a < grid->dimension; a++)
        if (!(point[a] >= region->low[a] - grid->snap && point[a] <= region->high[a] + grid->snap))
            return false;
    for (int a = 0; a < grid->dimension; a++)
        if (mw_cast_is_clear(grid->caster, point, a, point[a], grid->snap))
            return true;
    return false;
}

bool mw_grid_place(const mw_grid *grid, const double *coordinates, double point[MW_AXES])
{
    const mw_region *region = &grid->problem->region;
    bool inside = true;
    memset(point, 0, sizeof(double[MW_AXES]));
    for (int a = 0; a < grid->dimension; a++) {
        const double low = region->low[a], period = region->high[a] - low;
        point[a] = coordinates[a];
        if (grid->axis[a].periodic)
            point[a] -= period * floor((point[a] - low) / period);
        inside = inside && point[a] >= low - grid->snap && point[a] <= region->high[a] + grid->snap;
    }
    return inside;
}

/* The length of the domain on a block's rows, in nodes: a measure of the work that it brings. */
static double block_weight(mw_grid *grid, int block)
{
    const int slab = grid->slab_axis, rows = slab == 2 ? grid->axis[1].count : 1;
    double weight = 1;
    int index[MW_AXES] = {0};
    index[slab] = (int)fmin((block + 0.5) * MW_TILE, grid->axis[slab].count - 1);
    for (int row = 0; row < rows; row++) {
        double point[MW_AXES];
        if (slab == 2)
            index[1] = row;
        mw_grid_point(grid, index, point);
        const mw_crossings *spans = mw_grid_cast(grid, 0, point, 0, grid->axis[0].count);
        for (size_t k = 0; k < spans->count; k += 2)
            weight += mw_axis_locate(&grid->axis[0], spans->items[k + 1].at) -
                      mw_axis_locate(&grid->axis[0], spans->items[k].at);
    }
    return weight;
}

/* Gives each rank whole blocks of planes, with about equal numbers of inside nodes. */
static void divide(mw_grid *grid)
{
    mw_team *team = grid->team;
    const int planes = grid->axis[grid->slab_axis].count;
    /* A wide stencil must not reach past a thin last slab, round to the first. */
    const bool whole = grid->layering.kind == MW_MATCHED_LAYERS &&
                       grid->axis[grid->slab_axis].periodic &&
                       planes % MW_TILE < MW_WIDEST_STENCIL / 2 && planes > MW_TILE;
    const int blocks = (planes + (whole ? 0 : MW_TILE - 1)) / MW_TILE;
    grid->rank_first = MW_NEW(grid->scope, int, (size_t)team->size + 1);
    grid->rank_first[team->size] = planes;
    if (team->size == 1)
        return;
    if (grid->dimension == 1)
        mw_refuse(grid->scope, grid->problem->grid_where,
                  "a 1D grid cannot be split across MPI ranks; run it on one");
    if (blocks < team->size)
        mw_refuse(grid->scope, grid->problem->grid_where,
                  "%d nodes along %s are too few for %d MPI ranks; use at most %d", planes,
                  mw_axis_names[grid->slab_axis], team->size, blocks);
    double *weight = MW_NEW(grid->scope, double, (size_t)blocks), total = 0, given = 0;
    for (int block = team->rank; block < blocks; block += team->size)
        weight[block] = block_weight(grid, block);
    mw_team_reduce(team, grid->scope, weight, (size_t)blocks, MW_SUM);
    for (int block = 0; block < blocks; block++)
        total += weight[block];
    for (int rank = 1, block = 0; rank < team->size; rank++) {
        do
            given += weight[block++];
        while (block < blocks - (team->size - rank) &&
               given + weight[block] / 2 < total * rank / team->size);
        grid->rank_first[rank] = block * MW_TILE;
    }
    mw_release(weight);
}

/* A tile's eight rows must fall in different cache sets, and not where its neighbours' rows do. */
static int padded_tiles(int axis, int slab, int count)
{
    const int tiles = (count + MW_TILE - 1) / MW_TILE;
    if (axis == slab)
        return tiles;
    return slab == 1 && tiles > 40 ? (tiles + 7) / 16 * 16 + 8 : tiles | 1;
}

static void lay_out(mw_grid *grid)
{
    const int slab = grid->slab_axis, rank = grid->team->rank;
    size_t stride = 1;
    for (int a = 0; a < MW_AXES; a++) {
        grid->low[a] = a == slab ? grid->rank_first[rank] : 0;
        grid->count[a] =
            (a == slab ? grid->rank_first[rank + 1] : grid->axis[a].count) - grid->low[a];
        grid->size[a] = a > slab ? 1 : MW_TILE * padded_tiles(a, slab, grid->count[a]);
        grid->stride[a] = stride;
        stride *= (size_t)grid->size[a];
    }
    grid->nodes = stride;

    const mw_axis *axis = &grid->axis[slab];
    int slots = grid->size[slab];
    grid->plane_slot = MW_NEW(grid->scope, int, (size_t)axis->count);
    for (int plane = 0; plane < axis->count; plane++)
        grid->plane_slot[plane] = mw_grid_owns(grid, plane) ? plane - grid->low[slab] : -1;
    for (int k = -MW_HALO; k < MW_HALO; k++) {
        int plane = mw_axis_wrap(axis, grid->low[slab] + k + (k < 0 ? 0 : grid->count[slab]));
        if (plane >= 0 && grid->plane_slot[plane] < 0) {
            grid->halo_plane[slots - grid->size[slab]] = plane;
            grid->plane_slot[plane] = slots++;
        }
    }
    grid->held = (size_t)slots * grid->stride[slab];
}

mw_grid *mw_grid_new(mw_scope *scope, const mw_problem *problem, mw_layering layering,
                     mw_team *team)
{
    mw_grid *grid = MW_NEW(scope, mw_grid, 1);
    *grid = (mw_grid){.scope = scope,
                      .problem = problem,
                      .team = team,
                      .caster = mw_caster_new(scope, &problem->region),
                      .spans = MW_NEW(scope, mw_crossings, 1),
                      .layering = layering,
                      .dimension = problem->region.dimension,
                      .slab_axis = problem->region.dimension == 3 ? 2 : 1};
    grid->spans->scope = scope;
    double least_gap = INFINITY;
    for (int a = 0; a < MW_AXES; a++) {
        grid->axis[a] = mw_axis_new(scope, problem, layering, a);
        if (a < grid->dimension)
            least_gap = fmin(least_gap, grid->axis[a].least_gap);
    }
    grid->snap = fmax(1e-7 * least_gap, 16 * grid->caster->rounding);
    if (grid->snap > 1e-2 * least_gap)
        mw_refuse(scope, problem->grid_where,
                  "a spacing of %.3g is lost in rounding this far from the origin; move the box "
                  "nearer to it",
                  least_gap);
    divide(grid);
    lay_out(grid);
    mw_embed(grid);
    return grid;
}

static void copy_ends(mw_scope *scope, mw_ends *ends)
{
    const mw_ends old = *ends;
    *ends = (mw_ends){.items = MW_EMPTY(scope, mw_end), .first = old.first};
    for (size_t e = 0; e < old.count; e++)
        *MW_APPEND(scope, ends->items, ends->count) = old.items[e];
}

mw_grid *mw_grid_copy(const mw_grid *grid)
{
    mw_grid *copy = MW_NEW(grid->scope, mw_grid, 1);
    *copy = *grid;
    copy->flags = memcpy(MW_NEW(grid->scope, uint8_t, grid->held), grid->flags, grid->held);
    for (int a = 0; a < grid->dimension; a++)
        copy_ends(grid->scope, &copy->ends[a]);
    copy_ends(grid->scope, &copy->halo_ends);
    return copy;
}

double *mw_grid_field(mw_scope *scope, const mw_grid *grid)
{
    return MW_NEW(scope, double, grid->held);
}

int mw_grid_owner(const mw_grid *grid, int plane)
{
    int rank = 0;
    while (grid->rank_first[rank + 1] <= plane)
        rank++;
    return rank;
}

bool mw_grid_is_near(const mw_grid *grid, int plane)
{
    for (int k = -MW_WIDEST_STENCIL / 2; k <= MW_WIDEST_STENCIL / 2; k++)
        if (mw_grid_owns(grid, mw_axis_wrap(&grid->axis[grid->slab_axis], plane + k)))
            return true;
    return false;
}

void mw_grid_exchange(const mw_grid *grid, double *field, int depth)
{
    const int slab = grid->slab_axis, first = grid->low[slab], count = grid->count[slab];
    const mw_team *team = grid->team;
    const size_t size = grid->stride[slab];
    assert(depth <= MW_HALO);
    for (int step = -1; step <= 1 && team->size > 1; step += 2) {
        int sender = (team->rank + team->size - step) % team->size;
        for (int k = 0; k < depth; k++) {
            int sent = k >= count ? -1 : step < 0 ? k : count - 1 - k;
            int plane =
                mw_axis_wrap(&grid->axis[slab], step < 0 ? first + count + k : first - 1 - k);
            bool wanted = plane >= 0 && mw_grid_owner(grid, plane) == sender;
            mw_team_shift(team, step, sent < 0 ? NULL : field + (size_t)sent * size,
                          wanted ? field + (size_t)grid->plane_slot[plane] * size : NULL, size,
                          grid->axis[slab].periodic);
        }
    }
}

size_t mw_grid_lines(const mw_grid *grid, int axis)
{
    return grid->nodes / (size_t)grid->size[axis];
}

size_t mw_grid_longest(const mw_grid *grid)
{
    return (size_t)fmax(grid->size[0], fmax(grid->size[1], grid->size[2]));
}

size_t mw_grid_line_of(const mw_grid *grid, int axis, size_t node)
{
    const size_t stride = grid->stride[axis];
    if (axis == grid->slab_axis)
        return node % stride;
    return node % stride + node / (stride * (size_t)grid->size[axis]) * stride;
}

void mw_grid_index(const mw_grid *grid, size_t node, int index[MW_AXES])
{
    for (int a = 0; a < MW_AXES; a++)
        index[a] = grid->low[a] + (int)(node / grid->stride[a] % (size_t)grid->size[a]);
    if (node >= grid->nodes)
        index[grid->slab_axis] =
            grid->halo_plane[(node - grid->nodes) / grid->stride[grid->slab_axis]];
}

bool mw_grid_follow(const mw_grid *grid, int index[MW_AXES], int axis, int way)
{
    int next[MW_AXES] = {index[0], index[1], index[2]};
    next[axis] = mw_axis_wrap(&grid->axis[axis], index[axis] + way);
    if (next[axis] < 0 || grid->plane_slot[next[grid->slab_axis]] < 0 ||
        !(grid->flags[mw_grid_node(grid, way > 0 ? next : index)] & MW_LINKED << axis))
        return false;
    index[axis] = next[axis];
    return true;
}

bool mw_grid_line(const mw_grid *grid, int axis, size_t line, int index[MW_AXES])
{
    bool real = true;
    for (int a = 0; a < MW_AXES; a++) {
        int offset = a == axis ? 0 : (int)(line % (size_t)grid->size[a]);
        line /= a == axis ? 1 : (size_t)grid->size[a];
        index[a] = grid->low[a] + offset;
        real = real && offset < grid->count[a];
    }
    return real;
}

const mw_cut *mw_grid_cut_at(const mw_grid *grid, size_t node)
{
    const size_t *first = grid->cut_first + node / grid->stride[1];
    size_t low = first[0];
    for (size_t high = first[1]; high - low > 1;)
        *(grid->cuts[(low + high) / 2].node <= node ? &low : &high) = (low + high) / 2;
    assert(grid->cuts[low].node == node);
    return &grid->cuts[low];
}

double mw_grid_aperture(const mw_grid *grid, const int index[MW_AXES], int axis, size_t *before)
{
    int other[MW_AXES] = {index[0], index[1], index[2]};
    other[axis] = mw_axis_wrap(&grid->axis[axis], index[axis] - 1);
    if (other[axis] < 0 || grid->plane_slot[other[grid->slab_axis]] < 0)
        return 0;
    const size_t node = mw_grid_node(grid, index);
    *before = mw_grid_node(grid, other);
    if (grid->flags[node] & MW_CUT_CELL)
        return mw_grid_cut_at(grid, node)->aperture[axis][0];
    if (grid->flags[*before] & MW_CUT_CELL)
        return mw_grid_cut_at(grid, *before)->aperture[axis][1];
    return grid->flags[node] & MW_LINKED << axis ? mw_grid_section(grid, axis, index) : 0;
}

const mw_condition *mw_face_condition(const mw_grid *grid, int axis, int side, int shape)
{
    const mw_condition *face = &grid->problem->faces[axis][side];
    if (face->kind == MW_ABSORBING)
        return mw_layer_end(grid->layering);
    if (shape != MW_NO_SHAPE && face->kind == MW_DIRICHLET && mw_field_is_zero(&face->value) &&
        !face->axis)
        return &grid->problem->walls[shape];
    return face;
}

const mw_end *mw_grid_held_end(const mw_grid *grid, int axis, size_t node, int side)
{
    const mw_ends *ends = node < grid->nodes ? &grid->ends[axis] : &grid->halo_ends;
    const size_t line = grid->flags[node] & MW_ENDED ? mw_grid_line_of(grid, axis, node) : 0;
    for (size_t e = ends->first[line]; grid->flags[node] & MW_ENDED && e < ends->first[line + 1];
         e++)
        if (ends->items[e].node == node && ends->items[e].side == side &&
            ends->items[e].kind == MW_END_VALUE)
            return &ends->items[e];
    return NULL;
}
