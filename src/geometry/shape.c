#include "geometry/shape.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "geometry/level_set.h"
#include "geometry/model.h"
#include "geometry/polygon.h"

enum { CYLINDER_SIDE, CYLINDER_START, CYLINDER_END };

/* The part of a line inside a convex shape, narrowed by one constraint after another. */
typedef struct {
    mw_crossing enter, leave;
} chord;

void mw_crossings_add(mw_crossings *list, mw_crossing crossing)
{
    if (list->count == list->capacity) {
        list->items = mw_grow(list->scope, list->items, list->count, sizeof crossing);
        list->capacity = list->count ? 2 * list->count : 8;
    }
    list->items[list->count++] = crossing;
}

static int by_position(const void *left, const void *right)
{
    double a = ((const mw_crossing *)left)->at, b = ((const mw_crossing *)right)->at;
    return (a > b) - (a < b);
}

void mw_crossings_sort(mw_crossings *list, size_t first)
{
    if (list->count > first + 2 ||
        (list->count == first + 2 && list->items[first].at > list->items[first + 1].at))
        qsort(list->items + first, list->count - first, sizeof *list->items, by_position);
}

static void narrow(chord *inside, double enter, int enter_piece, double leave, int leave_piece)
{
    if (enter > inside->enter.at)
        inside->enter = (mw_crossing){.at = enter, .piece = enter_piece};
    if (leave < inside->leave.at)
        inside->leave = (mw_crossing){.at = leave, .piece = leave_piece};
}

/* Keeps the s with low < value + slope s < high; the two bounds are `piece` and the next. */
static void keep_slab(chord *inside, double value, double slope, double low, double high, int piece)
{
    if (slope > 0)
        narrow(inside, (low - value) / slope, piece, (high - value) / slope, piece + 1);
    else if (slope < 0)
        narrow(inside, (high - value) / slope, piece + 1, (low - value) / slope, piece);
    else if (value <= low || value >= high)
        inside->leave.at = -INFINITY;
}

/* Keeps the s with |offset + s direction| < radius. */
static void keep_round(chord *inside, const double *offset, const double *direction, double radius)
{
    double speed = mw_dot(direction, direction), nearest[MW_AXES];
    double middle = speed > 0 ? -mw_dot(offset, direction) / speed : 0;
    for (int a = 0; a < MW_AXES; a++)
        nearest[a] = offset[a] + middle * direction[a];
    double room = radius * radius - mw_dot(nearest, nearest);
    if (room <= 0)
        inside->leave.at = -INFINITY;
    else if (speed > 0)
        narrow(inside, middle - sqrt(room / speed), 0, middle + sqrt(room / speed), 0);
}

/* The unit vector from one end of a cylinder or screen to the other; returns the length. */
static double lengthwise(const mw_shape *shape, double *unit)
{
    for (int a = 0; a < MW_AXES; a++)
        unit[a] = shape->to[a] - shape->from[a];
    double length = sqrt(mw_dot(unit, unit));
    for (int a = 0; a < MW_AXES; a++)
        unit[a] /= length;
    return length;
}

/* Maps a vector from the shape's origin to the frame in which its round wall is a sphere. */
static void to_round_frame(const mw_shape *shape, double *vector)
{
    if (shape->kind == MW_ELLIPSE) {
        double x = vector[0], y = vector[1], c = cos(shape->angle), s = sin(shape->angle);
        vector[0] = c * x + s * y;
        vector[1] = (c * y - s * x) * shape->radius[0] / shape->radius[1];
    } else if (shape->kind == MW_CYLINDER) {
        double unit[MW_AXES];
        lengthwise(shape, unit);
        double along = mw_dot(vector, unit);
        for (int a = 0; a < MW_AXES; a++)
            vector[a] -= along * unit[a];
    }
}

static void cross_screen(const mw_shape *shape, const mw_line *line, double reach,
                         mw_crossings *list)
{
    int axis = line->axis, other = 1 - axis;
    double unit[MW_AXES], length = lengthwise(shape, unit);
    if (unit[other] == 0)
        return;
    double along = (line->point[other] - shape->from[other]) / unit[other];
    if (along < -reach || along > length + reach)
        return;
    for (int twice = 0; twice < 2; twice++)
        mw_crossings_add(list, (mw_crossing){.at = shape->from[axis] + along * unit[axis]});
}

