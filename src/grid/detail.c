#include "grid/detail.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_PROBES = 32, PROBE_BUDGET = 1 << 21, LINE_BUDGET = 1 << 17, FEW_CELLS = 1 << 12 };
enum { UNSEEN, SMOOTH, DETAILED, SPREAD };
/* Residuals over the field's greatest change from one node to the next: where detail begins, how
 * far it is followed, and the least jump that counts. */
static const double SEED = 2e-3, FOLLOW = 1e-5, FAINTEST = 1e-7;

typedef struct {
    const mw_detail *detail;
    double own;
    bool walled; /* points outside the domain take the node's value */
} cell_view;

typedef struct {
    int index[MW_AXES];
    double stray, point[MW_AXES]; /* how far a scattered point is out of line, and where */
} suspect;

typedef struct {
    mw_scope *scope;
    mw_detail *detail;
    double scale, *marks;
    suspect *suspects;
    size_t suspect_count;
    int (*queue)[MW_AXES];
    size_t queued, done;
} search;

double mw_subject_at(const mw_grid *grid, const mw_subject_field *subject,
                     const double point[MW_AXES])
{
    const mw_region *region = &grid->problem->region;
    double moved[MW_AXES] = {0};
    for (int a = 0; a < grid->dimension; a++) {
        const double low = region->low[a], high = region->high[a];
        moved[a] = point[a] >= low          ? fmin(point[a], high)
                   : grid->axis[a].periodic ? point[a] + high - low
                                            : low;
    }
    const double value = mw_field_at(subject->field, moved, subject->time);
    if (subject->speed)
        return value > 0 && isnormal(value * value) ? 1 / (value * value) : NAN;
    return isfinite(value) ? value : NAN;
}

static double seen_from_cell(const void *data, const double point[MW_AXES])
{
    const cell_view *view = data;
    const mw_grid *grid = view->detail->grid;
    const double value = mw_subject_at(grid, &view->detail->subject, point);
    double placed[MW_AXES];
    const bool hidden = view->walled && value != view->own && mw_grid_place(grid, point, placed) &&
                        !mw_grid_contains(grid, placed);
    return isnan(value) || hidden ? view->own : value;
}

static bool varies(const mw_detail *detail, int axis)
{
    return axis < detail->grid->dimension && !(detail->subject.field->flat_axes >> axis & 1);
}

static mw_bounds cell_of(const mw_detail *detail, const int index[MW_AXES])
{
    mw_bounds cell;
    for (int a = 0; a < MW_AXES; a++) {
        const mw_axis *axis = &detail->grid->axis[a];
        const double reach = varies(detail, a) && axis->depth[index[a]] == 0 ? 0.5 : 0;
        cell.low[a] = axis->at[index[a]] - reach * axis->gap[index[a]];
        cell.high[a] = axis->at[index[a]] + reach * axis->gap[index[a] + 1];
    }
    return cell;
}

static bool is_beside_wall(const mw_grid *grid, const int index[MW_AXES])
{
    for (int k = 0; k < 2 * grid->dimension && grid->has_embedded_walls; k++)
        if (!mw_grid_follow(grid, (int[]){index[0], index[1], index[2]}, k / 2, k % 2 ? 1 : -1))
            return true;
    return false;
}

static bool counts(const mw_detail *detail, const int index[MW_AXES])
{
    const mw_grid *grid = detail->grid;
    return !(~grid->flags[mw_grid_node(grid, index)] & (MW_INSIDE | MW_UNKNOWN)) &&
           (detail->subject.speed || !mw_grid_in_layer(grid, index));
}

