#include "grid/feature.h"

#include <math.h>
#include <string.h>

/* Each kind's reach is its size times `share`. docs/method.md has the measurements behind these. */
typedef struct {
    const char *name;
    double share;
    bool leaks;
} feature_kind;

static const feature_kind GAP = {"gap", 0.055, true}, NECK = {"gap", 0.25},
                          CHANNEL = {"channel", 0.35}, OBSTACLE = {"thin obstacle", 0.35, true},
                          CURVE = {"tight curve", 0.9, true},
                          TIP = {"gap at a screen's tip", 0.08, true},
                          SCREEN = {"screen", 0.09, true}, PLATE = {"thin wall", 0.09, true};
enum { MOST_SPANS = 48, MOST_STRIDES = 48 };
/* Lines cast per axis, in 2D and 3D: fewer where each costs many formula evaluations. */
static const int MOST_LINES[2][2] = {{1 << 13, 256}, {128, 32}};

/* A stretch of a line between two walls that face each other. What it is shows only further along
 * them. */
typedef struct {
    const feature_kind *kind; /* GAP or OBSTACLE */
    double size, length, point[MW_AXES];
    int axis, shape;
    bool round; /* neither wall has corners */
} span;

typedef struct {
    const mw_grid *grid;
    mw_features found;
    span spans[MOST_SPANS]; /* the narrowest, in order */
    int span_count;
} scan;

static void keep_least(mw_feature *least, const feature_kind *kind, double size,
                       const double *point, int shape)
{
    if (size * kind->share < least->reach)
        *least = (mw_feature){kind->name,         size,  {point[0], point[1], point[2]},
                              size * kind->share, shape, kind->leaks};
}

static void note(scan *s, const feature_kind *kind, double size, const double *point, int shape)
{
    if (size <= 8 * s->grid->snap)
        return;
    keep_least(&s->found.finest, kind, size, point, shape);
    keep_least(&s->found.limiting, kind, size, point, shape);
}

static double rank_of(const span *one)
{
    return one->size * one->kind->share;
}

/* A wall is crossed by many lines, so only the narrowest of like spans is kept. */
static void note_span(scan *s, span new)
{
    if (new.size <= 8 * s->grid->snap)
        return;
    keep_least(&s->found.finest, new.kind, new.size, new.point, new.shape);
    int place = 0;
    while (place < s->span_count &&
           (s->spans[place].kind != new.kind || s->spans[place].shape != new.shape ||
            fabs(log(s->spans[place].size / new.size)) > 0.2))
        place++;
    place -= place == MOST_SPANS;
    if (place < s->span_count && rank_of(&s->spans[place]) <= rank_of(&new) * (1 + 1e-9))
        return;
    s->span_count += place == s->span_count;
    for (; place > 0 && rank_of(&s->spans[place - 1]) > rank_of(&new); place--)
        s->spans[place] = s->spans[place - 1];
    s->spans[place] = new;
}

/* The normal at a crossing, turned to point along the line. */
static void normal_at(const scan *s, int axis, const double *line, mw_crossing crossing,
                      double point[MW_AXES], double normal[MW_AXES])
{
    memcpy(point, line, sizeof(double[MW_AXES]));
    point[axis] = crossing.at;
    memset(normal, 0, sizeof(double[MW_AXES]));
    normal[axis] = 1;
    if (crossing.shape != MW_NO_SHAPE)
        mw_shape_project(&s->grid->problem->region.shapes[crossing.shape], crossing.piece,
                         s->grid->axis[axis].least_gap, point, normal);
    double sign = normal[axis] < 0 ? -1 : 1;
    for (int a = 0; a < MW_AXES; a++)
        normal[a] *= sign;
}

/* Compares the normal with those a short way along the wall. A corner is not a curve: it shows as a
 * turn on one side only. */
static void measure_curve(scan *s, int axis, const double *line, mw_crossing crossing)
{
    const mw_shape *shape = &s->grid->problem->region.shapes[crossing.shape];
    const double step = 1e-2 * s->grid->axis[axis].least_gap;
    double point[MW_AXES], normal[MW_AXES];
    if (shape->polygon || shape->model || shape->kind == MW_BOX || shape->kind == MW_SCREEN)
        return;
    normal_at(s, axis, line, crossing, point, normal);
    for (int a = 0; a < s->grid->dimension; a++) {
        double radius = 0, length = step * sqrt(fmax(0, 1 - normal[a] * normal[a]));
        for (int way = -1; way <= 1; way += 2) {
            double moved[MW_AXES], turned[MW_AXES];
            for (int b = 0; b < MW_AXES; b++)
                moved[b] = point[b] + way * step * ((a == b) - normal[a] * normal[b]);
            mw_shape_project(shape, crossing.piece, step, moved, turned);
            radius = fmax(radius, length / sqrt(fmax(1 - pow(mw_dot(normal, turned), 2), 1e-300)));
        }
        if (length > step / 2)
            note(s, &CURVE, radius, point, crossing.shape);
    }
}

