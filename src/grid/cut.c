/* A node can stand for only one piece of its cell. A piece on the far side of a thin wall is added
 * to a neighbour on its own side, so that nothing leaks and no volume is lost. */
#include "grid/cut.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "grid/embed.h"
#include "grid/pieces.h"

/* Of a cell whose node is inside a slit that no line has found. */
static const double SMALLEST_FRACTION = 1e-9;

typedef struct {
    mw_pieces all;
    mw_grid *grid;
    long *owner;                /* for each piece, the cell whose node stands for it, or -1 */
    mw_cut *cuts;               /* for each cell; with no volume if its node is not an unknown */
    double (*open)[MW_AXES][2]; /* for each cell, the open area of its node's pieces on each side */
} cutting;

/* Undoes the shift of the borders, where a wall is at a simple fraction of the cell. */
static double tidy(const mw_grid *grid, const int index[MW_AXES], int flat, double size)
{
    double cast = 1, whole = 1, slack = 0;
    for (int a = 0; a < grid->dimension; a++) {
        if (a == flat)
            continue;
        cast *= mw_cell_border(grid, a, index[a] + 1) - mw_cell_border(grid, a, index[a]);
        whole *= grid->axis[a].width[index[a]];
        slack += 2 * grid->snap / grid->axis[a].width[index[a]];
    }
    const double fraction = size / cast, simple = round(8 * fraction) / 8;
    return whole * (fabs(fraction - simple) <= slack ? simple : fraction);
}

/* What holds where the line through a point leaves the box. */
static const mw_condition *condition_at(const mw_grid *grid, const int index[MW_AXES],
                                        const double inside[MW_AXES], int axis, int side)
{
    double point[MW_AXES];
    mw_grid_place(grid, inside, point);
    const mw_crossings *spans = mw_grid_cast(grid, axis, point, index[axis], index[axis]);
    const mw_crossing *last = spans->count ? &spans->items[side ? spans->count - 1 : 0] : NULL;
    return mw_face_condition(grid, axis, side, last && isinf(last->at) ? last->shape : MW_NO_SHAPE);
}

static int steps_to_face(const mw_grid *grid, const int index[MW_AXES], int axis, int side)
{
    const mw_axis *along = &grid->axis[axis];
    return along->periodic ? along->count + 2 : side ? along->count - 1 - index[axis] : index[axis];
}

/* Whether a Dirichlet wall, or a Dirichlet face that its piece reaches, holds the cell's node. */
static bool is_held_fast(const cutting *work, const mw_crossed_cell *cell)
{
    const mw_grid *grid = work->grid;
    if (grid->flags[cell->node] & MW_INSIDE)
        return !(grid->flags[cell->node] & MW_UNKNOWN);
    for (int k = 0; k < 2 * grid->dimension && cell->own != MW_NO_PIECE; k++) {
        const mw_opening *opening = work->all.openings + cell->sides[k / 2][k % 2].first;
        for (int n = 0; n < cell->sides[k / 2][k % 2].count; n++)
            if (steps_to_face(grid, cell->index, k / 2, k % 2) == 0 &&
                opening[n].piece[!(k % 2)] == cell->own &&
                condition_at(grid, cell->index, opening[n].part.point, k / 2, k % 2)->kind ==
                    MW_DIRICHLET)
                return true;
    }
    return cell->dirichlet;
}

static void anchor(const mw_grid *grid, const int index[MW_AXES], const mw_part *part, mw_cut *cut)
{
    double node[MW_AXES], point[MW_AXES], placed[MW_AXES];
    mw_grid_point(grid, index, node);
    memcpy(cut->anchor, part->point, sizeof cut->anchor);
    for (cut->outside = true; cut->beyond < 2; cut->beyond++) {
        for (int a = 0; a < MW_AXES; a++)
            point[a] = cut->anchor[a] + (cut->beyond + 1) * (cut->anchor[a] - node[a]);
        if (!mw_grid_place(grid, point, placed) || !mw_grid_contains(grid, placed))
            break;
    }
}

