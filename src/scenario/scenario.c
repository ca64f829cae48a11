#include "scenario/scenario.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/decode.h"
#include "config.h"
#include "scenario/keys.h"
#include "scenario/reading.h"

enum { BEST_COMPRESSION = 9 };

static const double *read_list(mw_scope *scope, const mw_setting *list, size_t *count)
{
    *count = mw_count_of(list);
    double *numbers = MW_NEW(scope, double, *count);
    mw_read_numbers(list, numbers);
    return numbers;
}

static void read_output(const mw_reading *r, const mw_setting *given)
{
    mw_output *output = &r->problem->output;
    const mw_setting *file = mw_member(given, "file"), *compress = mw_member(given, "compress");
    *output = (mw_output){.file = file ? file->string : NULL,
                          .every = mw_number_or(given, "every", 0),
                          .transform_from = mw_number_or(given, "transform_from", 0),
                          .single = mw_number_or(given, "precision", 0) != 0,
                          .components = mw_number_or(given, "components", 0) != 0,
                          .compress = (int)fmin(compress->number, BEST_COMPRESSION + 1),
                          .checkpoint_every = mw_number_or(given, "checkpoint_every", 0),
                          .where = given->where};
    output->times = read_list(r->scope, mw_member(given, "times"), &output->time_count);
    output->frequencies =
        read_list(r->scope, mw_member(given, "frequencies"), &output->frequency_count);
    if (output->components &&
        (r->problem->component == MW_SCALAR || !mw_field_is_zero(&r->problem->velocity) ||
         mw_problem_has_wall_data(r->problem)))
        mw_refuse(r->scope, mw_member(given, "components")->where,
                  "output.components needs a 'field', whose other half starts from zero; it does "
                  "not work with initial.ut, or with a wall's 'value'");
    if (output->compress > BEST_COMPRESSION)
        mw_refuse(r->scope, compress->where,
                  "output.compress must be true, false, or a level from 0 to 9");
    if (output->frequency_count > MW_MAX_FREQUENCIES)
        mw_refuse(r->scope, given->where, "output.frequencies has more than the limit of %d",
                  MW_MAX_FREQUENCIES);
    if (output->frequency_count && output->transform_from >= r->problem->end)
        mw_refuse(r->scope, given->where, "output.transform_from must come before time.end");
    for (size_t k = 0; k < output->time_count; k++) {
        if (output->times[k] > r->problem->end * (1 + 1e-9)) {
            mw_warn(r->scope, given->where,
                    "output.times has %g, which is after time.end, and is left out",
                    output->times[k]);
            break;
        }
    }
}

/* The table's defaults are those of the centered method, so others must not take them as given. */
static double given_or(const mw_setting *group, const char *name, double otherwise)
{
    const mw_setting *member = mw_member(group, name);
    return member && !member->defaulted ? member->number : otherwise;
}

static void read_scheme(const mw_reading *r, const mw_setting *given)
{
    const double order = given_or(given, "order", 0), stencil = given_or(given, "stencil", 0);
    if (order != 0 && order != 2 && order != 4)
        mw_refuse(r->scope, mw_member(given, "order")->where, "scheme.order must be 2 or 4, not %g",
                  order);
    if (stencil > MW_WIDEST_STENCIL || fmod(stencil, 2) != 0)
        mw_refuse(r->scope, mw_member(given, "stencil")->where,
                  "scheme.stencil must be 2, 4, 6, 8, 10 or 12, not %g", stencil);
    r->problem->scheme =
        (mw_scheme){.method = (mw_method_kind)given_or(given, "method", MW_ANY_METHOD),
                    .order = (int)order,
                    .stencil = (int)stencil,
                    .quadrature = (mw_quadrature)given_or(given, "quadrature", MW_SYMMETRIC),
                    .splitting = (mw_splitting)given_or(given, "splitting", MW_ANY_SPLITTING),
                    .beta = given_or(given, "beta", NAN),
                    .dissipation = given_or(given, "dissipation", NAN),
                    .fit = given_or(given, "fit", 0),
                    .where = given->where};
    if (mw_member(given, "fit") && r->problem->scheme.fit <= 2)
        mw_refuse(r->scope, mw_member(given, "fit")->where,
                  "scheme.fit is a number of nodes a wavelength, and must be above 2");
    if (r->problem->scheme.beta < 1e-3)
        mw_refuse(r->scope, given->where, "scheme.beta is below the limit of 0.001");
}

