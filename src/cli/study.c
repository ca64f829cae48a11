#include "study/study.h"

#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "base/decode.h"
#include "cli/command.h"
#include "picture/canvas.h"
#include "store/files.h"

static const char *true_path(mw_scope *scope, const char *path)
{
    char found[PATH_MAX];
    return realpath(path, found) ? mw_format(scope, "%s", found) : path;
}

static const char *make_directory(mw_scope *scope, const char *path)
{
    char *copy = mw_format(scope, "%s/", path);
    for (char *slash = copy; (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = 0;
        if (mkdir(copy, 0777) != 0 && errno != EEXIST)
            mw_fail(scope, "cannot make the directory '%s': %s", copy, strerror(errno));
    }
    return true_path(scope, path);
}

/* The scenario is the first operand that is not a list. */
static const char *sort_operands(const mw_invocation *call, const char ***lists, size_t *count)
{
    size_t set_count;
    const char *file = NULL, *const *sets = mw_option_values(call, "set", &set_count);
    for (int k = 0; k < call->operand_count; k++) {
        if (!file && (!strchr(call->operands[k], '=') || mw_file_exists(call->operands[k])))
            file = call->operands[k];
        else
            *MW_APPEND(call->scope, *lists, *count) = call->operands[k];
    }
    for (size_t k = 0; k < set_count; k++)
        *MW_APPEND(call->scope, *lists, *count) = sets[k];
    if (!file)
        mw_refuse(call->scope, MW_NOWHERE, "name a scenario file");
    mw_release(mw_read_text(call->scope, file, MW_NOWHERE));
    return file;
}

static mw_study read_options(const mw_invocation *call, const char *file)
{
    mw_scope *scope = call->scope;
    const char *program = getenv("MOLTWAVE"), *directory = mw_option_text(call, "dir"),
               *plot = mw_option_text(call, "plot");
    mw_study study = {scope,
                      true_path(scope, program && *program ? program : "/proc/self/exe"),
                      mw_resolve_path(scope, "", file),
                      NULL,
                      mw_option_text(call, "reference"),
                      mw_option_text(call, "threads"),
                      mw_option_text(call, "accuracy"),
                      mw_option_whole(call, "levels", 1, 20, 1),
                      mw_option_whole(call, "jobs", 1, 9999, 1),
                      mw_option_whole(call, "mode", 0, 400, 0),
                      mw_option_number(call, "near", 0, 1e150, 0),
                      mw_option_text(call, "commands")};
    const char *const *names = mw_option_values(call, "measure", &study.measure_count);
    const bool tunes = mw_option_text(call, "tune");
    if (study.measure_count > MW_MOST_MEASURES)
        mw_refuse(scope, MW_NOWHERE, "a study has a limit of %d measures", MW_MOST_MEASURES);
    for (size_t k = 0; k < study.measure_count; k++)
        study.measures[k] = mw_measure_named(scope, names[k]);
    if (tunes != !!mw_option_text(call, "target") ||
        (tunes && (!study.measure_count || study.lists_commands)))
        mw_refuse(scope, MW_NOWHERE,
                  "--tune needs --target and --measure, and does not work with --commands");
    if (study.mode > 0 && study.near > 0)
        mw_refuse(scope, MW_NOWHERE, "choose the mode by --mode or by --near, and not both");
    mw_option_whole(call, "threads", 1, MW_MAX_THREADS, 1);
    if (plot)
        mw_picture_moves(scope, plot, false);
    study.directory = make_directory(
        scope, directory && *directory ? directory
                                       : mw_path_with_ending(scope, mw_path_name(file), "-study"));
    return study;
}

static void study(mw_invocation *call)
{
    const char **lists = NULL, *range = mw_option_text(call, "tune"), *answer = NULL;
    size_t count = 0;
    mw_study all = read_options(call, sort_operands(call, &lists, &count));
    const bool as_csv = mw_option_text(call, "csv");
    if (range) {
        answer = mw_study_seek(&all, lists, count, range,
                               mw_option_number(call, "target", -1e300, 1e300, 0));
    } else {
        mw_study_add_cases(&all, lists, count);
        mw_study_solve(&all, 0);
    }
    if ((call->signal = all.signal) || all.lists_commands)
        return;
    if (!range)
        mw_study_measure(&all, 0);
    const int failures = mw_study_tabulate(&all, as_csv);
    if (answer)
        fprintf(as_csv ? stderr : stdout, "%s\n", answer);
    if (mw_option_text(call, "plot"))
        mw_study_plot(&all, mw_option_text(call, "plot"));
    if (failures || (range && !answer))
        mw_fail(call->scope, "%d of the rows failed; the messages are above, and in %s/*.log",
                failures, all.directory);
}

const mw_command mw_study_command = {
    "study",
    "FILE [KEY=V1,V2,...]...",
    "Solve for each combination of values, at each level, and tabulate or tune",
    "  moltwave-refine bessel.cfg --levels 4 --jobs 2\n"
    "  moltwave-sweep tesla.cfg parameters.equator=102,103,104 --measure frequency --plot f.svg\n"
    "  moltwave-sweep tesla.cfg --tune parameters.equator=102:104 --measure frequency --target "
    "1.3e9\n"
    "  moltwave-refine cavity.cfg --commands | parallel\n",
    1,
    INT_MAX,
    (const mw_option[]){
        {"levels", "N", "refine N - 1 times (default 1; 4 for moltwave-refine)", 0},
        {"set", "KEY=V1,V2", "the same as KEY=V1,V2; commas in brackets part nothing", 0},
        {"measure", "NAME", "frequency, q, peak:PROBE, flux:MONITOR@F, S21@F, ...; may be repeated",
         0},
        {"mode", "K", "follow the first case's mode K, from 0 (default 0)", 0},
        {"near", "F", "or follow the one that is nearest to F", 0},
        {"tune", "KEY=LOW:HIGH", "find where the first measure meets the target", 0},
        {"target", "V", "that target", 0},
        {"plot", "PIC", "draw the measures, as .png, .svg or .pdf", 0},
        {"reference", "OUT.h5", "take the error against this result", 0},
        {"accuracy", "E", "passed to each run", 0},
        {"threads", "N", "passed to each run", 0},
        {"jobs", "N", "solve N at a time (default 1)", 'j'},
        {"dir", "DIR", "keep the files and table.csv here (default: NAME-study)", 'o'},
        {"csv", NULL, "print the CSV instead of the table", 0},
        {"commands", NULL, "only print the commands that are needed, one a line", 0},
        {0}},
    study};
