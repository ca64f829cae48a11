/* The shapes of the geometry and of the materials. */
#include <math.h>
#include <strings.h>

#include "geometry/cavity.h"
#include "geometry/polygon.h"
#include "scenario/keys.h"
#include "scenario/reading.h"

/* In the order of mw_shape_words. A set bit is a dimension in which the shape exists. */
static const struct {
    mw_shape_kind kind;
    int dimensions;
} SHAPES[] = {{MW_BOX, 1},     {MW_BALL, 2},     {MW_BALL, 4},    {MW_ELLIPSE, 2},   {MW_BOX, 2},
              {MW_BOX, 4},     {MW_CYLINDER, 4}, {MW_POLYGON, 2}, {MW_LEVEL_SET, 7}, {MW_SCREEN, 2},
              {MW_POLYGON, 2}, {MW_MODEL, 4},    {MW_MODEL, 2}};

int mw_dimension_of_scenario(const mw_setting *root)
{
    const mw_setting *grid = mw_member(root, "grid"), *shapes = mw_member(root, "geometry");
    if (mw_member(grid, "x") || mw_member(grid, "y") || mw_member(grid, "z"))
        return mw_member(grid, "z") ? 3 : mw_member(grid, "y") ? 2 : 1;
    const mw_setting *word = mw_member(
        shapes && shapes->kind == MW_LIST && shapes->count ? shapes->items[0] : shapes, "shape");
    for (size_t k = 0; k < MW_LENGTH(SHAPES) && word && word->kind == MW_STRING; k++)
        if (strcasecmp(word->string, mw_shape_words[k]) == 0)
            return 1 + (SHAPES[k].dimensions >= 2) + (SHAPES[k].dimensions >= 4);
    return 0;
}

static void read_polygon(const mw_reading *r, const mw_setting *given, mw_shape *shape)
{
    const mw_setting *points = mw_member(given, "points");
    mw_numbers vertices = {.rows = mw_count_of(points)};
    if (points)
        vertices.values = MW_NEW(r->scope, double, 2 * points->count);
    else
        vertices = mw_read_table(r, mw_member(given, "file"), (const char *[]){"x", "y", NULL}, 0);
    for (size_t k = 0; k < vertices.rows; k++) {
        if (points)
            mw_read_numbers(points->items[k], vertices.values + 2 * k);
        for (size_t a = 0; a < 2; a++) {
            shape->from[a] += vertices.values[2 * k + a] / (double)vertices.rows;
            if (fabs(vertices.values[2 * k + a]) > MW_LARGEST_LENGTH)
                mw_refuse(r->scope, given->where, "vertex %zu of this polygon is beyond 1e60",
                          k + 1);
        }
    }
    shape->polygon =
        vertices.rows < 3 ? NULL : mw_polygon_new(r->scope, vertices.values, vertices.rows);
    if (!shape->polygon)
        mw_refuse(r->scope, given->where,
                  "this polygon has no area; give three or more points that are not in line");
    mw_release(vertices.values);
}

static void read_cavity(const mw_reading *r, const mw_setting *given, mw_shape *shape)
{
    mw_cavity cavity = {
        shape->from[0], mw_number_or(given, "half_length", 0),
        mw_number_or(given, "iris_radius", 0), mw_number_or(given, "equator_radius", 0),
        .cells = (int)fmin(mw_number_or(given, "cells", 1), MW_MOST_CAVITY_CELLS + 1)};
    mw_read_numbers(mw_member(given, "iris_radii"), cavity.iris);
    mw_read_numbers(mw_member(given, "equator_radii"), cavity.equator);
    if (mw_member(given, "from")->count > 1)
        mw_refuse(r->scope, given->where,
                  "an elliptical cell's 'from' is one number: the x of its first iris");
    shape->polygon = mw_cavity_outline(r->scope, &cavity, given->where);
}

static void check_extent(const mw_reading *r, const mw_shape *shape)
{
    bool differs = false, rises = true;
    double largest = fmax(shape->radius[0], shape->radius[1]);
    for (int a = 0; a < shape->dimension; a++) {
        differs = differs || shape->from[a] != shape->to[a];
        rises = rises && shape->from[a] < shape->to[a];
        largest = fmax(largest, fmax(fabs(shape->from[a]), fabs(shape->to[a])));
    }
    if (largest > MW_LARGEST_LENGTH)
        mw_refuse(r->scope, shape->where, "this shape reaches beyond the limit of 1e60");
    if (shape->kind == MW_BOX && !rises)
        mw_refuse(
            r->scope, shape->where,
            "'min' must be below 'max' on every axis; for a wall with no thickness use a screen");
    if ((shape->kind == MW_SCREEN || shape->kind == MW_CYLINDER) && !differs)
        mw_refuse(r->scope, shape->where,
                  "'from' and 'to' are the same point; give this shape a length");
}

