#include "geometry/polygon.h"

#include <math.h>

/* Edges are the leaves of a binary tree of bounding boxes, in their order round the outline, so a
 * line finds its crossings without visiting the other edges. */
typedef struct {
    double low[2], high[2];
} bounds;

struct mw_polygon {
    int count, leaves;
    const mw_edge *edges;
    bounds *tree; /* node k has children 2k and 2k + 1 */
};

const mw_polygon *mw_polygon_of_edges(mw_scope *scope, const mw_edge *edges, int count)
{
    mw_polygon *polygon = MW_NEW(scope, mw_polygon, 1);
    for (*polygon = (mw_polygon){count, 1, edges}; polygon->leaves < count;)
        polygon->leaves *= 2;
    bounds *tree = polygon->tree = MW_NEW(scope, bounds, 2 * (size_t)polygon->leaves);
    for (int node = 2 * polygon->leaves - 1; node > 0; node--) {
        int edge = node - polygon->leaves, child = 2 * node;
        for (int a = 0; a < 2; a++) {
            if (edge < 0) {
                tree[node].low[a] = fmin(tree[child].low[a], tree[child + 1].low[a]);
                tree[node].high[a] = fmax(tree[child].high[a], tree[child + 1].high[a]);
            } else if (edge < count) {
                tree[node].low[a] = fmin(edges[edge].from[a], edges[edge].to[a]);
                tree[node].high[a] = fmax(edges[edge].from[a], edges[edge].to[a]);
            } else {
                tree[node].low[a] = INFINITY;
                tree[node].high[a] = -INFINITY;
            }
        }
    }
    return polygon;
}

const mw_polygon *mw_polygon_new(mw_scope *scope, const double *vertices, size_t count)
{
    mw_edge *edges = MW_NEW(scope, mw_edge, count);
    int kept = 0;
    for (size_t k = 0; k < count; k++) {
        const double *here = vertices + 2 * k, *next = vertices + 2 * ((k + 1) % count);
        if (here[0] != next[0] || here[1] != next[1])
            edges[kept++] = (mw_edge){{here[0], here[1]}, {next[0], next[1]}};
    }
    const mw_polygon *polygon = mw_polygon_of_edges(scope, edges, kept);
    bool has_area = false;
    for (int k = 0; k < kept; k++) {
        edges[k].before = (k + kept - 1) % kept;
        edges[k].after = (k + 1) % kept;
        has_area = has_area || (k >= 2 && mw_polygon_level(polygon, 0, edges[k].from) != 0);
    }
    return has_area ? polygon : NULL;
}

mw_bounds mw_polygon_bounds(const mw_polygon *polygon)
{
    const bounds *all = &polygon->tree[1];
    return (mw_bounds){{all->low[0], all->low[1]}, {all->high[0], all->high[1]}};
}

static double cross_arc(const mw_edge *edge, int axis, double height)
{
    const mw_arc *arc = edge->arc;
    const double u = arc->u[!axis], v = arc->v[!axis], reach = hypot(u, v);
    const double along = (height - arc->centre[!axis]) / reach;
    const double across = copysign(sqrt(fmax(0, (1 - along) * (1 + along))),
                                   u * sin(arc->middle) - v * cos(arc->middle));
    const double at =
        arc->centre[axis] +
        (arc->u[axis] * (along * u - across * v) + arc->v[axis] * (along * v + across * u)) / reach;
    return fmin(fmax(at, fmin(edge->from[axis], edge->to[axis])),
                fmax(edge->from[axis], edge->to[axis]));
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
    const mw_edge *edge = &polygon->edges[node - polygon->leaves];
    const bool falls = edge->from[other] > edge->to[other]; /* either way rounds the same */
    const double *from = falls ? edge->to : edge->from, *to = falls ? edge->from : edge->to;
    const double along = (height - from[other]) / (to[other] - from[other]);
    mw_crossings_add(list, (mw_crossing){edge->arc ? cross_arc(edge, axis, height)
                                                   : from[axis] + along * (to[axis] - from[axis]),
                                         0, node - polygon->leaves});
}

void mw_polygon_cross(const mw_polygon *polygon, const mw_line *line, mw_crossings *list)
{
    size_t first = list->count;
    collect(polygon, 1, line, list);
    mw_crossings_sort(list, first);
}

static double edge_direction(const mw_polygon *polygon, int edge, double unit[2])
{
    const double *from = polygon->edges[edge].from, *to = polygon->edges[edge].to;
    double length = hypot(to[0] - from[0], to[1] - from[1]);
    unit[0] = (to[0] - from[0]) / length;
    unit[1] = (to[1] - from[1]) / length;
    return length;
}

double mw_polygon_level(const mw_polygon *polygon, int edge, const double *point)
{
    const double *from = polygon->edges[edge].from, *to = polygon->edges[edge].to;
    const mw_arc *arc = polygon->edges[edge].arc;
    if (arc) {
        const double x = point[0] - arc->centre[0], y = point[1] - arc->centre[1],
                     area = fabs(arc->u[0] * arc->v[1] - arc->u[1] * arc->v[0]);
        return (hypot(x * arc->v[1] - y * arc->v[0], y * arc->u[0] - x * arc->u[1]) - area) /
               sqrt(area);
    }
    double dx = to[0] - from[0], dy = to[1] - from[1];
    return ((point[0] - from[0]) * dy - (point[1] - from[1]) * dx) / hypot(dx, dy);
}

int mw_polygon_facing_edge(const mw_polygon *polygon, int edge, const double *point)
{
    double first[2], unit[2];
    edge_direction(polygon, edge, first);
    for (int heading = 0, moves = 0; moves < polygon->count && !polygon->edges[edge].arc; moves++) {
        const double *from = polygon->edges[edge].from;
        double length = edge_direction(polygon, edge, unit);
        double along = (point[0] - from[0]) * unit[0] + (point[1] - from[1]) * unit[1];
        int move = (along > length) - (along < 0);
        int next = move < 0 ? polygon->edges[edge].before : polygon->edges[edge].after;
        edge_direction(polygon, next, unit);
        if (move == 0 || move == -heading || unit[0] * first[0] + unit[1] * first[1] < 0.9)
            break;
        heading = move;
        edge = next;
    }
    return edge;
}
