/* One run of a settled scenario, from its set-up to its result. */
#ifndef MW_CLI_RUNNER_H
#define MW_CLI_RUNNER_H

#include "cli/progress.h"
#include "cli/setup.h"
#include "store/writer.h"

typedef struct {
    mw_invocation *call;
    mw_scope *scope;
    mw_scenario *scenario;
    mw_simulation *simulation;
    mw_transform transform;
    mw_writer *writer;
    mw_header header;
    mw_progress progress;
    bool talks, told_of_growth;
    double setup_seconds, step_seconds, saved_at, peak_memory;
    double energy, quiet_energy, quiet_from, worst_error[2];
    bool resumes, verifies, quiet;
    mw_estimate estimate;
    double verify_seconds;
} mw_runner;

/* Needs the call, the scope, the scenario, the header's path, and the flags. The result must have
 * been locked. */
void mw_runner_go(mw_runner *r);

#endif