mw_shape mw_read_shape(const mw_reading *r, const mw_setting *given)
{
    const mw_region *region = &r->problem->region;
    const mw_setting *word = mw_member(given, "shape");
    mw_shape shape = {
        .kind = SHAPES[(int)word->number].kind,
        .dimension = region->dimension,
        .name = mw_format(r->scope, "%s (%s)", mw_setting_path(r->scope, given), word->string),
        .where = given->where};
    const bool screen = shape.kind == MW_SCREEN;
    shape.op = (mw_shape_op)mw_number_or(given, "op", 0);
    if (!(SHAPES[(int)word->number].dimensions >> (region->dimension - 1) & 1))
        mw_refuse(r->scope, word->where,
                  "a %s is not a shape in %dD; see moltwave.cfg(5) for those that are",
                  word->string, region->dimension);
    if (screen && shape.op == MW_INTERSECT)
        mw_refuse(r->scope, given->where,
                  "a screen has no inside to intersect with; leave out 'op'");
    shape.op = screen ? MW_CUT : shape.op;
    const char *const starts[] = {"center", "min", "from"};
    for (size_t k = 0; k < MW_LENGTH(starts); k++)
        mw_read_numbers(mw_member(given, starts[k]), shape.from);
    mw_read_numbers(mw_member(given, shape.kind == MW_BOX ? "max" : "to"), shape.to);
    shape.radius[0] = shape.radius[1] = mw_number_or(given, "radius", 0);
    mw_read_numbers(mw_member(given, "radii"), shape.radius);
    shape.angle = mw_number_or(given, "angle", 0);
    if (mw_member(given, "half_length"))
        read_cavity(r, given, &shape);
    else if (mw_count_of(mw_member(given, "from")) == 1)
        mw_refuse(r->scope, mw_member(given, "from")->where,
                  "'from' needs %d numbers in [ ], but has 1", region->dimension);
    else if (shape.kind == MW_POLYGON)
        read_polygon(r, given, &shape);
    else if (shape.kind == MW_MODEL)
        mw_read_model(r, given, &shape);
    if (shape.kind == MW_LEVEL_SET) {
        shape.level = mw_read_field(r, mw_member(given, "value"), MW_USES_SPACE);
        for (int a = 0; a < MW_AXES; a++)
            shape.from[a] = (region->low[a] + region->high[a]) / 2;
    }
    check_extent(r, &shape);
    return shape;
}

static void add_shape(const mw_reading *r, mw_shape shape, const mw_setting *given)
{
    mw_problem *problem = r->problem;
    const mw_condition wall = mw_read_condition(r, mw_member(given, "wall"), false);
    size_t count = (size_t)problem->region.shape_count;
    if (wall.kind > MW_NEUMANN)
        mw_refuse(r->scope, wall.where,
                  "a shape's wall cannot be \"%s\", as only the box's faces can; use "
                  "\"dirichlet\", \"neumann\" or \"impedance\"",
                  mw_condition_names[wall.kind]);
    if (count == MW_MAX_SHAPES)
        mw_refuse(r->scope, given->parent->where, "geometry has more than the limit of %d shapes",
                  MW_MAX_SHAPES);
    problem->walls = mw_grow(r->scope, problem->walls, count, sizeof wall);
    problem->walls[count] = wall;
    *MW_APPEND(r->scope, problem->region.shapes, count) = shape;
    problem->region.shape_count++;
}

void mw_read_geometry(const mw_reading *r, const mw_setting *shapes)
{
    r->problem->region.shapes = MW_EMPTY(r->scope, mw_shape);
    r->problem->walls = MW_EMPTY(r->scope, mw_condition);
    for (size_t k = 0; k < mw_count_of(shapes); k++) {
        mw_setting *given = shapes->items[k];
        const mw_setting *parts = mw_member(given, "parts");
        const bool screen = SHAPES[(int)mw_number_or(given, "shape", 0)].kind == MW_SCREEN;
        if (!mw_member(given, "op"))
            mw_setting_put(r->scope, given, "op",
                           mw_tree_value(r->scope, screen ? "\"cut\"" : "\"add\"", given->where))
                ->number = screen ? MW_CUT : MW_ADD;
        mw_shape shape = mw_read_shape(r, given);
        add_shape(r, shape, given);
        for (size_t n = 0; n < mw_count_of(parts); n++) {
            shape.part++;
            mw_read_part(r, mw_member(parts->items[n], "name"), &shape);
            add_shape(r, shape, parts->items[n]);
        }
    }
    mw_region_index(r->scope, &r->problem->region);
}