static void give_own_pieces(cutting *work, bool *fast)
{
    const mw_grid *grid = work->grid;
    for (size_t k = 0; k < work->all.cell_count; k++) {
        const mw_crossed_cell *cell = &work->all.cells[k];
        const mw_part *part = cell->own == MW_NO_PIECE ? NULL : &work->all.pieces[cell->own].part;
        const bool inside = grid->flags[cell->node] & MW_INSIDE;
        const double volume = part ? tidy(grid, cell->index, MW_SOLID, part->size) : 0;
        if ((fast[k] = is_held_fast(work, cell)) || (volume == 0 && !inside))
            continue;
        work->cuts[k] =
            (mw_cut){cell->node, fmax(volume, SMALLEST_FRACTION *
                                                  mw_grid_volume(grid, cell->node, cell->index))};
        if (part) {
            work->owner[cell->own] = (long)k;
            work->cuts[k].middle[2] = part->size > 0 ? part->moment / part->size : 0;
        }
        if (!inside && part)
            anchor(grid, cell->index, part, &work->cuts[k]);
    }
}

/* A piece goes through its widest opening to one that has an owner. */
static void find_hosts(cutting *work, const bool *fast)
{
    const mw_pieces *all = &work->all;
    const mw_opening **way = MW_NEW(all->scope, const mw_opening *, all->piece_count);
    for (const mw_opening *opening = all->openings; opening < all->openings + all->opening_count;
         opening++) {
        for (int side = 0; side < 2; side++) {
            const long guest = opening->piece[side], host = opening->piece[!side];
            if (guest == MW_NO_PIECE || host == MW_NO_PIECE || work->owner[guest] >= 0 ||
                work->owner[host] < 0 || fast[all->pieces[guest].cell])
                continue;
            /* Ties go the same way whatever the order, so that all ranks agree. */
            const double size = opening->part.size * (1 + 1e-4 * (2 * opening->axis + side));
            if (!way[guest] ||
                size > way[guest]->part.size *
                           (1 + 1e-4 * (2 * way[guest]->axis + (way[guest]->piece[1] == guest))))
                way[guest] = opening;
        }
    }
    for (size_t k = 0; k < all->piece_count; k++) {
        if (!way[k])
            continue;
        work->owner[k] = work->owner[way[k]->piece[way[k]->piece[0] == (long)k]];
        work->cuts[work->owner[k]].volume += tidy(work->grid, all->cells[all->pieces[k].cell].index,
                                                  MW_SOLID, all->pieces[k].part.size);
    }
}

/* The cell beside a listed one: its number, WHOLE if it is an unknown's and not listed, or NONE. */
enum { NONE = -1, WHOLE = -2 };
static long neighbour(const cutting *work, size_t number, int axis, int side)
{
    int next[MW_AXES];
    memcpy(next, work->all.cells[number].index, sizeof next);
    if (!mw_grid_beside(work->grid, next, axis, side))
        return NONE;
    const size_t node = mw_grid_node(work->grid, next);
    if (work->all.place[node])
        return work->cuts[work->all.place[node] - 1].volume > 0 ? (long)work->all.place[node] - 1
                                                                : NONE;
    return work->grid->flags[node] & MW_UNKNOWN ? WHOLE : NONE;
}

static long owner_of(const cutting *work, long piece)
{
    return piece == MW_NO_PIECE ? NONE : work->owner[piece];
}

/* An opening links its two cells, if their nodes stand for the pieces at it. Otherwise each owner
 * adds half of it to the link that it has that way, which is exact beside a wall along an axis. */
