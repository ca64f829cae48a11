#include "solver/choice.h"

#include <assert.h>

#include "centered/centered.h"
#include "local/local.h"

/* In order of preference. */
static const struct {
    mw_method_kind kind;
    const mw_method *method;
    bool volunteers; /* it may be chosen when none is named */
} METHODS[] = {{MW_CENTERED, &mw_centered_method, true},
               {MW_DIFFUSIVE, &mw_centered_method, false},
               {MW_LOCAL, &mw_local_method, true}};

static mw_layering layering_for(mw_scope *scope, const mw_problem *problem, mw_team *team,
                                const mw_method *method, mw_layering kept)
{
    const bool matched = method->layers == MW_MATCHED_LAYERS;
    if (!mw_problem_has_face(problem, MW_ABSORBING))
        return (mw_layering){matched ? MW_MATCHED_LAYERS : MW_NO_LAYERS};
    if (kept.kind != MW_NO_LAYERS && matched == (kept.kind == MW_MATCHED_LAYERS))
        return kept;
    const bool forced = problem->source_count || mw_problem_has_wall_data(problem);
    return (mw_layering){method->layers,
                         forced || !matched ? mw_longest_wavelength(scope, problem, team) : 0};
}

static void check_runnable(mw_scope *scope, const mw_problem *problem)
{
    if (problem->end == 0)
        mw_refuse(
            scope, problem->time_where,
            "a run needs time.end, as in time = { end = 1; }; add it, or use 'eigen' or 'sparams'");
    if (!problem->cells_given && problem->accuracy == 0)
        mw_refuse(
            scope, problem->grid_where,
            "grid needs 'cells' or 'spacing'; add one, or have them chosen with accuracy = 1e-3");
    if (problem->surface_resistance > 0 || mw_problem_has_loss_tangent(problem))
        mw_refuse(scope, problem->grid_where,
                  "surface_resistance and loss_tangent hold at one frequency, so only 'eigen' "
                  "takes them; for a run, use conductivity or impedance walls");
    for (int a = 0; a < MW_AXES; a++)
        if (problem->faces[a][0].phase != 0)
            mw_refuse(
                scope, problem->faces[a][0].where,
                "a 'phase' makes the field complex, so only 'eigen' takes it; remove it for a run");
    if (mw_problem_is_magnetic(problem) && mw_problem_has_loss(problem) &&
        (problem->output.components || !mw_field_is_zero(&problem->velocity)))
        mw_refuse(scope, problem->medium.loss.where,
                  "conductivity with Hz or Hphi does not work with initial.ut or "
                  "output.components; leave those out");
}

const mw_plan *mw_plan_new(mw_scope *scope, const mw_problem *problem, mw_team *team,
                           mw_options options)
{
    const mw_method_kind named = problem->scheme.method;
    const size_t warnings = mw_warning_count(scope);
    double nodes = problem->region.dimension == 1 ? MW_TILE : 1;
    for (int a = 0; a < MW_AXES; a++)
        nodes *= mw_axis_estimate(problem, (mw_layering){MW_NO_LAYERS}, a);
    check_runnable(scope, problem);
    mw_instructions_find(scope, options.kernel);
    mw_memory_check(scope, problem, team, nodes * mw_bytes_per_node(problem),
                    ", or more machines under MPI");
    mw_objection first = {0};
    for (size_t k = 0; k < MW_LENGTH(METHODS); k++) {
        const mw_method *method = METHODS[k].method;
        if (named == MW_ANY_METHOD ? !METHODS[k].volunteers : named != METHODS[k].kind)
            continue;
        mw_scope *own = mw_scope_child(scope);
        const mw_grid *grid = mw_grid_new(
            own, problem, layering_for(scope, problem, team, method, options.layering), team);
        const mw_objection objection = method->object(grid, options);
        if (!objection.text) {
            mw_plan *plan = method->plan(grid, options);
            plan->method = method;
            plan->survey = mw_survey_new(scope, problem, team, plan->dt);
            return plan;
        }
        if (!first.text)
            first = (mw_objection){mw_format(scope, "%s", objection.text), objection.where};
        mw_scope_free(own);
        mw_warnings_rewind(scope, warnings);
    }
    assert(first.text);
    mw_refuse(scope, first.where, "%s", first.text);
}

const mw_method *mw_method_named(mw_method_kind kind)
{
    size_t k = 0;
    while (k + 1 < MW_LENGTH(METHODS) && METHODS[k].kind != kind)
        k++;
    return METHODS[k].method;
}
