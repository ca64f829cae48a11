/* The scheduler may fuse and reorder, but must not change what a program computes. */
#include <math.h>

#include "base/text.h"
#include "centered/sweeper.h"
#include "scenario/scenario.h"
#include "solver/choice.h"
#include "unit.h"

enum { OPERATIONS = 7 };

typedef struct {
    int x, y, axis; /* the result is a·x + b·y, swept along the axis if there is one */
    double a, b;
} operation;

static mw_rimmed add_operation(mw_routine *routine, operation op, mw_rimmed x, mw_rimmed y)
{
    const mw_rimmed sum = mw_rimmed_sum(op.a, x, op.b, y);
    return op.axis < 0 ? mw_routine_keep(routine, sum)
                       : mw_routine_sweep(routine, op.axis, sum, false);
}

static mw_rimmed field_of(mw_routine *routine, double *const *field)
{
    return (mw_rimmed){.sum = mw_program_field(routine->program, field)};
}

static void check_program(mw_scope *scope, int dimension, uint64_t *seed)
{
    mw_team team = MW_SOLO;
    const char *text =
        mw_format(scope, "grid = { x = [0, 1]; y = [0, 1]; %s cells = 19; }; time = { end = 1; };",
                  dimension == 3 ? "z = [0, 2];" : "");
    const mw_centered_plan *plan = (const mw_centered_plan *)mw_plan_new(
        scope, &mw_scenario_parse(scope, text, "unit", (mw_overrides){0})->problem, &team,
        (mw_options){0});
    const mw_grid *grid = plan->common.grid;
    mw_sweeper *sweeper = mw_sweeper_new(scope, &plan->lines, plan);
    mw_routine *whole = mw_routine_new(scope, sweeper);
    double *fields[OPERATIONS + 2], *fused = mw_grid_field(scope, grid);
    mw_rimmed sums[OPERATIONS + 2];
    for (int k = 0; k < OPERATIONS + 2; k++) {
        fields[k] = mw_grid_field(scope, grid);
        if (k < 2) {
            for (size_t node = 0; node < grid->nodes; node++)
                fields[k][node] = grid->flags[node] & MW_UNKNOWN ? uniform(seed, -1, 1) : 0;
            sums[k] = field_of(whole, &fields[k]);
            continue;
        }
        operation op = {k - 1, (int)uniform(seed, 0, k - 1)};
        op.axis = (int)uniform(seed, 0, dimension + 1) - 1;
        op.a = uniform(seed, 0.5, 1);
        op.b = uniform(seed, -1, 1);
        sums[k] = add_operation(whole, op, sums[op.x], sums[op.y]);
        mw_routine *alone = mw_routine_new(scope, sweeper);
        const mw_rimmed x = field_of(alone, &fields[op.x]);
        mw_program_store(alone->program,
                         add_operation(alone, op, x, field_of(alone, &fields[op.y])).sum,
                         &fields[k], MW_NOTHING);
        mw_routine_run(alone, true);
    }
    mw_program_store(whole->program, sums[OPERATIONS + 1].sum, &fused, MW_NOTHING);
    mw_routine_run(whole, true);
    for (size_t node = 0; node < grid->nodes; node++)
        assert_true(!(grid->flags[node] & MW_UNKNOWN) ||
                    fabs(fused[node] - fields[OPERATIONS + 1][node]) < 1e-13);
}

static void check_programs(void *outer)
{
    uint64_t seed = 4;
    for (int trial = 0; trial < 60; trial++) {
        mw_scope *scope = mw_scope_child(outer);
        check_program(scope, 2 + trial % 2, &seed);
        mw_scope_free(scope);
    }
}

void fused_programs_equal_their_operations(void **state)
{
    (void)state;
    in_scope(check_programs);
}
