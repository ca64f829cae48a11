/* What the centered and diffusive schemes cannot do. */
#include <math.h>

#include "centered/plan.h"

/* Keeps the first objection. */
typedef struct {
    const mw_grid *grid;
    mw_objection first;
} review;

static void clash_if(review *r, bool clash, const char *one, const char *other, const char *remedy)
{
    const mw_problem *problem = r->grid->problem;
    if (clash && !r->first.text)
        r->first = (mw_objection){
            mw_format(r->grid->scope, "%s does not work with %s; %s", one, other, remedy),
            problem->scheme.where.line ? problem->scheme.where : problem->grid_where};
}

static void check_published(review *r, const mw_centered_plan *plan, const mw_grid *grid)
{
    const char *name = "scheme.quadrature = \"published\"", *remedy = "use \"symmetric\"";
    const mw_scheme *scheme = &plan->common.scheme;
    clash_if(r, scheme->order == 4, name, "scheme.order = 4", remedy);
    clash_if(r, scheme->splitting == MW_UNSPLIT, name, "scheme.splitting = \"none\"", remedy);
    clash_if(r, plan->graded, name, "grid.refine", remedy);
    clash_if(r, plan->has_layers, name, "absorbing faces", remedy);
    clash_if(r, mw_problem_varies(grid->problem), name, "a varying medium.speed", remedy);
    clash_if(r, grid->team->size > 1, name, "MPI", remedy);
}

static void check_neumann_walls(review *r, const mw_centered_plan *plan, const mw_grid *grid)
{
    const mw_problem *problem = grid->problem;
    const mw_splitting splitting = plan->common.scheme.splitting;
    const char *name = "an embedded Neumann wall", *split = "a split scheme";
    const char *remedy = "use scheme.method = \"local\", or scheme.splitting = \"none\"";
    clash_if(r, grid->dimension == 1 && plan->common.scheme.quadrature == MW_PUBLISHED,
             "scheme.quadrature = \"published\"", "an embedded Neumann wall in 1D",
             "put the box's face there");
    if (grid->dimension == 1)
        return;
    clash_if(r, grid->team->size > 1, name, "MPI under this method",
             "use scheme.method = \"local\", or run on one rank, with threads");
    if (splitting == MW_UNSPLIT)
        return;
    clash_if(r, grid->dimension == 3, name, "3D under a split scheme", remedy);
    clash_if(r, splitting == MW_CORRECTED || splitting == MW_AVERAGED, name,
             mw_format(grid->scope, "scheme.splitting = \"%s\"", mw_splitting_names[splitting]),
             "it would be unstable, so use \"plain\" or \"none\"");
    clash_if(r, plan->has_layers, name, "absorbing faces under a split scheme", remedy);
    for (int k = 0; k < problem->region.shape_count && !r->first.text; k++) {
        const mw_condition *wall = &problem->walls[k];
        if (wall->kind != MW_NEUMANN)
            continue;
        clash_if(r, !mw_field_is_zero(&wall->value), "nonzero data on an embedded Neumann wall",
                 split, remedy);
        clash_if(r, problem->region.shapes[k].kind == MW_SCREEN, "a Neumann screen", split, remedy);
        r->first.where = wall->where;
    }
}

/* The unsplit solve can do these, but is far too slow at them to be a default. */
static void check_suitable(review *r, const mw_grid *grid)
{
    const mw_scheme *given = &grid->problem->scheme;
    if (given->method == MW_ANY_METHOD && given->splitting == MW_ANY_SPLITTING &&
        grid->has_neumann_walls)
        clash_if(r,
                 grid->dimension == 3 ||
                     (grid->dimension == 2 && mw_problem_has_neumann_data(grid->problem)),
                 "an embedded Neumann wall in 3D, or one with data,", "the default scheme",
                 "use scheme.method = \"local\", or scheme.splitting = \"none\"");
}

static void check_combination(review *r, const mw_centered_plan *plan, const mw_grid *grid)
{
    const mw_scheme *scheme = &plan->common.scheme;
    const mw_splitting splitting = scheme->splitting;
    const bool split = grid->dimension > 1 && splitting != MW_UNSPLIT;
    const char *named =
        mw_format(grid->scope, "scheme.splitting = \"%s\"", mw_splitting_names[splitting]);
    if (scheme->quadrature == MW_PUBLISHED)
        check_published(r, plan, grid);
    if (scheme->method == MW_DIFFUSIVE) {
        const char *name = "scheme.method = \"diffusive\"", *remedy = "use \"centered\"";
        clash_if(r, scheme->order == 4, name, "scheme.order = 4", remedy);
        clash_if(r, plan->has_layers, name, "absorbing faces", remedy);
        clash_if(r, scheme->dissipation > 0, name, "scheme.dissipation", remedy);
        clash_if(r, fabs(scheme->beta - sqrt(2)) > 1e-9, name, "scheme.beta",
                 "its beta is always sqrt(2), so leave the key out");
        clash_if(r, split && splitting == MW_CORRECTED, name, named,
                 "use \"plain\" or \"averaged\"");
    }
    if (scheme->order == 4) {
        clash_if(r, split && splitting != MW_CORRECTED, "scheme.order = 4", named,
                 "use \"corrected\" or \"none\"");
        clash_if(r, scheme->dissipation > 0, "scheme.order = 4", "scheme.dissipation",
                 "it would lower the order, so leave it out");
    }
    clash_if(r, split && splitting == MW_CORRECTED && plan->has_outflow, named, "outflow faces",
             "it would be unstable, so use absorbing faces, or leave out the splitting");
    clash_if(r, grid->dimension == 3 && splitting == MW_PLAIN && !mw_sweeps_commute(grid), named,
             "embedded walls or a varying speed in 3D",
             "it would be unstable, so use \"corrected\"");
    if (grid->has_neumann_walls)
        check_neumann_walls(r, plan, grid);
    if (grid->team->size > 1) {
        clash_if(r, splitting == MW_UNSPLIT,
                 "the unsplit solve (scheme.splitting = \"none\", a default for some scenarios)",
                 "MPI", "choose a splitting, or run on one rank");
        clash_if(r, plan->reference, "--kernel reference", "MPI", "run on one rank");
    }
}

