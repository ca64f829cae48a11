#include "local/plan.h"

#include <math.h>
#include <string.h>

#include "grid/cut.h"
#include "grid/taps.h"
#include "local/conduction.h"
#include "local/incident.h"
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
static void fill_scheme(const mw_grid *grid, mw_scheme *scheme)
{
    scheme->method = MW_LOCAL;
    scheme->order = scheme->order ? scheme->order : 4;
    if (!scheme->stencil)
        scheme->stencil = scheme->order == 2 ? 4 : grid->has_embedded_walls ? 8 : MW_WIDEST_STENCIL;
}

/* Returns γ/Δt². A fit is for the slowest medium, where waves are shortest; with no `cfl` for that,
 * there is none. */
static double choose_series(const mw_grid *grid, const mw_scheme *scheme, double cfl,
                            mw_series series[MW_STAGES])
{
    series[MW_FIRST] = mw_series_of_order(scheme->stencil);
    series[MW_SECOND] = mw_series_of_order(scheme->order == 2 ? 0 : scheme->stencil > 2 ? 4 : 2);
    if (scheme->fit > 0 && cfl > 0)
        mw_series_fit(series, grid->dimension, cfl, scheme->fit);
    return mw_series_gamma(series, mw_problem_is_damped(grid->problem));
}

static double explicit_cfl(int dimension, const double gap[MW_AXES], double gamma)
{
    double least = INFINITY, sum = 0;
    for (int a = 0; a < dimension; a++) {
        least = fmin(least, gap[a]);
        sum += 4 / (gap[a] * gap[a]);
    }
    return 1 / (least * sqrt(sum * gamma));
}

static void choose_step(mw_local_plan *plan, double dt)
{
    mw_plan *common = &plan->common;
    const mw_grid *grid = common->grid;
    double gap[MW_AXES] = {0};
    for (int a = 0; a < grid->dimension; a++)
        gap[a] = mw_coarse_gap(grid, a);
    const double limit =
        explicit_cfl(grid->dimension, gap, choose_series(grid, &common->scheme, 0, plan->series));
    mw_plan_step(common, fmin(DEFAULT_CFL, floor(100 * SHARE_OF_LIMIT * limit) / 100), dt);
    plan->gamma = choose_series(grid, &common->scheme,
                                common->op->least_speed * common->dt / grid->axis[0].greatest_gap,
                                plan->series);
    plan->explicit_cfl = explicit_cfl(grid->dimension, gap, plan->gamma);
}

typedef struct {
    mw_series series[MW_STAGES];
    double gamma;
} sketched;
_Static_assert(sizeof(sketched) <= sizeof((mw_sketch){0}.weights), "a sketch holds the series");

void mw_local_sketch(const mw_plan *like, mw_sketch *sketch)
{
    const mw_grid *grid = like->grid;
    sketched own;
    fill_scheme(grid, &sketch->scheme);
    own.gamma = choose_series(grid, &sketch->scheme,
                              like->op->least_speed * sketch->dt / sketch->gap[0], own.series);
    memcpy(sketch->weights, &own, sizeof own);
    const int loads =
        grid->dimension * 2 * (own.series[MW_FIRST].count + own.series[MW_SECOND].count);
    sketch->explicit_cfl = explicit_cfl(grid->dimension, sketch->gap, own.gamma);
    sketch->step_ns = (0.2 * sketch->scheme.order + (grid->dimension == 3 ? 0.125 : 0.07) * loads) *
                      (grid->has_embedded_walls ? 1.6 : 1);
    sketch->setup_ns = grid->has_embedded_walls && grid->dimension == 3 ? 700 : 150;
    sketch->bytes = mw_bytes_per_node(grid->problem) + (grid->has_embedded_walls ? 50 : 8);
}

/* Beyond the explicit step, N adds the share φ of γK₂. */
double complex mw_local_frequency(const mw_sketch *sketch, double speed,
                                  const double wavevector[MW_AXES])
{
    sketched own;
    double sums[MW_STAGES] = {0}, plain = 0, stiffest = 0;
    memcpy(&own, sketch->weights, sizeof own);
    for (int a = 0; a < MW_AXES; a++) {
        const double sine = sin(wavevector[a] * sketch->gap[a] / 2), z = sine * sine,
                     root = 2 * speed * sketch->dt / sketch->gap[a];
        for (int stage = 0; stage < MW_STAGES; stage++)
            sums[stage] += root * root * z * mw_series_at(&own.series[stage], z);
        plain += root * root * z;
        stiffest += root * root;
    }
    const double inertia = 1 + fmax(0, own.gamma - 1 / stiffest) * plain;
    return 2 *
           asin(
               fmin(1, sqrt(sums[MW_FIRST] / inertia * (1 - sums[MW_SECOND] / inertia / 12)) / 2)) /
           sketch->dt;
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
    const mw_operator *op = plan->inertia.op;
    double slowness = mw_slowness(op, node);
    if (mw_heavy_at(&plan->inertia, node).extra > 0) {
        int index[MW_AXES];
        mw_grid_index(op->grid, node, index);
        slowness = mw_inertia_diagonal(&plan->inertia, node) / mw_bulk(op, node, index);
    }
    return slowness / (plan->common.dt * plan->common.dt);
}

mw_plan *mw_local_settle(const mw_grid *whole, mw_options options)
{
    const mw_grid *grid = whole->has_neumann_walls ? mw_grid_cut(whole) : whole;
    mw_local_plan *plan = MW_NEW(grid->scope, mw_local_plan, 1);
    mw_plan *common = &plan->common;
    *common = (mw_plan){.grid = grid, .op = mw_operator_new(grid), .scheme = grid->problem->scheme};
    fill_scheme(grid, &common->scheme);
    choose_step(plan, options.dt);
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
    common->conserves = !mw_problem_has_wall_data(grid->problem) && !common->op->conduction;
    if (common->op->conduction)
        mw_conduction_check(common->op);
    if (mw_problem_has_source(grid->problem, MW_INCIDENT))
        mw_incident_check(plan);
    return common;
}

void mw_local_advise(const mw_plan *common, double period)
{
    const mw_local_plan *plan = (const mw_local_plan *)common;
    (void)period;
    if (plan->strained > 0.5 && common->scheme.order == 4 && !common->grid->problem->band_count)
        mw_warn(common->grid->scope, common->grid->problem->time_where,
                "at CFL %.3g most nodes are implicit, so the local method is second order in time, "
                "and slow; use time.cfl = %.2g "
                "or less, or the centered method with scheme.splitting = \"none\"",
                common->cfl, 0.95 * plan->explicit_cfl);
}
