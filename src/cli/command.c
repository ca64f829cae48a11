#include "cli/command.h"

#include <getopt.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/decode.h"

enum { FIRST_CODE = 256 };

_Noreturn static void refuse_option(const mw_invocation *call, const char *given, bool needs_value)
{
    const mw_command *command = call->command;
    const char *names[MW_MAX_OPTIONS + 2] = {"help"};
    for (int k = 0; command->options[k].name; k++)
        names[k + 1] = command->options[k].name;
    if (needs_value)
        mw_refuse(call->scope, MW_NOWHERE, "%s needs a value; see 'moltwave %s --help'", given,
                  command->name);
    mw_refuse(call->scope, MW_NOWHERE,
              "'%s' has no option %s; did you mean --%s? See 'moltwave %s --help'", command->name,
              given, mw_nearest_word(given + strspn(given, "-"), names), command->name);
}

bool mw_invocation_parse(mw_invocation *call, int count, char **arguments)
{
    const mw_command *command = call->command;
    struct option table[MW_MAX_OPTIONS + 2] = {{"help", no_argument, NULL, 'h'}};
    mw_text letters = {.scope = call->scope};
    mw_text_print(&letters, ":h");
    for (int k = 0; command->options[k].name; k++) {
        const mw_option *option = &command->options[k];
        table[k + 1] = (struct option){option->name, option->value != NULL, NULL,
                                       option->letter ? option->letter : FIRST_CODE + k};
        if (option->letter)
            mw_text_print(&letters, "%c%s", option->letter, option->value ? ":" : "");
    }
    for (int code; (code = getopt_long(count, arguments, letters.data, table, NULL)) != -1;) {
        if (code == 'h')
            return false;
        if (code == '?' || code == ':')
            refuse_option(call,
                          code == '?' && optopt > 0 && optopt < FIRST_CODE &&
                                  strncmp(arguments[optind - 1], "--", 2) != 0
                              ? mw_format(call->scope, "-%c", optopt)
                              : arguments[optind - 1],
                          code == ':');
        int k = 0;
        while (table[k + 1].val != code)
            k++;
        *MW_APPEND(call->scope, call->given[k], call->given_count[k]) = optarg ? optarg : "";
    }
    call->operands = (const char *const *)arguments + optind;
    call->operand_count = count - optind;
    if (call->operand_count < command->least || call->operand_count > command->most)
        mw_refuse(call->scope, MW_NOWHERE,
                  "usage: moltwave %s %s [OPTIONS]; see 'moltwave %s --help'", command->name,
                  command->operands, command->name);
    return true;
}

void mw_command_help(const mw_command *command)
{
    printf("Usage: moltwave %s %s [OPTIONS]\n%s.\n\nOptions:\n", command->name, command->operands,
           command->summary);
    for (const mw_option *option = command->options; option->name; option++) {
        const int used = printf("  %c%c%c --%s %s", option->letter ? '-' : ' ',
                                option->letter ? option->letter : ' ', option->letter ? ',' : ' ',
                                option->name, option->value ? option->value : "");
        printf("%*s%s\n", 25 - used, "", option->help);
    }
    printf("  -h, --help             show this\n\nExamples:\n%s", command->examples);
}

const char *const *mw_option_values(const mw_invocation *call, const char *name, size_t *count)
{
    int k = 0;
    while (call->command->options[k].name && strcmp(call->command->options[k].name, name) != 0)
        k++;
    *count = call->given_count[k];
    return call->given[k];
}

const char *mw_option_text(const mw_invocation *call, const char *name)
{
    size_t count;
    const char *const *values = mw_option_values(call, name, &count);
    return count ? values[count - 1] : NULL;
}

double mw_option_number(const mw_invocation *call, const char *name, double least, double most,
                        double otherwise)
{
    const char *text = mw_option_text(call, name);
    char *end;
    if (!text)
        return otherwise;
    const double value = strtod(text, &end);
    if (end == text || *end || !isfinite(value))
        mw_refuse(call->scope, MW_NOWHERE, "--%s needs a number%s, not '%s'", name,
                  *end == ',' ? " with a decimal point" : "", text);
    if (value < least || value > most)
        mw_refuse(call->scope, MW_NOWHERE, "--%s must be at %s %g, not %s", name,
                  value < least ? "least" : "most", value < least ? least : most, text);
    return value;
}

int mw_option_whole(const mw_invocation *call, const char *name, int least, int most, int otherwise)
{
    const double value = mw_option_number(call, name, least, most, otherwise);
    if (value != floor(value))
        mw_refuse(call->scope, MW_NOWHERE, "--%s needs a whole number, not %g", name, value);
    return (int)value;
}

double mw_option_decibels(const mw_invocation *call)
{
    return mw_option_number(call, "range", 1, 600, mw_option_text(call, "db") ? 60 : 0);
}

void mw_show_warnings(mw_invocation *call)
{
    for (const char *warning; (warning = mw_warning(call->scope, call->warnings_shown));
         call->warnings_shown++)
        if (call->team->rank == 0)
            fprintf(stderr, "%s\n", warning);
}
