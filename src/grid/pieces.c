#include "grid/pieces.h"

#include <math.h>
#include <string.h>

enum { MOST_POINTS = 1 + 2 * MW_AXES * MW_MOST_PARTS + MW_MOST_FACETS };

static void list_cell(mw_pieces *all, const int index[MW_AXES])
{
    const mw_grid *grid = all->grid;
    if (index[0] < 0 || index[1] < 0 || index[2] < 0 ||
        grid->plane_slot[index[grid->slab_axis]] < 0)
        return;
    const size_t node = mw_grid_node(grid, index);
    if (all->place[node])
        return;
    *MW_APPEND(all->scope, all->cells, all->cell_count) =
        (mw_crossed_cell){node, {index[0], index[1], index[2]}, MW_NO_PIECE};
    all->place[node] = (uint32_t)all->cell_count;
}

/* Lists the cells in which a line crosses a Neumann wall. It is through a node, or along the edge
 * before that node's cell, which four cells share. */
static void list_along(mw_pieces *all, int axis, const int start[MW_AXES], bool edge)
{
    const mw_grid *grid = all->grid;
    const mw_axis *along = &grid->axis[axis];
    const int b = (axis + 1) % MW_AXES, c = (axis + 2) % MW_AXES;
    double point[MW_AXES] = {0};
    for (int a = 0; a < grid->dimension; a++) {
        const bool wraps = grid->axis[a].periodic && start[a] == 0;
        point[a] = edge ? mw_cell_border(grid, a, wraps ? grid->axis[a].count : start[a])
                        : grid->axis[a].at[start[a]];
    }
    const mw_crossings *spans =
        (edge ? mw_grid_cast_quickly : mw_grid_cast)(grid, axis, point, grid->low[axis] - MW_HALO,
                                                     grid->low[axis] + grid->count[axis] + MW_HALO);
    const bool seam = along->periodic && spans->count &&
                      !isinf(spans->items[0].at) != !isinf(spans->items[spans->count - 1].at);
    for (const mw_crossing *wall = spans->items; wall < spans->items + spans->count; wall++) {
        const int shape = isinf(wall->at) ? grid->problem->region.shape_count - 1 : wall->shape;
        if ((isinf(wall->at) && !seam) || grid->problem->walls[shape].kind != MW_NEUMANN)
            continue;
        const int j = mw_axis_locate(along, wall->at);
        int index[MW_AXES];
        index[axis] = mw_axis_wrap(along, j + (wall->at > mw_cell_border(grid, axis, j + 1)));
        for (int k = 0; k < (edge ? 4 : 1); k++) {
            index[b] = mw_axis_wrap(&grid->axis[b], start[b] - k % 2);
            index[c] = mw_axis_wrap(&grid->axis[c], start[c] - k / 2);
            list_cell(all, index);
        }
    }
}

static bool is_held(const mw_grid *grid, int plane)
{
    plane = mw_axis_wrap(&grid->axis[grid->slab_axis], plane);
    return plane >= 0 && grid->plane_slot[plane] >= 0;
}

static void list_crossed(mw_pieces *all, int axis, bool edges)
{
    const mw_grid *grid = all->grid;
    const int slab = grid->slab_axis, inner = axis == 0 ? 1 : 0, outer = axis == 2 ? 1 : 2;
    int index[MW_AXES] = {0}, count[MW_AXES];
    for (int a = 0; a < MW_AXES; a++)
        count[a] = grid->axis[a].count + (edges && a < grid->dimension && !grid->axis[a].periodic);
    for (index[outer] = 0; index[outer] < count[outer]; index[outer]++)
        for (index[inner] = 0; index[inner] < count[inner]; index[inner]++)
            if (axis == slab || is_held(grid, index[slab]) || is_held(grid, index[slab] - 1))
                list_along(all, axis, index, edges);
}

/* A side is measured once, and as the start of the later cell if there is one, so that both cells,
 * and all ranks, see the same openings. */
static void open_side(mw_pieces *all, mw_crossed_cell *crossed, int axis, int side)
{
    const mw_grid *grid = all->grid;
    int next[MW_AXES] = {crossed->index[0], crossed->index[1], crossed->index[2]};
    const uint32_t other =
        mw_grid_beside(grid, next, axis, side) ? all->place[mw_grid_node(grid, next)] : 0;
    if (other && all->cells[other - 1].sides[axis][!side].known) {
        crossed->sides[axis][side] = all->cells[other - 1].sides[axis][!side];
        return;
    }
    const bool later = side && next[axis] >= 0;
    mw_cell flat = mw_cell_measure(grid, later ? next : crossed->index, axis, side && !later);
    mw_part parts[MW_MOST_PARTS];
    const int count = mw_cell_split(&flat, parts, 0, NULL, NULL);
    crossed->sides[axis][side].first = (uint32_t)all->opening_count;
    crossed->sides[axis][side].count = (uint8_t)count;
    crossed->sides[axis][side].known = true;
    crossed->sides[axis][side].plain = flat.plain;
    crossed->sides[axis][side].neumann = flat.neumann;
    for (int k = 0; k < count; k++)
        *MW_APPEND(all->scope, all->openings, all->opening_count) =
            (mw_opening){parts[k], axis, {MW_NO_PIECE, MW_NO_PIECE}};
}

