#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/decode.h"
#include "cli/command.h"
#include "config.h"
#include "sparse/cholesky.h"
#include "store/files.h"

static const mw_command *const COMMANDS[] = {
    &mw_run_command,      &mw_check_command,    &mw_eigen_command,   &mw_example_command,
    &mw_info_command,     &mw_diff_command,     &mw_probes_command,  &mw_modes_command,
    &mw_spectrum_command, &mw_farfield_command, &mw_sparams_command, &mw_render_command,
    &mw_study_command};

typedef struct {
    mw_invocation call;
    int count;
    char **arguments;
} program;

static void print_help(FILE *out)
{
    fputs("Usage: moltwave COMMAND [ARGUMENTS]\nSolve the wave equation in curved domains, at any "
          "time step.\n\nCommands:\n",
          out);
    for (size_t k = 0; k < MW_LENGTH(COMMANDS); k++)
        fprintf(out, "  %-10s%s\n", COMMANDS[k]->name, COMMANDS[k]->summary);
    fputs("\nExamples:\n  moltwave example cavity > cavity.cfg\n  moltwave run cavity.cfg\n"
          "  moltwave render cavity.h5 -o cavity.gif\n\n"
          "See 'moltwave COMMAND --help', 'moltwave --version', moltwave(1) and moltwave.cfg(5).\n",
          out);
}

static const mw_command *find_command(mw_scope *scope, const char *name)
{
    const char *names[MW_LENGTH(COMMANDS) + 1] = {0};
    for (size_t k = 0; k < MW_LENGTH(COMMANDS); k++) {
        names[k] = COMMANDS[k]->name;
        if (strcmp(name, names[k]) == 0)
            return COMMANDS[k];
    }
    mw_refuse(scope, MW_NOWHERE,
              "moltwave has no command '%s'; did you mean '%s'? See 'moltwave --help'", name,
              strstr(name, ".cfg") ? "run" : mw_nearest_word(name, names));
}

static void check_ranks_agree(mw_invocation *call, bool runs)
{
    const char *output = mw_option_text(call, "output");
    const int rank =
        mw_team_dissenter(call->team, call->scope,
                          mw_format(call->scope, "%s %d %d %s", call->command->name, runs,
                                    mw_option_text(call, "resume") != NULL, output ? output : ""));
    if (rank)
        mw_refuse(call->scope, MW_NOWHERE,
                  "ranks 0 and %d were given different commands or options; give all the same, or "
                  "start each run with its own mpirun",
                  rank);
}

static void dispatch(void *data)
{
    program *self = data;
    mw_invocation *call = &self->call;
    const char *first = self->arguments[1];
    const bool help =
        strcmp(first, "--help") == 0 || strcmp(first, "-h") == 0 || strcmp(first, "help") == 0;
    if (strcmp(first, "--version") == 0) {
        printf("moltwave %s%s\n", PACKAGE_VERSION, mw_team_supported() ? " (with MPI)" : "");
    } else if (help && self->count == 2) {
        print_help(stdout);
    } else {
        call->command = find_command(call->scope, self->arguments[1 + help]);
        if (mw_team_launched() > call->team->size)
            mw_refuse(
                call->scope, MW_NOWHERE,
                "this moltwave was built without MPI, and mpirun has started %d copies of it; "
                "run it directly, or build it with ./configure --with-mpi",
                mw_team_launched());
        const bool runs = !help && mw_invocation_parse(call, self->count - 1, self->arguments + 1);
        check_ranks_agree(call, runs);
        if (!runs)
            mw_command_help(call->command);
        else if (call->team->rank == 0 || call->command->collective)
            call->command->run(call);
    }
    if (fflush(stdout) != 0 || ferror(stdout))
        mw_fail(call->scope, "cannot write to standard output: %s", strerror(errno));
}

int main(int count, char **arguments)
{
    if (count < 2) {
        print_help(stderr);
        return MW_BAD_INPUT;
    }
    signal(SIGXFSZ, SIG_IGN); /* a file size limit becomes an error that can be reported */
    mw_store_start();
    mw_cholesky_fix_rounding();
    mw_team team = mw_team_join();
    program self = {{.scope = mw_scope_new(), .team = &team}, count, arguments};
    if (!self.call.scope)
        return MW_FAILED;
    bool speak;
    const mw_status status =
        mw_team_conclude(&team, mw_try(self.call.scope, dispatch, &self), &speak);
    if (speak)
        fprintf(stderr, "%s\n", mw_failure(self.call.scope));
    mw_scope_free(self.call.scope);
    mw_team_leave(&team);
    return status != MW_OK ? (int)status : self.call.signal ? 128 + self.call.signal : EXIT_SUCCESS;
}
