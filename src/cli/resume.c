#include "cli/resume.h"

#include <string.h>

#include "store/files.h"

mw_resumption mw_resume_find(mw_scope *scope, const char *path, const mw_problem *problem)
{
    const char *saved = mw_result_companion(scope, path, ".ckpt");
    mw_resumption from = {0};
    if (!mw_file_exists(path) && mw_file_exists(saved))
        mw_refuse(scope, MW_NOWHERE,
                  "there is a checkpoint '%s', but its result '%s' is gone; put it "
                  "back, or run without --resume",
                  saved, path);
    if (!mw_file_exists(path))
        return from;
    const mw_result *result = from.result = mw_result_open(scope, path);
    if (!mw_file_exists(saved))
        return from;
    from.checkpoint = mw_checkpoint_open(scope, saved, problem);
    if (strcmp(from.checkpoint.run_id, result->run_id) != 0 ||
        (size_t)from.checkpoint.snapshots > result->snapshots ||
        (result->probes && (size_t)from.checkpoint.step >= result->samples))
        mw_refuse(scope, MW_NOWHERE,
                  "'%s' is not the checkpoint of '%s' as it stands; remove it to start again",
                  saved, path);
    return from;
}

void mw_resume_check(mw_scope *scope, const mw_resumption *from, const mw_scenario *scenario,
                     const mw_simulation *simulation)
{
    const mw_problem *problem = &scenario->problem;
    const char *key = mw_fingerprint_difference(scope, from->result->fingerprint,
                                                mw_scenario_fingerprint(scenario));
    if (key)
        mw_refuse(
            scope, (mw_where){problem->grid_where.file, 0},
            "cannot resume '%s', because %s has changed; change it back, or run without --resume",
            from->result->path, key);
    if (simulation->plan->steps < from->checkpoint.step)
        mw_refuse(scope, problem->time_where,
                  "time.end is before t = %.7g, where '%s' has got to; give a later end",
                  (double)from->checkpoint.step * simulation->plan->dt, from->result->path);
}
