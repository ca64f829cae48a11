#include "cad/pen.h"

#include <math.h>
#include <string.h>

static const double TRUE_TO = 1e-7, LEAST_BULGE = 1e-7, LEAST_TURN = 1e-9;
enum { LEAST_HALVINGS = 2, MOST_HALVINGS = 14, SWEEPS = 60 };

static void turn(const mw_pen *pen, const double vector[2], const double start[2], double made[2])
{
    for (int a = 0; a < 2; a++)
        made[a] = start[a] + vector[0] * pen->way[0][a] + vector[1] * pen->way[1][a];
}

static uint32_t vertex_at(const mw_pen *pen, const double point[2])
{
    double placed[MW_AXES] = {0};
    turn(pen, point, pen->origin, placed);
    return mw_soup_vertex(pen->soup, placed);
}

mw_pen mw_pen_within(const mw_pen *outer, const double origin[2], double angle,
                     const double scale[2])
{
    const bool square = fabs(remainder(angle, MW_PI / 2)) < 1e-14;
    const double c = square ? round(cos(angle)) : cos(angle),
                 s = square ? round(sin(angle)) : sin(angle);
    mw_pen pen = {outer->soup};
    turn(outer, origin, outer->origin, pen.origin);
    turn(outer, (double[]){scale[0] * c, scale[0] * s}, (double[2]){0}, pen.way[0]);
    turn(outer, (double[]){-scale[1] * s, scale[1] * c}, (double[2]){0}, pen.way[1]);
    return pen;
}

static uint32_t vertex_on(const mw_pen *pen, const mw_arc *arc, double t)
{
    return vertex_at(pen, (double[]){arc->centre[0] + arc->u[0] * cos(t) + arc->v[0] * sin(t),
                                     arc->centre[1] + arc->u[1] * cos(t) + arc->v[1] * sin(t)});
}

/* In pieces that end wherever it turns back on an axis. */
static void draw_arc(const mw_pen *pen, const mw_arc *arc, double from, double to,
                     const uint32_t ends[2])
{
    mw_soup *soup = pen->soup;
    mw_arc placed;
    turn(pen, arc->centre, pen->origin, placed.centre);
    turn(pen, arc->u, (double[2]){0}, placed.u);
    turn(pen, arc->v, (double[2]){0}, placed.v);
    if (!isnormal(placed.u[0] * placed.v[1] - placed.u[1] * placed.v[0]) || !(fabs(from) < 1e3))
        mw_soup_refuse(soup, "this arc has no radius, or its numbers are out of range");
    for (uint32_t last = ends[0]; from < to;) {
        double next = to;
        for (int a = 0; a < 2; a++) {
            const double extreme = atan2(placed.v[a], placed.u[a]);
            next = fmin(next, extreme + MW_PI * ceil((from + LEAST_TURN - extreme) / MW_PI));
        }
        next = next > to - LEAST_TURN ? to : next;
        const uint32_t vertex = next == to ? ends[1] : vertex_on(pen, arc, next);
        placed.middle = (from + next) / 2;
        *MW_APPEND(soup->scope, soup->arcs, soup->arc_count) = placed;
        mw_soup_add(soup, last, vertex, (uint32_t)soup->arc_count);
        last = vertex;
        from = next;
    }
}

void mw_pen_arc(const mw_pen *pen, mw_arc arc, double from, double to)
{
    const double span = to - from - 2 * MW_PI * floor((to - from) / (2 * MW_PI));
    const bool whole = span < 1e-7 || span > 2 * MW_PI - 1e-7;
    draw_arc(pen, &arc, from, from + (whole ? 2 * MW_PI : span),
             (uint32_t[]){vertex_on(pen, &arc, from), vertex_on(pen, &arc, whole ? from : to)});
}

void mw_pen_line(const mw_pen *pen, const double from[2], const double to[2], double bulge)
{
    const uint32_t ends[2] = {vertex_at(pen, from), vertex_at(pen, to)};
    if (fabs(bulge) < LEAST_BULGE || ends[0] == ends[1]) {
        mw_soup_add(pen->soup, ends[0], ends[1], 0);
        return;
    }
    const double dx = to[0] - from[0], dy = to[1] - from[1], lean = (1 / bulge - bulge) / 4,
                 sign = copysign(1, bulge);
    const double u[2] = {lean * dy - dx / 2, -lean * dx - dy / 2};
    draw_arc(pen,
             &(mw_arc){{from[0] - u[0], from[1] - u[1]}, {u[0], u[1]}, {-sign * u[1], sign * u[0]}},
             0, 4 * atan(fabs(bulge)), ends);
}