static void read_problem(const mw_reading *r, const mw_setting *root)
{
    mw_problem *problem = r->problem;
    const mw_setting *title = mw_member(root, "title"), *time = mw_member(root, "time");
    const mw_setting *initial = mw_member(root, "initial");
    problem->title = title ? title->string : "";
    problem->accuracy = mw_number_or(root, "accuracy", 0);
    if (problem->accuracy >= 1)
        mw_refuse(r->scope, mw_member(root, "accuracy")->where,
                  "accuracy is a relative error, so it must be below 1; 1%% is 0.01");
    mw_read_physics(r, root);
    const bool fitted = !mw_member(mw_member(root, "grid"), "x");
    if (!fitted)
        mw_read_grid(r, root);
    mw_read_geometry(r, mw_member(root, "geometry"));
    if (fitted) {
        mw_fit_box(r, root);
        mw_read_grid(r, root);
    }
    mw_read_matter(r, root);
    mw_check_scale(r, &problem->region);
    mw_check_scale(r, &problem->materials);
    problem->initial = mw_read_field(r, mw_member(initial, "u"), MW_USES_SPACE | MW_USES_TIME);
    problem->velocity = mw_read_field(r, mw_member(initial, "ut"), MW_USES_SPACE | MW_USES_TIME);
    problem->has_exact = mw_member(root, "exact");
    if (problem->has_exact)
        problem->exact = mw_read_field(r, mw_member(root, "exact"), MW_USES_SPACE | MW_USES_TIME);
    mw_read_sources(r, mw_member(root, "sources"));
    problem->end = mw_number_or(time, "end", 0);
    problem->decay = mw_number_or(time, "decay", 0);
    if (problem->decay >= 1)
        mw_refuse(r->scope, mw_member(time, "decay")->where,
                  "time.decay is the share of the energy that is left, so it must be below 1; 60 "
                  "dB is 1e-6");
    problem->cfl = given_or(time, "cfl", 0);
    problem->step = mw_number_or(time, "step", 0);
    problem->time_where = time->where;
    read_scheme(r, mw_member(root, "scheme"));
    mw_read_probes(r, mw_member(root, "probes"));
    mw_read_monitors(r, mw_member(root, "monitors"));
    read_output(r, mw_member(root, "output"));
}

/* A mistyped parameter in --set would otherwise change nothing, in silence. */
static void check_added_parameters(const mw_reading *r, const mw_setting *group)
{
    for (size_t k = 0; k < mw_count_of(group); k++)
        if (group->items[k]->added && !mw_parameter_is_used(r->parameters, k))
            mw_refuse(r->scope, group->items[k]->where,
                      "the scenario has no parameter '%s'; check its spelling and case",
                      group->items[k]->name);
}

static void put(mw_scope *scope, mw_setting *group, const char *name, const char *string,
                double number)
{
    mw_setting *setting = MW_NEW(scope, mw_setting, 1);
    *setting = (mw_setting){.kind = string ? MW_STRING : MW_NUMBER,
                            .string = string,
                            .number = number,
                            .where = group->where};
    mw_setting_put(scope, group, name, setting);
}

mw_scenario *mw_scenario_parse(mw_scope *scope, const char *text, const char *name,
                               mw_overrides overrides)
{
    mw_scenario *scenario = MW_NEW(scope, mw_scenario, 1);
    scenario->scope = scope;
    scenario->text = mw_decode(scope, text, strlen(text), name);
    mw_setting *root = scenario->root =
        mw_tree_parse(scope, scenario->text, mw_format(scope, "%s", name));
    for (size_t k = 0; k < overrides.set_count; k++)
        mw_tree_override(scope, root, overrides.sets[k]);
    mw_setting *parameters = mw_member(root, "parameters");
    const mw_setting *grid = mw_member(root, "grid");
    if (parameters && parameters->kind != MW_GROUP)
        mw_refuse(scope, parameters->where, "parameters must be a group, as in { R = 1.5; }");
    const int dimension = mw_dimension_of_scenario(root);
    if (dimension && !grid)
        mw_setting_put(scope, root, "grid", mw_tree_value(scope, "{}", root->where));
    const mw_reading r = {scope,
                          mw_parameters_new(scope, parameters, dimension ? dimension : MW_AXES),
                          &scenario->problem};
    mw_keys_apply(scope, root, scenario->parameters = r.parameters, dimension ? dimension : 1);
    grid = mw_member(root, "grid");
    if (!mw_member(grid, "x") && (!dimension || mw_member(grid, "y") || mw_member(grid, "z")))
        mw_refuse(scope, grid->where, "grid needs 'x'; add it");
    put(scope, root, "refinement", NULL, mw_number_or(root, "refinement", 0) + overrides.refine);
    scenario->problem.region.dimension = dimension;
    read_problem(&r, root);
    check_added_parameters(&r, parameters);
    return scenario;
}

mw_scenario *mw_scenario_read(mw_scope *scope, const char *path, mw_overrides overrides)
{
    char *text = mw_read_text(scope, path, MW_NOWHERE);
    mw_scenario *scenario = mw_scenario_parse(scope, text, path, overrides);
    mw_release(text);
    return scenario;
}

