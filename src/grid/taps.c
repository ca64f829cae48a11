/* Clear of walls, the taps are those of a block of nodes. Beside a Dirichlet wall, a block would
 * have to extrapolate, which errs by far more than the small field there can bear. So the value is
 * interpolated along one axis after another, with the wall as one of the points. Wide stencils are
 * found that way too, and are mirrored in the faces of the box. */
#include "grid/taps.h"

#include <math.h>
#include <stdlib.h>

/* What a line meets on one side of a point. */
typedef struct {
    double at;                     /* infinite if nothing is near */
    const mw_condition *condition; /* NULL if it does not tell the field there */
    bool face;
} limit;

typedef struct {
    int count, index[MW_WIDEST_TAPS + 2]; /* -1 for a wall */
    double at[MW_WIDEST_TAPS + 2], sign[MW_WIDEST_TAPS + 2];
} stations;

typedef struct {
    const mw_grid *grid;
    mw_tap_rule rule;
    mw_taps *taps;
    bool met_wall, stranded;
} walk;

static const mw_condition *trusted(const mw_condition *condition, mw_trust trust)
{
    const bool quiet = trust == MW_TRUST_ALL_WALLS ||
                       (trust == MW_TRUST_QUIET_WALLS && mw_field_is_zero(&condition->value));
    return quiet && condition->kind <= MW_NEUMANN && condition->admittance == 0 ? condition : NULL;
}

/* A line that leaves by a periodic face is followed once more, from the other. */
static limit limit_of(const walk *w, const double point[MW_AXES], int axis, int side, bool again)
{
    const mw_grid *grid = w->grid;
    const mw_problem *problem = grid->problem;
    const mw_axis *along = &grid->axis[axis];
    const double box[2] = {problem->region.low[axis], problem->region.high[axis]};
    const int cell = mw_axis_locate(along, point[axis]);
    const mw_crossings *spans =
        mw_grid_cast(grid, axis, point, cell - w->rule.width, cell + w->rule.width);
    size_t k = 0;
    while (k < spans->count && spans->items[k + 1].at < point[axis] - grid->snap)
        k += 2;
    if (k == spans->count || spans->items[k].at > point[axis] + grid->snap)
        return (limit){NAN};
    const mw_crossing *wall = &spans->items[k + (size_t)side];
    if (isfinite(wall->at))
        return (limit){wall->at, trusted(&problem->walls[wall->shape], w->rule.trust)};
    if (!along->periodic)
        return (limit){along->at[side ? along->count - 1 : 0],
                       trusted(mw_face_condition(grid, axis, side, wall->shape), w->rule.trust),
                       true};
    if (again)
        return (limit){wall->at};
    double wrapped[MW_AXES] = {point[0], point[1], point[2]};
    wrapped[axis] = box[!side];
    limit beyond = limit_of(w, wrapped, axis, side, true);
    beyond.at = isnan(beyond.at) ? box[side] : beyond.at + box[side] - box[!side];
    return beyond;
}

/* Adds up to `most` nodes from `first` towards a limit, and returns their number. */
static int add_side(const walk *w, int axis, int first, int way, limit end, int most,
                    stations *list)
{
    const mw_axis *along = &w->grid->axis[axis];
    const bool held = end.condition && end.condition->kind == MW_DIRICHLET;
    const bool mirrors = end.face && end.condition && w->rule.width > MW_STENCIL_WIDTH;
    const int face = way > 0 ? along->count - 1 : 0;
    int count = 0;
    for (int j = first; count < most; j += way, count++) {
        const bool beyond = mw_axis_wrap(along, j) < 0;
        const int index = mw_axis_wrap(along, beyond ? 2 * face - j : j);
        if (index < 0 || (beyond && (!mirrors || abs(j - face) > MW_WIDEST_TAPS / 2 ||
                                     index == along->count - 1 - face)))
            break;
        const double at = beyond ? 2 * end.at - along->at[index] : mw_axis_position(along, j);
        /* A node close to the wall would only repeat it, and spoil a cubic. */
        const double room = held && w->rule.width > 2 ? along->width[index] / 4 : w->grid->snap;
        const bool open_face =
            end.face && !held && !beyond &&
            (end.condition || w->grid->problem->faces[axis][way > 0].kind != MW_DIRICHLET);
        if (!mirrors && !open_face && way * (end.at - at) <= room)
            break;
        list->index[list->count] = index;
        list->at[list->count] = at;
        list->sign[list->count++] = beyond && held ? -1 : 1;
    }
    return count;
}

