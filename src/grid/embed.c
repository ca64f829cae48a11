/* A node is inside if the line through it along every axis says so. A first round of casts finds
 * those nodes; a second reads the same casts again to link them and to end their runs. */
#include "grid/embed.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    int index[MW_AXES];
    size_t first, count; /* its crossings */
} cast_line;

typedef struct {
    mw_grid *grid;
    mw_scope *scratch;
    mw_crossings crossings;
    cast_line *lines[MW_AXES];
    size_t line_count[MW_AXES];
    double *met; /* for each shape, whether the grid met its wall */
    bool seam_differs[MW_AXES];
} embedding;

/* One cast line, as it is walked. */
typedef struct {
    embedding *work;
    int axis, index[MW_AXES];
    const mw_axis *along;
    const mw_crossing *spans;
    size_t count, origin;
} walk;

static walk start_walk(embedding *work, int axis, const cast_line *line)
{
    walk w = {work, axis, {0}, &work->grid->axis[axis], NULL, line->count, 0};
    w.spans = line->count ? work->crossings.items + line->first : NULL;
    memcpy(w.index, line->index, sizeof w.index);
    w.origin = mw_grid_node(work->grid, w.index);
    return w;
}

/* NULL beyond the axis, and on a plane that this rank does not hold. */
static uint8_t *flags_at(const walk *w, int j)
{
    const mw_grid *grid = w->work->grid;
    j = mw_axis_wrap(w->along, j);
    int slot = j >= 0 && w->axis == grid->slab_axis ? grid->plane_slot[j] : j;
    return slot < 0 ? NULL : grid->flags + w->origin + (size_t)slot * grid->stride[w->axis];
}

static bool is_unknown(const walk *w, int j)
{
    const uint8_t *flags = flags_at(w, j);
    return flags && *flags & MW_UNKNOWN;
}

static const mw_crossing *outermost(const walk *w, int side)
{
    const mw_crossing *crossing = w->count ? &w->spans[side ? w->count - 1 : 0] : NULL;
    return crossing && isinf(crossing->at) ? crossing : NULL;
}

static bool owns(const walk *w, int j)
{
    const mw_grid *grid = w->work->grid;
    return mw_grid_owns(grid, w->axis == grid->slab_axis ? j : w->index[grid->slab_axis]);
}

static void mark_faces(walk *w)
{
    mw_grid *grid = w->work->grid;
    if (w->along->periodic && !outermost(w, 0) != !outermost(w, 1)) {
        w->work->seam_differs[w->axis] = true;
        if (flags_at(w, 0))
            *flags_at(w, 0) = 0;
    }
    for (int side = 0; side < 2 && !w->along->periodic; side++) {
        int j = side ? w->along->count - 1 : 0;
        const mw_crossing *crossing = outermost(w, side);
        if (!crossing || !flags_at(w, j))
            continue;
        const mw_condition *condition = mw_face_condition(grid, w->axis, side, crossing->shape);
        if (condition->kind != MW_DIRICHLET)
            continue;
        *flags_at(w, j) &= (uint8_t)~MW_UNKNOWN;
        if (!mw_field_is_zero(&condition->value) && owns(w, j)) {
            mw_fixed_node *fixed = MW_APPEND(grid->scope, grid->fixed, grid->fixed_count);
            memcpy(fixed->index, w->index, sizeof fixed->index);
            fixed->index[w->axis] = j;
            fixed->condition = condition;
        }
    }
}

/* The nodes of span k are from `first` up to, not including, `last`. */
static void span_nodes(const walk *w, size_t k, int *first, int *last)
{
    for (int side = 0; side < 2; side++) {
        double snap = w->work->grid->snap,
               at = w->spans[k + (size_t)side].at + (side ? -snap : snap);
        *(side ? last : first) = at < w->along->at[0] ? 0 : mw_axis_locate(w->along, at) + 1;
    }
}