static void link_through(cutting *work, const mw_opening *opening, bool direct)
{
    const int axis = opening->axis;
    for (int end = 0; end < 2; end++) {
        const int side = !end;
        const long owner = owner_of(work, opening->piece[end]),
                   far = owner_of(work, opening->piece[side]);
        if (owner < 0)
            continue;
        const size_t cell = work->all.pieces[opening->piece[end]].cell;
        const double area = tidy(work->grid, work->all.cells[cell].index, axis, opening->part.size);
        const long next = neighbour(work, (size_t)owner, axis, side);
        const bool at_home =
            (size_t)owner == cell &&
            (next == WHOLE || (next >= 0 && next == far &&
                               (size_t)far == work->all.pieces[opening->piece[side]].cell));
        double *aperture = &work->cuts[owner].aperture[axis][side];
        if (direct && work->all.cells[owner].index[axis] == work->all.cells[cell].index[axis])
            work->open[owner][axis][side] += area;
        if (direct && (size_t)owner == cell && axis == 0 && area > 0)
            work->cuts[owner].middle[side] = opening->part.moment / opening->part.size;
        if (direct && at_home)
            *aperture += area;
        if (!direct && !at_home && far >= 0 && far != owner && next >= 0 && *aperture > 0)
            work->cuts[next].aperture[axis][!side] = *aperture += area / 2;
    }
}

/* A Dirichlet wall between two nodes parts them. The ends at the box's faces are made anew. */
static void resize_ends(cutting *work, int axis, mw_ends *ends)
{
    size_t kept = 0;
    for (size_t e = 0; e < ends->count; e++) {
        mw_end end = ends->items[e];
        const long cell = (long)work->all.place[end.node] - 1;
        if (end.kind == MW_END_GHOST) {
            end.kind = MW_END_FLUX;
            end.area = 0;
        } else if (cell >= 0 && end.shape == MW_NO_SHAPE) {
            continue;
        } else if (cell >= 0) {
            end.area = fmax(work->open[cell][axis][0], work->open[cell][axis][1]);
            work->cuts[cell].aperture[axis][end.side] = 0;
        }
        int next[MW_AXES] = {end.index[0], end.index[1], end.index[2]};
        if (end.kind == MW_END_VALUE && mw_grid_beside(work->grid, next, axis, end.side) &&
            work->all.place[mw_grid_node(work->grid, next)])
            work->cuts[work->all.place[mw_grid_node(work->grid, next)] - 1]
                .aperture[axis][!end.side] = 0;
        ends->items[kept++] = end;
    }
    ends->count = kept;
}

static void add_end(mw_grid *grid, const mw_crossed_cell *cell, int axis, mw_end end)
{
    const int plane = cell->index[grid->slab_axis];
    mw_ends *ends = mw_grid_owns(grid, plane) ? &grid->ends[axis] : &grid->halo_ends;
    if (!mw_grid_owns(grid, plane) && (axis != grid->slab_axis || !mw_grid_is_near(grid, plane)))
        return;
    end.node = cell->node;
    memcpy(end.index, cell->index, sizeof end.index);
    grid->flags[end.node] |= MW_ENDED;
    *MW_APPEND(grid->scope, ends->items, ends->count) = end;
}

static void end_at_face(cutting *work, size_t number, int axis, int side)
{
    mw_grid *grid = work->grid;
    const mw_crossed_cell *cell = &work->all.cells[number];
    const int steps = steps_to_face(grid, cell->index, axis, side);
    if (steps > 1 || work->open[number][axis][side] == 0 ||
        work->cuts[number].aperture[axis][side] > 0)
        return;
    const double *inside = work->all.openings[cell->sides[axis][side].first].part.point;
    mw_end end = {.side = side,
                  .shape = MW_NO_SHAPE,
                  .condition = condition_at(grid, cell->index, inside, axis, side),
                  .area = work->open[number][axis][side]};
    if ((steps == 1) != (end.condition->kind == MW_DIRICHLET) || (steps == 1 && cell->dirichlet))
        return;
    end.kind = mw_face_end_kind(end.condition);
    if (work->cuts[number].outside)
        memcpy(end.point, inside, sizeof end.point);
    else
        mw_grid_point(grid, cell->index, end.point);
    end.point[axis] = grid->axis[axis].at[side ? grid->axis[axis].count - 1 : 0];
    end.distance = fabs(end.point[axis] - grid->axis[axis].at[cell->index[axis]]);
    add_end(grid, cell, axis, end);
}

