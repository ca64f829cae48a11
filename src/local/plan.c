#include "local/plan.h"

#include <math.h>

#include "grid/cut.h"
#include "grid/taps.h"
#include "sparse/cholesky.h"

/* At CFL 0.5 the step errs about as much as a wide stencil does. */
static const double DEFAULT_CFL = 0.5, SHARE_OF_LIMIT = 0.8;
/* For each node that a stencil's reach brings near a wall, for each weight. */
static const double WALL_BYTES = 20;

mw_objection mw_local_object(const mw_grid *grid, mw_options options)
{
    const mw_scheme *scheme = &grid->problem->scheme;
    const char *key = scheme->quadrature != MW_SYMMETRIC      ? "quadrature"
                      : scheme->splitting != MW_ANY_SPLITTING ? "splitting"
                      : !isnan(scheme->beta)                  ? "beta"
                      : scheme->dissipation > 0               ? "dissipation"
                                                              : NULL;
    (void)options;
    return (mw_objection){key ? mw_format(grid->scope,
                                          "scheme.%s does not work with scheme.method = \"local\"; "
                                          "leave it out, or use \"centered\"",
                                          key)
                              : NULL,
                          scheme->where};
}

/* Walls are second order, so beside them a stencil wider than 8 gains little. */
static void choose_scheme(mw_local_plan *plan)
{
    const mw_grid *grid = plan->common.grid;
    mw_scheme *scheme = &plan->common.scheme;
    scheme->method = MW_LOCAL;
    scheme->order = scheme->order ? scheme->order : 4;
    if (!scheme->stencil)
        scheme->stencil = scheme->order == 2 ? 4 : grid->has_embedded_walls ? 8 : MW_WIDEST_STENCIL;
    plan->series[MW_FIRST] = mw_series_of_order(scheme->stencil);
    if (scheme->order == 4)
        plan->series[MW_SECOND] = mw_series_of_order(scheme->stencil > 2 ? 4 : 2);
    plan->gamma = mw_series_gamma(plan->series, mw_problem_has_face(grid->problem, MW_OUTFLOW));
    double least = INFINITY, sum = 0;
    for (int a = 0; a < grid->dimension; a++) {
        least = fmin(least, mw_coarse_gap(grid, a));
        sum += 4 / pow(mw_coarse_gap(grid, a), 2);
    }
    plan->explicit_cfl = 1 / (least * sqrt(sum * plan->gamma));
}

static double footprint(const mw_local_plan *plan)
{
    const mw_grid *grid = plan->common.grid;
    const double nodes[MW_AXES] = {grid->axis[0].count, grid->axis[1].count, grid->axis[2].count};
    const double total = nodes[0] * nodes[1] * nodes[2], reach = plan->series[MW_FIRST].count;
    double walls = (double)grid->cut_count, layers = 0;
    for (int a = 0; a < grid->dimension; a++) {
        const mw_axis *axis = &grid->axis[a];
        for (size_t e = 0; e < grid->ends[a].count; e++)
            walls += grid->ends[a].items[e].shape != MW_NO_SHAPE;
        layers += fmax(0, axis->count - axis->box_count) / axis->count;
    }
    mw_team_reduce(grid->team, grid->scope, &walls, 1, MW_SUM);
    const bool lean = total > MW_LEAN_NODES && !grid->has_neumann_walls && plan->strained == 0;
    const double fields =
        (lean ? 0 : 3) + 4.5 * layers + !mw_field_is_zero(&grid->problem->velocity);
    return total * (mw_bytes_per_node(grid->problem) + fields * sizeof(double)) +
           walls * WALL_BYTES * reach * (2 * reach + 1) +
           (plan->strained > 0 ? total * plan->strained * 300 +
                                     mw_cholesky_bytes(nodes, plan->strained) * plan->strained
                               : 0);
}

static double inertia_of(const void *data, size_t node)
{
    const mw_local_plan *plan = data;
    const mw_operator *op = plan->common.op;
    const double extra = mw_heavy_at(&plan->inertia, node).extra;
    int index[MW_AXES];
    if (extra > 0)
        mw_grid_index(op->grid, node, index);
    return (mw_slowness(op, node) +
            (extra > 0 ? extra / mw_grid_volume(op->grid, node, index) : 0)) /
           (plan->common.dt * plan->common.dt);
}

mw_plan *mw_local_settle(const mw_grid *whole, mw_options options)
{
    static const double LEAST_NODES[MW_REACH] = {9, 4.5, 3.5, 3.1, 2.9, 2.8};
    const mw_grid *grid = whole->has_neumann_walls ? mw_grid_cut(whole) : whole;
    mw_local_plan *plan = MW_NEW(grid->scope, mw_local_plan, 1);
    mw_plan *common = &plan->common;
    *common = (mw_plan){.grid = grid, .op = mw_operator_new(grid), .scheme = grid->problem->scheme};
    choose_scheme(plan);
    mw_plan_step(common, fmin(DEFAULT_CFL, floor(100 * SHARE_OF_LIMIT * plan->explicit_cfl) / 100),
                 options.dt);
    const double gamma = common->dt * common->dt * plan->gamma;
    plan->strained = common->cfl > plan->explicit_cfl ? mw_strained_share(common->op, gamma) : 0;
    common->bytes = footprint(plan);
    mw_memory_check(grid->scope, grid->problem, grid->team, common->bytes,
                    plan->strained > 0 ? ", or a smaller step" : ", or more machines under MPI");
    plan->inertia = mw_inertia_new(grid->scope, common->op, gamma, common->dt);
    plan->clusters =
        mw_clusters_find(grid->scope, &plan->inertia,
                         common->dt * fmin(0.5, 0.5 * plan->explicit_cfl / common->cfl));

    common->instructions = mw_instructions_find(grid->scope, options.kernel);
    common->kernel_name = mw_instruction_names[common->instructions];
    common->probe_width = MW_WIDEST_TAPS;
    common->intake =
        (mw_intake){common->op, &common->scheme, common->dt, MW_WIDEST_TAPS, plan, inertia_of};
    common->conserves = !mw_problem_has_wall_data(grid->problem);
    common->least_nodes = LEAST_NODES[plan->series[MW_FIRST].count - 1];
    common->least_steps = common->scheme.order == 4 && plan->strained < 0.5 ? 4 : 14;
    return common;
}

void mw_local_advise(const mw_plan *common, double period)
{
    const mw_local_plan *plan = (const mw_local_plan *)common;
    (void)period;
    if (plan->strained > 0.5 && common->scheme.order == 4)
        mw_warn(common->grid->scope, common->grid->problem->time_where,
                "at CFL %.3g most nodes are implicit, so the local method is second order in time, "
                "and slow; use time.cfl = %.2g "
                "or less, or the centered method with scheme.splitting = \"none\"",
                common->cfl, 0.95 * plan->explicit_cfl);
}
