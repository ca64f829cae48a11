/* Warnings that belong to the centered and diffusive schemes. */
#include <math.h>

#include "base/text.h"
#include "centered/plan.h"

/* Below this, the unsplit solve is the cheaper cure. */
static const double LEAST_CFL = 0.02;

static void check_features(const mw_grid *grid, const mw_centered_plan *plan)
{
    if (plan->common.scheme.splitting == MW_UNSPLIT)
        return;
    const mw_feature feature = plan->features.limiting;
    const double speed = mw_field_at(&grid->problem->medium.speed, feature.point, 0);
    const double reach = plan->common.dt * (speed > 0 && speed < plan->common.op->greatest_speed
                                                ? speed
                                                : plan->common.op->greatest_speed);
    if (!feature.kind || reach <= feature.reach)
        return;
    const mw_shape *shape = &grid->problem->region.shapes[feature.shape];
    const double cfl = 0.95 * plan->common.cfl * feature.reach / reach;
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

static void check_stability(const mw_grid *grid, const mw_centered_plan *plan)
{
    const mw_scheme *scheme = &plan->common.scheme;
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
    if (plan->has_ghosts && scheme->method == MW_DIFFUSIVE && plan->common.cfl < 1)
        mw_warn(grid->scope, scheme->where,
                "embedded Neumann walls may grow slowly under the diffusive scheme below CFL 1; "
                "use a larger step, or scheme.splitting = \"none\"");
}

static void check_order(const mw_grid *grid, const mw_centered_plan *plan)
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
        {plan->common.op->jumps, "a jump in medium.speed", "the order in time is kept"},
        {mw_problem_varies(problem) && mw_problem_has_face(problem, MW_NEUMANN),
         "a varying speed, if it has a slope across a Neumann face", "the order in time is kept"},
        {grid->has_embedded_walls && (wall_data || mw_problem_has_source(problem, MW_VOLUME)),
         "changing data, or a volume source that is not zero, on an embedded wall",
         "the error at the wall falls with the spacing alone"},
        {plan->lifted_ratio > 0 && plan->greatest_ratio > 1.001 * plan->lifted_ratio,
         "cells so much wider, or slower, than those that set the step",
         "a larger time.cfl helps"}};
    for (size_t k = 0; k < MW_LENGTH(losses) && plan->common.scheme.order == 4; k++)
        if (losses[k].holds)
            mw_warn(grid->scope, plan->common.scheme.where, "order 4 falls to order 2 with %s; %s",
                    losses[k].cause, losses[k].remedy);
}

/* A splitting errs most in a field that varies over less than a wave moves in a step. Between open
 * faces, the near field of every source does. */
static void check_layers(const mw_grid *grid, const mw_centered_plan *plan)
{
    double side = 0;
    for (int a = 0; a < grid->dimension; a++)
        side = fmax(side, grid->problem->region.high[a] - grid->problem->region.low[a]);
    const double reach = plan->common.op->greatest_speed * plan->common.dt;
    if (plan->has_layers && grid->dimension > 1 && plan->common.scheme.splitting != MW_UNSPLIT &&
        reach > side)
        mw_warn(
            grid->scope, grid->problem->time_where,
            "waves move %.3g a step, which is more than the box, and absorbing faces cannot follow "
            "that under a split scheme; use scheme.splitting = \"none\", or time.step = %.2g or "
            "less",
            reach, 0.95 * side / plan->common.op->greatest_speed);
}

/* Dissipation takes ε (F/β²)² of a wave's energy each step. */
static void check_dissipation(const mw_grid *grid, const mw_centered_plan *plan, double period)
{
    const mw_scheme *scheme = &plan->common.scheme;
    if (scheme->dissipation == 0 || period == 0 || !isnan(grid->problem->scheme.dissipation))
        return;
    const double x = pow(2 * MW_PI * plan->common.dt / period / scheme->beta, 2);
    const double lost =
        -expm1(-scheme->dissipation * pow(x / (1 + x), 2) * (double)plan->common.steps);
    if (lost > 0.04)
        mw_warn(grid->scope, grid->problem->time_where,
                "%s dissipation under this scheme, which will take about %.0f%% of the "
                "waves' energy by time.end; scheme.method = \"local\" loses none",
                plan->has_ghosts ? "Neumann walls need" : "outflow faces need", 100 * lost);
}

void mw_centered_advise(const mw_plan *common, double period)
{
    const mw_centered_plan *plan = (const mw_centered_plan *)common;
    check_stability(common->grid, plan);
    check_order(common->grid, plan);
    check_features(common->grid, plan);
    check_layers(common->grid, plan);
    check_dissipation(common->grid, plan, period);
}
