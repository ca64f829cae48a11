/* On a run from a to b the result is I(x) + A e^(−α(x−a)) + B e^(−α(b−x)). I is the convolution, by
 * one recursion each way with the weights P, Q and R; the conditions at the ends fix A and B. */
#include "sweep/published.h"

#include <math.h>

typedef struct {
    double length, decay, p, q, r; /* r multiplies the second derivative */
} interval;

/* A node, or a wall point at an irregular distance from one. */
typedef struct {
    size_t node;
    double value, curvature, result;
    const interval *before;
} station;

typedef struct {
    const mw_lines *lines;
    double alpha;
    interval cell[MW_AXES];
    station *points;
    const mw_ghosts *ghosts;
    double *at_ghosts; /* the input at each ghost end of the present sweep */
} published;

/* own·A + other·B = known, at the end that A belongs to. */
typedef struct {
    double own, other, known;
} closure;

static interval interval_of(double alpha, double length)
{
    const double nu = alpha * length, d = exp(-nu), mean = -expm1(-nu) / nu;
    return (interval){length, d, (1 - mean) / 2, (mean - d) / 2,
                      (mean - (1 + d) / 2) / nu / 2 * length * length};
}

static double curvature(const station *left, const station *middle, const station *right)
{
    const double before = middle->before->length, after = right->before->length;
    return 2 * ((right->value - middle->value) / after - (middle->value - left->value) / before) /
           (before + after);
}

/* Sets each point's result to I. In a loop the last point is the first again. */
static void convolve(station *points, int count, bool loop)
{
    const int last = count - 1;
    for (int j = 1; j < last; j++)
        points[j].curvature = curvature(points + j - 1, points + j, points + j + 1);
    points[0].curvature = last > 1 ? points[1].curvature : 0;
    points[last].curvature = last > 1 ? points[last - 1].curvature : 0;
    if (loop)
        points[0].curvature = points[last].curvature =
            curvature(points + last - 1, points + last, points + 1);
    double sum = points[0].result = 0;
    for (int j = 1; j <= last; j++) {
        const interval *w = points[j].before;
        points[j].result = sum = w->decay * sum + w->p * points[j].value +
                                 w->q * points[j - 1].value + w->r * points[j].curvature;
    }
    sum = 0;
    for (int j = last - 1; j >= 0; j--) {
        const interval *w = points[j + 1].before;
        sum = w->decay * sum + w->p * points[j].value + w->q * points[j + 1].value +
              w->r * points[j].curvature;
        points[j].result += sum;
    }
}

/* The same for sources at the nodes. The kernel's samples are scaled to sum to one, so that a
 * source keeps its strength on every grid. An end node has half a cell, or is a wall. */
static void spread(station *points, int count, const interval *cell)
{
    const double scale = (1 - cell->decay) / (1 + cell->decay);
    double sum = 0;
    points[0].value /= 2;
    points[count - 1].value /= 2;
    for (int j = 0; j < count; j++)
        points[j].result = sum = (j ? points[j].before->decay * sum : 0) + scale * points[j].value;
    sum = 0;
    for (int j = count - 1; j > 0; j--) {
        sum = points[j].before->decay * (sum + scale * points[j].value);
        points[j - 1].result += sum;
    }
}

static closure outflow(double beta, const station *at, double mu, const double *memory)
{
    const double e = exp(-beta), rest = (1 - e) / (beta * beta);
    const double next = rest / 2 - (1 + e) / (4 * beta), now = -rest + e / beta + 0.5;
    const double past = rest / 2 + (1 - 3 * e) / (4 * beta) - e / 2, big = beta * beta * next;
    double known = big * at->result + (now - next * (beta * beta - 2)) * at->value;
    if (memory)
        known += e * memory[0] + (past - next) * memory[1];
    return (closure){1 - big, -big * mu, known};
}

static closure close_end(const published *self, const mw_sweep *sweep, size_t e, const station *at,
                         double mu)
{
    const mw_end *end = &self->lines->grid->ends[sweep->axis].items[e];
    const double value = sweep->values[sweep->axis] ? sweep->values[sweep->axis][e] : 0;
    if (end->kind == MW_END_FLUX)
        return (closure){1, -mu, at->result + value / self->alpha};
    if (end->kind != MW_END_OUTFLOW)
        return (closure){1, mu, value - at->result};
    if (sweep->impulses)
        return (closure){1, 0, 0};
    return outflow(self->lines->beta, at, mu, sweep->memory ? sweep->memory + 2 * e : NULL);
}

static void add_homogeneous(station *points, int count, double a, double b)
{
    for (int j = 0; j < count; j++) {
        a *= j ? points[j].before->decay : 1;
        points[j].result += a;
    }
    for (int j = count - 1; j >= 0; j--) {
        points[j].result += b;
        b *= j ? points[j].before->decay : 1;
    }
}

static double integrate(const published *self, const mw_sweep *sweep, int count, bool loop)
{
    double length = 0;
    if (sweep->impulses)
        spread(self->points, count, &self->cell[sweep->axis]);
    else
        convolve(self->points, count, loop);
    for (int j = 1; j < count; j++)
        length += self->points[j].before->length;
    return exp(-self->alpha * length);
}

/* Reads `count` nodes of a line from position `from`, round the loop if need be. */
static void read_nodes(const published *self, int axis, size_t origin, int from, int count,
                       const double *in, station *points)
{
    const mw_grid *grid = self->lines->grid;
    for (int j = 0; j < count; j++, from++) {
        from -= from == grid->count[axis] ? from : 0;
        size_t node = origin + (size_t)from * grid->stride[axis];
        points[j] = (station){.node = node, .value = in[node], .before = &self->cell[axis]};
    }
}

