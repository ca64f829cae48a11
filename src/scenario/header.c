#include "scenario/header.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"

enum { NAME_SIZE = 64 };
/* What a column is, if not one of the wanted ones. */
enum { UNKNOWN = -1, LABEL = -2, COORDINATE = -3 };

/* Other names for a column. Each list has a space at both ends. */
static const char *const SYNONYMS[][2] = {
    {"x", " xs xpos posx xcoord "},
    {"y", " ys ypos posy ycoord "},
    {"z", " zs zpos posz zcoord "},
    {"t", " time times seconds timestamp "},
    {"value", " values signal u amplitude "},
    {"weight", " weights w wt q charge charges strength amplitude amp a gain value mass current "
               "magnitude intensity factor scale coefficient "}};
static const char LABELS[] = "  id ids index idx ix i k n no nr num number row unnamed name label "
                             "point vertex node sample source tag step ";
static const char UNITS[] = " m cm mm um ?m nm km in ft s ms us ?s ns ps sec pa kpa mpa v mv a c ";

static bool is_among(const char *list, const char *word)
{
    char spaced[NAME_SIZE + 2];
    snprintf(spaced, sizeof spaced, " %s ", word);
    return strstr(list, spaced);
}

/* Copies the next run of letters in lower case, and returns what follows it. */
static const char *next_word(const char *at, char word[NAME_SIZE])
{
    size_t length = 0;
    while (*at && !isalpha((unsigned char)*at) && *at != '?')
        at++;
    for (; isalnum((unsigned char)*at) || *at == '?'; at++)
        if (length + 1 < NAME_SIZE)
            word[length++] = (char)tolower((unsigned char)*at);
    word[length] = 0;
    return at;
}

static bool is_name_of(const char *word, const char *name, bool exactly)
{
    for (size_t k = 0; k < MW_LENGTH(SYNONYMS) && !exactly; k++)
        if (strcmp(SYNONYMS[k][0], name) == 0 && is_among(SYNONYMS[k][1], word))
            return true;
    return strcmp(word, name) == 0;
}

/* A name is its first word, as in "x (m)" and "time_s"; a coordinate may also be its last, as in
 * "pos_x". Units begin at a bracket or a slash. */
static int role_of(const char *cell, mw_wanted wanted, bool exactly)
{
    char name[NAME_SIZE], first[NAME_SIZE], last[NAME_SIZE], word[NAME_SIZE];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(cell, "([/"), cell);
    const char *rest = next_word(name, first);
    memcpy(last, first, sizeof last);
    bool bare = true;
    for (rest = next_word(rest, word); *word; rest = next_word(rest, word)) {
        if (is_among(UNITS, word))
            continue;
        memcpy(last, word, sizeof last);
        bare = false;
    }
    if (!bare && is_among(" id index no number ", last))
        return LABEL;
    for (int k = 0; k < wanted.most && (bare || !exactly); k++)
        if (is_name_of(first, wanted.names[k], exactly) || is_name_of(last, wanted.names[k], true))
            return k;
    if (bare && is_among(" x y z ", first) && strcmp(wanted.names[0], "x") == 0)
        return COORDINATE;
    return bare && is_among(LABELS, first) && !mw_cell_is_numeric(cell) ? LABEL : UNKNOWN;
}

int mw_header_matches(const mw_cells *header, mw_wanted wanted)
{
    unsigned named = 0;
    for (int k = 0; k < header->count; k++) {
        const int role = role_of(header->cells[k], wanted, false);
        named |= role >= 0 && role < wanted.least ? 1U << role : 0;
    }
    return __builtin_popcount(named);
}

bool mw_header_is_units(const mw_cells *cells)
{
    for (int k = 0; k < cells->count; k++) {
        char word[NAME_SIZE];
        const char *cell = cells->cells[k], *rest = next_word(cell, word);
        if (!strchr("([", *cell) && (*rest || mw_cell_is_numeric(cell) || !is_among(UNITS, word)))
            return false;
    }
    return true;
}

typedef struct {
    mw_scope *scope;
    mw_where where;
    const mw_cells *header;
    mw_wanted wanted;
    int role[MW_MOST_CELLS];
} naming;

static int count_role(const naming *n, int role, int *first)
{
    int count = 0;
    for (int k = n->header->count - 1; k >= 0; k--) {
        if (n->role[k] == role) {
            count++;
            *first = k;
        }
    }
    return count;
}

static const char *names_of(const naming *n, int role)
{
    mw_text list = {.scope = n->scope};
    for (int k = 0; k < n->header->count; k++)
        if (n->role[k] == role)
            mw_text_print(&list, "%s'%.40s'", list.length ? ", " : "", n->header->cells[k]);
    return list.data;
}

