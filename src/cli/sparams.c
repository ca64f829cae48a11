#include "solver/sparams.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/machine.h"
#include "cli/progress.h"
#include "cli/setup.h"
#include "store/files.h"

enum { PAIRS_A_LINE = 4 };

static bool show(void *data, long step, long steps)
{
    mw_progress *progress = data;
    if (step == 1)
        *progress = mw_progress_new(true, 0, steps);
    mw_progress_show(progress, step, mw_clock());
    return false;
}

/* Touchstone has e^(+jωt), and lists a two-port by columns but any other by rows. */
static mw_text touchstone(mw_scope *scope, const mw_sparams *found)
{
    const size_t size = found->size;
    mw_text text = {scope};
    mw_text_print(&text, "! Waves of unit power in each guide's own modes, with phases at the "
                         "faces. The 50 ohms are nominal.\n");
    for (size_t k = 0; k < size; k++)
        mw_text_print(&text, "! The cut-off of mode %zu is %.8g\n", k + 1, found->cut_offs[k]);
    mw_text_print(&text, "# Hz S RI R 50\n");
    for (size_t n = 0; n < found->count; n++) {
        mw_text_print(&text, "%s", mw_number_label(found->frequencies[n]).text);
        for (size_t k = 0; k < size * size; k++) {
            const double complex value =
                found->values[n * size * size + (size == 2 ? k % 2 * 2 + k / 2 : k)];
            mw_text_print(&text, "%s %.10g %.10g",
                          size > 2 && k > 0 && k % size % PAIRS_A_LINE == 0 ? "\n" : "",
                          creal(value), -cimag(value));
        }
        mw_text_print(&text, "\n");
    }
    return text;
}

static void sparams(mw_invocation *call)
{
    const double low = mw_option_number(call, "fmin", 1e-300, INFINITY, NAN),
                 high = mw_option_number(call, "fmax", 1e-300, INFINITY, NAN);
    const size_t count =
        low == high ? 1 : (size_t)mw_option_whole(call, "count", 2, MW_MAX_FREQUENCIES, 101);
    if (!(low <= high))
        mw_refuse(call->scope, MW_NOWHERE, "sparams needs a band, as in --fmin 8e9 --fmax 12e9");
    const mw_problem *problem = &mw_setup_scenario(call)->problem;
    double *frequencies = MW_NEW(call->scope, double, count);
    int size = 0;
    for (size_t k = 0; k < count; k++)
        frequencies[k] = low + (high - low) * (double)k / fmax(1, (double)count - 1);
    for (size_t k = 0; k < problem->port_count; k++)
        size += problem->ports[k].modes;
    const char *ending = mw_format(call->scope, ".s%dp", size),
               *given = mw_option_text(call, "output");
    const char *path =
        given ? given : mw_path_with_ending(call->scope, mw_path_name(call->operands[0]), ending);
    if (size && (!strrchr(path, '.') || strcasecmp(strrchr(path, '.'), ending) != 0))
        mw_refuse(
            call->scope, MW_NOWHERE,
            "a Touchstone file's name tells its size, and the ports have %d modes; end it in %s",
            size, ending);
    mw_progress progress = {0};
    const mw_sparams found =
        mw_sparams_find(call->scope, problem, call->team, frequencies, count, show, &progress);
    const mw_text text = touchstone(call->scope, &found);
    mw_progress_clear(&progress);
    mw_file_write(call->scope, path, text.data, text.length);
    mw_show_warnings(call);
    mw_report report = mw_report_new(call);
    mw_report_text(&report, "file", path);
    mw_report_table(&report, "modes", (const char *[]){"cut_off", NULL}, found.cut_offs,
                    found.size);
    mw_report_print(&report, call);
}

const mw_command mw_sparams_command = {
    "sparams",
    "FILE",
    "Drive each port in turn, and write the S-parameters as Touchstone",
    "  moltwave sparams filter.cfg --fmin 8e9 --fmax 12e9 -o filter.s2p\n",
    1,
    1,
    (const mw_option[]){{"fmin", "F", "the lowest frequency", 0},
                        {"fmax", "F", "the highest", 0},
                        {"count", "N", "how many (default 101)", 0},
                        {"output", "NAME.s2p", "the file (default: the scenario's name)", 'o'},
                        MW_GRID_OPTIONS,
                        {0}},
    sparams};
