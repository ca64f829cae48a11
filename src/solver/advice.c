#include "solver/advice.h"

#include <math.h>
#include <string.h>

#include "base/text.h"
#include "solver/sources.h"

/* With fewer nodes a wavelength, or steps a period, than these, the phase errs by about 2%. */
static const double LEAST_NODES[] = {[2] = 9, [4] = 6}, LEAST_STEPS[] = {[2] = 14, [4] = 9};

/* Below this, the unsplit solve is the cheaper cure. */
static const double LEAST_CFL = 0.02;

static void check_features(const mw_grid *grid, const mw_plan *plan)
{
    if (plan->scheme.splitting == MW_UNSPLIT)
        return;
    const mw_feature feature = plan->features.limiting;
    const double speed = mw_field_at(&grid->problem->speed, feature.point, 0);
    const double reach =
        plan->dt * (speed > 0 && speed < grid->greatest_speed ? speed : grid->greatest_speed);
    if (!feature.kind || reach <= feature.reach)
        return;
    const mw_shape *shape = &grid->problem->region.shapes[feature.shape];
    const double cfl = 0.95 * plan->cfl * feature.reach / reach;
    /* The unsplit solve has the larger phase error, so it is advised only against leaks and growth.
     */
    const bool unsplit = feature.leaks || plan->has_ghosts || cfl < LEAST_CFL;
    mw_warn(grid->scope, shape->where,
            "the %s near %s, at %s, is %.3g in size, too small for a split scheme whose waves move "
            "%.3g "
            "a step, so the field %s it will be wrong%s; use %s%s%s",
            feature.kind, mw_point_label(feature.point, grid->dimension).text, shape->name,
            feature.size, reach, feature.leaks ? "behind" : "in",
            plan->has_ghosts ? " and may grow" : "", unsplit ? "scheme.splitting = \"none\"" : "",
            unsplit && cfl >= LEAST_CFL ? ", or " : "",
            cfl < LEAST_CFL ? "" : mw_format(grid->scope, "time.cfl = %.2g or less", cfl));
}

static void check_stability(const mw_grid *grid, const mw_plan *plan)
{
    const mw_scheme *scheme = &plan->scheme;
    const bool split = grid->dimension > 1 && scheme->splitting != MW_UNSPLIT;
    if (scheme->quadrature == MW_PUBLISHED && split && grid->has_embedded_walls)
        mw_warn(
            grid->scope, scheme->where,
            "the published quadrature grows exponentially beside curved or embedded walls; keep "
            "the run short, or use \"symmetric\"");
    if (scheme->splitting == MW_PLAIN && split && plan->has_layers)
        mw_warn(grid->scope, scheme->where,
                "absorbing faces are not proven stable with scheme.splitting = \"plain\"; use "
                "\"corrected\"");
    if (plan->has_ghosts && scheme->method == MW_DIFFUSIVE && plan->cfl < 1)
        mw_warn(grid->scope, scheme->where,
                "embedded Neumann walls may grow slowly under the diffusive scheme below CFL 1; "
                "use a larger step, or scheme.splitting = \"none\"");
}

static void check_order(const mw_grid *grid, const mw_plan *plan)
{
    const mw_problem *problem = grid->problem;
    bool wall_data = false;
    for (int k = 0; k < problem->region.shape_count; k++)
        wall_data = wall_data || problem->walls[k].value.in_time;
    const struct {
        bool holds;
        const char *cause, *remedy;
    } losses[] = {
        {plan->has_outflow, "outflow faces", "absorbing faces keep the order"},
        {grid->has_neumann_walls, "embedded Neumann walls", "the order in time is kept"},
        {plan->coarse_feature, "a feature of the geometry that spans few cells",
         "the order in time is kept"},
        {plan->graded, "a graded axis, where its spacing changes", "the order in time is kept"},
        {plan->medium.jumps, "a jump in medium.speed", "the order in time is kept"},
        {problem->speed.in_space && mw_problem_has_face(problem, MW_NEUMANN),
         "a varying speed, if it has a slope across a Neumann face", "the order in time is kept"},
        {grid->has_embedded_walls && (wall_data || mw_has_source(problem, MW_VOLUME)),
         "changing data, or a volume source that is not zero, on an embedded wall",
         "the error at the wall falls with the spacing alone"},
        {plan->lifted_ratio > 0 && plan->greatest_ratio > 1.001 * plan->lifted_ratio,
         "cells so much wider, or slower, than those that set the step",
         "a larger time.cfl helps"}};
    for (size_t k = 0; k < MW_LENGTH(losses) && plan->scheme.order == 4; k++)
        if (losses[k].holds)
            mw_warn(grid->scope, plan->scheme.where, "order 4 falls to order 2 with %s; %s",
                    losses[k].cause, losses[k].remedy);
}

static void check_waves(const mw_grid *grid, const mw_plan *plan, const mw_field *field,
                        double wavelength, double period, double gap)
{
    const double nodes = LEAST_NODES[plan->lifted_ratio > 0 ? 4 : 2],
                 steps = LEAST_STEPS[plan->scheme.order];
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
            check_waves(grid, plan, course->field, grid->least_speed * course->period,
                        course->period, gap);
    }
}

/* A splitting errs most in a field that varies over less than a wave moves in a step. Between open
 * faces, the near field of every source does. */
static void check_layers(const mw_grid *grid, const mw_plan *plan)
{
    double side = 0;
    for (int a = 0; a < grid->dimension; a++)
        side = fmax(side, grid->problem->region.high[a] - grid->problem->region.low[a]);
    const double reach = grid->greatest_speed * plan->dt;
    if (plan->has_layers && grid->dimension > 1 && plan->scheme.splitting != MW_UNSPLIT &&
        reach > side)
        mw_warn(
            grid->scope, grid->problem->time_where,
            "waves move %.3g a step, which is more than the box, and absorbing faces cannot follow "
            "that under a split scheme; use scheme.splitting = \"none\", or time.step = %.2g or "
            "less",
            reach, 0.95 * side / grid->greatest_speed);
}

/* Returns the field's largest size, having checked its root mean square wave number. */
static double check_initial(mw_grid *grid, const mw_plan *plan, const mw_field *field,
                            const double *values)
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
            sum[RATE] += grid->slowness ? slope / grid->slowness[at.node]
                                        : slope * grid->greatest_speed * grid->greatest_speed;
        }
    }
    mw_team_reduce(grid->team, grid->scope, sum, SUMS, MW_SUM);
    mw_team_reduce(grid->team, grid->scope, &largest, 1, MW_MAX);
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
    mw_end_point(grid, axis, end, point);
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

static void check_walls(mw_grid *grid, double largest)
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

void mw_advise(mw_grid *grid, const mw_plan *plan, const mw_survey *survey, const double *initial,
               const double *change)
{
    check_stability(grid, plan);
    check_order(grid, plan);
    check_features(grid, plan);
    check_signals(grid, plan, survey);
    check_layers(grid, plan);
    const double moved = check_initial(grid, plan, &grid->problem->velocity, change);
    check_walls(grid, fmax(check_initial(grid, plan, &grid->problem->initial, initial), moved));
}