/* A column's own name outranks a synonym. */
static void assign_roles(naming *n, const mw_cells *first_row, int offset)
{
    int exact[MW_MOST_CELLS], place;
    for (int k = 0; k < n->header->count; k++)
        n->role[k] = exact[k] = role_of(n->header->cells[k], n->wanted, true);
    for (int k = 0; k < n->header->count; k++) {
        const int role = role_of(n->header->cells[k], n->wanted, false);
        const bool numeric =
            k + offset < first_row->count && mw_cell_is_numeric(first_row->cells[k + offset]);
        bool taken = false;
        for (int other = 0; other < n->header->count; other++)
            taken = taken || exact[other] == role;
        if (exact[k] < 0 && role >= 0 && !taken)
            n->role[k] = role;
        if (n->role[k] == UNKNOWN && !numeric && n->header->count > n->wanted.least)
            n->role[k] = LABEL;
    }
    /* Under a header that names nothing, as "a,b,c" does, no name means what it might elsewhere. */
    for (int k = 0; k < n->header->count && mw_header_matches(n->header, n->wanted) == 0; k++)
        if (exact[k] != n->role[k] && n->role[k] >= 0)
            n->role[k] = UNKNOWN;
    for (int role = 0; role < n->wanted.most; role++)
        if (count_role(n, role, &place) > 1)
            mw_refuse(n->scope, n->where, "the columns %s could each be '%s'; keep or rename one",
                      names_of(n, role), n->wanted.names[role]);
}

/* Columns that must be there and are not named take the unnamed ones in turn, if the numbers tally.
 */
static void fill_in(naming *n)
{
    int place = 0, missing = 0, absent = 0, spare = count_role(n, UNKNOWN, &place);
    for (int role = n->wanted.most - 1; role >= 0; role--) {
        if (role < n->wanted.least && count_role(n, role, &place) == 0) {
            missing++;
            absent = role;
        }
    }
    for (int k = 0; k < n->header->count && spare < missing; k++) { /* as in "r,z" */
        if (n->role[k] == COORDINATE) {
            n->role[k] = UNKNOWN;
            spare++;
        }
    }
    const bool nameless = missing == n->wanted.least && count_role(n, LABEL, &place) == 0 &&
                          spare == n->header->count && spare <= n->wanted.most;
    if (missing && spare != missing && !nameless)
        mw_refuse(n->scope, n->where,
                  "no column is named '%s'%s%s; give it that name in the header",
                  n->wanted.names[absent], spare ? ", and it could be any of " : "",
                  spare ? names_of(n, UNKNOWN) : "");
    for (int role = 0; role < n->wanted.most && missing; role++)
        if (count_role(n, role, &place) == 0 && count_role(n, UNKNOWN, &place) > 0)
            n->role[place] = role;
}

static const char *unit_of(const char *cell, char unit[NAME_SIZE])
{
    next_word(cell + strcspn(cell, "([/_"), unit);
    return is_among(UNITS, unit) ? unit : "";
}

static void check_units(const naming *n, const mw_columns *columns)
{
    for (int k = 1; k < n->wanted.least && strcmp(n->wanted.names[0], "x") == 0; k++) {
        char units[2][NAME_SIZE];
        const char *x = n->header->cells[columns->place[0]],
                   *other = n->header->cells[columns->place[k]];
        if (*unit_of(x, units[0]) && *unit_of(other, units[1]) && strcmp(units[0], units[1]) != 0)
            mw_refuse(n->scope, n->where,
                      "the columns '%.40s' and '%.40s' are in different units; give both in those "
                      "of the grid",
                      x, other);
    }
}

mw_columns mw_header_read(mw_scope *scope, mw_where where, const mw_cells *header,
                          const mw_cells *first, mw_wanted wanted)
{
    naming n = {scope, where, header, wanted};
    /* A column of row names may have no cell in the header: R quotes them, and pandas leaves a tab.
     */
    const int offset =
        first->count == header->count + 1 && (*first->text == '"' || *header->text == '\t');
    assign_roles(&n, first, offset);
    fill_in(&n);
    mw_columns columns = {.width = header->count + offset, .flat = MW_NO_COLUMN};
    while (columns.count < wanted.most &&
           count_role(&n, columns.count, &columns.place[columns.count]))
        columns.count++;
    check_units(&n, &columns);
    int place = 0;
    const int spare = count_role(&n, UNKNOWN, &place);
    if (spare == 1 && columns.count < wanted.most)
        mw_refuse(scope, where,
                  "the column %s may or may not be the %s; name it '%s', or remove it",
                  names_of(&n, UNKNOWN), wanted.names[columns.count], wanted.names[columns.count]);
    if (spare)
        mw_warn_counted(scope, where, "only columns with known names are read, and not %s",
                        names_of(&n, UNKNOWN));
    if (count_role(&n, COORDINATE, &place))
        columns.flat = place + offset;
    for (int k = 0; k < columns.count; k++)
        columns.place[k] += offset;
    return columns;
}
