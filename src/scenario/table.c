#include "scenario/table.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "scenario/header.h"

typedef struct {
    const char *text; /* NULL if there is no such line */
    int number;
} line;

typedef struct {
    mw_scope *scope;
    mw_where where;
    mw_wanted wanted;
    mw_columns columns;
    bool named; /* a header chose the columns */
    mw_numbers result;
    size_t value_count;
    double level;         /* of the coordinate that the grid lacks */
    int doubtful_line[2]; /* of a number like 1.234, and of one like 1,234 */
    bool decimal_commas;
} reader;

static line next_line(line at)
{
    at.text += strcspn(at.text, "\n");
    return (line){at.text + (*at.text == '\n'), at.number + 1};
}

static void cut(reader *r, line at, bool prose, mw_cells *cells)
{
    r->where.line = at.number;
    mw_cells_cut(r->scope, r->where, at.text, prose, cells);
}

static bool means_missing(const char *cell)
{
    static const char *const words[] = {"n/a", "na",      "#n/a", "null", "none",
                                        "nil", "missing", "-",    "--",   "?"};
    for (size_t k = 0; k < MW_LENGTH(words); k++)
        if (strcasecmp(cell, words[k]) == 0)
            return true;
    return *cell == '#';
}

/* pandas heads an unnamed array's columns with their numbers, after an empty cell for its index. */
static bool numbers_its_columns(const mw_cells *cells, int first)
{
    bool counts = cells->count > first + 1 && (first == 0 || !*cells->cells[0]);
    for (int k = first; k < cells->count && counts; k++)
        counts = cells->cells[k][0] == '0' + k - first && !cells->cells[k][1];
    return counts;
}

/* A heading has no number in it; a title may have one if it has a word too. A row of numbers with a
 * slip in it is neither. */
static bool is_heading(const mw_cells *cells)
{
    bool numbers = false, words = false;
    for (int k = 0; k < cells->count; k++) {
        const char *cell = cells->cells[k];
        const bool datum = mw_cell_is_numeric(cell) || means_missing(cell);
        numbers = numbers || datum;
        words = words || (!datum && strlen(cell) > 2 && isalpha((unsigned char)cell[0]) &&
                          isalpha((unsigned char)cell[1]));
    }
    return !numbers || words || numbers_its_columns(cells, 1);
}

static bool has_number(const mw_cells *cells)
{
    for (int k = 0; k < cells->count; k++)
        if (mw_cell_is_numeric(cells->cells[k]))
            return true;
    return false;
}

typedef struct {
    line header, heading, comment, data;
} front;

/* Reads up to the first row of data. The header is the line that names the columns; after it, only
 * units are passed over. Failing that, it is the last heading or comment, if that fits the data. */
static front find_front(reader *r, const char *text, mw_cells *cells)
{
    front found = {0};
    for (line at = {text, 1}; *at.text && !found.data.text; at = next_line(at)) {
        const char *comment = mw_comment_text(at.text);
        if (comment && strcspn(comment, "\n") < MW_LONGEST_LINE) {
            const size_t label = strcspn(comment, ":\n"); /* as in "columns: x, y" */
            const line words = {comment + (comment[label] == ':' ? label + 1 : 0), at.number};
            cut(r, words, true, cells);
            if (mw_header_matches(cells, r->wanted) > 0)
                found.comment = words;
        }
        cut(r, at, true, cells);
        if (comment || cells->count == 0)
            continue;
        if (mw_header_matches(cells, r->wanted) == r->wanted.least && !has_number(cells))
            found.header = at;
        else if ((found.header.text || found.heading.text) && mw_header_is_units(cells))
            continue;
        else if (!found.header.text && is_heading(cells))
            found.heading = at;
        else
            found.data = at;
    }
    return found;
}

