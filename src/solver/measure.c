#include "solver/measure.h"

#include <math.h>

#include "base/text.h"
#include "grid/sample.h"

static double weighted_sum(const mw_taps *taps, const double *field)
{
    double sum = 0;
    for (size_t k = 0; k < taps->count; k++)
        sum += taps->items[k].weight * field[taps->items[k].node];
    return sum;
}

void mw_measure_probes(const mw_simulation *simulation, double *values)
{
    for (size_t k = 0; k < simulation->problem->probe_count; k++)
        values[k] = weighted_sum(&simulation->probes[k], simulation->state.now);
}

void mw_measure_error(const mw_simulation *simulation, double error[2])
{
    const mw_grid *grid = simulation->grid;
    double *exact = mw_grid_field(simulation->scope, grid);
    mw_grid_sample(grid, &simulation->problem->exact,
                   mw_simulation_time(simulation, simulation->step), exact);
    error[0] = error[1] = 0;
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at)) {
        if (~grid->flags[at.node] & (MW_INSIDE | MW_UNKNOWN) || mw_grid_in_layer(grid, at.index))
            continue;
        const double difference = fabs(simulation->state.now[at.node] - exact[at.node]) /
                                  mw_grid_lever(grid, at.index[1]);
        error[0] += mw_grid_volume(grid, at.node, at.index) * difference * difference;
        error[1] = difference > error[1] ? difference : error[1];
    }
    mw_release(exact);
    mw_team_reduce(grid->team, simulation->scope, &error[0], 1, MW_SUM);
    mw_team_reduce(grid->team, simulation->scope, &error[1], 1, MW_MAX);
    error[0] = sqrt(error[0]);
}

void mw_measure_points(const mw_simulation *simulation, size_t count, const double *positions,
                       double *values, double *gradients)
{
    const mw_grid *grid = simulation->grid;
    const size_t dimension = (size_t)grid->dimension;
    const double *field = simulation->state.now;
    const mw_tap_rule rule = {simulation->plan->probe_width, MW_ALL_AXES, MW_TRUST_NO_WALL};
    mw_taps *taps = simulation->spare_taps;
    for (size_t k = 0; k < count; k++) {
        double point[MW_AXES];
        if (!mw_grid_place(grid, positions + k * dimension, point) ||
            !mw_taps_find(grid, point, rule, taps))
            mw_refuse(simulation->scope, MW_NOWHERE, "point %zu, at %s, is outside the domain", k,
                      mw_point_label(point, grid->dimension).text);
        mw_taps_unlever(grid, taps);
        if (values)
            values[k] = weighted_sum(taps, field);
        for (size_t a = 0; a < dimension && gradients; a++) {
            double sum = 0;
            for (size_t n = 0; n < taps->count; n++)
                sum += taps->items[n].slope[a] * field[taps->items[n].node];
            gradients[k * dimension + a] = sum;
        }
    }
}

mw_transform mw_transform_new(const mw_simulation *simulation)
{
    const mw_output *output = &simulation->problem->output;
    const size_t count = 2 * (output->frequency_count + output->components);
    mw_transform transform = {MW_NEW(simulation->scope, double *, count), count,
                              lround(output->transform_from / simulation->plan->dt),
                              MW_NEW(simulation->scope, double, simulation->grid->fixed_count)};
    for (size_t k = 0; k < transform.count; k++)
        transform.parts[k] = mw_grid_field(simulation->scope, simulation->grid);
    transform.integral = output->components ? transform.parts[count - 2] : NULL;
    return transform;
}

/* The field does not hold a Dirichlet face's data. A corner is listed for each of its faces. */
static void add_face_data(const mw_simulation *simulation, double *sum, double later,
                          double earlier, double *work)
{
    const mw_grid *grid = simulation->grid;
    const double dt = simulation->plan->dt, time = (double)simulation->step * dt;
    for (size_t k = 0; k < grid->fixed_count; k++) {
        const mw_field *data = &grid->fixed[k].condition->value;
        double point[MW_AXES];
        mw_grid_point(grid, grid->fixed[k].index, point);
        work[k] = sum[mw_grid_node(grid, grid->fixed[k].index)] +
                  later * mw_field_at(data, point, time) +
                  earlier * mw_field_at(data, point, fmax(0, time - dt));
    }
    for (size_t k = 0; k < grid->fixed_count; k++)
        sum[mw_grid_node(grid, grid->fixed[k].index)] = work[k];
}

/* By the Adams–Moulton rule. The field starts at rest, so the step before the first mirrors it. */
static void integrate(const mw_transform *transform, const mw_simulation *simulation)
{
    const double *now = simulation->state.now, *before = simulation->state.before;
    double *older = transform->parts[transform->count - 1];
    const double *oldest = simulation->step == 1 ? now : older;
    for (size_t node = 0; node < simulation->grid->nodes; node++) {
        transform->integral[node] +=
            simulation->plan->dt / 12 * (5 * now[node] + 8 * before[node] - oldest[node]);
        older[node] = before[node];
    }
}

void mw_transform_add(const mw_transform *transform, const mw_simulation *simulation)
{
    const size_t nodes = simulation->grid->nodes;
    const double *now = simulation->state.now, *before = simulation->state.before;
    if (transform->integral)
        integrate(transform, simulation);
    for (size_t k = 0;
         k < 2 * simulation->problem->output.frequency_count && simulation->step > transform->first;
         k++) {
        const double turn =
            2 * MW_PI * simulation->problem->output.frequencies[k / 2] * simulation->plan->dt;
        double (*const wave)(double) = k % 2 ? sin : cos;
        const double later = wave(turn * (double)simulation->step);
        const double earlier = wave(turn * (double)(simulation->step - 1));
        double *sum = transform->parts[k];
#pragma omp parallel for simd if (parallel : nodes > 65536)
        for (size_t node = 0; node < nodes; node++)
            sum[node] += later * now[node] + earlier * before[node];
        add_face_data(simulation, sum, later, earlier, transform->face_sums);
    }
}

double mw_transform_scale(const mw_transform *transform, const mw_simulation *simulation)
{
    return simulation->step > transform->first ? 1 / (double)(simulation->step - transform->first)
                                               : 0;
}