static void mark_outside(walk *w)
{
    int j = 0;
    for (size_t k = 0; k <= w->count; k += 2) {
        int first = w->along->count, last = first;
        if (k < w->count)
            span_nodes(w, k, &first, &last);
        for (; j < first; j++)
            if (flags_at(w, j))
                *flags_at(w, j) = 0;
        j = last > j ? last : j;
    }
}

static void cast_lines(embedding *work, int axis)
{
    mw_grid *grid = work->grid;
    const int slab = grid->slab_axis, inner = axis == 0 ? 1 : 0, outer = axis == 2 ? 1 : 2;
    int index[MW_AXES] = {0};
    index[axis] = grid->low[axis];
    for (index[outer] = 0; index[outer] < grid->axis[outer].count; index[outer]++) {
        for (index[inner] = 0; index[inner] < grid->axis[inner].count; index[inner]++) {
            if (grid->plane_slot[index[slab]] < 0)
                continue;
            double point[MW_AXES];
            mw_grid_point(grid, index, point);
            const mw_crossings *spans = mw_grid_cast(grid, axis, point, grid->low[axis] - MW_HALO,
                                                     grid->low[axis] + grid->count[axis] + MW_HALO);
            cast_line *line = MW_APPEND(work->scratch, work->lines[axis], work->line_count[axis]);
            *line =
                (cast_line){{index[0], index[1], index[2]}, work->crossings.count, spans->count};
            for (size_t k = 0; k < spans->count; k++) {
                mw_crossings_add(&work->crossings, spans->items[k]);
                if (spans->items[k].shape != MW_NO_SHAPE && isinf(spans->items[k].at))
                    work->met[spans->items[k].shape] = 1;
            }
            walk w = start_walk(work, axis, line);
            mark_outside(&w);
            mark_faces(&w);
        }
    }
}

/* The wall that put node j of this line outside, when the line itself does not cross it. */
static mw_crossing wall_at_node(const walk *w, int j)
{
    mw_grid *grid = w->work->grid;
    mw_crossing nearest = {0, MW_NO_SHAPE, 0};
    double point[MW_AXES], least = INFINITY;
    int index[MW_AXES] = {w->index[0], w->index[1], w->index[2]};
    index[w->axis] = mw_axis_wrap(w->along, j);
    mw_grid_point(grid, index, point);
    for (int a = 0; a < grid->dimension; a++) {
        /* NOLINTNEXTLINE(clang-analyzer-core.*): dimension <= MW_AXES */
        const mw_crossings *spans = mw_grid_cast(grid, a, point, index[a], index[a]);
        for (size_t k = 0; k < spans->count; k++) {
            double distance = fmin(fabs(spans->items[k].at - point[a]), 1e300);
            if (spans->items[k].shape != MW_NO_SHAPE && distance < least) {
                least = distance;
                nearest = spans->items[k];
            }
        }
    }
    nearest.at = w->along->at[j];
    return nearest;
}

static void end_at_wall(const walk *w, mw_end *end, mw_crossing wall, double node_at)
{
    mw_grid *grid = w->work->grid;
    if (wall.shape == MW_NO_SHAPE) /* the far side of a periodic face is all wall */
        wall.shape = grid->problem->region.shape_count - 1;
    end->shape = wall.shape;
    end->piece = wall.piece;
    end->point[w->axis] = wall.at;
    end->distance = fabs(wall.at - node_at);
    end->condition = &grid->problem->walls[wall.shape];
    end->kind = end->condition->kind == MW_NEUMANN ? MW_END_GHOST : MW_END_VALUE;
    w->work->met[wall.shape] = 1;
}

mw_end_kind mw_face_end_kind(const mw_condition *condition)
{
    return condition->kind == MW_DIRICHLET ? MW_END_VALUE
           : condition->kind == MW_NEUMANN ? MW_END_FLUX
                                           : MW_END_OUTFLOW;
}