/* A loss scales u⁺ − u⁻ at each node, which drains the energy if the scheme is symmetric in a
 * product that this scaling commutes with. */
static void check_loss(review *r, const mw_centered_plan *plan, const mw_grid *grid)
{
    const mw_scheme *scheme = &plan->common.scheme;
    const char *name = "loss or conductivity", *remedy = "use scheme.method = \"local\"";
    const bool split = scheme->splitting != MW_UNSPLIT && grid->dimension > 1;
    clash_if(r, mw_problem_is_magnetic(grid->problem), "conductivity with Hz or Hphi",
             "the centered schemes", remedy);
    clash_if(r,
             scheme->method == MW_DIFFUSIVE || scheme->order == 4 || scheme->dissipation > 0 ||
                 scheme->quadrature == MW_PUBLISHED,
             name, "the diffusive scheme, order 4, dissipation or the published quadrature",
             remedy);
    clash_if(r, split && (grid->has_neumann_walls || plan->has_outflow), name,
             "embedded Neumann walls or outflow faces under a split scheme",
             "use scheme.method = \"local\", or scheme.splitting = \"none\"");
    clash_if(r,
             mw_problem_loss_varies(grid->problem) &&
                 (plan->has_layers || (split && scheme->splitting == MW_PLAIN)),
             "a varying loss", "the plain splitting or absorbing faces under this method", remedy);
}

/* Line solves take no weights, and no damping but an outflow face's. */
static void check_physics(review *r, const mw_centered_plan *plan, const mw_problem *problem)
{
    const char *name = mw_format(r->grid->scope, "scheme.method = \"%s\"",
                                 mw_method_names[plan->common.scheme.method]);
    const char *remedy = "use scheme.method = \"local\"",
               *weights = problem->axisymmetric ? "axisymmetry" : "a varying density";
    const bool weighted = mw_problem_is_weighted(problem),
               named = problem->scheme.method != MW_ANY_METHOD ||
                       problem->scheme.splitting != MW_ANY_SPLITTING;
    if (mw_problem_has_loss(problem))
        check_loss(r, plan, r->grid);
    clash_if(r, problem->port_count, name, "ports", remedy);
    clash_if(r,
             mw_problem_has_impedance(problem) && (plan->common.scheme.splitting != MW_UNSPLIT ||
                                                   plan->common.scheme.quadrature == MW_PUBLISHED),
             "a split scheme", "impedance walls",
             "use scheme.method = \"local\", or scheme.splitting = \"none\"");
    clash_if(r, mw_problem_has_source(problem, MW_INCIDENT), name, "an incident wave", remedy);
    clash_if(r, weighted && (plan->common.scheme.splitting != MW_UNSPLIT || !named),
             "a split scheme", weights,
             "use scheme.method = \"local\", or scheme.splitting = \"none\"");
    clash_if(r, weighted && plan->has_layers, name,
             mw_format(r->grid->scope, "absorbing faces and %s", weights), remedy);
    clash_if(r,
             !named && (mw_problem_has_loss(problem) || mw_problem_has_impedance(problem) ||
                        problem->materials.shape_count || problem->monitor_count ||
                        problem->component != MW_SCALAR),
             "the default scheme", "loss, impedance, materials, monitors or a field", remedy);
}

mw_objection mw_centered_object(const mw_grid *grid, mw_options options)
{
    const mw_centered_plan plan = mw_centered_outline(grid, options);
    review r = {grid};
    clash_if(&r, plan.common.scheme.stencil || plan.common.scheme.fit > 0,
             plan.common.scheme.stencil ? "scheme.stencil" : "scheme.fit",
             mw_format(grid->scope, "scheme.method = \"%s\"",
                       mw_method_names[plan.common.scheme.method]),
             "it belongs to \"local\"");
    check_physics(&r, &plan, grid->problem);
    check_combination(&r, &plan, grid);
    check_suitable(&r, grid);
    return r.first;
}
