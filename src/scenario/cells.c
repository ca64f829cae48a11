#include "scenario/cells.h"

#include <stdlib.h>
#include <string.h>

#include "base/decode.h"

/* A spreadsheet's error, such as #N/A or #DIV/0!, is a cell and not a comment. */
static bool starts_comment(const char *at, bool first)
{
    const size_t capitals = *at == '#' ? strspn(at + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0") : 0;
    if (strncmp(at, "#N/A", 4) == 0 ||
        (capitals && at[capitals + 1] && strchr("!?", at[capitals + 1])))
        return false;
    return *at == '#' || (first && *at == '%') || strncmp(at, "//", 2) == 0;
}

/* Copies a line in plain characters, without its comment. */
static void simplify(mw_scope *scope, mw_where where, const char *line, char *out)
{
    size_t used = 0;
    for (int length; *line && *line != '\n' && !starts_comment(line, used == 0); line += length) {
        uint32_t codepoint = 0x80;
        length = mw_utf8_decode(line, &codepoint);
        length += length == 0;
        if (used == MW_LONGEST_LINE - 1)
            mw_refuse(scope, where,
                      "this line is longer than the limit of %d characters; put "
                      "one row on each line",
                      MW_LONGEST_LINE);
        const char plain = mw_plain_character(codepoint);
        out[used++] = plain ? plain : '?';
    }
    while (used > 0 && strchr(" \t,;", out[used - 1]))
        used--;
    out[used] = 0;
}

static void split(mw_cells *line, bool prose)
{
    char *at = line->text + strspn(line->text, " \t");
    const bool strong =
        strchr(at, ';') || (strchr(at, '\t') && !strstr(at, ",\t") && !strstr(at, "\t,"));
    const char *marks = strong ? ";" : ",", *stops = strong ? "; \t" : ", \t";
    if (prose && strpbrk(at, ",;\t"))
        stops = strong ? ";\t" : ",";
    bool by_mark = false, by_space = false;
    line->count = 0;
    while (*at && line->count < MW_MOST_CELLS) {
        const bool quoted = *at == '"';
        char *cell = at + quoted, *end = cell + strcspn(cell, quoted ? "\"" : stops);
        /* A unit in brackets belongs to the name before it. */
        if (prose && !quoted && *end == ' ' && end[1] && strchr("([", end[1]))
            end += strcspn(end, ")]") + (strpbrk(end, ")]") != NULL);
        at = end + (quoted && *end);
        at += strspn(at, " \t");
        const bool marked = *at && strchr(marks, *at);
        by_mark = by_mark || marked;
        by_space = by_space || (*at && !marked);
        at += marked ? 1 + strspn(at + 1, " \t") : 0;
        *end = 0;
        line->cells[line->count++] = cell + strspn(cell, " ");
    }
    line->mixed = by_mark && by_space && !strong;
}

const char *mw_comment_text(const char *line)
{
    line += strspn(line, " \t");
    return starts_comment(line, true) ? line + strspn(line, "#%/") : NULL;
}

void mw_cells_cut(mw_scope *scope, mw_where where, const char *line, bool prose, mw_cells *cells)
{
    simplify(scope, where, line, cells->text);
    split(cells, prose);
    cells->count -= cells->count == 1 && !*cells->cells[0];
}

bool mw_cell_is_numeric(const char *cell)
{
    char *end;
    (void)strtod(cell, &end);
    return end != cell && (strchr("+-.0123456789", *cell) || !*end);
}
