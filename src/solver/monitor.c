#include "solver/monitor.h"

#include <math.h>
#include <string.h>

#include "grid/taps.h"

enum { HALF = MW_WIDEST_TAPS / 2, SOURCE_CELLS = 2 };

struct mw_monitor_tap {
    size_t surfel, node;
    double value, slope;
};

/* One side of a monitor. */
typedef struct {
    int axis, cell; /* it is between node `cell` and the next */
    double position, outward;
    const mw_monitor *given;
} sheet;

/* What all ranks must know of a line: how far it is linked each way, and its link across the sheet.
 */
enum { OPEN_LINKS, AREA, WEIGHT, CONDUCTS, FACTS };

/* A node's share of the stretch from `low` to `high`: the integral of its cubic, or near a face or
 * wall of its hat. So that stretch may end anywhere. */
static double share_of(const mw_grid *grid, int a, int j, double low, double high)
{
    const mw_axis *axis = &grid->axis[a];
    const double width = axis->width[j];
    const int points = grid->has_embedded_walls ? 2 : 4;
    double sum = 0;
    for (int turn = 0; turn <= axis->periodic; turn++, j += axis->count) {
        for (int cell = j - 2; cell < j + 2; cell++) {
            if (mw_axis_wrap(axis, cell) < 0 || mw_axis_wrap(axis, cell + 1) < 0)
                continue;
            const double from = fmax(low, mw_axis_position(axis, cell)),
                         to = fmin(high, mw_axis_position(axis, cell + 1));
            double places[4], values[4], slopes[4];
            for (int k = 0; k < points; k++) {
                const int node = cell + 1 - points / 2 + k, face = node < 0 ? 0 : axis->count - 1;
                places[k] = mw_axis_wrap(axis, node) >= 0
                                ? mw_axis_position(axis, node)
                                : 2 * axis->at[face] - axis->at[2 * face - node];
            }
            for (int n = -1; n <= 1 && from < to; n += 2) {
                mw_lagrange(places, points, (from + to) / 2 + n * (to - from) / sqrt(12), values,
                            slopes);
                for (int k = 0; k < points; k++) {
                    const int node = cell + 1 - points / 2 + k,
                              image = mw_axis_wrap(axis, node) >= 0 ? node
                                      : node < 0                    ? -node
                                                                    : 2 * (axis->count - 1) - node;
                    sum += image == j ? values[k] * (to - from) / 2 : 0;
                }
            }
        }
    }
    return sum / width;
}

/* A line's share of the sheet. */
static double share_within(const mw_grid *grid, const sheet *side, const int index[MW_AXES])
{
    double share = 1;
    for (int a = 0; a < grid->dimension; a++)
        share *= a == side->axis ? 1
                                 : share_of(grid, a, index[a], side->given->box.low[a],
                                            side->given->box.high[a]);
    return share;
}

static void look_along(const mw_operator *op, const sheet *side, int index[MW_AXES],
                       double facts[FACTS])
{
    const mw_grid *grid = op->grid;
    const double *depth = grid->axis[side->axis].depth;
    const double shallow = mw_problem_has_source(grid->problem, MW_INCIDENT)
                               ? 0
                               : 0.2; /* a layer hardly acts so far in */
    for (int k = 1 - HALF; k < HALF; k++) {
        size_t before;
        if ((index[side->axis] = mw_axis_wrap(&grid->axis[side->axis], side->cell + 1 + k)) < 0 ||
            !mw_grid_owns(grid, index[grid->slab_axis]))
            continue;
        const double area = mw_grid_aperture(grid, index, side->axis, &before);
        const size_t node = mw_grid_node(grid, index);
        const bool even =
            !op->slowness ||
            fabs(log(op->slowness[node] / op->slowness[area > 0 ? before : node])) < 0.2 || k == 0;
        facts[OPEN_LINKS] +=
            area > 0 && even &&
                    fmax(depth[index[side->axis]],
                         depth[index[side->axis] - (index[side->axis] > 0)]) <= shallow
                ? 1 << (k + HALF)
                : 0;
        if (k == 0 && area > 0) {
            const double y = grid->axis[1].at[index[1]] - grid->axis[1].gap[index[1]] / 2;
            facts[AREA] = area;
            facts[CONDUCTS] = mw_conducts(op, node);
            facts[WEIGHT] = (op->weight ? op->conductance[side->axis][node] : 1) *
                            (side->axis == 1 ? mw_radial(grid->problem, side->position) /
                                                   mw_radial(grid->problem, y)
                                             : 1);
        }
    }
}