/* De Boor's rule, on the span that begins at a knot. */
static void point_on(const mw_spline *spline, size_t span, double t, double point[2])
{
    const size_t degree = (size_t)spline->degree;
    double work[MW_HIGHEST_DEGREE + 1][3];
    for (size_t k = 0; k <= degree; k++) {
        const double *given = spline->points[span - degree + k];
        memcpy(work[k], (double[]){given[0] * given[2], given[1] * given[2], given[2]},
               sizeof *work);
    }
    for (size_t round = 1; round <= degree; round++) {
        for (size_t k = degree; k >= round; k--) {
            const double low = spline->knots[span - degree + k],
                         part = (t - low) / (spline->knots[span + 1 + k - round] - low);
            for (int a = 0; a < 3; a++)
                work[k][a] = (1 - part) * work[k - 1][a] + part * work[k][a];
        }
    }
    point[0] = work[degree][0] / work[degree][2];
    point[1] = work[degree][1] / work[degree][2];
}

typedef struct {
    const mw_pen *pen;
    const mw_spline *spline;
    size_t span;
    double tolerance, last[2];
} tracer;

static void trace(tracer *self, double from, double to, int halvings)
{
    double middle[2], end[2];
    point_on(self->spline, self->span, (from + to) / 2, middle);
    point_on(self->spline, self->span, to, end);
    const double miss =
        hypot(middle[0] - (self->last[0] + end[0]) / 2, middle[1] - (self->last[1] + end[1]) / 2);
    if (halvings < MOST_HALVINGS && (miss > self->tolerance || halvings < LEAST_HALVINGS)) {
        trace(self, from, (from + to) / 2, halvings + 1);
        trace(self, (from + to) / 2, to, halvings + 1);
        return;
    }
    mw_pen_line(self->pen, self->last, end, 0);
    memcpy(self->last, end, sizeof end);
}

void mw_pen_spline(const mw_pen *pen, const mw_spline *spline)
{
    tracer self = {pen, spline, (size_t)spline->degree, .last = {NAN}};
    for (size_t k = 1; k < spline->count; k++)
        self.tolerance =
            fmax(self.tolerance, TRUE_TO * hypot(spline->points[k][0] - spline->points[0][0],
                                                 spline->points[k][1] - spline->points[0][1]));
    for (; self.span < spline->count && self.tolerance > 0; self.span++) {
        const double *knots = spline->knots + self.span;
        if (knots[0] == knots[1])
            continue;
        if (isnan(self.last[0]))
            point_on(spline, self.span, knots[0], self.last);
        trace(&self, knots[0], knots[1], 0);
    }
}

/* The slope at point k that makes the curvature continuous there, given those at its neighbours.
 * The system is diagonally dominant, so sweeps of this solve it. */
static double relaxed(const mw_spline *through, double (*slopes)[2], size_t k, int axis,
                      bool closed)
{
    double sum = 0, weight = 0;
    for (int side = 0; side < 2; side++) {
        const size_t other = (k + (side ? 1 : through->count - 1)) % through->count;
        if (!closed && (other > k) != side)
            continue;
        const double *own = through->points[k], *next = through->points[other],
                     chord = hypot(next[0] - own[0], next[1] - own[1]);
        sum +=
            (3 * (side ? 1 : -1) * (next[axis] - own[axis]) / chord - slopes[other][axis]) / chord;
        weight += 2 / chord;
    }
    return sum / weight;
}

void mw_pen_spline_through(const mw_pen *pen, const mw_spline *spline, bool closed,
                           double tangents[2][2])
{
    mw_spline through = *spline;
    closed = closed && through.count > 2;
    through.count -= closed && through.points[0][0] == through.points[through.count - 1][0] &&
                     through.points[0][1] == through.points[through.count - 1][1];
    const size_t count = through.count, spans = count - !closed;
    double(*slopes)[2] = mw_alloc(pen->soup->scope, count, sizeof *slopes);
    for (size_t turn = 0; turn < SWEEPS * count; turn++) {
        const size_t k = turn % count;
        const double *given = tangents[k > 0],
                     length = !closed && (k == 0 || k == count - 1) ? hypot(given[0], given[1]) : 0;
        for (int a = 0; a < 2; a++)
            slopes[k][a] = length > 0 ? given[a] / length : relaxed(&through, slopes, k, a, closed);
    }
    mw_spline curve = {3, 3 * spans + 1,
                       mw_alloc(pen->soup->scope, 3 * spans + 1, sizeof *curve.points),
                       MW_NEW(pen->soup->scope, double, 3 * spans + 5)};
    for (size_t k = 0; k < curve.count; k++) {
        const size_t own = (k + 1) / 3 % count;
        const double *from = through.points[k / 3 % count],
                     *to = through.points[(k / 3 + 1) % count];
        const double reach = (k % 3 == 1   ? 1
                              : k % 3 == 2 ? -1
                                           : 0) *
                             hypot(to[0] - from[0], to[1] - from[1]) / 3;
        memcpy(curve.points[k],
               (double[]){through.points[own][0] + reach * slopes[own][0],
                          through.points[own][1] + reach * slopes[own][1], 1},
               sizeof *curve.points);
        curve.knots[k + 4] = fmin(floor((double)k / 3) + 1, (double)spans);
    }
    mw_pen_spline(pen, &curve);
}