static bool is_round(const scan *s, mw_crossing wall)
{
    return wall.shape == MW_NO_SHAPE ||
           s->grid->problem->region.shapes[wall.shape].kind <= MW_ELLIPSE;
}

/* Two crossings are a feature if their walls face each other, unlike those of a chord or a corner.
 */
static void measure_pair(scan *s, int axis, const double *line, const mw_crossing pair[2],
                         const feature_kind *kind)
{
    double point[2][MW_AXES], normal[2][MW_AXES], length = pair[1].at - pair[0].at;
    int shape = pair[pair[0].shape == MW_NO_SHAPE].shape;
    if (shape == MW_NO_SHAPE || !isfinite(length) ||
        (s->span_count == MOST_SPANS &&
         0.5 * length * kind->share >= rank_of(&s->spans[MOST_SPANS - 1])))
        return;
    for (int k = 0; k < 2; k++)
        normal_at(s, axis, line, pair[k], point[k], normal[k]);
    point[0][axis] += length / 2;
    if (mw_dot(normal[0], normal[1]) > 0.97 && fmin(normal[0][axis], normal[1][axis]) > 0.5)
        note_span(s, (span){kind,
                            length * (normal[0][axis] + normal[1][axis]) / 2,
                            length,
                            {point[0][0], point[0][1], point[0][2]},
                            axis,
                            shape,
                            is_round(s, pair[0]) && is_round(s, pair[1])});
}

/* Brings an end at infinity to the face, if waves cannot leave there; else keeps it far away. */
static mw_crossing at_face(const mw_grid *grid, int axis, mw_crossing crossing)
{
    const mw_problem *problem = grid->problem;
    const int side = crossing.at > 0;
    if (isinf(crossing.at) && problem->faces[axis][side].kind <= MW_NEUMANN)
        return (mw_crossing){(side ? problem->region.high : problem->region.low)[axis], MW_NO_SHAPE,
                             0};
    return crossing;
}

static const mw_crossings *cast_between(const mw_grid *grid, int axis, const double *line,
                                        double from, double to)
{
    return mw_grid_cast(grid, axis, line, mw_axis_locate(&grid->axis[axis], from),
                        mw_axis_locate(&grid->axis[axis], to));
}

static void scan_line(scan *s, int axis, const double *line, double from, double to)
{
    const mw_crossings *spans = cast_between(s->grid, axis, line, from, to);
    for (size_t k = 0; k < spans->count; k++) {
        if (isfinite(spans->items[k].at))
            measure_curve(s, axis, line, spans->items[k]);
        if (k + 1 < spans->count) {
            mw_crossing pair[2] = {at_face(s->grid, axis, spans->items[k]),
                                   at_face(s->grid, axis, spans->items[k + 1])};
            measure_pair(s, axis, line, pair, k % 2 ? &OBSTACLE : &GAP);
        }
    }
}

static void scan_grid_lines(scan *s, int axis)
{
    const mw_grid *grid = s->grid;
    const mw_region *region = &grid->problem->region;
    bool costly = false;
    for (int k = 0; k < region->shape_count; k++)
        costly = costly || region->shapes[k].kind == MW_LEVEL_SET;
    const int most = MOST_LINES[grid->dimension - 2][costly], b = axis == 0 ? 1 : 0,
              c = 3 - axis - b;
    const mw_axis *inner = &grid->axis[b], *outer = &grid->axis[c];
    double line[MW_AXES] = {0};
    for (int k = 0; k < outer->box_count; k += 1 + outer->box_count / most) {
        for (int j = 0; j < inner->box_count; j += 1 + inner->box_count / most) {
            line[b] = inner->at[inner->box_first + j];
            line[c] = outer->at[outer->box_first + k];
            scan_line(s, axis, line, -INFINITY, INFINITY);
        }
    }
}

/* Whether the domain surrounds a point, so that waves can pass round it. */
static bool is_free(const mw_grid *grid, const double *tip)
{
    for (int k = 0; k < 4; k++) {
        double beside[MW_AXES] = {tip[0], tip[1], 0};
        beside[k / 2] += (k % 2 ? 64 : -64) * grid->snap;
        if (!mw_grid_contains(grid, beside))
            return false;
    }
    return true;
}