static void cut_cell(mw_pieces *all, size_t number, bool with_facets)
{
    const mw_grid *grid = all->grid;
    mw_crossed_cell *crossed = &all->cells[number];
    mw_cell cell = mw_cell_measure(grid, crossed->index, MW_SOLID, 0);
    double points[MOST_POINTS][MW_AXES];
    long *labelled[MOST_POINTS], holder = MW_NO_PIECE;
    int labels[MOST_POINTS], count = 0;
    mw_facet facets[MW_MOST_FACETS];
    const int facet_count = with_facets && cell.neumann ? mw_cell_facets(cell, facets) : 0;
    for (int k = 0; k < facet_count; k++)
        MW_APPEND(all->scope, all->facets, all->facet_count)->facet = facets[k];
    for (int k = 0; k < 2 * grid->dimension; k++) {
        open_side(all, crossed, k / 2, k % 2);
        cell.plain = cell.plain && crossed->sides[k / 2][k % 2].plain;
    }

    for (int k = 0; k < facet_count; k++) {
        memcpy(points[count], facets[k].inner, sizeof *points);
        labelled[count++] = &all->facets[all->facet_count - (size_t)(facet_count - k)].piece;
    }
    for (int k = 0; k < 2 * grid->dimension; k++) {
        mw_opening *opening = all->openings + crossed->sides[k / 2][k % 2].first;
        for (int n = 0; n < crossed->sides[k / 2][k % 2].count; n++) {
            memcpy(points[count], opening[n].part.point, sizeof *points);
            points[count][k / 2] = (k % 2 ? cell.box.high : cell.box.low)[k / 2];
            labelled[count++] = &opening[n].piece[!(k % 2)];
        }
    }
    if (grid->flags[crossed->node] & MW_INSIDE) {
        mw_grid_point(grid, crossed->index, points[count]);
        labelled[count++] = &holder;
    }

    mw_part parts[MW_MOST_PARTS];
    const int part_count = mw_cell_split(&cell, parts, count, points, labels);
    const long first = (long)all->piece_count;
    for (int k = 0; k < count; k++)
        *labelled[k] = labels[k] < 0 ? MW_NO_PIECE : first + labels[k];
    for (int k = 0; k < part_count; k++) {
        *MW_APPEND(all->scope, all->pieces, all->piece_count) = (mw_piece){parts[k], number};
        if (k == 0 || parts[k].size > parts[crossed->own - first].size)
            crossed->own = first + k;
    }
    crossed->own = holder == MW_NO_PIECE ? crossed->own : holder;
    crossed->dirichlet = cell.dirichlet;
    crossed->divided = part_count > 1;
}

/* A wall may bulge into a cell between its lines, and a divided cell needs its neighbours as hosts.
 */
static void list_neighbours(mw_pieces *all, size_t number)
{
    for (int k = 0; k < 2 * all->grid->dimension; k++) {
        const mw_crossed_cell *crossed = &all->cells[number];
        int next[MW_AXES] = {crossed->index[0], crossed->index[1], crossed->index[2]};
        if (crossed->sides[k / 2][k % 2].count &&
            (crossed->divided || crossed->sides[k / 2][k % 2].neumann) &&
            mw_grid_beside(all->grid, next, k / 2, k % 2))
            list_cell(all, next);
    }
}

mw_pieces mw_pieces_find(mw_scope *scope, const mw_grid *grid)
{
    const bool with_facets = mw_problem_has_neumann_data(grid->problem);
    mw_pieces all = {grid, scope, .openings = MW_EMPTY(scope, mw_opening),
                     .place = MW_NEW(scope, uint32_t, grid->held)};
    for (int k = 0; k < 2 * grid->dimension; k++)
        list_crossed(&all, k / 2, k % 2);
    const size_t crossed = all.cell_count;
    for (size_t k = 0; k < crossed; k++)
        cut_cell(&all, k, with_facets);
    for (size_t k = 0; k < crossed; k++)
        list_neighbours(&all, k);
    for (size_t k = crossed; k < all.cell_count; k++)
        cut_cell(&all, k, with_facets);
    return all;
}
