#include "grid/feature.h"

#include <math.h>
#include <string.h>

/* Each kind's reach is its size times `share`. docs/method.md has the measurements behind these. */
typedef struct {
    const char *name;
    double share;
} feature_kind;

static const feature_kind GAP = {"gap", 0.055}, OBSTACLE = {"thin obstacle", 0.35},
                          CURVE = {"tight curve", 0.9}, TIP = {"gap at a screen's tip", 0.08},
                          SCREEN = {"screen", 0.09};

/* Lines traced per axis, in 2D and 3D: fewer where each costs many formula evaluations. */
static const int MOST_LINES[2][2] = {{1 << 13, 256}, {128, 32}};

typedef struct {
    mw_grid *grid;
    mw_feature best;
} scan;

static void note(scan *s, const feature_kind *kind, double size, const double *point, int shape)
{
    if (size > 8 * s->grid->snap && size * kind->share < s->best.reach) {
        s->best = (mw_feature){kind->name, size, {0}, size * kind->share, shape};
        memcpy(s->best.point, point, sizeof s->best.point);
    }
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
    if (shape->kind == MW_POLYGON || shape->kind == MW_BOX || shape->kind == MW_SCREEN)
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

/* Two crossings are a feature if their walls face each other, unlike those of a chord or a corner.
 */
static void measure_pair(scan *s, int axis, const double *line, const mw_crossing pair[2],
                         const feature_kind *kind)
{
    double point[2][MW_AXES], normal[2][MW_AXES], length = pair[1].at - pair[0].at;
    int shape = pair[pair[0].shape == MW_NO_SHAPE].shape;
    if (shape == MW_NO_SHAPE || !(0.5 * length * kind->share < s->best.reach))
        return;
    for (int k = 0; k < 2; k++)
        normal_at(s, axis, line, pair[k], point[k], normal[k]);
    point[0][axis] += length / 2;
    if (mw_dot(normal[0], normal[1]) > 0.97 && fmin(normal[0][axis], normal[1][axis]) > 0.5)
        note(s, kind, length * (normal[0][axis] + normal[1][axis]) / 2, point[0], shape);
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

static void scan_line(scan *s, int axis, const double *line)
{
    const mw_crossings *spans = mw_grid_trace(s->grid, axis, line, 0, s->grid->axis[axis].count);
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
            scan_line(s, axis, line);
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
    for (int k = 0; k < 2 * region->shape_count; k++) {
        const mw_shape *other = &region->shapes[k / 2];
        const double *end = k % 2 ? other->to : other->from;
        if (other->kind == MW_SCREEN && other != own)
            note(s, &TIP, hypot(end[0] - tip[0], end[1] - tip[1]), tip, screen);
    }
    for (int a = 0; a < 2; a++) {
        const mw_crossings *spans = mw_grid_trace(s->grid, a, tip, 0, s->grid->axis[a].count);
        for (size_t k = 0; k < spans->count; k++)
            note(s, &TIP, fabs(at_face(s->grid, a, spans->items[k]).at - tip[a]), tip, screen);
    }
}

mw_feature mw_smallest_feature(mw_grid *grid)
{
    const mw_region *region = &grid->problem->region;
    scan s = {grid, {.reach = INFINITY}};
    if (grid->dimension == 1 || !grid->has_embedded_walls)
        return s.best;
    for (int k = 0; k < region->shape_count; k++) {
        const mw_shape *shape = &region->shapes[k];
        bool two_ends = shape->kind == MW_BOX || shape->kind == MW_CYLINDER;
        double middle[MW_AXES];
        for (int a = 0; a < MW_AXES; a++)
            middle[a] = two_ends ? (shape->from[a] + shape->to[a]) / 2 : shape->from[a];
        if (shape->kind == MW_SCREEN) {
            scan_tip(&s, k, shape->from);
            scan_tip(&s, k, shape->to);
        } else { /* grid lines may pass a small shape by */
            for (int a = 0; a < grid->dimension; a++)
                scan_line(&s, a, middle);
        }
    }
    for (int a = 0; a < grid->dimension; a++)
        scan_grid_lines(&s, a);
    return s.best;
}
