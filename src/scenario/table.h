/* Tables of numbers, as people and spreadsheets write them. */
#ifndef MW_SCENARIO_TABLE_H
#define MW_SCENARIO_TABLE_H

#include "base/scope.h"

typedef struct {
    double *values; /* row after row */
    int *lines;     /* of each row in the file */
    size_t rows;
    int columns;
} mw_numbers;

/* Reads decoded text with the columns in NULL-ended `names`, of which the last `optional` may be
 * absent. A header picks the columns by name, and one that leaves a doubt is refused. */
mw_numbers mw_table_parse(mw_scope *scope, const char *text, const char *file,
                          const char *const *names, int optional);

#endif