/* The values along an axis from two nodes before to two after; NaN where the links end. */
static void row_about(const mw_detail *detail, const int index[MW_AXES], size_t node, int axis,
                      double v[5])
{
    const mw_grid *grid = detail->grid;
    const int place = index[axis] - grid->low[axis], linked = MW_LINKED << axis;
    const ptrdiff_t stride = (ptrdiff_t)grid->stride[axis];
    const uint8_t *flags = grid->flags + node;
    if (place >= 2 && place + 2 < grid->count[axis] &&
        flags[-stride] & flags[0] & flags[stride] & flags[2 * stride] & linked) {
        for (ptrdiff_t k = 0; k < 5; k++)
            v[k] = detail->nodal[(ptrdiff_t)node + (k - 2) * stride];
        return;
    }
    v[2] = detail->nodal[node];
    for (int way = -1; way <= 1; way += 2) {
        int next[MW_AXES] = {index[0], index[1], index[2]};
        for (int k = 1; k <= 2; k++)
            v[2 + way * k] = !isnan(v[2 + way * (k - 1)]) && mw_grid_follow(grid, next, axis, way)
                                 ? detail->nodal[mw_grid_node(grid, next)]
                                 : NAN;
    }
}

/* Where the links end, too few differences exist to be sure. That is worth a close look once, but
 * not at every step. */
static bool is_uneven(const double v[5], double step, bool thorough)
{
    const double early = fabs(v[3] - 3 * v[2] + 3 * v[1] - v[0]),
                 late = fabs(v[4] - 3 * v[3] + 3 * v[2] - v[1]);
    if (thorough || !isnan(early + late))
        return !(early < step && late < step);
    const double *three = isnan(v[1]) ? v + 2 : v;
    return !(isnan(fmin(early, late)) ? fabs(three[2] - 2 * three[1] + three[0]) < step / 2
                                      : fmin(early, late) < step);
}

/* Whether the cell is a suspect. `change` is the greatest from this node to a neighbour. */
static bool screen(const mw_detail *detail, size_t node, int probes, suspect *cell, double *change)
{
    const double own = detail->nodal[node];
    double slack = 0;
    bool uneven = false;
    for (int a = 0; a < MW_AXES; a++) {
        double v[5];
        if (!varies(detail, a))
            continue;
        row_about(detail, cell->index, node, a, v);
        const double before = isnan(v[1]) ? 0 : fabs(v[2] - v[1]),
                     after = isnan(v[3]) ? 0 : fabs(v[3] - v[2]);
        const double step = before > after ? before : after;
        slack += step;
        *change = step > *change ? step : *change;
        uneven =
            uneven || (step > 1e-12 * fabs(own) && is_uneven(v, step, detail->subject.thorough));
    }
    const mw_bounds box = probes ? cell_of(detail, cell->index) : (mw_bounds){0};
    for (int k = 0; k < probes; k++) {
        double point[MW_AXES];
        for (int a = 0; a < MW_AXES; a++)
            point[a] = box.low[a] + (box.high[a] - box.low[a]) *
                                        mw_scatter(mw_scatter_seed(cell->index) + (uint64_t)k, a);
        const double stray = fabs(mw_subject_at(detail->grid, &detail->subject, point) - own);
        if (stray > slack + 1e-12 * fabs(own) && stray > cell->stray) {
            cell->stray = stray;
            memcpy(cell->point, point, sizeof point);
        }
    }
    return uneven || cell->stray > 0;
}

static void find_suspects(search *s, int probes)
{
    const mw_grid *grid = s->detail->grid;
    const size_t rows = mw_grid_lines(grid, 0);
    bool *flagged = MW_NEW(s->scope, bool, grid->nodes), *any = MW_NEW(s->scope, bool, rows);
    double scale = 0;
#pragma omp parallel for schedule(dynamic, 8) reduction(max : scale) if (grid->nodes > 8192)
    for (size_t row = 0; row < rows; row++) {
        int index[MW_AXES];
        for (const bool real = mw_grid_line(grid, 0, row, index); real && index[0] < grid->count[0];
             index[0]++) {
            const size_t node = row * grid->stride[1] + (size_t)index[0];
            if (counts(s->detail, index) &&
                screen(s->detail, node, probes, &(suspect){{index[0], index[1], index[2]}}, &scale))
                any[row] = flagged[node] = true;
        }
    }
    for (size_t row = 0; row < rows; row++) {
        for (size_t node = row * grid->stride[1]; any[row] && node < (row + 1) * grid->stride[1];
             node++) {
            if (!flagged[node])
                continue;
            suspect *cell = MW_APPEND(s->scope, s->suspects, s->suspect_count);
            mw_grid_index(grid, node, cell->index);
            screen(s->detail, node, probes, cell, &scale);
            if (cell->stray > scale && !is_beside_wall(grid, cell->index))
                scale = cell->stray;
        }
    }
    s->scale = scale;
    mw_team_reduce(grid->team, s->scope, &s->scale, 1, MW_MAX);
}

