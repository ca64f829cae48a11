/* Rewrites a scenario into the part of the syntax that every libconfig reads the same way.
 *
 * Comments and trailing commas go, arrays become lists, numbers become exact reals, and includes
 * are read in. What libconfig would misread in silence, or call only a "syntax error", is refused
 * here. */
#ifndef MW_SCENARIO_TIDY_H
#define MW_SCENARIO_TIDY_H

#include "base/scope.h"

enum {
    MW_MAX_NESTING = 32,
    MW_MAX_GROUP_KEYS = 1000,
    MW_MAX_INCLUDES = 100,
    MW_MAX_STRING = 1 << 16
};

typedef struct {
    const char *text;
    mw_where *origins; /* of each line of `text` */
    size_t line_count;
} mw_tidied;

mw_tidied mw_tidy(mw_scope *scope, const char *text, const char *name);

#endif