static void cross_convex(const mw_shape *shape, const mw_line *line, mw_crossings *list)
{
    chord inside = {{.at = -INFINITY}, {.at = INFINITY}};
    double offset[MW_AXES], direction[MW_AXES] = {0}, origin = 0;
    direction[line->axis] = 1;
    if (shape->kind == MW_BOX) {
        for (int a = 0; a < shape->dimension; a++)
            keep_slab(&inside, a == line->axis ? 0 : line->point[a], direction[a], shape->from[a],
                      shape->to[a], 2 * a);
    } else {
        origin = shape->from[line->axis];
        for (int a = 0; a < MW_AXES; a++)
            offset[a] = a == line->axis ? 0 : line->point[a] - shape->from[a];
        if (shape->kind == MW_CYLINDER) {
            double unit[MW_AXES], length = lengthwise(shape, unit);
            keep_slab(&inside, mw_dot(offset, unit), unit[line->axis], 0, length, CYLINDER_START);
        }
        to_round_frame(shape, offset);
        to_round_frame(shape, direction);
        keep_round(&inside, offset, direction, shape->radius[0]);
    }
    if (inside.enter.at <= inside.leave.at) {
        inside.enter.at += origin;
        inside.leave.at += origin;
        mw_crossings_add(list, inside.enter);
        mw_crossings_add(list, inside.leave);
    }
}

void mw_shape_cross(const mw_shape *shape, const mw_line *line, double reach, mw_crossings *list)
{
    if (shape->kind == MW_POLYGON)
        mw_polygon_cross(shape->polygon, line, list);
    else if (shape->kind == MW_MODEL)
        mw_model_cross(shape->model, line, list);
    else if (shape->kind == MW_LEVEL_SET)
        mw_level_set_cross(shape, line, list);
    else if (shape->kind == MW_SCREEN)
        cross_screen(shape, line, reach, list);
    else
        cross_convex(shape, line, list);
}

mw_bounds mw_shape_bounds(const mw_shape *shape)
{
    if (shape->kind == MW_POLYGON)
        return mw_polygon_bounds(shape->polygon);
    if (shape->kind == MW_MODEL)
        return shape->model->bounds;
    const double *other =
        shape->kind == MW_BALL || shape->kind == MW_ELLIPSE ? shape->from : shape->to;
    const double margin =
        shape->kind == MW_LEVEL_SET ? INFINITY : fmax(shape->radius[0], shape->radius[1]);
    mw_bounds box;
    for (int a = 0; a < MW_AXES; a++) {
        box.low[a] = fmin(shape->from[a], other[a]) - margin;
        box.high[a] = fmax(shape->from[a], other[a]) + margin;
    }
    return box;
}

/* A smooth function that is zero on one piece of the wall. */
static double level(const mw_shape *shape, int piece, const double *point)
{
    double offset[MW_AXES], unit[MW_AXES];
    for (int a = 0; a < MW_AXES; a++)
        offset[a] = point[a] - shape->from[a];
    if (shape->kind == MW_LEVEL_SET)
        return mw_field_at(&shape->level, point, 0);
    if (shape->polygon)
        return mw_polygon_level(shape->polygon, piece, point);
    if (shape->kind == MW_MODEL)
        return mw_mesh_level(shape->model->mesh, piece, point);
    if (shape->kind == MW_BOX)
        return point[piece / 2] - (piece % 2 ? shape->to : shape->from)[piece / 2];
    if (shape->kind == MW_SCREEN) {
        lengthwise(shape, unit);
        return offset[0] * unit[1] - offset[1] * unit[0];
    }
    if (shape->kind == MW_CYLINDER && piece != CYLINDER_SIDE) {
        double length = lengthwise(shape, unit);
        return mw_dot(offset, unit) - (piece == CYLINDER_END ? length : 0);
    }
    to_round_frame(shape, offset);
    return sqrt(mw_dot(offset, offset)) - shape->radius[0];
}

void mw_shape_project(const mw_shape *shape, int piece, double scale, double point[MW_AXES],
                      double normal[MW_AXES])
{
    double start[MW_AXES], step = 1e-4 * scale;
    memcpy(start, point, sizeof start);
    memset(normal, 0, sizeof start);
    if (shape->polygon)
        piece = mw_polygon_facing_edge(shape->polygon, piece, point);
    /* Each round drops `start` onto the wall's tangent plane as seen from the last foot. */
    for (int round = 0; round < 6; round++) {
        double gradient[MW_AXES] = {0}, probe[MW_AXES], away[MW_AXES];
        memcpy(probe, point, sizeof probe);
        for (int a = 0; a < shape->dimension; a++) {
            double high = probe[a] = point[a] + step, above = level(shape, piece, probe);
            probe[a] = point[a] - step;
            gradient[a] = (above - level(shape, piece, probe)) / (high - probe[a]);
            probe[a] = point[a];
        }
        for (int a = 0; a < MW_AXES; a++)
            away[a] = start[a] - point[a];
        double slope = sqrt(mw_dot(gradient, gradient));
        double distance = (level(shape, piece, point) + mw_dot(gradient, away)) / slope;
        if (!isfinite(distance))
            return;
        for (int a = 0; a < MW_AXES; a++) {
            normal[a] = gradient[a] / slope;
            point[a] = start[a] - distance * normal[a];
        }
        if (fabs(distance) < step)
            return;
    }
}
