#include "scenario/table.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "scenario/decode.h"

enum { LONGEST_LINE = 4096, MOST_CELLS = 16 };

typedef struct {
    mw_scope *scope;
    mw_where where;
    const char *const *names;
    int least, most, order[MW_MAX_COLUMNS];
    mw_numbers result;
    size_t value_count;
    int doubtful_line; /* of a number like 1,234 */
    bool decimal_commas;
} reader;

typedef struct {
    char text[LONGEST_LINE], *cells[MOST_CELLS];
    int count;
    bool mixed; /* both commas and bare spaces part its cells */
} row;

/* Copies a line in plain characters, without its comment. */
static void simplify(const reader *r, const char *line, char *out)
{
    size_t used = 0;
    for (int length; *line && !strchr("\n#%", *line) && strncmp(line, "//", 2) != 0;
         line += length) {
        uint32_t codepoint = 0x80;
        length = mw_utf8_decode(line, &codepoint);
        length += length == 0;
        if (used == LONGEST_LINE - 1)
            mw_refuse(r->scope, r->where,
                      "this line is longer than the limit of %d characters; put "
                      "one row on each line",
                      LONGEST_LINE);
        const char plain = mw_plain_character(codepoint);
        out[used++] = plain ? plain : '?';
    }
    while (used > 0 && strchr(" \t,;", out[used - 1]))
        used--;
    out[used] = 0;
}

static void split(row *line)
{
    char *at = line->text + strspn(line->text, " \t");
    const bool strong =
        strchr(at, ';') || (strchr(at, '\t') && !strstr(at, ",\t") && !strstr(at, "\t,"));
    const char *marks = strong ? ";" : ",", *stops = strong ? "; \t" : ", \t";
    bool by_mark = false, by_space = false;
    line->count = 0;
    while (*at && line->count < MOST_CELLS) {
        const bool quoted = *at == '"';
        char *cell = at + quoted, *end = cell + strcspn(cell, quoted ? "\"" : stops);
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

static bool is_number(const char *cell)
{
    char *end;
    (void)strtod(cell, &end);
    return end != cell;
}

/* A heading has no number in it, or has a word. A row of numbers with a slip in it is neither. */
static bool is_heading(const row *line)
{
    bool numbers = false, words = false;
    for (int k = 0; k < line->count; k++) {
        const char *cell = line->cells[k];
        numbers = numbers || is_number(cell);
        words = words || (!is_number(cell) && strlen(cell) > 2 && isalpha((unsigned char)cell[0]) &&
                          isalpha((unsigned char)cell[1]));
    }
    return line->count > 0 && (words || !numbers);
}

static void follow_header(reader *r, const row *line)
{
    int order[MW_MAX_COLUMNS] = {0, 1, 2, 3}, seen = 0;
    for (int k = 0; k < line->count && line->count <= r->most; k++) {
        for (int name = 0; name < r->most; name++) {
            if (strcasecmp(line->cells[k], r->names[name]) == 0) {
                order[name] = k;
                seen |= 1 << name;
            }
        }
    }
    if (line->count >= r->least && seen == (1 << line->count) - 1)
        memcpy(r->order, order, sizeof order);
}

static double read_cell(reader *r, char *cell)
{
    char *comma = strchr(cell, ','), *end;
    if (comma && (strchr(cell, '.') || strchr(comma + 1, ',')))
        mw_refuse(r->scope, r->where,
                  "'%.40s' has a comma that is not a decimal comma; leave out thousands separators",
                  cell);
    if (comma) {
        const char *digits = cell + (*cell == '-' || *cell == '+');
        const bool doubtful = *digits != '0' && comma - digits <= 3 && strlen(comma) == 4;
        r->doubtful_line = doubtful && !r->doubtful_line ? r->where.line : r->doubtful_line;
        r->decimal_commas = r->decimal_commas || !doubtful;
        *comma = '.';
    }
    const double value = strtod(cell, &end);
    if (end == cell || end[strspn(end, " ")] || !isfinite(value))
        mw_refuse(r->scope, r->where,
                  *cell ? "'%.40s' is not a finite number" : "a cell is empty%s", cell);
    return value;
}

static void read_row(reader *r, row *line)
{
    mw_numbers *result = &r->result;
    const int wanted = result->rows ? result->columns : line->count < r->least ? r->least : r->most;
    if (line->mixed)
        mw_refuse(r->scope, r->where,
                  "both commas and spaces part these numbers, so a comma may be a "
                  "decimal comma; write decimal points, or part them by semicolons");
    if (result->rows ? line->count != wanted : line->count < r->least || line->count > r->most) {
        mw_text names = {.scope = r->scope};
        for (int k = 0; k < wanted; k++)
            mw_text_print(&names, "%s%s", k ? ", " : "", r->names[k]);
        mw_refuse(r->scope, r->where, "expected %d numbers (%s) but found %d%s", wanted, names.data,
                  line->count,
                  line->count > wanted
                      ? "; if they have a decimal comma, write a point or part them by semicolons"
                      : "");
    }
    result->columns = line->count;
    for (int k = 0; k < line->count; k++) {
        const double value = read_cell(r, line->cells[r->order[k] < line->count ? r->order[k] : k]);
        *MW_APPEND(r->scope, result->values, r->value_count) = value;
    }
    *MW_APPEND(r->scope, result->lines, result->rows) = r->where.line;
}

mw_numbers mw_table_parse(mw_scope *scope, const char *text, const char *file,
                          const char *const *names, int optional)
{
    reader r = {.scope = scope, .where = {file, 1}, .names = names, .order = {0, 1, 2, 3}};
    row line;
    while (names[r.most])
        r.most++;
    r.least = r.most - optional;
    for (; *text; r.where.line++) {
        simplify(&r, text, line.text);
        split(&line);
        if (r.result.rows == 0 && is_heading(&line))
            follow_header(&r, &line);
        else if (line.count > 0 && (line.count > 1 || *line.cells[0]))
            read_row(&r, &line);
        text += strcspn(text, "\n");
        text += *text == '\n';
    }
    if (r.doubtful_line && !r.decimal_commas)
        mw_refuse(
            scope, (mw_where){file, r.doubtful_line},
            "a comma here could be a decimal comma or a thousands separator; write decimal points");
    if (r.result.rows == 0)
        mw_refuse(scope, (mw_where){file, 0}, "there are no rows of numbers in this file");
    return r.result;
}
