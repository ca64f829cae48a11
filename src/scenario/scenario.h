/* From the text of a scenario to a problem. */
#ifndef MW_SCENARIO_SCENARIO_H
#define MW_SCENARIO_SCENARIO_H

#include "problem/problem.h"

typedef struct {
    const char *const *sets; /* "key=value" */
    size_t set_count;
    int refine;
} mw_overrides;

typedef struct {
    mw_scope *scope;
    const char *text; /* as given, in UTF-8 */
    struct mw_setting *root;
    mw_problem problem;
    struct mw_parameters *parameters;
} mw_scenario;

mw_scenario *mw_scenario_read(mw_scope *scope, const char *path, mw_overrides overrides);
/* `name` appears in messages, and input files are found beside it. */
mw_scenario *mw_scenario_parse(mw_scope *scope, const char *text, const char *name,
                               mw_overrides overrides);

/* The same scenario, with these settings in place of `accuracy`. */
mw_scenario *mw_scenario_with(mw_scope *scope, const mw_scenario *scenario,
                              const mw_settings *settings);

/* Writes the solver's choices into the settings, for the two functions below. */
void mw_scenario_settle(mw_scenario *scenario, const mw_scheme *scheme, double cfl);
/* Text that runs as it is, from any directory, with overrides and defaults filled in. A nonzero
 * `step` and `end` take the place of its own timing. */
const char *mw_scenario_effective(const mw_scenario *scenario, double step, double end);
/* What a resumed run must keep. */
const char *mw_scenario_fingerprint(const mw_scenario *scenario);
/* Tells runs apart that would give different results. */
const char *mw_scenario_hash(const mw_scenario *scenario);
/* The same, for a command whose answer also depends on two numbers. */
const char *mw_scenario_stamp(const mw_scenario *scenario, double first, double second);
/* Names the first key in which two fingerprints differ; NULL if there is none. */
const char *mw_fingerprint_difference(mw_scope *scope, const char *old, const char *now);

#endif