static void end_at_facet(cutting *work, const mw_piece_facet *found)
{
    const mw_facet *facet = &found->facet;
    const long owner = owner_of(work, found->piece);
    int axis = 0;
    for (int a = 1; a < MW_AXES; a++)
        axis = fabs(facet->normal[a]) > fabs(facet->normal[axis]) ? a : axis;
    mw_end end = {.side = facet->normal[axis] > 0,
                  .kind = MW_END_FLUX,
                  .shape = facet->wall.shape,
                  .piece = facet->wall.piece,
                  .condition = &work->grid->problem->walls[facet->wall.shape],
                  .area = facet->area};
    mw_grid_place(work->grid, facet->point, end.point);
    if (owner >= 0)
        add_end(work->grid, &work->all.cells[owner], axis, end);
}

static int by_node(const void *a, const void *b)
{
    const mw_cut *one = a, *other = b;
    return (one->node > other->node) - (one->node < other->node);
}

void mw_cuts_index(mw_grid *grid)
{
    const size_t rows = grid->held / grid->stride[1];
    grid->cut_first = MW_NEW(grid->scope, size_t, rows + 1);
    for (size_t k = 0; k < grid->cut_count; k++) {
        assert(grid->cuts[k].volume > 0 && (k == 0 || grid->cuts[k - 1].node < grid->cuts[k].node));
        grid->flags[grid->cuts[k].node] |= MW_CUT_CELL | MW_UNKNOWN;
        grid->cut_first[grid->cuts[k].node / grid->stride[1] + 1]++;
    }
    for (size_t row = 0; row < rows; row++)
        grid->cut_first[row + 1] += grid->cut_first[row];
}

static void make_ends(cutting *work)
{
    mw_grid *grid = work->grid;
    for (int a = 0; a < grid->dimension; a++)
        resize_ends(work, a, &grid->ends[a]);
    resize_ends(work, grid->slab_axis, &grid->halo_ends);
    for (size_t k = 0; k < work->all.cell_count; k++)
        for (int n = 0; n < 2 * grid->dimension && work->cuts[k].volume > 0; n++)
            end_at_face(work, k, n / 2, n % 2);
    for (size_t k = 0; k < work->all.facet_count; k++)
        end_at_facet(work, &work->all.facets[k]);
    for (int a = 0; a < grid->dimension; a++)
        mw_ends_order(grid, a, &grid->ends[a], false);
    mw_ends_order(grid, grid->slab_axis, &grid->halo_ends, false);
}

const mw_grid *mw_grid_cut(const mw_grid *whole)
{
    if (whole->dimension == 1)
        return mw_grid_cut_straight(whole);
    mw_scope *scratch = mw_scope_child(whole->scope);
    mw_grid *grid = mw_grid_copy(whole);
    cutting work = {mw_pieces_find(scratch, whole), grid};
    const size_t cells = work.all.cell_count;
    bool *fast = MW_NEW(scratch, bool, cells);
    work.owner = MW_NEW(scratch, long, work.all.piece_count);
    work.cuts = grid->cuts = MW_NEW(grid->scope, mw_cut, cells);
    work.open = mw_alloc(scratch, cells, sizeof *work.open);
    for (size_t k = 0; k < work.all.piece_count; k++)
        work.owner[k] = NONE;
    give_own_pieces(&work, fast);
    for (int round = 0; round < 2; round++)
        find_hosts(&work, fast);
    for (int direct = 1; direct >= 0; direct--)
        for (size_t k = 0; k < work.all.opening_count; k++)
            link_through(&work, &work.all.openings[k], direct);
    make_ends(&work);
    for (size_t k = 0; k < cells; k++)
        if (work.cuts[k].volume > 0)
            grid->cuts[grid->cut_count++] = work.cuts[k];
    qsort(grid->cuts, grid->cut_count, sizeof *grid->cuts, by_node);
    mw_cuts_index(grid);
    mw_scope_free(scratch);
    return grid;
}