static mw_roughness roughness_of(const search *s, const suspect *cell, bool walled)
{
    const mw_detail *detail = s->detail;
    const cell_view view = {detail, detail->nodal[mw_grid_node(detail->grid, cell->index)], walled};
    const mw_integrand f = {seen_from_cell, &view};
    mw_bounds box = cell_of(detail, cell->index);
    const mw_roughness whole = mw_box_roughness(f, &box, detail->pieces);
    for (int a = 0, first = 1; a < MW_AXES && cell->stray > 0;
         a++) { /* a line through the stray point */
        if (!first || box.low[a] == box.high[a])
            box.low[a] = box.high[a] = cell->point[a];
        else
            first = 0;
    }
    const mw_roughness through =
        cell->stray > 0 ? mw_box_roughness(f, &box, detail->pieces) : whole;
    return through.residual > whole.residual ? through : whole;
}

static bool has_detail(const search *s, const suspect *cell, double least)
{
    for (int walled = 0; walled < 2; walled++) {
        if (walled && !is_beside_wall(s->detail->grid, cell->index))
            break;
        const mw_roughness found = roughness_of(s, cell, walled);
        /* A kink costs the nodes' own values no more than second order. */
        if (found.kinked && found.steepest < 4 * s->scale && s->detail->pieces == MW_PIECES)
            return false;
        if (!(found.residual > (found.residual > 0.1 * found.spread ? FAINTEST : least) * s->scale))
            return false;
    }
    return true;
}

static void mark(search *s, const int index[MW_AXES])
{
    s->marks[mw_grid_node(s->detail->grid, index)] = DETAILED;
    memcpy(MW_APPEND(s->scope, s->queue, s->queued), index, sizeof *s->queue);
}

/* Looks at the own cells round one with detail; or with `all`, takes them unseen. */
static void spread(search *s, const int index[MW_AXES], bool all)
{
    const mw_grid *grid = s->detail->grid;
    for (int k = 0; k < 27; k++) {
        const int step[MW_AXES] = {k % 3 - 1, k / 3 % 3 - 1, k / 9 - 1};
        suspect next = {{index[0], index[1], index[2]}};
        bool reached = all || abs(step[0]) + abs(step[1]) + abs(step[2]) == 1;
        for (int a = 0; a < MW_AXES && reached; a++)
            reached = step[a] == 0 || mw_grid_follow(grid, next.index, a, step[a]);
        if (!reached || !mw_grid_owns(grid, next.index[grid->slab_axis]) ||
            !counts(s->detail, next.index))
            continue;
        double *state = &s->marks[mw_grid_node(grid, next.index)];
        if (all && *state < DETAILED)
            *state = SPREAD;
        else if (!all && *state == UNSEEN && has_detail(s, &next, FOLLOW))
            mark(s, next.index);
        else if (*state == UNSEEN)
            *state = SMOOTH;
    }
}

/* Lists the marked cells on the planes within `depth` of this rank's, with or without its `own`. */
static void list_cells(search *s, int depth, bool own)
{
    const mw_grid *grid = s->detail->grid;
    const int slab = grid->slab_axis, rows = slab == 2 ? grid->count[1] : 1;
    mw_release(s->detail->cells);
    s->detail->cells = NULL;
    s->detail->count = 0;
    for (int plane = 0; plane < grid->axis[slab].count; plane++) {
        bool wanted = false;
        for (int k = -depth; k <= depth; k++)
            wanted = wanted || mw_grid_owns(grid, mw_axis_wrap(&grid->axis[slab], plane + k));
        for (int row = 0; row < rows && wanted && (own || !mw_grid_owns(grid, plane)); row++) {
            int index[MW_AXES] = {0, row, 0};
            index[slab] = plane;
            for (const double *marks = s->marks + mw_grid_node(grid, index);
                 index[0] < grid->count[0]; index[0]++)
                if (marks[index[0]] >= DETAILED)
                    memcpy(MW_APPEND(s->scope, s->detail->cells, s->detail->count), index,
                           sizeof index);
        }
    }
}