static void choose_columns(reader *r, front found, mw_cells *cells)
{
    mw_cells *first = MW_NEW(r->scope, mw_cells, 1);
    cut(r, found.data, found.header.text, first);
    if (!found.header.text && found.heading.text) {
        cut(r, found.heading, true, cells);
        const bool fits =
            cells->count == first->count && (first->count > 1 || !strchr(cells->text, ' '));
        const bool marked = strcspn(found.heading.text, ",;\t") < strcspn(found.heading.text, "\n");
        if (!has_number(cells) || numbers_its_columns(cells, 1))
            found.header = fits ? found.heading : found.header;
        else if (fits && marked)
            mw_refuse(r->scope, r->where,
                      "this row has both words and numbers; mend it, or if it is a title, start it "
                      "with #");
        else if (cells->count >= r->wanted.least)
            mw_warn_counted(r->scope, r->where,
                            "this line is skipped as a title; if it is one, start it with #");
    }
    if (!found.header.text && found.comment.text) {
        cut(r, found.comment, true, cells);
        const int matches = mw_header_matches(cells, r->wanted);
        if (cells->count == first->count &&
            (matches == r->wanted.least || cells->count == r->wanted.least))
            found.header = found.comment;
    }
    r->named = found.header.text;
    if (r->named) {
        cut(r, found.header, true, cells);
        r->columns = mw_header_read(r->scope, r->where, cells, first, r->wanted);
    } else {
        const int count = (int)fmin(fmax(first->count, r->wanted.least), r->wanted.most);
        r->columns = (mw_columns){count, {0, 1, 2, 3}, count, MW_NO_COLUMN};
    }
    mw_release(first);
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

static void check_width(const reader *r, const mw_cells *row)
{
    const mw_columns *columns = &r->columns;
    bool short_row = columns->flat >= row->count;
    for (int k = 0; k < columns->count; k++)
        short_row = short_row || columns->place[k] >= row->count;
    if (row->mixed)
        mw_refuse(r->scope, r->where,
                  "both commas and spaces part these numbers, so a comma may be a "
                  "decimal comma; write decimal points, or part them by semicolons");
    if (!short_row && row->count <= columns->width)
        return;
    mw_text names = {.scope = r->scope};
    for (int k = 0; k < columns->count; k++)
        mw_text_print(&names, "%s%s", k ? ", " : "", r->wanted.names[k]);
    mw_refuse(r->scope, r->where, "expected %d numbers (%s%s) but found %d%s", columns->width,
              names.data, columns->width > columns->count ? " and others" : "", row->count,
              short_row
                  ? ""
                  : "; if they have a decimal comma, write a point or part them by semicolons; "
                    "if there are more columns, name them all in a header");
}

static void read_row(reader *r, mw_cells *row)
{
    mw_numbers *result = &r->result;
    check_width(r, row);
    for (int k = 0; k < r->columns.count; k++) {
        const double value = read_cell(r, row->cells[r->columns.place[k]]);
        *MW_APPEND(r->scope, result->values, r->value_count) = value;
    }
    if (r->columns.flat != MW_NO_COLUMN) {
        const double level = read_cell(r, row->cells[r->columns.flat]);
        if (result->rows && level != r->level)
            mw_refuse(
                r->scope, r->where,
                "column %d is a coordinate that the grid lacks (%s), and it varies; remove it, or "
                "if it is a weight, name it 'weight'",
                r->columns.flat + 1, r->wanted.least == 1 ? "'y' or 'z'" : "'z'");
        r->level = level;
    }
    *MW_APPEND(r->scope, result->lines, result->rows) = r->where.line;
}

/* With no names to go by, an index or a third coordinate would pass for data. */
static void check_unnamed(const reader *r, const mw_cells *first)
{
    const mw_numbers *table = &r->result;
    const size_t width = (size_t)table->columns;
    const mw_where where = {r->where.file, table->lines[0]};
    if (numbers_its_columns(first, 0) && table->rows > 1 &&
        table->values[width] != rint(table->values[width]))
        mw_warn_counted(r->scope, where,
                        "this row is read as data, but it may only number the columns; "
                        "if so remove it, and if not, add a header that names them");
    if (table->columns == r->wanted.least)
        return;
    bool counts = table->rows > 1 && (table->values[0] == 0 || table->values[0] == 1), zero = true;
    for (size_t row = 0; row < table->rows; row++) {
        counts = counts && table->values[row * width] == table->values[0] + (double)row;
        zero = zero && table->values[row * width + width - 1] == 0;
    }
    if (zero)
        mw_refuse(r->scope, where,
                  "column %zu would be the weight, and is zero throughout; if it is a coordinate, "
                  "remove it or name the columns in a header",
                  width);
    if (counts)
        mw_warn_counted(
            r->scope, where,
            "column 1 is read as x, and column %zu as the weight, but column 1 counts the rows; "
            "name the columns in a header, as in id,x,y",
            width);
}

mw_numbers mw_table_parse(mw_scope *scope, const char *text, const char *file,
                          const char *const *names, int optional)
{
    reader r = {.scope = scope, .where = {file, 1}, .wanted = {names}};
    mw_cells cells;
    while (names[r.wanted.most])
        r.wanted.most++;
    r.wanted.least = r.wanted.most - optional;
    const front found = find_front(&r, text, &cells);
    if (!found.data.text)
        mw_refuse(scope, (mw_where){file, 0},
                  "there are no rows of numbers in this file; if it has columns of words, "
                  "add a header that names '%s' and the other columns of numbers",
                  names[0]);
    choose_columns(&r, found, &cells);
    r.result.columns = r.columns.count;
    for (line at = found.data; *at.text; at = next_line(at)) {
        cut(&r, at, r.columns.width > r.columns.count, &cells);
        if (cells.count)
            read_row(&r, &cells);
    }
    if (r.doubtful_line[!r.decimal_commas])
        mw_refuse(scope, (mw_where){file, r.doubtful_line[!r.decimal_commas]},
                  "%s; write decimal points only",
                  r.decimal_commas
                      ? "a point here, among decimal commas, could be a thousands separator"
                      : "a comma here could be a decimal comma or a thousands separator");
    cut(&r, found.data, false, &cells);
    if (!r.named)
        check_unnamed(&r, &cells);
    return r.result;
}
