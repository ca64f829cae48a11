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
    int named, width;     /* the columns that the header names, and all that it has; or 0 */
    int title_line;       /* the last line before the data, if it was skipped despite a number */
    int doubtful_line[2]; /* of a number like 1.234, and of one like 1,234 */
    bool decimal_commas;
} reader;

typedef struct {
    char text[LONGEST_LINE], *cells[MOST_CELLS];
    int count;
    bool mixed; /* both commas and bare spaces part its cells */
} row;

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
static void simplify(const reader *r, const char *line, char *out)
{
    size_t used = 0;
    for (int length; *line && *line != '\n' && !starts_comment(line, used == 0); line += length) {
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

/* With `prose`, cells may hold words, so a space parts them only where nothing else does. */
static void split(row *line, bool prose)
{
    char *at = line->text + strspn(line->text, " \t");
    const bool strong =
        strchr(at, ';') || (strchr(at, '\t') && !strstr(at, ",\t") && !strstr(at, "\t,"));
    const char *marks = strong ? ";" : ",", *stops = strong ? "; \t" : ", \t";
    if (prose && strpbrk(at, ",;\t"))
        stops = strong ? ";\t" : ",";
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

/* A heading has no number in it; a title before the header may have one if it has a word too. A row
 * of numbers with a slip in it is neither. */
static bool skip_heading(reader *r, const row *line)
{
    bool numbers = false, words = false;
    for (int k = 0; k < line->count; k++) {
        const char *cell = line->cells[k];
        numbers = numbers || is_number(cell);
        words = words || (!is_number(cell) && strlen(cell) > 2 && isalpha((unsigned char)cell[0]) &&
                          isalpha((unsigned char)cell[1]));
    }
    if (numbers && (!words || r->named))
        return false;
    r->title_line = numbers && line->count >= r->least ? r->where.line : 0;
    return true;
}

static void follow_header(reader *r, const row *line)
{
    int order[MW_MAX_COLUMNS] = {0, 1, 2, 3}, named = 0;
    for (; named < r->most; named++) {
        int k = 0;
        while (k < line->count && strcasecmp(line->cells[k], r->names[named]) != 0)
            k++;
        if (k == line->count)
            break;
        order[named] = k;
    }
    if (named < r->least || line->count == MOST_CELLS)
        return;
    /* One column to spare is the optional one, under another name. */
    if (named < r->most && line->count == r->most) {
        order[named] = named * (named + 1) / 2;
        for (int k = 0; k < named; k++)
            order[named] -= order[k];
        named++;
    }
    memcpy(r->order, order, sizeof order);
    r->named = named;
    r->width = line->count;
    if (r->width > named)
        mw_warn(r->scope, r->where, "only %d of these %d columns are read, by their names", named,
                r->width);
}

static double read_cell(reader *r, char *cell)
{
    char *comma = strchr(cell, ','), *end;
    if (comma && (strchr(cell, '.') || strchr(comma + 1, ',')))
        mw_refuse(r->scope, r->where,
                  "'%.40s' has a comma that is not a decimal comma; leave out thousands separators",
                  cell);
    const char *digits = cell + (*cell == '-' || *cell == '+'), *mark = strpbrk(cell, ",.");
    const bool doubtful =
        mark && *digits != '0' && mark > digits && mark - digits <= 3 && strlen(mark) == 4;
    if (doubtful && !r->doubtful_line[comma != NULL])
        r->doubtful_line[comma != NULL] = r->where.line;
    r->decimal_commas = r->decimal_commas || (comma && !doubtful);
    if (comma)
        *comma = '.';
    const double value = strtod(cell, &end);
    if (end == cell || end[strspn(end, " ")] || !isfinite(value))
        mw_refuse(r->scope, r->where,
                  *cell ? "'%.40s' is not a finite number" : "a cell is empty%s", cell);
    return value;
}

static void read_row(reader *r, row *line)
{
    mw_numbers *result = &r->result;
    const int fitting = line->count < r->least  ? r->least
                        : line->count > r->most ? r->most
                                                : line->count;
    const int wanted = r->named ? r->named : result->rows ? result->columns : fitting;
    const bool spare = r->width > r->named; /* such columns may be empty */
    bool short_row = false;
    for (int k = 0; k < wanted; k++)
        short_row = short_row || r->order[k] >= line->count;
    if (line->mixed)
        mw_refuse(r->scope, r->where,
                  "both commas and spaces part these numbers, so a comma may be a "
                  "decimal comma; write decimal points, or part them by semicolons");
    if (short_row || line->count > (spare ? r->width : wanted)) {
        mw_text names = {.scope = r->scope};
        for (int k = 0; k < wanted; k++)
            mw_text_print(&names, "%s%s", k ? ", " : "", r->names[k]);
        mw_refuse(r->scope, r->where, "expected %d numbers (%s) but found %d%s", wanted, names.data,
                  line->count,
                  line->count > wanted
                      ? "; if they have a decimal comma, write a point or part them by semicolons"
                      : "");
    }
    result->columns = wanted;
    for (int k = 0; k < wanted; k++) {
        const double value = read_cell(r, line->cells[r->order[k]]);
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
        split(&line, r.width > r.named);
        const bool blank = line.count == 0 || (line.count == 1 && !*line.cells[0]);
        if (!blank && r.result.rows == 0 && skip_heading(&r, &line))
            follow_header(&r, &line);
        else if (!blank)
            read_row(&r, &line);
        text += strcspn(text, "\n");
        text += *text == '\n';
    }
    if (r.doubtful_line[!r.decimal_commas])
        mw_refuse(scope, (mw_where){file, r.doubtful_line[!r.decimal_commas]},
                  "%s; write decimal points only",
                  r.decimal_commas
                      ? "a point here, among decimal commas, could be a thousands separator"
                      : "a comma here could be a decimal comma or a thousands separator");
    if (r.title_line)
        mw_warn(scope, (mw_where){file, r.title_line},
                "this line is skipped as a title; if it is one, start it with #");
    if (r.result.rows == 0)
        mw_refuse(scope, (mw_where){file, 0},
                  "there are no rows of numbers in this file; if it has columns of words, "
                  "add a header that names '%s' and the other columns of numbers",
                  names[0]);
    return r.result;
}