static stations stations_on(walk *w, const double point[MW_AXES], int axis)
{
    const int cell = mw_axis_locate(&w->grid->axis[axis], point[axis]);
    const limit ends[2] = {limit_of(w, point, axis, 0, false), limit_of(w, point, axis, 1, false)};
    stations list = {0};
    int room[2], walls[2];
    if (isnan(ends[0].at)) { /* the line runs along a wall */
        w->stranded = true;
        return list;
    }
    for (int side = 0; side < 2; side++)
        room[side] = add_side(w, axis, cell + side, 2 * side - 1, ends[side], w->rule.width / 2 + 2,
                              &(stations){0});
    const int half = (int)fmin(fmin(room[0], room[1]), w->rule.width / 2.0);
    const int width = (int)fmax(2 * half, fmin(w->rule.width, MW_STENCIL_WIDTH));
    for (int side = 0; side < 2; side++) {
        walls[side] = room[side] < width / 2 && ends[side].condition &&
                      ends[side].condition->kind == MW_DIRICHLET;
        w->met_wall = w->met_wall || walls[side];
    }
    for (int side = 0; side < 2; side++) {
        const int wanted = (int)fmax(width / 2.0, width - room[!side] - walls[!side]);
        add_side(w, axis, cell + side, 2 * side - 1, ends[side], wanted, &list);
        if (walls[side]) {
            list.index[list.count] = -1;
            list.at[list.count++] = ends[side].at;
        }
    }
    w->stranded = w->stranded || list.count == 0;
    return list;
}

static void descend(walk *w, int axis, const double point[MW_AXES], const int index[MW_AXES],
                    mw_tap tap)
{
    const mw_grid *grid = w->grid;
    if (axis < 0) {
        if (mw_grid_owns(grid, index[grid->slab_axis]) &&
            grid->flags[tap.node = mw_grid_node(grid, index)] & MW_UNKNOWN)
            *mw_taps_add(w->taps) = tap;
        return;
    }
    const bool moves = w->rule.only_axis == MW_ALL_AXES || w->rule.only_axis == axis;
    const stations list =
        moves ? stations_on(w, point, axis)
              : (stations){1, {mw_axis_locate(&grid->axis[axis], point[axis])}, {point[axis]}, {1}};
    double values[MW_WIDEST_TAPS + 2], slopes[MW_WIDEST_TAPS + 2];
    mw_lagrange(list.at, list.count, point[axis], values, slopes);
    for (int k = 0; k < list.count; k++) {
        double moved[MW_AXES] = {point[0], point[1], point[2]};
        int further[MW_AXES] = {index[0], index[1], index[2]};
        mw_tap part = {.weight = tap.weight * values[k] * list.sign[k]};
        if ((further[axis] = list.index[k]) < 0)
            continue;
        moved[axis] = grid->axis[axis].at[further[axis]];
        for (int a = 0; a < MW_AXES; a++)
            part.slope[a] =
                (a == axis ? tap.weight * slopes[k] : tap.slope[a] * values[k]) * list.sign[k];
        descend(w, axis - 1, moved, further, part);
    }
}

bool mw_taps_find(const mw_grid *grid, const double point[MW_AXES], mw_tap_rule rule, mw_taps *taps)
{
    const mw_axis *slab = &grid->axis[grid->slab_axis];
    const int cell = grid->team->size > 1 ? mw_axis_locate(slab, point[grid->slab_axis]) : 0;
    const bool wide = rule.width > MW_STENCIL_WIDTH;
    const int reach = wide ? MW_WIDEST_TAPS / 2 : MW_STENCIL_WIDTH;
    bool near = grid->team->size == 1;
    mw_stencil block;
    taps->count = 0;
    for (int k = 1 - reach; k <= reach && !near; k++)
        near = mw_grid_owns(grid, mw_axis_wrap(slab, cell + k));
    if (near && (wide || (rule.trust != MW_TRUST_NO_WALL &&
                          !mw_stencil_fits(grid, point, rule.width, rule.only_axis, &block)))) {
        walk w = {grid, rule, taps};
        descend(&w, grid->dimension - 1, point, (int[MW_AXES]){0}, (mw_tap){.weight = 1});
        if (!w.stranded && (wide || w.met_wall))
            return true;
        taps->count = 0;
        if (rule.trust == MW_TRUST_ALL_WALLS &&
            mw_is_on_dirichlet_wall(grid, point, rule.only_axis))
            return true;
    }
    for (int width = wide ? MW_STENCIL_WIDTH : rule.width; width > 0 && near; width--) {
        if (mw_stencil_find(grid, point, width, rule.only_axis, &block)) {
            mw_stencil_expand(grid, &block, taps);
            return true;
        }
    }
    return !mw_grid_owns(grid, cell);
}

bool mw_is_on_dirichlet_wall(const mw_grid *grid, const double point[MW_AXES], int only_axis)
{
    const walk w = {grid, {2, only_axis, MW_TRUST_ALL_WALLS}};
    for (int k = 0; k < 2 * grid->dimension; k++) {
        if (only_axis != MW_ALL_AXES && only_axis != k / 2)
            continue;
        const limit end = limit_of(&w, point, k / 2, k % 2, false);
        if (end.condition && end.condition->kind == MW_DIRICHLET &&
            fabs(end.at - point[k / 2]) <= 10 * grid->snap)
            return true;
    }
    return false;
}

void mw_taps_unlever(const mw_grid *grid, mw_taps *taps)
{
    for (size_t k = 0; k < taps->count && mw_problem_is_azimuthal(grid->problem); k++) {
        int index[MW_AXES];
        mw_grid_index(grid, taps->items[k].node, index);
        taps->items[k].weight /= mw_grid_lever(grid, index[1]);
        for (int a = 0; a < MW_AXES; a++)
            taps->items[k].slope[a] /= mw_grid_lever(grid, index[1]);
    }
}
