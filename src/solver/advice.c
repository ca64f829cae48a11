#include "solver/advice.h"

#include <math.h>
#include <string.h>

#include "base/text.h"

static void check_waves(const mw_grid *grid, const mw_plan *plan, const mw_field *field,
                        double wavelength, double period, double gap)
{
    const double nodes = plan->least_nodes, steps = plan->least_steps;
    if (wavelength / gap < nodes)
        mw_warn_counted(
            grid->scope, field->where,
            "%s makes waves about %.2g long, which have only %.2g nodes a wavelength; use a "
            "spacing of %.2g or less",
            field->key, wavelength, wavelength / gap, wavelength / nodes / 1.1);
    if (period / plan->dt < steps)
        mw_warn_counted(
            grid->scope, field->where,
            "%s makes waves with a period of about %.2g, which have only %.2g steps a period; "
            "use time.cfl = %.2g or less",
            field->key, period, period / plan->dt, plan->cfl * period / plan->dt / steps / 1.1);
}

/* The fastest signal comes first, as its advice serves the others too. */
static void check_signals(const mw_grid *grid, const mw_plan *plan, const mw_survey *survey)
{
    const mw_problem *problem = grid->problem;
    double gap = 0;
    size_t fastest = 0;
    for (int a = 0; a < grid->dimension; a++)
        gap = fmax(gap, grid->axis[a].greatest_gap);
    for (size_t k = 0; k < survey->count; k++)
        if (survey->courses[k].period > 0 &&
            !(survey->courses[k].period >= survey->courses[fastest].period &&
              survey->courses[fastest].period > 0))
            fastest = k;
    for (size_t k = 0; k < survey->count; k++) {
        const mw_course *course = &survey->courses[(fastest + k) % survey->count];
        if (course->late > 0)
            mw_warn_counted(
                grid->scope, course->field->where,
                "%s does nothing before time.end = %g, and is strongest near t = %.2g; check its "
                "units of time, or run for longer",
                course->field->key, problem->end, course->late);
        else if (course->period > 0 && course->period < 2 * problem->end)
            check_waves(grid, plan, course->field, plan->op->least_speed * course->period,
                        course->period, gap);
    }
}

/* Returns the field's largest size, having checked its root mean square wave number. */
static double check_initial(const mw_grid *grid, const mw_plan *plan, const mw_field *field,
                            const double *values, double *period)
{
    enum { LEVEL, CHANGE, SLOPE, RATE, SUMS };
    double sum[SUMS] = {0}, largest = 0;
    if (!field->in_space)
        return fabs(field->constant);
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at)) {
        const int flags = grid->flags[at.node];
        if (!(flags & MW_UNKNOWN))
            continue;
        const double value = values[at.node], volume = mw_grid_volume(grid, at.node, at.index);
        largest = fabs(value) > largest ? fabs(value) : largest;
        sum[LEVEL] += volume * value * value;
        for (int a = 0; a < grid->dimension; a++) {
            if (!(flags & MW_LINKED << a) || at.index[a] == grid->low[a])
                continue;
            const double change = value - values[at.node - grid->stride[a]];
            const double gap = grid->axis[a].gap[at.index[a]],
                         slope = volume * change * change / (gap * gap);
            sum[CHANGE] += volume * change * change;
            sum[SLOPE] += slope;
            sum[RATE] += plan->op->slowness
                             ? slope / plan->op->slowness[at.node]
                             : slope * plan->op->greatest_speed * plan->op->greatest_speed;
        }
    }
    mw_team_reduce(grid->team, grid->scope, sum, SUMS, MW_SUM);
    mw_team_reduce(grid->team, grid->scope, &largest, 1, MW_MAX);
    if (sum[SLOPE] > 0 && *period == 0)
        *period = 2 * MW_PI * sqrt(sum[LEVEL] / sum[RATE]);
    if (sum[SLOPE] > 0)
        check_waves(grid, plan, field, 2 * MW_PI * sqrt(sum[LEVEL] / sum[SLOPE]),
                    2 * MW_PI * sqrt(sum[LEVEL] / sum[RATE]), sqrt(sum[CHANGE] / sum[SLOPE]));
    return largest;
}

/* How far the initial field is from meeting a wall; for a slope, over a few cells. */
static double mismatch(const mw_grid *grid, int axis, const mw_end *end, double point[MW_AXES])
{
    const mw_field *u = &grid->problem->initial;
    const double step = 0.01 * grid->axis[axis].width[end->index[axis]];
    double normal[MW_AXES] = {0}, inner[MW_AXES];
    memcpy(point, end->point, sizeof end->point);
    const double data = mw_field_at(&end->condition->value, point, 0);
    if (end->kind == MW_END_OUTFLOW || grid->axis[axis].depth[end->index[axis]] > 0)
        return 0;
    if (end->kind == MW_END_VALUE)
        return fabs(mw_field_at(u, point, 0) - data);
    normal[axis] = 1;
    if (end->shape != MW_NO_SHAPE && grid->dimension > 1)
        mw_shape_project(&grid->problem->region.shapes[end->shape], end->piece, step, point,
                         normal);
    for (int a = 0; a < MW_AXES; a++)
        inner[a] = point[a] + ((normal[axis] > 0) == end->side ? -step : step) * normal[a];
    return 200 * fabs(mw_field_at(u, point, 0) - mw_field_at(u, inner, 0) - step * data);
}

static void check_walls(const mw_grid *grid, double largest)
{
    const mw_field *u = &grid->problem->initial;
    double worst = 0, place[MW_AXES] = {0}, point[MW_AXES];
    for (int a = 0; a < grid->dimension; a++) {
        for (size_t e = 0; e < grid->ends[a].count; e++) {
            const mw_end *end = &grid->ends[a].items[e];
            /* A wall that starts to drive a field at rest is no mistake if only its slope jumps. */
            const double gap =
                largest > 0 || end->kind == MW_END_VALUE ? mismatch(grid, a, end, point) : 0;
            if (gap > worst) {
                worst = gap;
                memcpy(place, point, sizeof place);
            }
        }
    }
    double overall = worst;
    mw_team_reduce(grid->team, grid->scope, &overall, 1, MW_MAX);
    double holder = worst == overall ? grid->team->rank : -1;
    mw_team_reduce(grid->team, grid->scope, &holder, 1, MW_MAX);
    mw_team_pass(grid->team, grid->scope, (int)holder, 0, place, MW_AXES);
    if (overall > 0.02 * largest + 1e-12 && isfinite(overall))
        mw_warn(grid->scope, u->where.file ? u->where : grid->problem->grid_where,
                "initial.u contradicts the wall's condition near %s, by %.2g; the jump will send "
                "out a rough wave and lower the order, so make them agree at t = 0",
                mw_point_label(place, grid->dimension).text, overall);
}

void mw_advise(const mw_plan *plan, const mw_state *state)
{
    const mw_grid *grid = plan->grid;
    double period = 0;
    check_signals(grid, plan, &plan->survey);
    const double largest = check_initial(grid, plan, &grid->problem->initial, state->now, &period);
    check_walls(grid, fmax(largest, check_initial(grid, plan, &grid->problem->velocity,
                                                  state->before, &period)));
    for (size_t k = 0; k < plan->survey.count; k++)
        if (plan->survey.courses[k].period > 0 &&
            !(period > 0 && period < plan->survey.courses[k].period))
            period = plan->survey.courses[k].period;
    plan->method->advise(plan, period);
}
