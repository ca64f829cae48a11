/* Which column of a table is which, by the names in its header. */
#ifndef MW_SCENARIO_HEADER_H
#define MW_SCENARIO_HEADER_H

#include "scenario/cells.h"

enum { MW_MAX_COLUMNS = 4, MW_NO_COLUMN = -1 };

/* The columns that a reader wants, of which those from `least` on may be absent. */
typedef struct {
    const char *const *names;
    int least, most;
} mw_wanted;

typedef struct {
    int count, place[MW_MAX_COLUMNS]; /* of the wanted columns that are there */
    int width;                        /* of the whole table */
    int flat;                         /* the place of a coordinate that the grid lacks */
} mw_columns;

/* How many of the columns that must be there the cells name. */
int mw_header_matches(const mw_cells *header, mw_wanted wanted);
/* Whether the cells are only units, as in the second row of some headers. */
bool mw_header_is_units(const mw_cells *cells);
/* Refuses a header that leaves a doubt. `first` is the first row of data. */
mw_columns mw_header_read(mw_scope *scope, mw_where where, const mw_cells *header,
                          const mw_cells *first, mw_wanted wanted);

#endif
