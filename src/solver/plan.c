#include "solver/plan.h"

#include <math.h>
#include <string.h>

#include "base/text.h"
#include "grid/cut_cell.h"

static const double AVERAGED_RANGE[MW_AXES] = {1, 9.0 / 8, 5.0 / 4};

enum { FEATURE_CELLS = 12 };

/* Line solves along different axes commute on a box with one speed. */
static bool commutes(const mw_grid *grid)
{
    return grid->dimension == 1 || (!grid->has_embedded_walls && !grid->problem->speed.in_space);
}

static mw_splitting default_splitting(const mw_plan *plan, const mw_grid *grid)
{
    const mw_scheme *scheme = &plan->scheme;
    const bool symmetric = scheme->order == 4 || plan->has_layers;
    if (grid->dimension == 1 || scheme->quadrature == MW_PUBLISHED)
        return grid->dimension == 3 && !commutes(grid) ? MW_AVERAGED : MW_PLAIN;
    if (plan->graded || (symmetric && plan->has_outflow) ||
        (grid->has_neumann_walls && (symmetric || grid->problem->speed.in_space)))
        return MW_UNSPLIT;
    if (grid->dimension == 3 && (plan->has_outflow || scheme->method == MW_DIFFUSIVE))
        return commutes(grid) ? MW_PLAIN : MW_AVERAGED;
    return symmetric || grid->dimension == 3 ? MW_CORRECTED : MW_PLAIN;
}

static void refuse_if(bool clash, const mw_grid *grid, const char *one, const char *other,
                      const char *remedy)
{
    const mw_problem *problem = grid->problem;
    if (clash)
        mw_refuse(grid->scope,
                  problem->scheme.where.line ? problem->scheme.where : problem->grid_where,
                  "%s does not work with %s; %s", one, other, remedy);
}

static void check_published(const mw_plan *plan, const mw_grid *grid)
{
    const char *name = "scheme.quadrature = \"published\"", *remedy = "use \"symmetric\"";
    const mw_scheme *scheme = &plan->scheme;
    refuse_if(scheme->order == 4, grid, name, "scheme.order = 4", remedy);
    refuse_if(scheme->splitting == MW_UNSPLIT, grid, name, "scheme.splitting = \"none\"", remedy);
    refuse_if(plan->graded, grid, name, "grid.refine", remedy);
    refuse_if(plan->has_layers, grid, name, "absorbing faces", remedy);
    refuse_if(grid->problem->speed.in_space, grid, name, "a varying medium.speed", remedy);
    refuse_if(grid->team->size > 1, grid, name, "MPI", remedy);
}

static void check_neumann_walls(const mw_plan *plan, const mw_grid *grid)
{
    const mw_problem *problem = grid->problem;
    const mw_splitting splitting = plan->scheme.splitting;
    const char *name = "an embedded Neumann wall";
    if (grid->dimension == 1)
        return;
    refuse_if(grid->dimension == 3, grid, name, "3D", "only the box's faces can be Neumann there");
    refuse_if(grid->team->size > 1, grid, name, "MPI", "run on one rank, with threads");
    refuse_if(splitting == MW_CORRECTED || splitting == MW_AVERAGED, grid, name,
              mw_format(grid->scope, "scheme.splitting = \"%s\"", mw_splitting_names[splitting]),
              "it would be unstable, so use \"plain\" or \"none\"");
    refuse_if(splitting == MW_PLAIN && plan->has_layers, grid, name,
              "absorbing faces under a split scheme", "use scheme.splitting = \"none\"");
    for (int k = 0; k < problem->region.shape_count; k++) {
        const mw_condition *wall = &problem->walls[k];
        if (wall->kind == MW_NEUMANN && !mw_field_is_zero(&wall->value))
            mw_refuse(grid->scope, wall->where,
                      "nonzero data on an embedded Neumann wall is not supported; only the box's "
                      "faces take a Neumann value");
        if (wall->kind == MW_NEUMANN && problem->region.shapes[k].kind == MW_SCREEN &&
            splitting != MW_UNSPLIT)
            mw_refuse(grid->scope, wall->where,
                      "a Neumann screen does not work with a split scheme; use scheme.splitting = "
                      "\"none\"");
    }
}