static void add_surfel(mw_scope *scope, const mw_grid *grid, const sheet *side, int index[MW_AXES],
                       const double facts[FACTS], mw_flux_monitor *to)
{
    const mw_axis *along = &grid->axis[side->axis];
    const int open = (int)facts[OPEN_LINKS];
    double places[MW_WIDEST_TAPS], values[MW_WIDEST_TAPS], slopes[MW_WIDEST_TAPS],
        area = facts[AREA] * share_within(grid, side, index);
    int half = 1;
    if (area == 0)
        return;
    while (half < HALF && open >> (HALF + half) & open >> (HALF - half) & 1)
        half++;
    for (int k = 0; k < 2 * half; k++)
        places[k] = mw_axis_position(along, side->cell + 1 - half + k);
    mw_lagrange(places, 2 * half, side->position, values, slopes);
    for (int k = 0; k < 2 * half; k++) {
        index[side->axis] = mw_axis_wrap(along, side->cell + 1 - half + k);
        if (mw_grid_owns(grid, index[grid->slab_axis]))
            *MW_APPEND(scope, to->taps, to->tap_count) = (struct mw_monitor_tap){
                to->count, mw_grid_node(grid, index), values[k], side->outward * slopes[k]};
    }
    mw_surfel *made = MW_APPEND(scope, to->surfels, to->count);
    mw_grid_point(grid, index, made->point);
    made->point[side->axis] = side->position;
    made->normal[side->axis] = side->outward;
    made->area = area;
    made->weight = facts[WEIGHT];
    to->in_conductor |= facts[CONDUCTS] > 0;
}

static void add_sheet(mw_scope *scope, const mw_operator *op, int axis, double position,
                      double outward, mw_flux_monitor *to)
{
    const mw_grid *grid = op->grid;
    const int b = (axis + 1) % MW_AXES, c = (axis + 2) % MW_AXES;
    const mw_axis *along = &grid->axis[axis];
    const sheet side = {
        axis, (int)fmin(mw_axis_locate(along, position), along->count - 2 + along->periodic),
        position, outward, to->given};
    const size_t width = (size_t)grid->axis[b].count, lines = width * (size_t)grid->axis[c].count;
    double(*facts)[FACTS] = mw_alloc(scope, lines, sizeof *facts);
    for (int pass = 0; pass < 2; pass++) {
        for (size_t line = 0; line < lines; line++) {
            int index[MW_AXES];
            index[b] = (int)(line % width);
            index[c] = (int)(line / width);
            if (pass == 0)
                look_along(op, &side, index, facts[line]);
            else if (facts[line][AREA] > 0)
                add_surfel(scope, grid, &side, index, facts[line], to);
        }
        if (pass == 0)
            mw_team_reduce(grid->team, scope, *facts, lines * FACTS, MW_SUM);
    }
    mw_release(facts);
}

static void check_sources(const mw_grid *grid, const mw_monitor *monitor, int axis, double position)
{
    const double reach =
        SOURCE_CELLS * grid->axis[axis].width[mw_axis_locate(&grid->axis[axis], position)];
    for (const mw_source *source = grid->problem->sources;
         source < grid->problem->sources + grid->problem->source_count; source++) {
        bool across = source->kind == MW_SOFT && source->axis == axis &&
                      fabs(source->position - position) < reach;
        for (size_t k = 0; k < source->count && !across; k++) {
            across = fabs(source->points[k][axis] - position) < reach;
            for (int a = 0; a < grid->dimension; a++)
                across = across && source->points[k][a] > monitor->box.low[a] - reach &&
                         source->points[k][a] < monitor->box.high[a] + reach;
        }
        if (across)
            mw_refuse(grid->scope, monitor->where,
                      "monitor '%.100s' lies across the source of line %d, or within %d cells of "
                      "it; move it, or use a finer grid",
                      monitor->name, source->where.line, SOURCE_CELLS);
    }
}

/* Where side k of 2 × dimension lies, or NaN if the monitor has no such side. */
static double side_position(const mw_grid *grid, const mw_monitor *given, int k)
{
    const double position = (k % 2 ? given->box.high : given->box.low)[k / 2];
    const bool on_axis = grid->problem->axisymmetric && k == 2 && position == 0;
    return on_axis || (given->flat >= 0 && k != 2 * given->flat + 1) ? NAN : position;
}

static mw_flux_monitor monitor_of(mw_scope *scope, const mw_operator *op, const mw_monitor *given)
{
    mw_flux_monitor made = {given, .turns = MW_NEW(scope, double, 2 * given->frequency_count)};
    for (int k = 0; k < 2 * op->grid->dimension; k++)
        if (!isnan(side_position(op->grid, given, k)))
            add_sheet(scope, op, k / 2, side_position(op->grid, given, k), k % 2 ? 1 : -1, &made);
    return made;
}

