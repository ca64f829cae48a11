#include "centered/plan.h"

#include <math.h>
#include <string.h>

#include "base/text.h"
#include "grid/cut.h"
#include "grid/stencil.h"
#include "sparse/cholesky.h"
#include "sweep/kernel.h"
#include "sweep/published.h"

static const double AVERAGED_RANGE[MW_AXES] = {1, 9.0 / 8, 5.0 / 4};

static const double DEFAULT_CFL = 2;
/* The factors beside a ball's wall, for each node on a face of its box. */
static const double WALL_BYTES = 2500;

enum { FEATURE_CELLS = 12 };

bool mw_sweeps_commute(const mw_grid *grid)
{
    return grid->dimension == 1 || (!grid->has_embedded_walls && !mw_problem_varies(grid->problem));
}

static mw_splitting default_splitting(const mw_centered_plan *plan, const mw_grid *grid)
{
    const mw_scheme *scheme = &plan->common.scheme;
    const bool symmetric =
        scheme->order == 4 || plan->has_layers || mw_problem_has_loss(grid->problem);
    if (mw_problem_is_weighted(grid->problem) || mw_problem_has_impedance(grid->problem))
        return MW_UNSPLIT;
    if (grid->dimension == 1 || scheme->quadrature == MW_PUBLISHED)
        return grid->dimension == 3 && !mw_sweeps_commute(grid) ? MW_AVERAGED : MW_PLAIN;
    if (plan->graded || (symmetric && plan->has_outflow) ||
        (grid->has_neumann_walls && (symmetric || mw_problem_varies(grid->problem))))
        return MW_UNSPLIT;
    if (grid->dimension == 3 && (plan->has_outflow || scheme->method == MW_DIFFUSIVE))
        return mw_sweeps_commute(grid) ? MW_PLAIN : MW_AVERAGED;
    return symmetric || grid->dimension == 3 ? MW_CORRECTED : MW_PLAIN;
}

static double lift_ratio(const mw_centered_plan *plan, double gap, double speed)
{
    return fmin(gap / (speed * plan->common.dt), plan->lifted_ratio);
}

double mw_lift(const mw_centered_plan *plan, int axis, size_t node, int position)
{
    const double *gap = plan->common.grid->axis[axis].gap + position;
    const double ratio =
        lift_ratio(plan, fmax(gap[0], gap[1]), 1 / sqrt(mw_slowness(plan->common.op, node)));
    return pow(plan->common.scheme.beta * ratio, 2) / 12;
}

double mw_fourth_order_beta(double quartic)
{
    return sqrt(4 / (1 + sqrt(1 + 4 * quartic)));
}

/* F has eigenvalues up to 2β² − β⁴/12 + β² Σ s, which must not pass 4. */
static double fourth_order_limit(const mw_centered_plan *plan, const mw_grid *grid)
{
    double quartic = -1.0 / 12;
    for (int a = 0; a < grid->dimension; a++) {
        const mw_axis *axis = &grid->axis[a];
        const bool stretched = axis->count > axis->box_count;
        quartic += pow(lift_ratio(plan, stretched ? INFINITY : axis->greatest_gap,
                                  plan->common.op->least_speed),
                       2) /
                   12;
    }
    return mw_fourth_order_beta(quartic);
}

