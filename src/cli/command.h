/* What a command is given, and how it reports. */
#ifndef MW_CLI_COMMAND_H
#define MW_CLI_COMMAND_H

#include "base/team.h"
#include "base/text.h"

enum { MW_MAX_OPTIONS = 16 };

typedef struct {
    const char *name, *value; /* `value` names its argument; NULL for a flag */
    const char *help;
    char letter;
} mw_option;

typedef struct mw_command mw_command;

typedef struct {
    mw_scope *scope;
    mw_team *team;
    const mw_command *command;
    const char *const *operands;
    int operand_count;
    const char **given[MW_MAX_OPTIONS]; /* each option's arguments in order */
    size_t given_count[MW_MAX_OPTIONS];
    size_t warnings_shown;
    int signal; /* that ended the command, or 0 */
} mw_invocation;

struct mw_command {
    const char *name, *operands, *summary, *examples;
    int least, most; /* operands */
    const mw_option *options;
    void (*run)(mw_invocation *call);
    bool collective; /* or else the first rank alone runs it */
};

extern const mw_command mw_run_command, mw_check_command, mw_example_command, mw_info_command,
    mw_diff_command, mw_probes_command, mw_modes_command, mw_render_command, mw_spectrum_command,
    mw_farfield_command, mw_sparams_command, mw_eigen_command, mw_study_command;

#define MW_JSON_OPTION                                                                             \
    {                                                                                              \
        "json", NULL, "print the report as JSON", 0                                                \
    }

/* clang-format off */
#define MW_DECIBEL_OPTIONS                                                                         \
    {"db", NULL, "draw on a scale of decibels", 0},                                                \
    {"range", "DB", "the depth of that scale (default 60)", 0}
/* clang-format on */

/* Returns false if the user asked for help instead. */
bool mw_invocation_parse(mw_invocation *call, int count, char **arguments);
void mw_command_help(const mw_command *command);

/* The arguments of an option. */
const char *const *mw_option_values(const mw_invocation *call, const char *name, size_t *count);
/* Its last argument ("" for a flag), or NULL if it was not given. */
const char *mw_option_text(const mw_invocation *call, const char *name);
double mw_option_number(const mw_invocation *call, const char *name, double least, double most,
                        double otherwise);
int mw_option_whole(const mw_invocation *call, const char *name, int least, int most,
                    int otherwise);

/* The range of the scale of decibels, or 0 if none was asked for. */
double mw_option_decibels(const mw_invocation *call);

/* Prints the warnings that have not been shown yet, on the first rank. */
void mw_show_warnings(mw_invocation *call);

#endif