/* Ends a run at node j, which lies in span k. */
static void add_end(walk *w, int j, int side, size_t k)
{
    mw_grid *grid = w->work->grid;
    const mw_axis *along = w->along;
    mw_ends *ends = owns(w, j) ? &grid->ends[w->axis] : &grid->halo_ends;
    if (!owns(w, j) && (w->axis != grid->slab_axis || !mw_grid_is_near(grid, j)))
        return;
    mw_end *end = MW_APPEND(grid->scope, ends->items, ends->count);
    memcpy(end->index, w->index, sizeof end->index);
    end->index[w->axis] = j;
    end->node = mw_grid_node(grid, end->index);
    end->side = side;
    end->area = mw_grid_section(grid, w->axis, end->index);
    mw_grid_point(grid, end->index, end->point);
    grid->flags[end->node] |= MW_ENDED;
    if (along->periodic && j == 0 && side == 0) { /* seen from the far face */
        j = along->count;
        k = w->count - 2;
    }
    const int next = side ? j + 1 : j - 1, face = side ? along->count - 1 : 0;
    const mw_crossing wall = w->spans[k + (size_t)side];
    const double reach = along->gap[side ? next : j] + grid->snap;
    const mw_condition *condition = mw_face_condition(grid, w->axis, side, wall.shape);
    if (fabs(wall.at - along->at[j]) <= reach) {
        end_at_wall(w, end, wall, along->at[j]);
    } else if (!along->periodic && isinf(wall.at) &&
               (j == face || (next == face && condition->kind == MW_DIRICHLET))) {
        end->shape = MW_NO_SHAPE;
        end->point[w->axis] = along->at[face];
        end->distance = fabs(along->at[face] - along->at[j]);
        end->condition = condition;
        end->kind = mw_face_end_kind(condition);
    } else {
        end_at_wall(w, end, wall_at_node(w, next), along->at[j]);
    }
}

static void link_line(walk *w)
{
    const int count = w->along->count;
    bool wraps = w->along->periodic && outermost(w, 0) && outermost(w, 1) && is_unknown(w, 0) &&
                 is_unknown(w, -1);
    int first, last;
    if (wraps) {
        span_nodes(w, 0, &first, &last);
        wraps = last > 0;
        span_nodes(w, w->count - 2, &first, &last);
        wraps = wraps && first < count;
    }
    for (size_t k = 0; k < w->count; k += 2) {
        span_nodes(w, k, &first, &last);
        bool before = false, here = first < last && is_unknown(w, first);
        for (int j = first; j < last; j++) {
            bool after = j + 1 < last && is_unknown(w, j + 1);
            if (here && (before || (j == 0 && wraps)))
                *flags_at(w, j) |= (uint8_t)(MW_LINKED << w->axis);
            else if (here)
                add_end(w, j, 0, k);
            if (here && !after && !(j == count - 1 && wraps))
                add_end(w, j, 1, k);
            before = here;
            here = after;
        }
    }
}

static int by_place(const void *a, const void *b, void *data)
{
    const mw_end *one = a, *other = b;
    const int axis = *(const int *)data;
    for (int k = MW_AXES - 1; k >= 0; k--)
        if (k != axis && one->index[k] != other->index[k])
            return one->index[k] - other->index[k];
    const int order[] = {one->index[axis] - other->index[axis], one->side - other->side,
                         one->shape - other->shape, one->piece - other->piece};
    for (size_t k = 0; k < MW_LENGTH(order); k++)
        if (order[k])
            return order[k];
    return (one->area > other->area) - (one->area < other->area);
}

void mw_ends_order(const mw_grid *grid, int axis, mw_ends *ends, bool sorted)
{
    const size_t lines = mw_grid_lines(grid, axis);
    ends->items = ends->items ? ends->items : MW_EMPTY(grid->scope, mw_end);
    if (!sorted)
        qsort_r(ends->items, ends->count, sizeof *ends->items, by_place, &axis);
    ends->first = MW_NEW(grid->scope, size_t, lines + 1);
    for (size_t e = 0; e < ends->count; e++)
        ends->first[mw_grid_line_of(grid, axis, ends->items[e].node) + 1]++;
    for (size_t line = 0; line < lines; line++)
        ends->first[line + 1] += ends->first[line];
}