void mw_monitors_check(const mw_monitors *monitors, double dt)
{
    const mw_grid *grid = monitors->op->grid;
    for (const mw_flux_monitor *at = monitors->items; at < monitors->items + monitors->count;
         at++) {
        const mw_monitor *given = at->given;
        for (size_t k = 0; k < given->frequency_count; k++)
            if (given->frequencies[k] * dt >= 0.5)
                mw_refuse(
                    grid->scope, given->where,
                    "a frequency of %g is more than this step can resolve (%g); use a smaller step",
                    given->frequencies[k], 0.5 / dt);
        for (int k = 0; k < 2 * grid->dimension; k++)
            if (!isnan(side_position(grid, given, k)))
                check_sources(grid, given, k / 2, side_position(grid, given, k));
        if (at->in_conductor)
            mw_refuse(grid->scope, given->where,
                      "with Hz or Hphi a monitor cannot lie in a conductor; move it clear");
        if (at->count == 0)
            mw_refuse(grid->scope, given->where,
                      "monitor '%.100s' is outside the domain, or on a wall; move it inside",
                      given->name);
    }
}

mw_monitors mw_monitors_new(mw_scope *scope, const mw_operator *op)
{
    const mw_problem *problem = op->grid->problem;
    mw_monitors all = {op, MW_NEW(scope, mw_flux_monitor, problem->monitor_count),
                       .peak = MW_NEW(scope, double, 1), .count = problem->monitor_count};
    for (size_t k = 0; k < all.count; k++) {
        all.items[k] = monitor_of(scope, op, &problem->monitors[k]);
        all.sum_count += all.items[k].count * MW_SURFEL_SUMS * problem->monitors[k].frequency_count;
    }
    double *next = all.sums = MW_NEW(scope, double, all.sum_count);
    for (size_t k = 0; k < all.count; k++) {
        all.items[k].sums = next;
        next += all.items[k].count * MW_SURFEL_SUMS * problem->monitors[k].frequency_count;
    }
    return all;
}

void mw_monitors_add(const mw_monitors *monitors, const double *field, double time, double weight)
{
    for (const mw_flux_monitor *at = monitors->items; at < monitors->items + monitors->count;
         at++) {
        const size_t count = at->given->frequency_count;
        const double *turns = at->turns;
        for (size_t k = 0; k < count; k++) {
            at->turns[k] = weight * cos(2 * MW_PI * at->given->frequencies[k] * time);
            at->turns[count + k] = weight * sin(2 * MW_PI * at->given->frequencies[k] * time);
        }
        for (size_t n = 0; n < at->tap_count;) {
            const size_t surfel = at->taps[n].surfel;
            double value = 0, slope = 0, *sums = at->sums + surfel * MW_SURFEL_SUMS * count;
            for (; n < at->tap_count && at->taps[n].surfel == surfel; n++) {
                value += at->taps[n].value * field[at->taps[n].node];
                slope += at->taps[n].slope * field[at->taps[n].node];
            }
            *monitors->peak = fabs(value) > *monitors->peak ? fabs(value) : *monitors->peak;
#pragma omp simd
            for (size_t k = 0; k < 2 * count; k++) {
                sums[k] += value * turns[k];
                sums[2 * count + k] += slope * turns[k];
            }
        }
    }
}

double mw_monitors_size(const mw_monitors *monitors, const double *field)
{
    double size = 0;
    for (const mw_flux_monitor *at = monitors->items; at < monitors->items + monitors->count; at++)
        for (size_t k = 0; k < at->tap_count; k++)
            size = fmax(size, fabs(field[at->taps[k].node]));
    return size;
}

double *mw_monitors_total(const mw_monitors *monitors)
{
    const mw_grid *grid = monitors->op->grid;
    double *total = memcpy(MW_NEW(grid->scope, double, monitors->sum_count), monitors->sums,
                           monitors->sum_count * sizeof(double));
    mw_team_reduce(grid->team, grid->scope, total, monitors->sum_count, MW_SUM);
    return total;
}

double mw_monitor_flux(const mw_monitors *monitors, const mw_flux_monitor *monitor,
                       const double *sums, size_t frequency)
{
    const size_t count = monitor->given->frequency_count;
    double flux = 0;
    for (size_t k = 0; k < monitor->count; k++) {
        const mw_surfel *at = &monitor->surfels[k];
        const double *own = sums + k * MW_SURFEL_SUMS * count + frequency;
        flux += at->area * at->weight * (own[0] * own[3 * count] - own[count] * own[2 * count]);
    }
    return flux * monitors->op->unit / (4 * MW_PI * monitor->given->frequencies[frequency]);
}

mw_flux_scale mw_monitor_scale(const mw_monitors *monitors, const mw_flux_monitor *monitor,
                               const double *sums, size_t frequency)
{
    const size_t count = monitor->given->frequency_count;
    const double turn = 2 * MW_PI * monitor->given->frequencies[frequency];
    mw_flux_scale scale = {0};
    for (size_t k = 0; k < monitor->count; k++) {
        const mw_surfel *at = &monitor->surfels[k];
        const double *own = sums + k * MW_SURFEL_SUMS * count + frequency,
                     size = hypot(own[0], own[count]);
        scale.gross += fabs(at->area) * at->weight * size * hypot(own[2 * count], own[3 * count]) *
                       monitors->op->unit / (2 * turn);
        scale.field = fmax(scale.field, size * turn);
    }
    return scale;
}