static void write_nodes(const station *points, int count, double *out)
{
    for (int j = 0; j < count; j++)
        out[points[j].node] = points[j].result;
}

static void solve_loop(const published *self, const mw_sweep *sweep, size_t origin,
                       const double *in, double *out)
{
    const int count = self->lines->grid->count[sweep->axis];
    station *points = self->points;
    read_nodes(self, sweep->axis, origin, 0, count + 1, in, points);
    double mu = integrate(self, sweep, count + 1, true);
    add_homogeneous(points, count + 1, points[count].result / (1 - mu),
                    points[0].result / (1 - mu));
    write_nodes(points, count, out);
}

static void solve_run(const published *self, const mw_sweep *sweep, size_t origin,
                      const size_t e[2], const double *in, double *out)
{
    const mw_grid *grid = self->lines->grid;
    const int axis = sweep->axis;
    const mw_end *end[2] = {&grid->ends[axis].items[e[0]], &grid->ends[axis].items[e[1]]};
    const int from = end[0]->index[axis];
    const int nodes = (end[1]->index[axis] - from + grid->count[axis]) % grid->count[axis] + 1;
    bool wall[2];
    interval last_cell[2];
    for (int side = 0; side < 2; side++)
        wall[side] = end[side]->kind == MW_END_VALUE || end[side]->kind == MW_END_GHOST;
    const int count = nodes + wall[0] + wall[1];
    station *points = self->points, *at[2] = {points, points + count - 1};
    read_nodes(self, axis, origin, from, nodes, in, points + wall[0]);
    for (int side = 0; side < 2; side++) {
        if (!wall[side])
            continue;
        last_cell[side] = interval_of(self->alpha, 1 / mw_end_ground(self->lines, axis, end[side]));
        *at[side] = (station){.value = sweep->values[axis] ? sweep->values[axis][e[side]] : 0};
        if (end[side]->kind == MW_END_GHOST)
            at[side]->value = sweep->impulses ? 0 : self->at_ghosts[e[side]];
        at[side][!side].before = &last_cell[side];
    }
    if (count == 1) {
        out[points->node] = points->value;
        return;
    }
    const double mu = integrate(self, sweep, count, false);
    const closure a = close_end(self, sweep, e[0], at[0], mu);
    const closure b = close_end(self, sweep, e[1], at[1], mu);
    const double determinant = a.own * b.own - a.other * b.other;
    const double coefficient[2] = {(a.known * b.own - a.other * b.known) / determinant,
                                   (b.known * a.own - b.other * a.known) / determinant};
    for (int side = 0; side < 2 && sweep->memory && !sweep->trial; side++) {
        sweep->memory[2 * e[side]] = coefficient[side];
        sweep->memory[2 * e[side] + 1] = at[side]->value;
    }
    add_homogeneous(points, count, coefficient[0], coefficient[1]);
    write_nodes(points + wall[0], nodes, out);
}

static void solve(void *data, const mw_sweep *sweep, const double *in, double *out)
{
    const published *self = data;
    const mw_grid *grid = self->lines->grid;
    const mw_ends *ends = &grid->ends[sweep->axis];
    for (size_t g = 0; g < self->ghosts[sweep->axis].count; g++) {
        const mw_ghost *ghost = &self->ghosts[sweep->axis].items[g];
        self->at_ghosts[ghost->end] = 0;
        for (int k = 0; k < ghost->count; k++)
            self->at_ghosts[ghost->end] += ghost->weight[k] * in[ghost->node[k]];
    }
    for (size_t line = 0; line < mw_grid_lines(grid, sweep->axis); line++) {
        const size_t first = ends->first[line], last = ends->first[line + 1];
        int index[MW_AXES];
        if (!mw_grid_line(grid, sweep->axis, line, index))
            continue;
        const size_t origin = mw_grid_node(grid, index);
        if (first == last && grid->flags[origin] & MW_UNKNOWN)
            solve_loop(self, sweep, origin, in, out);
        for (size_t e = first; e < last; e++)
            if (ends->items[e].side == 0)
                solve_run(self, sweep, origin, (size_t[]){e, e + 1 < last ? e + 1 : first}, in,
                          out);
    }
}

mw_field_solver mw_published_new(mw_scope *scope, const mw_lines *lines,
                                 const mw_ghosts ghosts[MW_AXES])
{
    published *self = MW_NEW(scope, published, 1);
    self->lines = lines;
    self->ghosts = ghosts;
    self->at_ghosts =
        MW_NEW(scope, double, lines->grid->ends[0].count + lines->grid->ends[1].count);
    self->alpha = sqrt(mw_lines_alpha2(lines, 0));
    self->points = MW_NEW(scope, station, mw_grid_longest(lines->grid) + 2);
    for (int a = 0; a < lines->grid->dimension; a++)
        self->cell[a] = interval_of(self->alpha, lines->grid->axis[a].least_gap);
    return (mw_field_solver){solve, self};
}

void mw_published_prime(double beta, double value, double change, double memory[2])
{
    memory[1] = value - change;
    memory[0] = (memory[1] - change / beta) / 2;
}

void mw_published_shift(const mw_lines *lines, double point[MW_AXES])
{
    const double alpha = sqrt(mw_lines_alpha2(lines, 0));
    for (int a = 0; a < lines->grid->dimension; a++) {
        const mw_axis *axis = &lines->grid->axis[a];
        const double low = axis->at[mw_axis_locate(axis, point[a])], gap = axis->least_gap;
        const double upper = sinh(alpha * (point[a] - low));
        const double lower = sinh(alpha * (low + gap - point[a]));
        if (isfinite(upper + lower))
            point[a] = low + gap * upper / (upper + lower);
    }
}