static void link_lines(embedding *work, int axis)
{
    mw_grid *grid = work->grid;
    for (size_t k = 0; k < work->line_count[axis]; k++) {
        walk w = start_walk(work, axis, &work->lines[axis][k]);
        link_line(&w);
    }
    mw_ends_order(grid, axis, &grid->ends[axis], true);
    if (axis == grid->slab_axis)
        mw_ends_order(grid, axis, &grid->halo_ends, true);
}

static void take_stock(embedding *work)
{
    mw_grid *grid = work->grid;
    const mw_problem *problem = grid->problem;
    enum { INSIDE, UNKNOWN, NEUMANN, EMBEDDED, SEAM, TOTALS = SEAM + MW_AXES };
    double total[TOTALS] = {0};
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at)) {
        int copies = grid->flags[at.node] & MW_INSIDE;
        for (int a = 0; a < grid->dimension && copies; a++)
            copies *= grid->axis[a].depth[at.index[a]] > 0
                          ? 0
                          : 1 + (grid->axis[a].periodic && at.index[a] == 0);
        total[INSIDE] += copies;
        total[UNKNOWN] += copies && grid->flags[at.node] & MW_UNKNOWN;
    }
    for (int a = 0; a < grid->dimension; a++) {
        total[SEAM + a] = work->seam_differs[a];
        for (size_t e = 0; e < grid->ends[a].count; e++) {
            total[NEUMANN] += grid->ends[a].items[e].kind == MW_END_GHOST;
            total[EMBEDDED] += grid->ends[a].items[e].shape != MW_NO_SHAPE;
        }
    }
    mw_team_reduce(grid->team, grid->scope, total, TOTALS, MW_SUM);
    mw_team_reduce(grid->team, grid->scope, work->met, (size_t)problem->region.shape_count, MW_SUM);
    grid->inside_count = total[INSIDE];
    grid->has_neumann_walls = total[NEUMANN] > 0;
    grid->has_embedded_walls = total[EMBEDDED] > 0;
    if (total[UNKNOWN] == 0)
        mw_refuse(grid->scope,
                  problem->region.shape_count ? problem->region.shapes[0].where
                                              : problem->grid_where,
                  "the domain is empty: no node lies inside it; check the geometry against the "
                  "box, or use more cells");
    for (int k = 0; k < problem->region.shape_count; k++)
        work->met[k - problem->region.shapes[k].part] += work->met[k];
    for (int k = 0; k < problem->region.shape_count; k++)
        if (work->met[k] == 0 && !problem->region.shapes[k].part)
            mw_warn_counted(grid->scope, problem->region.shapes[k].where,
                            "the grid misses %s: no grid line meets its wall; it is smaller than "
                            "a cell, outside the box, or hidden by other shapes",
                            problem->region.shapes[k].name);
    for (int a = 0; a < grid->dimension; a++)
        if (total[SEAM + a] > 0)
            mw_warn(
                grid->scope, problem->faces[a][0].where,
                "the domain differs on the two periodic %s faces, so part of the face is a "
                "wall; the box clips shapes, so repeat one that should continue on the far side",
                mw_axis_names[a]);
}

void mw_embed(mw_grid *grid)
{
    mw_scope *scratch = mw_scope_child(grid->scope);
    embedding work = {.grid = grid, .scratch = scratch, .crossings = {.scope = scratch}};
    work.met = MW_NEW(scratch, double, (size_t)grid->problem->region.shape_count);
    grid->flags = MW_NEW(grid->scope, uint8_t, grid->held);
    int index[MW_AXES] = {0};
    for (index[2] = 0; index[2] < grid->axis[2].count; index[2]++)
        for (index[1] = 0; index[1] < grid->axis[1].count; index[1]++)
            if (grid->plane_slot[index[grid->slab_axis]] >= 0)
                memset(grid->flags + mw_grid_node(grid, index), MW_INSIDE | MW_UNKNOWN,
                       (size_t)grid->count[0]);
    for (int a = 0; a < grid->dimension; a++)
        cast_lines(&work, a);
    for (int a = 0; a < grid->dimension; a++)
        link_lines(&work, a);
    take_stock(&work);
    mw_scope_free(scratch);
}