static void scan_tip(scan *s, int screen, const double *tip)
{
    const mw_region *region = &s->grid->problem->region;
    const mw_shape *own = &region->shapes[screen];
    if (!is_free(s->grid, tip))
        return;
    note(s, &SCREEN, hypot(own->to[0] - own->from[0], own->to[1] - own->from[1]), tip, screen);
    const double radius = s->found.limiting.reach / TIP.share;
    const mw_bounds around = {{tip[0] - radius, tip[1] - radius},
                              {tip[0] + radius, tip[1] + radius}};
    int *near = s->grid->caster->near;
    for (int k = 0, count = mw_bounds_find(region->index, &around, near); k < 2 * count; k++) {
        const mw_shape *other = &region->shapes[near[k / 2]];
        const double *end = k % 2 ? other->to : other->from;
        if (other->kind == MW_SCREEN && other != own)
            note(s, &TIP, hypot(end[0] - tip[0], end[1] - tip[1]), tip, screen);
    }
    for (int a = 0; a < 2; a++) {
        const mw_crossings *spans = cast_between(s->grid, a, tip, tip[a] - radius, tip[a] + radius);
        for (size_t k = 0; k < spans->count; k++)
            note(s, &TIP, fabs(at_face(s->grid, a, spans->items[k]).at - tip[a]), tip, screen);
    }
}

/* Moves a span's middle to the like span on its line that is nearest, within `slack`. Returns that
 * one's length, or 0 if there is none. */
static double find_again(const mw_grid *grid, const span *old, double point[MW_AXES], double slack)
{
    const int axis = old->axis;
    const double middle = point[axis], reach = 3 * old->length + slack;
    const mw_crossings *spans = cast_between(grid, axis, point, middle - reach, middle + reach);
    double length = 0;
    for (size_t k = old->kind == &OBSTACLE; k + 1 < spans->count; k += 2) {
        const double from = at_face(grid, axis, spans->items[k]).at,
                     to = at_face(grid, axis, spans->items[k + 1]).at;
        const double miss = fmax(from - middle, middle - to);
        if (miss < slack) {
            slack = miss;
            length = to - from;
            point[axis] = (from + to) / 2;
        }
    }
    return length;
}

typedef struct {
    double distance;
    bool opens, abruptly;
} ending;

/* Follows a span's walls one way along another axis, until they part, meet or end. */
static ending follow_walls(const mw_grid *grid, const span *start, int along, int way)
{
    const mw_region *region = &grid->problem->region;
    double point[MW_AXES] = {start->point[0], start->point[1], start->point[2]},
           last = start->length, distance = 0;
    for (int k = 0; k < MOST_STRIDES; k++) {
        const double stride = fmax(start->size / 8, distance / (start->kind == &GAP ? 8 : 2));
        distance += stride;
        point[along] += way * stride;
        if (point[along] < region->low[along] || point[along] > region->high[along])
            break;
        const double length =
            find_again(grid, start, point, start->kind == &GAP && k < 8 ? stride : 2 * stride);
        if (length == 0 || length > 2 * start->length)
            return (ending){distance, length > 0, !start->round && last < 1.15 * start->length};
        last = length;
    }
    return (ending){distance};
}

/* A gap is an aperture only if it opens out on both sides. A long thin obstacle acts as a screen,
 * whatever its thickness. */
static void classify(scan *s, const span *one)
{
    const feature_kind *kind = one->kind == &GAP ? &CHANNEL : &OBSTACLE;
    double extent = INFINITY;
    for (int along = 0; along < s->grid->dimension; along++) {
        if (along == one->axis)
            continue;
        const ending back = follow_walls(s->grid, one, along, -1),
                     on = follow_walls(s->grid, one, along, 1);
        extent = fmin(extent, back.distance + on.distance);
        if (one->kind == &GAP && kind != &GAP && back.opens && on.opens)
            kind = back.abruptly || on.abruptly ? &GAP : &NECK;
    }
    const bool long_wall = kind == &OBSTACLE && extent * PLATE.share > one->size * OBSTACLE.share;
    keep_least(&s->found.limiting, long_wall ? &PLATE : kind, long_wall ? extent : one->size,
               one->point, one->shape);
}

mw_features mw_features_find(const mw_grid *grid)
{
    const mw_region *region = &grid->problem->region;
    scan s = {grid, {{.reach = INFINITY}, {.reach = INFINITY}}};
    if (grid->dimension == 1 || !grid->has_embedded_walls)
        return s.found;
    for (int k = 0; k < region->shape_count; k++) {
        const mw_shape *shape = &region->shapes[k];
        const mw_bounds box = mw_shape_bounds(shape);
        bool two_ends = shape->kind == MW_BOX || shape->kind == MW_CYLINDER;
        double middle[MW_AXES];
        for (int a = 0; a < MW_AXES; a++)
            middle[a] = two_ends ? (shape->from[a] + shape->to[a]) / 2 : shape->from[a];
        if (shape->kind == MW_SCREEN) {
            scan_tip(&s, k, shape->from);
            scan_tip(&s, k, shape->to);
        } else { /* grid lines may pass a small shape by */
            for (int a = 0; a < grid->dimension; a++)
                scan_line(&s, a, middle, box.low[a], box.high[a]);
        }
    }
    for (int a = 0; a < grid->dimension; a++)
        scan_grid_lines(&s, a);
    for (int k = 0; k < s.span_count && rank_of(&s.spans[k]) < s.found.limiting.reach; k++)
        classify(&s, &s.spans[k]);
    return s.found;
}
