#include "grid/cut.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#include "base/text.h"

enum { SIDES = 4, MAX_PIECES = 16 };

/* The sides of a cell, anticlockwise from the bottom. Side s runs along axis s % 2. */
static const int SIDE_OF[2][2] = {{3, 1}, {0, 2}}; /* by the axis it faces, and which way */
static const double SMALLEST_FRACTION = 1e-9;

/* An open stretch of one side. `arc` numbers the unbroken runs of pieces round the cell. */
typedef struct {
    double from[2], to[2];
    int side, arc;
} piece;

typedef struct {
    int index[MW_AXES];
    double low[2], high[2];
    piece pieces[MAX_PIECES];
    int count, arcs;
    mw_crossing neumann; /* a Neumann wall on its sides, if `shape` says there is one */
    bool dirichlet;
} cell;

typedef struct {
    double length, low, high;
} opening;

typedef struct {
    mw_grid *grid;
    mw_crossings *borders[2]; /* along each axis, the line before each row of cells and the last */
    opening (*open)[SIDES];   /* for cut cells */
    size_t cut_count, *place; /* for each node, 1 + its place in `open` and the cuts, or 0 */
    size_t split_count;
    double split_at[MW_AXES];
} cutting;

static double border(const mw_axis *axis, int j)
{
    return j < axis->count ? axis->at[j] - axis->gap[j] / 2 : axis->at[j - 1] + axis->gap[j] / 2;
}

static double period(const mw_axis *axis)
{
    return axis->periodic ? axis->at[axis->count] - axis->at[0] : 0;
}

/* On a periodic axis the spans are repeated one period earlier, for the first cell's sake. */
static void cast_borders(cutting *work, mw_scope *scratch, int axis)
{
    mw_grid *grid = work->grid;
    const mw_axis *along = &grid->axis[axis], *across = &grid->axis[1 - axis];
    work->borders[axis] = MW_NEW(scratch, mw_crossings, (size_t)across->count + 1);
    for (int j = 0; j <= across->count; j++) {
        double point[MW_AXES] = {0};
        point[1 - axis] = border(across, j) + (j == 0 ? period(across) : 0);
        const mw_crossings *spans = mw_grid_cast(grid, axis, point, 0, along->count);
        work->borders[axis][j].scope = scratch;
        for (int turn = -(int)along->periodic; turn <= 0; turn++) {
            for (size_t k = 0; k < spans->count; k++) {
                mw_crossing crossing = spans->items[k];
                if (isinf(crossing.at))
                    crossing.shape = MW_NO_SHAPE;
                if (along->periodic)
                    crossing.at = fmin(fmax(crossing.at, along->at[0]), along->at[along->count]) +
                                  turn * period(along);
                mw_crossings_add(&work->borders[axis][j], crossing);
            }
        }
    }
}

static void add_side(const cutting *work, cell *c, int side)
{
    const int axis = side % 2, upper = side == 1 || side == 2;
    const bool backwards = side >= 2;
    const mw_crossings *spans = &work->borders[axis][c->index[1 - axis] + upper];
    for (size_t n = 0; n < spans->count && c->count < MAX_PIECES; n += 2) {
        const mw_crossing *span = spans->items + (backwards ? spans->count - 2 - n : n);
        double low = fmax(span[0].at, c->low[axis]), high = fmin(span[1].at, c->high[axis]);
        if (high - low <= work->grid->snap)
            continue;
        piece *p = &c->pieces[c->count++];
        p->side = side;
        p->from[axis] = backwards ? high : low;
        p->to[axis] = backwards ? low : high;
        p->from[1 - axis] = p->to[1 - axis] = (upper ? c->high : c->low)[1 - axis];
        bool starts_arc = c->count == 1 || p->from[0] != p[-1].to[0] || p->from[1] != p[-1].to[1] ||
                          (p[-1].side == side && span[backwards].shape != MW_NO_SHAPE);
        c->arcs += starts_arc;
        p->arc = c->arcs - 1;
        for (int k = 0; k < 2; k++) {
            if (span[k].shape == MW_NO_SHAPE || span[k].at != (k ? high : low))
                continue;
            if (work->grid->problem->walls[span[k].shape].kind == MW_NEUMANN)
                c->neumann = span[k];
            else
                c->dirichlet = true;
        }
    }
}

