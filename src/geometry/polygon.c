#include "geometry/polygon.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Edges are the leaves of a binary tree of bounding boxes, in their order round the outline, so a
 * line finds its crossings without visiting the other edges. */
typedef struct {
    double low[2], high[2];
} bounds;

struct mw_polygon {
    int count, leaves;
    double (*vertex)[2]; /* the first is repeated at the end */
    bounds *tree;        /* node k has children 2k and 2k + 1 */
};

static bool encloses_area(const mw_polygon *polygon)
{
    for (int k = 2; k < polygon->count; k++)
        if (mw_polygon_level(polygon, 0, polygon->vertex[k]) != 0)
            return true;
    return false;
}

const mw_polygon *mw_polygon_new(mw_scope *scope, const double *vertices, size_t count)
{
    mw_polygon *polygon = MW_NEW(scope, mw_polygon, 1);
    double(*vertex)[2] = polygon->vertex = mw_alloc(scope, count + 1, sizeof *vertex);
    for (size_t k = 0; k < count; k++) {
        const double *here = vertices + 2 * k, *next = vertices + 2 * ((k + 1) % count);
        if (here[0] != next[0] || here[1] != next[1])
            memcpy(vertex[polygon->count++], here, sizeof *vertex);
    }
    memmove(vertex[polygon->count], vertex[0], sizeof *vertex);
    if (!encloses_area(polygon))
        return NULL;

    for (polygon->leaves = 1; polygon->leaves < polygon->count;)
        polygon->leaves *= 2;
    bounds *tree = polygon->tree = MW_NEW(scope, bounds, 2 * (size_t)polygon->leaves);
    for (int node = 2 * polygon->leaves - 1; node > 0; node--) {
        int edge = node - polygon->leaves, child = 2 * node;
        for (int a = 0; a < 2; a++) {
            if (edge < 0) {
                tree[node].low[a] = fmin(tree[child].low[a], tree[child + 1].low[a]);
                tree[node].high[a] = fmax(tree[child].high[a], tree[child + 1].high[a]);
            } else if (edge < polygon->count) {
                tree[node].low[a] = fmin(vertex[edge][a], vertex[edge + 1][a]);
                tree[node].high[a] = fmax(vertex[edge][a], vertex[edge + 1][a]);
            } else {
                tree[node].low[a] = INFINITY;
                tree[node].high[a] = -INFINITY;
            }
        }
    }
    return polygon;
}

mw_bounds mw_polygon_bounds(const mw_polygon *polygon)
{
    const bounds *all = &polygon->tree[1];
    return (mw_bounds){{all->low[0], all->low[1]}, {all->high[0], all->high[1]}};
}

static void collect(const mw_polygon *polygon, int node, const mw_line *line, mw_crossings *list)
{
    int axis = line->axis, other = 1 - axis;
    double height = line->point[other];
    /* Half-open, so that a line through a vertex counts it once. */
    if (height < polygon->tree[node].low[other] || height >= polygon->tree[node].high[other])
        return;
    if (node < polygon->leaves) {
        collect(polygon, 2 * node, line, list);
        collect(polygon, 2 * node + 1, line, list);
        return;
    }
    int edge = node - polygon->leaves;
    const double *from = polygon->vertex[edge], *to = polygon->vertex[edge + 1];
    if (from[other] > to[other]) { /* the same rounding for either orientation */
        to = from;
        from = polygon->vertex[edge + 1];
    }
    double along = (height - from[other]) / (to[other] - from[other]);
    mw_crossings_add(list, (mw_crossing){from[axis] + along * (to[axis] - from[axis]), 0, edge});
}

static int by_position(const void *left, const void *right)
{
    double a = ((const mw_crossing *)left)->at, b = ((const mw_crossing *)right)->at;
    return (a > b) - (a < b);
}

void mw_polygon_cross(const mw_polygon *polygon, const mw_line *line, mw_crossings *list)
{
    size_t first = list->count;
    collect(polygon, 1, line, list);
    if (list->count > first)
        qsort(list->items + first, list->count - first, sizeof *list->items, by_position);
}

static double edge_direction(const mw_polygon *polygon, int edge, double unit[2])
{
    const double *from = polygon->vertex[edge], *to = polygon->vertex[edge + 1];
    double length = hypot(to[0] - from[0], to[1] - from[1]);
    unit[0] = (to[0] - from[0]) / length;
    unit[1] = (to[1] - from[1]) / length;
    return length;
}

double mw_polygon_level(const mw_polygon *polygon, int edge, const double *point)
{
    const double *from = polygon->vertex[edge], *to = polygon->vertex[edge + 1];
    double dx = to[0] - from[0], dy = to[1] - from[1];
    return ((point[0] - from[0]) * dy - (point[1] - from[1]) * dx) / hypot(dx, dy);
}

int mw_polygon_facing_edge(const mw_polygon *polygon, int edge, const double *point)
{
    double first[2], unit[2];
    edge_direction(polygon, edge, first);
    for (int heading = 0, moves = 0; moves < polygon->count; moves++) {
        const double *from = polygon->vertex[edge];
        double length = edge_direction(polygon, edge, unit);
        double along = (point[0] - from[0]) * unit[0] + (point[1] - from[1]) * unit[1];
        int move = (along > length) - (along < 0);
        int next = (edge + move + polygon->count) % polygon->count;
        edge_direction(polygon, next, unit);
        if (move == 0 || move == -heading || unit[0] * first[0] + unit[1] * first[1] < 0.9)
            break;
        heading = move;
        edge = next;
    }
    return edge;
}
