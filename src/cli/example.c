#include "cli/example.h"

#include <stdio.h>
#include <string.h>

#include "base/decode.h"
#include "cli/report.h"

static void example(mw_invocation *call)
{
    const char *wanted =
        call->operand_count ? mw_path_with_ending(call->scope, call->operands[0], "") : NULL;
    const char **names = NULL;
    size_t count = 0;
    mw_report report = mw_report_new(call);
    for (const mw_example *item = mw_examples; item->name; item++) {
        const char *text = (const char *)item->text, *summary = text + strspn(text, "# ");
        if (wanted && strcmp(wanted, item->name) == 0) {
            fputs(text, stdout);
            return;
        }
        *MW_APPEND(call->scope, names, count) = item->name;
        mw_report_text(&report, item->name,
                       mw_format(call->scope, "%.*s", (int)strcspn(summary, "\n"), summary));
    }
    *MW_APPEND(call->scope, names, count) = NULL;
    if (wanted)
        mw_refuse(call->scope, MW_NOWHERE,
                  "there is no example '%s'; did you mean '%s'? 'moltwave example' lists them",
                  wanted, mw_nearest_word(wanted, names));
    mw_report_print(&report, call);
}

const mw_command mw_example_command = {
    "example",
    "[NAME]",
    "List the bundled scenarios, or print one",
    "  moltwave example\n  moltwave example cavity > cavity.cfg\n",
    0,
    1,
    (const mw_option[]){MW_JSON_OPTION, {0}},
    example};