static cell survey(const cutting *work, const int index[MW_AXES])
{
    cell c = {.index = {index[0], index[1], 0}, .neumann = {.shape = MW_NO_SHAPE}};
    for (int a = 0; a < 2; a++) {
        c.low[a] = border(&work->grid->axis[a], index[a]);
        c.high[a] = border(&work->grid->axis[a], index[a] + 1);
    }
    for (int side = 0; side < SIDES; side++)
        add_side(work, &c, side);
    if (c.arcs > 1 && c.pieces[c.count - 1].to[0] == c.pieces[0].from[0] &&
        c.pieces[c.count - 1].to[1] == c.pieces[0].from[1]) {
        c.arcs--;
        for (int k = 0; k < c.count; k++)
            c.pieces[k].arc %= c.arcs;
    }
    return c;
}

/* The area within one arc (all of them if `arc` is -1), closed by straight walls. `holds` tells
 * whether `point` lies in it. */
static double area(const cell *c, int arc, const double *point, bool *holds)
{
    const double *first = NULL, *last = NULL;
    double twice = 0;
    *holds = true;
    for (int k = 0; k <= 2 * c->count; k++) {
        const piece *p = &c->pieces[k / 2 % c->count];
        if (k < 2 * c->count && arc >= 0 && p->arc != arc)
            continue;
        const double *next = k == 2 * c->count ? first : k % 2 ? p->to : p->from;
        if (last) {
            double turn = (last[0] - point[0]) * (next[1] - point[1]) -
                          (last[1] - point[1]) * (next[0] - point[0]);
            twice += turn;
            *holds = *holds && turn >= 0;
        }
        first = first ? first : next;
        last = next;
    }
    return twice / 2;
}

/* Two arcs are the mouths of one channel, or the two sides of a wall. A node can stand for only
 * one side of a wall. Returns the arc to keep, or -1 for all. */
static int arc_to_keep(cutting *work, const cell *c, const double node[MW_AXES], bool inside)
{
    double middle[MW_AXES] = {0}, best = -1;
    bool holds, thin = false;
    int kept = -1;
    for (int k = 0; k < c->count; k++) {
        const piece *p = &c->pieces[k], *next = &c->pieces[(k + 1) % c->count];
        if (p->arc == next->arc)
            continue;
        thin = thin ||
               hypot(p->to[0] - next->from[0], p->to[1] - next->from[1]) < 8 * work->grid->snap;
        for (int a = 0; a < 2; a++)
            middle[a] += (p->to[a] + next->from[a]) / (2 * c->arcs);
    }
    if (c->arcs < 2 || (!thin && mw_grid_contains(work->grid, middle)))
        return -1;
    if (work->split_count++ == 0)
        memcpy(work->split_at, node, sizeof work->split_at);
    for (int arc = 0; arc < c->arcs; arc++) {
        double score = area(c, arc, node, &holds);
        if (holds && inside)
            return arc;
        if (score > best) {
            best = score;
            kept = arc;
        }
    }
    return kept;
}

/* The field has no slope across the wall, so the wall's value stands for the node's. */
static void anchor_on_wall(mw_grid *grid, const cell *c, mw_cut *made, double width)
{
    double least = INFINITY;
    made->outside = true;
    /* The first cell of a periodic axis may have met its wall at the far face. */
    const int seams = (grid->axis[0].periodic && c->index[0] == 0) |
                      (grid->axis[1].periodic && c->index[1] == 0) << 1;
    for (int image = 0; image <= seams; image++) {
        if (image & ~seams)
            continue;
        double start[MW_AXES], foot[MW_AXES], normal[MW_AXES];
        mw_grid_point(grid, c->index, start);
        for (int a = 0; a < 2; a++)
            start[a] += image >> a & 1 ? period(&grid->axis[a]) : 0;
        memcpy(foot, start, sizeof start);
        mw_shape_project(&grid->problem->region.shapes[c->neumann.shape], c->neumann.piece, width,
                         foot, normal);
        const double distance = hypot(foot[0] - start[0], foot[1] - start[1]);
        for (int a = 0; a < 2 && distance < least; a++)
            made->anchor[a] = foot[a] + 1e-6 * (foot[a] - start[a]);
        least = fmin(least, distance);
    }
    grid->flags[made->node] |= MW_UNKNOWN;
}

