/* The properties on which every proof of stability rests, over random domains. */
#include <math.h>

#include "base/text.h"
#include "centered/sweeper.h"
#include "scenario/scenario.h"
#include "solver/choice.h"
#include "sweep/chain.h"
#include "unit.h"

static void add_shape(mw_text *text, uint64_t *seed)
{
    double r[6];
    for (size_t k = 0; k < MW_LENGTH(r); k++) /* half of them fall on nodes, or nearly */
        r[k] = uniform(seed, 0, 1) < 0.5
                   ? uniform(seed, -0.9, 0.9)
                   : round(uniform(seed, -7, 7)) / 8 + pow(10, uniform(seed, -16, -4));
    const char *op = uniform(seed, 0, 1) < 0.6 ? "cut" : "add";
    switch ((int)uniform(seed, 0, 4)) {
    case 0:
        mw_text_print(
            text, "{ shape = \"ellipse\"; center = [%.17g, %.17g]; radii = [%g, %g]; angle = %g;",
            r[0], r[1], 0.01 + fabs(r[2]) / 2, 0.01 + fabs(r[3]) / 2, r[4]);
        break;
    case 1:
        mw_text_print(
            text,
            "{ shape = \"polygon\"; points = ([%.17g, %.17g], [%.17g, %.17g], [%.17g, %.17g]);",
            r[0], r[1], r[2], r[3], r[4], r[5] + 1e-3);
        break;
    case 2:
        mw_text_print(text, "{ shape = \"rectangle\"; min = [%.17g, %.17g]; max = [%.17g, %.17g];",
                      r[0], r[1], r[0] + fabs(r[2]) / 2 + 1e-9, r[1] + fabs(r[3]) / 2 + 1e-9);
        break;
    default:
        mw_text_print(text, "{ shape = \"screen\"; from = [%.17g, %.17g]; to = [%.17g, %.17g];",
                      r[0], r[1], r[2], r[3] + 1e-3);
    }
    mw_text_print(text, " op = \"%s\"; },", op);
}

static const char *random_scenario(mw_scope *scope, uint64_t *seed)
{
    static const char *const faces[] = {"dirichlet", "neumann", "periodic"};
    mw_text text = {.scope = scope};
    const int rows = (int)uniform(seed, 9, 19), face = (int)uniform(seed, 0, 3);
    const double cfl = pow(10, uniform(seed, -1, 2.5)), slope = fmax(0, uniform(seed, -1, 0.9));
    mw_text_print(&text,
                  "grid = { x = [-1, 1]; y = [-1, 1]; cells = [16, %d]; };"
                  "time = { end = 1000; cfl = %g; }; boundary = { default = \"%s\"; };"
                  "medium = { speed = \"1 + %g*x*y\"; };"
                  "geometry = ({ shape = \"circle\"; center = [0, 0]; radius = 1.125; },",
                  rows, cfl, faces[face], slope);
    for (int k = 0; k < 4; k++)
        add_shape(&text, seed);
    mw_text_print(&text, ");");
    return text.data;
}

/* By Cholesky's method, which overwrites the matrix. */
static bool is_positive_definite(double *matrix, size_t size)
{
    for (size_t k = 0; k < size; k++) {
        if (!(matrix[k * size + k] > 0))
            return false;
        for (size_t i = k + 1; i < size; i++)
            for (size_t j = k + 1; j <= i && matrix[i * size + k] != 0; j++)
                matrix[i * size + j] -=
                    matrix[i * size + k] * matrix[j * size + k] / matrix[k * size + k];
    }
    return true;
}

static void check_sweep(mw_scope *scope, mw_sweeper *sweeper, int axis)
{
    const mw_grid *grid = sweeper->lines->grid;
    size_t *nodes = MW_NEW(scope, size_t, grid->nodes), size = 0;
    double *root_weight = MW_NEW(scope, double, grid->nodes);
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at)) {
        nodes[size] = at.node;
        root_weight[size] = sqrt(mw_mass(sweeper->lines->op, at.node, at.index));
        size += (grid->flags[at.node] & MW_UNKNOWN) != 0;
    }
    double *in = mw_grid_field(scope, grid), *out = mw_grid_field(scope, grid);
    mw_routine *routine = mw_routine_new(scope, sweeper);
    const mw_rimmed given = {.sum = mw_program_field(routine->program, &in)};
    mw_program_store(routine->program, mw_routine_sweep(routine, axis, given, false).sum, &out,
                     MW_NOTHING);

    double *matrix = MW_NEW(scope, double, size *size), *rest = MW_NEW(scope, double, size *size);
    for (size_t j = 0; j < size; j++) {
        in[nodes[j]] = 1 / root_weight[j];
        mw_routine_run(routine, true);
        in[nodes[j]] = 0;
        for (size_t i = 0; i < size; i++) {
            matrix[i * size + j] = root_weight[i] * out[nodes[i]];
            rest[i * size + j] = (i == j) * (1 + 1e-13) - matrix[i * size + j];
        }
    }
    for (size_t k = 0; k < size * size; k++)
        assert_true(fabs(matrix[k] - matrix[k % size * size + k / size]) < 1e-14);
    assert_true(is_positive_definite(matrix, size)); /* eigenvalues above 0 */
    assert_true(is_positive_definite(rest, size));   /* and not above 1 */
}

static void check_domains(void *outer)
{
    uint64_t seed = 1;
    for (int trial = 0; trial < 120; trial++) {
        mw_scope *scope = mw_scope_child(outer);
        mw_team team = MW_SOLO;
        const mw_instructions set = (mw_instructions)(trial % (MW_INSTRUCTION_SETS + 1));
        const mw_scenario *scenario =
            mw_scenario_parse(scope, random_scenario(scope, &seed), "random", (mw_overrides){0});
        const mw_centered_plan *plan = (const mw_centered_plan *)mw_plan_new(
            scope, &scenario->problem, &team,
            (mw_options){.kernel = mw_instructions_available(set) ? mw_instruction_names[set]
                                                                  : MW_REFERENCE_KERNEL});
        mw_sweeper *sweeper = mw_sweeper_new(scope, &plan->lines, plan);
        for (int axis = 0; axis < 2; axis++)
            check_sweep(scope, sweeper, axis);
        mw_scope_free(scope);
    }
}

void line_solves_are_symmetric_contractions(void **state)
{
    (void)state;
    in_scope(check_domains);
}

void loops_solve_their_equations(void **state)
{
    enum { MOST = 20 };
    uint64_t seed = 2;
    (void)state;
    for (int count = 1; count <= MOST; count++) {
        double ground[MOST], edge[MOST], fed[MOST], value[MOST], factors[MW_LOOP_FACTORS * MOST];
        for (int j = 0; j < count; j++) {
            ground[j] = uniform(&seed, 0.1, 1);
            edge[j] = fmax(0, uniform(&seed, -1, 5));
            value[j] = fed[j] = uniform(&seed, -1, 1);
        }
        mw_loop_factor(count, ground, edge, factors);
        mw_loop_solve(count, factors, value);
        for (int j = 0; j < count; j++) {
            const int before = (j + count - 1) % count, after = (j + 1) % count;
            assert_true(fabs(ground[j] * value[j] + edge[j] * (value[j] - value[before]) +
                             edge[after] * (value[j] - value[after]) - fed[j]) < 1e-13);
        }
    }
}