mw_scenario *mw_scenario_with(mw_scope *scope, const mw_scenario *scenario,
                              const mw_settings *settings)
{
    mw_overrides overrides = {0};
    overrides.sets = mw_settings_text(scope, &scenario->problem, settings, &overrides.set_count);
    mw_scenario *made = MW_NEW(scope, mw_scenario, 1);
    *made = (mw_scenario){scope, scenario->text, mw_tree_copy(scope, scenario->root),
                          mw_problem_with(&scenario->problem, settings)};
    mw_setting_remove(made->root, "accuracy");
    mw_setting_remove(mw_member(made->root, "grid"), "spacing");
    mw_setting_remove(mw_member(made->root, "time"), "cfl");
    for (size_t k = 0; k < overrides.set_count; k++)
        mw_tree_override(scope, made->root, overrides.sets[k]);
    mw_keys_apply(scope, made->root, scenario->parameters, made->problem.region.dimension);
    if (made->problem.component != MW_SCALAR)
        mw_setting_remove(mw_member(made->root, "medium"), "speed");
    return made;
}

void mw_scenario_settle(mw_scenario *scenario, const mw_scheme *scheme, double cfl)
{
    mw_scope *scope = scenario->scope;
    mw_setting *group = mw_member(scenario->root, "scheme"),
               *time = mw_member(scenario->root, "time");
    put(scope, group, "method", mw_method_names[scheme->method], 0);
    if (scenario->problem.scheme.order == 0)
        put(scope, group, "order", NULL, scheme->order);
    if (scenario->problem.cfl == 0 && scenario->problem.step == 0)
        put(scope, time, "cfl", NULL, cfl);
    if (scheme->stencil)
        put(scope, group, "stencil", NULL, scheme->stencil);
    if (scheme->splitting == MW_ANY_SPLITTING)
        return;
    put(scope, group, "splitting", mw_splitting_names[scheme->splitting], 0);
    put(scope, group, "beta", NULL, scheme->beta);
    put(scope, group, "dissipation", NULL, scheme->dissipation);
}

const char *mw_scenario_effective(const mw_scenario *scenario, double step, double end)
{
    mw_scope *scope = scenario->scope;
    mw_setting *root = scenario->root, *time = mw_member(root, "time");
    if (step > 0) {
        mw_setting *timing =
            mw_setting_put(scope, root, "time", mw_tree_value(scope, "{}", time->where));
        put(scope, timing, "end", NULL, end);
        if (scenario->problem.decay > 0)
            put(scope, timing, "decay", NULL, scenario->problem.decay);
        put(scope, timing, "step", NULL, ldexp(step, scenario->problem.refinement));
    }
    const char *text = mw_tree_print(scope, root);
    mw_setting_put(scope, root, "time", time);
    return text;
}

const char *mw_scenario_fingerprint(const mw_scenario *scenario)
{
    return mw_keys_fingerprint(scenario->scope, scenario->root);
}

/* The key of the first line of `text` that `other` lacks, among parameters or among the rest. */
static const char *first_missing(mw_scope *scope, const char *text, const char *other,
                                 bool parameters)
{
    const char *lines = mw_format(scope, "\n%s", other);
    for (int length; *text; text += length + (text[length] != 0)) {
        length = (int)strcspn(text, "\n");
        if ((strncmp(text, "parameters.", 11) == 0) == parameters &&
            !strstr(lines, mw_format(scope, "\n%.*s\n", length, text)))
            return mw_format(scope, "%.*s", (int)strcspn(text, " "), text);
    }
    return NULL;
}

/* A parameter matters only through the keys that use it. */
const char *mw_fingerprint_difference(mw_scope *scope, const char *old, const char *now)
{
    if (strcmp(old, now) == 0)
        return NULL;
    const char *key = first_missing(scope, now, old, false),
               *gone = first_missing(scope, old, now, false);
    const char *parameter = first_missing(scope, now, old, true);
    /* The scheme's defaults follow the rest, so they are the last thing to blame. */
    if (!key || (gone && strncmp(key, "scheme.", 7) == 0 && strncmp(gone, "scheme.", 7) != 0))
        key = gone;
    return key && parameter ? mw_format(scope, "%s (and %s)", key, parameter) : key;
}

const char *mw_scenario_hash(const mw_scenario *scenario)
{
    mw_scenario copy = *scenario;
    copy.scope = mw_scope_child(scenario->scope);
    const char *inputs =
        mw_format(copy.scope, "%s\n%s\n%s", PACKAGE_VERSION, mw_scenario_effective(&copy, 0, 0),
                  mw_scenario_fingerprint(&copy));
    const uint64_t hash = mw_hash(inputs, strlen(inputs));
    mw_scope_free(copy.scope);
    return mw_format(scenario->scope, "%016" PRIx64, hash);
}

const char *mw_scenario_stamp(const mw_scenario *scenario, double first, double second)
{
    return mw_format(scenario->scope, "%s %.17g %.17g", mw_scenario_hash(scenario), first, second);
}