static void cut(cutting *work, mw_scope *scratch, const mw_cursor *at)
{
    mw_grid *grid = work->grid;
    const cell c = survey(work, at->index);
    const bool inside = grid->flags[at->node] & MW_UNKNOWN;
    const double whole = (c.high[0] - c.low[0]) * (c.high[1] - c.low[1]);
    if (c.neumann.shape == MW_NO_SHAPE || (!inside && c.dirichlet))
        return;
    for (int a = 0; a < 2 && !inside; a++)
        for (int side = 0; side < 2; side++)
            if (at->index[a] == (side ? grid->axis[a].count - 1 : 0) &&
                (grid->problem->faces[a][side].kind == MW_DIRICHLET ||
                 (grid->problem->faces[a][side].kind == MW_ABSORBING &&
                  grid->layering.kind == MW_CLOSED_LAYERS)))
                return;

    double node[MW_AXES];
    bool holds;
    mw_grid_point(grid, at->index, node);
    int arc = arc_to_keep(work, &c, node, inside);
    double volume = area(&c, arc, node, &holds);
    if (volume < SMALLEST_FRACTION * whole && !inside)
        return;
    mw_cut *made = MW_APPEND(grid->scope, grid->cuts, grid->cut_count);
    *made = (mw_cut){at->node, fmax(volume, SMALLEST_FRACTION * whole)};
    if (!inside)
        anchor_on_wall(grid, &c, made, sqrt(whole));
    opening *open = *MW_APPEND(scratch, work->open, work->cut_count);
    work->place[at->node] = work->cut_count;
    for (int k = 0; k < c.count; k++) {
        const piece *p = &c.pieces[k];
        opening *side = &open[p->side];
        double low = fmin(p->from[p->side % 2], p->to[p->side % 2]);
        double high = fmax(p->from[p->side % 2], p->to[p->side % 2]);
        if (arc >= 0 && p->arc != arc)
            continue;
        side->low = side->length > 0 ? fmin(side->low, low) : low;
        side->high = side->length > 0 ? fmax(side->high, high) : high;
        side->length += high - low;
    }
}

static opening opening_of(const cutting *work, const int index[MW_AXES], int axis, int side)
{
    const mw_grid *grid = work->grid;
    const mw_axis *across = &grid->axis[1 - axis];
    const size_t node = mw_grid_node(grid, index);
    const int j = index[1 - axis];
    if (work->place[node])
        return work->open[work->place[node] - 1][SIDE_OF[axis][side]];
    if (grid->flags[node] & MW_UNKNOWN)
        return (opening){across->width[j], border(across, j), border(across, j + 1)};
    return (opening){0, 0, 0};
}

static double aperture(const cutting *work, const mw_cursor *at, int axis)
{
    const mw_grid *grid = work->grid;
    int index[MW_AXES] = {at->index[0], at->index[1], 0};
    index[axis] = mw_axis_wrap(&grid->axis[axis], index[axis] - 1);
    if (index[axis] < 0)
        return 0;
    const size_t before = mw_grid_node(grid, index);
    const double width = mw_grid_section(grid, axis, index);
    const bool linked = grid->flags[at->node] & MW_LINKED << axis;
    opening here = opening_of(work, at->index, axis, 0), there = opening_of(work, index, axis, 1);
    double shared = fmin(fmin(here.length, there.length),
                         fmin(here.high, there.high) - fmax(here.low, there.low));
    bool screened = !linked && grid->flags[at->node] & grid->flags[before] & MW_INSIDE &&
                    shared > width - 8 * grid->snap;
    return screened ? 0 : fmax(shared, 0);
}

