/* Identities of the geometry, the operator and the local method's stencils. */
#include <math.h>

#include "base/text.h"
#include "local/stepper.h"
#include "scenario/scenario.h"
#include "solver/choice.h"
#include "unit.h"

static const mw_plan *plan_of(mw_scope *scope, const char *text)
{
    mw_team *team = MW_NEW(scope, mw_team, 1);
    *team = MW_SOLO;
    return mw_plan_new(scope, &mw_scenario_parse(scope, text, "unit", (mw_overrides){0})->problem,
                       team, (mw_options){0});
}

static const mw_plan *rigid(mw_scope *scope, const char *shapes)
{
    return plan_of(scope, mw_format(scope,
                                    "grid = { x = [-1, 1]; y = [-1, 1]; z = [-1, 1]; cells = [20, "
                                    "23, 18]; }; time = { end = 1; };"
                                    "boundary = { default = \"neumann\"; }; geometry = (%s wall = "
                                    "{ type = \"neumann\"; value = 1; }; });",
                                    shapes));
}

static void check_sizes(const mw_grid *grid, double volume, double area, double tolerance)
{
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at))
        volume -= grid->flags[at.node] & MW_UNKNOWN ? mw_grid_volume(grid, at.node, at.index) : 0;
    for (int a = 0; a < MW_AXES; a++)
        for (size_t e = 0; e < grid->ends[a].count; e++)
            area -= grid->ends[a].items[e].shape == MW_NO_SHAPE ? 0 : grid->ends[a].items[e].area;
    if (fabs(volume) > tolerance || fabs(area) > 10 * tolerance)
        fail_msg("the volume errs by %g, and the area by %g", volume, area);
}

static void check_volumes(void *scope)
{
    const double radius = 0.83, length = sqrt(0.8 * 0.8 + 0.5 * 0.5 + 0.3 * 0.3),
                 thin = 0.01 * length;
    check_sizes(
        rigid(scope, "{ shape = \"box\"; min = [-0.43, -0.5, -0.77]; max = [0.57, 0.25, 0.23];")
            ->grid,
        0.75, 5, 1e-6);
    check_sizes(
        rigid(scope, "{ shape = \"sphere\"; center = [0.013, 0, 0.02]; radius = 0.83;")->grid,
        4 * MW_PI / 3 * pow(radius, 3), 4 * MW_PI * radius * radius, 2e-5);
    check_sizes(
        rigid(scope,
              "{ shape = \"cylinder\"; from = [-0.4, -0.2, 0]; to = [0.4, 0.3, 0.3]; radius = 0.5;")
            ->grid,
        MW_PI / 4 * length, MW_PI * (length + 0.5), 1e-3);
    check_sizes(rigid(scope, "{ shape = \"cylinder\"; from = [0, 0, 0]; to = [0.008, 0.005, "
                             "0.003]; radius = 0.5; op = \"cut\";")
                    ->grid,
                8 - MW_PI / 4 * thin, MW_PI * (thin + 0.5), 2e-3);
}

void cut_cells_keep_volumes_and_areas(void **state)
{
    (void)state;
    in_scope(check_volumes);
}

static double dot(const mw_local_plan *plan, const double *x, const double *y)
{
    double sum = 0;
    for (size_t node = 0; node < plan->common.grid->nodes; node++)
        sum += plan->common.grid->flags[node] & MW_UNKNOWN
                   ? mw_inertia_diagonal(&plan->inertia, node) * x[node] * y[node]
                   : 0;
    return sum;
}

/* uᵀK₂u from the operator's own weights. */
static double stiffness_of(const mw_operator *op, const double *u)
{
    double sum = 0;
    for (mw_cursor at = mw_grid_start(op->grid); at.valid; mw_grid_advance(op->grid, &at)) {
        for (int a = 0; a < op->grid->dimension; a++) {
            size_t before = at.node;
            const double link = mw_link(op, at.index, a, &before);
            sum += link * pow(u[at.node] - u[before], 2) +
                   mw_ends_along(op, a, at.node).ground * pow(u[at.node], 2);
        }
    }
    return sum;
}

static void check_stencils(void *scope)
{
    uint64_t seed = 5;
    for (int round = 0; round < 24; round++) {
        static const char *const faces[] = {"dirichlet", "neumann", "periodic"}, *const walls[] = {
                                                                                     "dirichlet",
                                                                                     "neumann"};
        const double x = uniform(&seed, -0.5, 0.5), thickness = pow(10, uniform(&seed, -4, -1)),
                     cfl = pow(10, uniform(&seed, -1, 2));
        const mw_local_plan *plan = (const mw_local_plan *)plan_of(
            scope, mw_format(scope,
                             "grid = { x = [-1, 1]; y = [-1, 1]; z = [-1, 1]; cells = [17, 9, 10]; "
                             "}; time = { end = 1e3; cfl = %g; };"
                             "scheme = { method = \"local\"; stencil = %d; }; medium = { speed = "
                             "\"2 + x*y\"; }; boundary = { default = \"%s\"; };"
                             "geometry = ({ shape = \"sphere\"; center = [%g, 0.5, 0]; radius = "
                             "0.4; op = \"cut\"; wall = \"%s\"; },"
                             "{ shape = \"cylinder\"; from = [0, 0, 0]; to = [%g, %g, 0]; radius = "
                             "0.7; op = \"cut\"; wall = \"neumann\"; });",
                             cfl, 2 + round % 6 * 2, faces[round / 8], x, walls[round / 3 % 2],
                             thickness, thickness * x));
        const mw_grid *grid = plan->common.grid;
        mw_stepper *stepper = mw_stepper_new(scope, plan, &(mw_state){0});
        double *u[2], *image[2];
        for (int k = 0; k < 2; k++) {
            u[k] = mw_state_field(scope, grid);
            for (size_t node = 0; node < grid->nodes; node++)
                u[k][node] = grid->flags[node] & MW_UNKNOWN ? uniform(&seed, -1, 1) : 0;
            mw_stepper_apply(stepper, MW_FIRST, u[k], image[k] = mw_state_field(scope, grid));
        }
        const double dt2 = pow(plan->common.dt, 2), form = -dot(plan, u[0], image[0]) / dt2,
                     plain = stiffness_of(plan->common.op, u[0]);
        double inertia = dot(plan, u[0], u[0]);
        for (const mw_tie *tie = plan->inertia.ties;
             tie < plan->inertia.ties + plan->inertia.tie_count; tie++)
            inertia -= 2 * tie->weight * u[0][tie->node] * u[0][tie->before];
        assert_true(fabs(dot(plan, u[0], image[1]) - dot(plan, u[1], image[0])) <
                    1e-13 * form * dt2);
        assert_true(form > plain * (1 - 1e-13) &&
                    form < plain * mw_series_at(&plan->series[MW_FIRST], 1) * (1 + 1e-13));
        assert_true(plan->gamma * dt2 * plain <= inertia);
    }
}

void stencils_are_symmetric_and_bounded(void **state)
{
    (void)state;
    in_scope(check_stencils);
}