static void choose_weights(mw_centered_plan *plan, const mw_grid *grid)
{
    mw_scheme *scheme = &plan->common.scheme;
    const double range = scheme->splitting == MW_AVERAGED ? AVERAGED_RANGE[grid->dimension - 1] : 1;
    const bool given_dissipation = !isnan(scheme->dissipation);
    double safe_dissipation = 0, safe_beta = 2;
    /* Ghost points make F slightly unsymmetric. Dissipation outweighs that only if it reaches the
     * scale of a few cells, which needs αh ≤ 2. Both grow with the step until CFL 1/4. */
    if (plan->has_ghosts && scheme->method == MW_CENTERED) {
        safe_dissipation = 0.2 * fmin(1, 4 / plan->greatest_ratio);
        safe_beta = fmin(1.9, 2 / plan->greatest_ratio);
    }
    if (plan->has_outflow && scheme->splitting == MW_AVERAGED && !mw_sweeps_commute(grid) &&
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
        if (!(grid->cut_first && grid->dimension > 1) && !plan->has_outflow &&
            !plan->coarse_feature && !plan->common.op->weight)
            plan->lifted_ratio = plan->has_layers
                                     ? fmin(plan->greatest_ratio, fmax(4, 4 / plan->common.cfl))
                                     : fmax(4, 4 / plan->common.cfl);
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
static void place_ghosts(mw_centered_plan *plan, const mw_grid *grid)
{
    const mw_narrows narrows = mw_ghosts_find(grid, plan->ghosts);
    const bool chosen_here = grid->problem->scheme.splitting == MW_ANY_SPLITTING &&
                             plan->common.scheme.quadrature == MW_SYMMETRIC;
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
        plan->common.scheme.splitting = MW_UNSPLIT;
        plan->has_ghosts = false;
        memset(plan->ghosts, 0, sizeof plan->ghosts);
    } else {
        plan->common.grid = narrows.staircase;
    }
}

mw_centered_plan mw_centered_outline(const mw_grid *grid, mw_options options)
{
    const mw_problem *problem = grid->problem;
    mw_centered_plan plan = {.common = {.grid = grid, .scheme = problem->scheme},
                             .reference =
                                 options.kernel && strcmp(options.kernel, MW_REFERENCE_KERNEL) == 0,
                             .has_outflow = mw_problem_has_face(problem, MW_OUTFLOW) ||
                                            mw_problem_has_impedance(problem),
                             .has_layers = mw_problem_has_face(problem, MW_ABSORBING),
                             .graded = problem->band_count > 0};
    mw_scheme *scheme = &plan.common.scheme;
    scheme->method = scheme->method == MW_ANY_METHOD ? MW_CENTERED : scheme->method;
    scheme->order = scheme->order ? scheme->order : 2;
    if (scheme->splitting == MW_ANY_SPLITTING)
        scheme->splitting = default_splitting(&plan, grid);
    return plan;
}

/* Of each axis, where the speed varies. */
static size_t bytes_a_tile(const mw_centered_plan *plan)
{
    const mw_grid *grid = plan->common.grid;
    bool lean = grid->dimension > 1 && !plan->has_layers &&
                pow(plan->lines.beta / plan->common.cfl, 2) >= MW_LEAST_LEAN_MASS;
    for (int axis = 0; axis < grid->dimension; axis++)
        lean &= !grid->axis[axis].graded;
    return sizeof(mw_factors) + (lean ? sizeof(mw_lean_table) : sizeof(mw_table));
}

static double footprint(const mw_centered_plan *plan)
{
    const mw_grid *grid = plan->common.grid;
    const mw_scheme *scheme = &plan->common.scheme;
    const int axes = grid->dimension;
    const bool varies = plan->common.op->slowness;
    const double fields = (scheme->order == 4 ? 2.5 + axes * varies : 0) +
                          (scheme->splitting == MW_PLAIN ? 0.5
                           : axes == 2                   ? 2.7
                                                         : 1.8) +
                          plan->has_layers + 2 * plan->has_ghosts +
                          3 * (scheme->method == MW_DIFFUSIVE) + (plan->reference ? 5 * axes : 0);
    const double tables = varies ? (double)bytes_a_tile(plan) / MW_TILE_NODES : axes - 1;
    const double nodes[MW_AXES] = {grid->axis[0].count, grid->axis[1].count, grid->axis[2].count};
    const double total = nodes[0] * nodes[1] * nodes[2];
    double bytes = total * (axes == 1 ? MW_TILE : 1) *
                   (mw_bytes_per_node(grid->problem) + fields * sizeof(double) + axes * tables);
    if (axes == 3 && grid->has_embedded_walls)
        bytes += WALL_BYTES * pow(total, 2.0 / 3);
    if (scheme->splitting != MW_UNSPLIT)
        return bytes;
    double unknowns = 0;
    for (size_t node = 0; node < grid->nodes; node++)
        unknowns += (grid->flags[node] & MW_UNKNOWN) != 0;
    return bytes + mw_cholesky_bytes(nodes, unknowns / total);
}

static double inertia(const void *lines, size_t node)
{
    return mw_lines_alpha2(lines, node);
}

static void shift_published(const void *lines, double point[MW_AXES])
{
    mw_published_shift(lines, point);
}

static void describe(mw_centered_plan *plan)
{
    mw_plan *common = &plan->common;
    const mw_scheme *scheme = &common->scheme;
    const mw_problem *problem = common->grid->problem;
    const bool published = scheme->quadrature == MW_PUBLISHED;
    plan->lines = (mw_lines){common->grid, common->op, scheme->beta, common->dt,
                             scheme->order == 4 && mw_problem_has_source(problem, MW_VOLUME)};
    common->intake = (mw_intake){common->op,
                                 scheme,
                                 common->dt,
                                 scheme->order,
                                 &plan->lines,
                                 inertia,
                                 published ? shift_published : NULL};
    common->kernel_name = scheme->splitting == MW_UNSPLIT ? "cholmod"
                          : published                     ? "published"
                          : plan->reference               ? MW_REFERENCE_KERNEL
                                            : mw_instruction_names[common->instructions];
    common->probe_width = MW_STENCIL_WIDTH;
    common->conserves = scheme->method == MW_CENTERED && !published && !plan->has_ghosts &&
                        !plan->has_outflow && !mw_problem_has_wall_data(problem);
    common->bytes = footprint(plan);
    mw_memory_check(common->grid->scope, problem, common->grid->team, common->bytes,
                    ", a split scheme, or more machines under MPI");
}

mw_plan *mw_centered_settle(const mw_grid *grid, mw_options options)
{
    mw_centered_plan *plan = MW_NEW(grid->scope, mw_centered_plan, 1);
    mw_plan *common = &plan->common;
    *plan = mw_centered_outline(grid, options);
    common->instructions = mw_instructions_find(grid->scope, options.kernel);
    plan->has_ghosts =
        grid->has_neumann_walls && grid->dimension > 1 && common->scheme.splitting != MW_UNSPLIT;
    if (plan->has_ghosts)
        place_ghosts(plan, grid);
    if (grid->has_neumann_walls && !plan->has_ghosts)
        common->grid = grid->dimension == 1 || (grid->dimension == 2 &&
                                                !mw_problem_has_neumann_data(grid->problem) &&
                                                !grid->problem->axisymmetric)
                           ? mw_grid_cut_straight(grid)
                           : mw_grid_cut(grid);
    grid = common->grid;
    common->op = mw_operator_new(grid);
    mw_plan_step(common, DEFAULT_CFL, options.dt);
    for (int a = 0; a < grid->dimension; a++)
        plan->greatest_ratio =
            fmax(plan->greatest_ratio,
                 grid->axis[a].greatest_gap / (common->op->least_speed * common->dt));
    const bool unsplit = common->scheme.splitting == MW_UNSPLIT;
    if (!unsplit || (common->scheme.order == 4 && !plan->graded && !grid->has_neumann_walls))
        plan->features = mw_features_find(grid);
    plan->coarse_feature = unsplit && plan->features.finest.kind &&
                           plan->features.finest.size < FEATURE_CELLS * grid->axis[0].least_gap;
    choose_weights(plan, grid);
    describe(plan);
    return common;
}