/* Returns the number of cells with detail on all ranks. */
static double follow(search *s)
{
    const mw_grid *grid = s->detail->grid;
    for (double total = 0;;) {
        for (; s->done < s->queued; s->done++)
            spread(s, (int[]){s->queue[s->done][0], s->queue[s->done][1], s->queue[s->done][2]},
                   false);
        double now = (double)s->queued;
        mw_team_reduce(grid->team, s->scope, &now, 1, MW_SUM);
        if (now == total || grid->team->size == 1)
            return now;
        total = now;
        mw_grid_exchange(grid, s->marks, 1);
        list_cells(s, 1, false);
        for (size_t k = 0; k < s->detail->count; k++)
            spread(s, s->detail->cells[k], false);
    }
}

/* Samples have no detail finer than their own spacing. Returns 0 if they have none within a cell.
 */
static int pieces_needed(const mw_grid *grid, const mw_field *field)
{
    double ratio = 0;
    for (int a = 0; a < grid->dimension; a++)
        ratio = fmax(ratio, grid->axis[a].greatest_gap / field->grain[a]);
    return !field->in_space || ratio < 1.5 ? 0 : (int)fmin(MW_PIECES, 4 * ceil(ratio / 2 + 1));
}

mw_detail mw_detail_find(mw_scope *scope, const mw_grid *grid, mw_subject_field subject,
                         double *nodal)
{
    mw_detail detail = {grid, subject, nodal, .pieces = pieces_needed(grid, subject.field)};
    if (detail.pieces == 0)
        return detail;
    search s = {scope, &detail};
    const double nodes = (double)grid->axis[0].count * grid->axis[1].count * grid->axis[2].count;
    mw_team_agree(grid->team, scope);
    mw_grid_exchange(grid, nodal, 2);
    find_suspects(&s, !subject.thorough ? 0
                      : grid->dimension == 1
                          ? MOST_PROBES
                          : (int)fmin(fmax(PROBE_BUDGET / nodes, 1), detail.pieces));
    s.marks = mw_grid_field(scope, grid);
    for (size_t k = 0; k < s.suspect_count; k++)
        if (has_detail(&s, &s.suspects[k], SEED))
            mark(&s, s.suspects[k].index);
    const double total = follow(&s);
    detail.anywhere = total > 0;
    if (!detail.anywhere)
        return detail;
    /* A small blob may reach into a neighbour without meeting its diagonals. */
    list_cells(&s, 1, true);
    for (size_t k = 0; k < detail.count && total < FEW_CELLS && subject.thorough; k++)
        spread(&s, detail.cells[k], true);
    mw_team_agree(grid->team, scope);
    mw_grid_exchange(grid, s.marks, 2);
    list_cells(&s, 2, true);
    const double affordable =
        pow(LINE_BUDGET / (subject.thorough ? 1.0 : 64) / total, 1 / fmax(1, grid->dimension - 1));
    detail.lines = (int)fmin(fmax(affordable, detail.pieces < MW_PIECES ? 2 : 4), detail.pieces);
    return detail;
}

void mw_detail_integrate(const mw_detail *detail, const int index[MW_AXES], int count,
                         mw_box_moments moments)
{
    const mw_grid *grid = detail->grid;
    const cell_view view = {detail, detail->nodal[mw_grid_node(grid, index)],
                            is_beside_wall(grid, index)};
    const mw_bounds box = cell_of(detail, index);
    double centre[MW_AXES];
    mw_grid_point(grid, index, centre);
    mw_box_integrate((mw_integrand){seen_from_cell, &view}, &box, centre, detail->pieces,
                     detail->lines, count, moments);
}
