/* A line of a table, cut into cells. */
#ifndef MW_SCENARIO_CELLS_H
#define MW_SCENARIO_CELLS_H

#include "base/scope.h"

enum { MW_LONGEST_LINE = 4096, MW_MOST_CELLS = 64 };

typedef struct {
    char text[MW_LONGEST_LINE], *cells[MW_MOST_CELLS];
    int count;
    bool mixed; /* both commas and bare spaces part its cells */
} mw_cells;

/* If the line is a comment, where its text begins; otherwise NULL. */
const char *mw_comment_text(const char *line);
/* Cuts up the line that starts at `line`, less any comment. With `prose`, cells may hold words, so
 * a space parts them only where nothing else does. A blank line has no cells. */
void mw_cells_cut(mw_scope *scope, mw_where where, const char *line, bool prose, mw_cells *cells);
/* Whether it begins as a number does. */
bool mw_cell_is_numeric(const char *cell);

#endif