static void check_combination(const mw_plan *plan, const mw_grid *grid)
{
    const mw_scheme *scheme = &plan->scheme;
    const mw_splitting splitting = scheme->splitting;
    const bool split = grid->dimension > 1 && splitting != MW_UNSPLIT;
    const char *named =
        mw_format(grid->scope, "scheme.splitting = \"%s\"", mw_splitting_names[splitting]);
    if (scheme->quadrature == MW_PUBLISHED)
        check_published(plan, grid);
    if (scheme->method == MW_DIFFUSIVE) {
        const char *name = "scheme.method = \"diffusive\"", *remedy = "use \"centered\"";
        refuse_if(scheme->order == 4, grid, name, "scheme.order = 4", remedy);
        refuse_if(plan->has_layers, grid, name, "absorbing faces", remedy);
        refuse_if(scheme->dissipation > 0, grid, name, "scheme.dissipation", remedy);
        refuse_if(fabs(scheme->beta - sqrt(2)) > 1e-9, grid, name, "scheme.beta",
                  "its beta is always sqrt(2), so leave the key out");
        refuse_if(split && splitting == MW_CORRECTED, grid, name, named,
                  "use \"plain\" or \"averaged\"");
    }
    if (scheme->order == 4) {
        refuse_if(split && splitting != MW_CORRECTED, grid, "scheme.order = 4", named,
                  "use \"corrected\" or \"none\"");
        refuse_if(scheme->dissipation > 0, grid, "scheme.order = 4", "scheme.dissipation",
                  "it would lower the order, so leave it out");
    }
    refuse_if(split && splitting == MW_CORRECTED && plan->has_outflow, grid, named, "outflow faces",
              "it would be unstable, so use absorbing faces, or leave out the splitting");
    refuse_if(grid->dimension == 3 && splitting == MW_PLAIN && !commutes(grid), grid, named,
              "embedded walls or a varying speed in 3D",
              "it would be unstable, so use \"corrected\"");
    if (grid->has_neumann_walls)
        check_neumann_walls(plan, grid);
    if (grid->team->size > 1) {
        refuse_if(splitting == MW_UNSPLIT, grid,
                  "the unsplit solve (scheme.splitting = \"none\", a default for some scenarios)",
                  "MPI", "choose a splitting, or run on one rank");
        refuse_if(plan->reference, grid, "--kernel reference", "MPI", "run on one rank");
    }
}

/* The least spacing of the grid before it was refined. */
static double coarse_gap(const mw_grid *grid)
{
    const int factor = 1 << grid->problem->refinement;
    double least = INFINITY;
    for (int a = 0; a < grid->dimension; a++) {
        const mw_axis *axis = &grid->axis[a];
        const double *at = axis->at + axis->box_first;
        least = axis->graded ? least : fmin(least, axis->least_gap * factor);
        for (int j = factor; j < axis->box_count && axis->graded; j += factor)
            least = fmin(least, at[j] - at[j - factor]);
    }
    return least;
}

static void choose_step(mw_plan *plan, const mw_grid *grid, double dt)
{
    const mw_problem *problem = grid->problem;
    const int refinement = problem->refinement;
    const double wanted = dt > 0 ? ldexp(dt, refinement)
                          : problem->step > 0
                              ? problem->step
                              : problem->cfl * coarse_gap(grid) / plan->medium.coarse_speed;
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
    for (int a = 0; a < grid->dimension; a++) {
        plan->cfl = fmax(plan->cfl, grid->greatest_speed * plan->dt / grid->axis[a].least_gap);
        plan->greatest_ratio =
            fmax(plan->greatest_ratio, grid->axis[a].greatest_gap / (grid->least_speed * plan->dt));
    }
}

static double lift_ratio(const mw_plan *plan, double gap, double speed)
{
    return fmin(gap / (speed * plan->dt), plan->lifted_ratio);
}

double mw_plan_lift(const mw_plan *plan, const mw_grid *grid, int axis, size_t node, int position)
{
    const double *gap = grid->axis[axis].gap + position;
    const double ratio =
        lift_ratio(plan, fmax(gap[0], gap[1]), 1 / sqrt(mw_grid_slowness(grid, node)));
    return pow(plan->scheme.beta * ratio, 2) / 12;
}

/* F has eigenvalues up to 2β² − β⁴/12 + β² Σ s, which must not pass 4. */
static double fourth_order_limit(const mw_plan *plan, const mw_grid *grid)
{
    double quartic = -1.0 / 12;
    for (int a = 0; a < grid->dimension; a++) {
        const mw_axis *axis = &grid->axis[a];
        const bool stretched = axis->count > axis->box_count;
        quartic +=
            pow(lift_ratio(plan, stretched ? INFINITY : axis->greatest_gap, grid->least_speed), 2) /
            12;
    }
    return sqrt(4 / (1 + sqrt(1 + 4 * quartic)));
}

