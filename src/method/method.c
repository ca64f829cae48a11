#include "method/method.h"

#include <math.h>

#include "base/machine.h"
#include "base/text.h"

double *mw_state_field(mw_scope *scope, const mw_grid *grid)
{
    return MW_NEW(scope, double, grid->held + 2 * (size_t)MW_TILE) + MW_TILE;
}

double mw_coarse_gap(const mw_grid *grid, int axis)
{
    const int factor = 1 << grid->problem->refinement;
    const mw_axis *along = &grid->axis[axis];
    const double *at = along->at + along->box_first;
    double least = along->graded ? INFINITY : along->least_gap * factor;
    for (int j = factor; j < along->box_count && along->graded; j += factor)
        least = fmin(least, at[j] - at[j - factor]);
    return least;
}

void mw_plan_step(mw_plan *plan, double default_cfl, double dt)
{
    const mw_grid *grid = plan->grid;
    const mw_problem *problem = grid->problem;
    const int refinement = problem->refinement;
    double gap = INFINITY;
    for (int a = 0; a < grid->dimension; a++)
        gap = fmin(gap, mw_coarse_gap(grid, a));
    plan->asked_cfl = problem->cfl > 0 ? problem->cfl : default_cfl;
    const double wanted = dt > 0              ? ldexp(dt, refinement)
                          : problem->step > 0 ? problem->step
                                              : plan->asked_cfl * gap / plan->op->coarse_speed;
    const double steps = ldexp(fmax(1, ceil(problem->end / wanted * (1 - 1e-12))), refinement);
    if (!(steps <= MW_MAX_STEPS))
        mw_refuse(grid->scope, problem->time_where,
                  "this run needs %.3g steps, and the limit is %.0g; use a larger step or an "
                  "earlier time.end",
                  steps, MW_MAX_STEPS);
    plan->steps = (long)steps;
    /* A step that already lands on the end keeps its bits, so runs to different ends agree. */
    const bool lands =
        fabs(ldexp(steps * wanted, -refinement) - problem->end) < 1e-15 * problem->end;
    plan->dt = dt > 0 || lands ? ldexp(wanted, -refinement) : problem->end / steps;
    if (!isnormal(plan->dt * plan->dt * 1e-30) || !isnormal(plan->dt * plan->dt * 1e30))
        mw_refuse(grid->scope, problem->time_where,
                  "a step of %.3g is beyond the range of the arithmetic; choose other units",
                  plan->dt);
    for (int a = 0; a < grid->dimension; a++)
        plan->cfl = fmax(plan->cfl, plan->op->greatest_speed * plan->dt / grid->axis[a].least_gap);
}

double mw_bytes_per_node(const mw_problem *problem)
{
    double fields = 2 + problem->has_exact + mw_problem_varies(problem) +
                    mw_problem_is_weighted(problem) * (1 + problem->region.dimension) +
                    3 * mw_problem_has_loss(problem) + 2 * (double)problem->output.frequency_count +
                    3 * problem->output.components;
    for (size_t k = 0; k < problem->source_count; k++)
        fields += 2 * (k == 0) + (problem->sources[k].kind == MW_VOLUME) *
                                     fmax(problem->sources[k].profile.terms, 1);
    return 6 + fields * sizeof(double);
}

void mw_memory_check(mw_scope *scope, const mw_problem *problem, const mw_team *team, double bytes,
                     const char *remedy)
{
    const double here = bytes / team->size * team->neighbours, limit = mw_memory_limit();
    if (here > limit)
        mw_refuse(scope, problem->grid_where,
                  "this grid needs about %s of memory, and only %s is available; use fewer cells%s",
                  mw_bytes_label(here).text, mw_bytes_label(limit).text,
                  problem->region.dimension > 1 ? remedy : "");
}
