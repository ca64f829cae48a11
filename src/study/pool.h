/* Runs commands as processes, several at a time. */
#ifndef MW_STUDY_POOL_H
#define MW_STUDY_POOL_H

#include "base/scope.h"

typedef struct {
    const char **words; /* ended by NULL */
    size_t count;
    const char *name;         /* that is said as it starts, or NULL for one that runs in silence */
    const char *output, *log; /* where its two streams go; NULL for nowhere */
    bool succeeded;
    int process;
} mw_job;

void mw_job_add(mw_scope *scope, mw_job *job, const char *word);
/* Returns 0; or SIGINT or SIGTERM, once those that were under way have been stopped. */
int mw_jobs_run(mw_scope *scope, mw_job *jobs, size_t count, int at_once);
/* As a line for a POSIX shell. */
void mw_job_print(const mw_job *job);

#endif