static void choose_weights(mw_plan *plan, const mw_grid *grid)
{
    mw_scheme *scheme = &plan->scheme;
    const double range = scheme->splitting == MW_AVERAGED ? AVERAGED_RANGE[grid->dimension - 1] : 1;
    const bool given_dissipation = !isnan(scheme->dissipation);
    double safe_dissipation = 0, safe_beta = 2;
    /* Ghost points make F slightly unsymmetric. Dissipation outweighs that only if it reaches the
     * scale of a few cells, which needs αh ≤ 2. Both grow with the step until CFL 1/4. */
    if (plan->has_ghosts && scheme->method == MW_CENTERED) {
        safe_dissipation = 0.2 * fmin(1, 4 / plan->greatest_ratio);
        safe_beta = fmin(1.9, 2 / plan->greatest_ratio);
    }
    if (plan->has_outflow && scheme->splitting == MW_AVERAGED && !commutes(grid) &&
        scheme->method == MW_CENTERED)
        safe_dissipation = 0.2;
    if (!given_dissipation)
        scheme->dissipation = safe_dissipation;
    if (scheme->dissipation * range * range > 1)
        mw_refuse(grid->scope, scheme->where,
                  "scheme.dissipation = %g is unstable here; the most is %.4g", scheme->dissipation,
                  1 / (range * range));
    double limit = sqrt((2 + 2 * sqrt(1 - scheme->dissipation * range * range)) / range);
    if (scheme->order == 4) {
        /* Cut cells and outflow faces are second order in space whatever the interior does. The
         * lift is split, so beside a small feature it would undo what the unsplit solve gains. */
        if (!grid->aperture[0] && !plan->has_outflow && !plan->coarse_feature)
            plan->lifted_ratio = plan->has_layers
                                     ? fmin(plan->greatest_ratio, fmax(4, 4 / plan->cfl))
                                     : fmax(4, 4 / plan->cfl);
        limit = fourth_order_limit(plan, grid);
        safe_beta = 0.999 * limit;
    }
    if (scheme->method == MW_DIFFUSIVE)
        scheme->beta = sqrt(2);
    else if (isnan(scheme->beta))
        scheme->beta = fmin(safe_beta, limit);
    else if (scheme->beta > limit * (1 + 1e-12))
        mw_refuse(grid->scope, scheme->where,
                  "scheme.beta = %g is unstable for this scheme; the most is %.6g, or leave it out",
                  scheme->beta, limit * (1 - 1e-6));
    if (safe_dissipation > 0 &&
        (scheme->dissipation < 0.499 * safe_dissipation || scheme->beta > 1.001 * safe_beta))
        mw_warn(grid->scope, scheme->where,
                "%s may be unstable with beta = %g and dissipation = %g; at "
                "this step use at most %.3g and at least %.3g, or scheme.splitting = \"none\"",
                plan->has_ghosts ? "embedded Neumann walls"
                                 : "outflow faces under the averaged splitting",
                scheme->beta, scheme->dissipation, fmin(safe_beta, limit), safe_dissipation / 2);
}

/* A staircase among ghost points can grow, so unless the user insists, cut cells take over. */
static void place_ghosts(mw_plan *plan, mw_grid *grid)
{
    const mw_narrows narrows = mw_ghosts_find(grid, plan->ghosts);
    const bool chosen_here = grid->problem->scheme.splitting == MW_ANY_SPLITTING &&
                             plan->scheme.quadrature == MW_SYMMETRIC;
    if (narrows.count == 0)
        return;
    mw_warn(
        grid->scope, grid->problem->region.shapes[narrows.shape].where,
        "a gap or corner near %s, at %s, is too narrow for the Neumann wall's stencil, so %s; a "
        "spacing of %.2g would resolve a gap, and scheme.splitting = \"none\" needs no stencil",
        mw_point_label(narrows.point, grid->dimension).text,
        grid->problem->region.shapes[narrows.shape].name,
        chosen_here ? "the run falls back to the slower unsplit solve"
                    : "the wall there is a first-order staircase, which may be unstable",
        narrows.spacing);
    if (chosen_here) {
        plan->scheme.splitting = MW_UNSPLIT;
        plan->has_ghosts = false;
        memset(plan->ghosts, 0, sizeof plan->ghosts);
    }
}

static bool has_wall_data(const mw_problem *problem)
{
    const mw_field *field;
    for (size_t k = problem->source_count; (field = mw_problem_forcing(problem, k)); k++)
        if (!mw_field_is_zero(field))
            return true;
    return false;
}

mw_plan mw_plan_new(mw_grid *grid, bool reference, double dt)
{
    const mw_problem *problem = grid->problem;
    mw_plan plan = {.scheme = problem->scheme,
                    .reference = reference,
                    .has_outflow = mw_problem_has_face(problem, MW_OUTFLOW),
                    .has_layers = mw_problem_has_face(problem, MW_ABSORBING),
                    .has_wall_data = has_wall_data(problem),
                    .graded = problem->band_count > 0};
    if (plan.scheme.splitting == MW_ANY_SPLITTING)
        plan.scheme.splitting = default_splitting(&plan, grid);
    check_combination(&plan, grid);
    if (grid->has_neumann_walls) {
        refuse_if(grid->dimension == 1 && plan.scheme.quadrature == MW_PUBLISHED, grid,
                  "scheme.quadrature = \"published\"", "an embedded Neumann wall in 1D",
                  "put the box's face there");
        plan.has_ghosts = grid->dimension > 1 && plan.scheme.splitting != MW_UNSPLIT;
        if (plan.has_ghosts)
            place_ghosts(&plan, grid);
        if (!plan.has_ghosts)
            mw_cut_cells(grid);
    }
    plan.medium = mw_medium_sample(grid);
    choose_step(&plan, grid, dt);
    const bool unsplit = plan.scheme.splitting == MW_UNSPLIT;
    if (!unsplit || (plan.scheme.order == 4 && !plan.graded && !grid->has_neumann_walls))
        plan.features = mw_features_find(grid);
    plan.coarse_feature = unsplit && plan.features.finest.kind &&
                          plan.features.finest.size < FEATURE_CELLS * grid->axis[0].least_gap;
    choose_weights(&plan, grid);
    return plan;
}
