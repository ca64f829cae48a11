/* Finds where an earlier run stopped, and whether a scenario may continue it. */
#ifndef MW_CLI_RESUME_H
#define MW_CLI_RESUME_H

#include "scenario/scenario.h"
#include "store/checkpoint.h"
#include "store/result.h"

typedef struct {
    const mw_result *result;  /* NULL if there is none */
    mw_checkpoint checkpoint; /* at step 0 if there is none */
} mw_resumption;

mw_resumption mw_resume_find(mw_scope *scope, const char *path, const mw_problem *problem);
void mw_resume_check(mw_scope *scope, const mw_resumption *from, const mw_scenario *scenario,
                     const mw_simulation *simulation);

#endif