/* An end on a face also takes the openings of outside nodes beside it, which have no end. */
static double end_area(const cutting *work, int axis, const mw_end *end)
{
    const mw_grid *grid = work->grid;
    double area = opening_of(work, end->index, axis, end->side).length;
    if (end->shape != MW_NO_SHAPE)
        return fmax(area, opening_of(work, end->index, axis, !end->side).length);
    for (int step = -1; step <= 1; step += 2) {
        int index[MW_AXES] = {end->index[0], end->index[1], 0};
        index[1 - axis] = mw_axis_wrap(&grid->axis[1 - axis], index[1 - axis] + step);
        if (index[1 - axis] >= 0 && !(grid->flags[mw_grid_node(grid, index)] & MW_INSIDE))
            area += opening_of(work, index, axis, end->side).length;
    }
    return area;
}

static void cut_plane(mw_grid *grid)
{
    mw_scope *scratch = mw_scope_child(grid->scope);
    cutting work = {.grid = grid, .place = MW_NEW(scratch, size_t, grid->held)};
    for (int a = 0; a < 2; a++)
        cast_borders(&work, scratch, a);
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at))
        cut(&work, scratch, &at);
    for (int a = 0; a < 2; a++) {
        for (size_t k = 0; k < grid->cut_count; k++) {
            mw_cursor at = {grid->cuts[k].node};
            mw_grid_index(grid, at.node, at.index);
            grid->cuts[k].aperture[a][0] = aperture(&work, &at, a);
            if ((at.index[a] = mw_axis_wrap(&grid->axis[a], at.index[a] + 1)) < 0)
                continue;
            at.node = mw_grid_node(grid, at.index);
            grid->cuts[k].aperture[a][1] = aperture(&work, &at, a);
        }
        for (size_t e = 0; e < grid->ends[a].count; e++)
            grid->ends[a].items[e].area = end_area(&work, a, &grid->ends[a].items[e]);
    }
    /* The tip of any sharp corner splits a cell or two, at no cost in order. */
    if (work.split_count > 8 * (size_t)grid->problem->region.shape_count)
        mw_warn(grid->scope, grid->problem->grid_where,
                "a Neumann wall near %s is thinner than a cell; it is sealed, but placed to first "
                "order only; use a spacing below its thickness",
                mw_point_label(work.split_at, 2).text);
    mw_scope_free(scratch);
}

/* In 1D the last node's cell simply reaches to the wall. */
static void cut_line(mw_grid *grid)
{
    const mw_axis *axis = &grid->axis[0];
    for (size_t e = 0; e < grid->ends[0].count; e++) {
        const mw_end *end = &grid->ends[0].items[e];
        const int j = end->index[0], next = mw_axis_wrap(axis, j + 1);
        if (end->kind != MW_END_GHOST)
            continue;
        if (grid->cut_count == 0 || grid->cuts[grid->cut_count - 1].node != end->node)
            *MW_APPEND(grid->scope, grid->cuts, grid->cut_count) = (mw_cut){
                end->node,
                axis->width[j],
                {{(grid->flags[j] & MW_LINKED) != 0, next >= 0 && grid->flags[next] & MW_LINKED}}};
        grid->cuts[grid->cut_count - 1].volume += end->distance - axis->gap[j + end->side] / 2;
    }
}

const mw_grid *mw_grid_cut_straight(const mw_grid *whole)
{
    assert(whole->dimension < 3 && whole->team->size == 1);
    mw_grid *grid = mw_grid_copy(whole);
    if (grid->dimension == 1)
        cut_line(grid);
    else
        cut_plane(grid);
    for (int a = 0; a < grid->dimension; a++)
        for (size_t e = 0; e < grid->ends[a].count; e++)
            if (grid->ends[a].items[e].kind == MW_END_GHOST)
                grid->ends[a].items[e].kind = MW_END_FLUX;
    mw_cuts_index(grid);
    return grid;
}
