#include "scenario/tidy.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/decode.h"

typedef struct {
    char closer;
    int keys;
    mw_where where;
} bracket;

typedef struct {
    const char *at;
    mw_where where;
} source;

typedef struct {
    mw_scope *scope;
    mw_text out;
    mw_tidied result;
    source now, outer[MW_MAX_NESTING]; /* the files that include this one */
    bracket open[MW_MAX_NESTING + 1];
    int depth, include_depth, includes;
    size_t included_bytes;
    char last; /* the last token: its character, or 'v' for a value, 'n' for a name */
    bool comma_waits;
} tidier;

#define REFUSE(t, ...) mw_refuse((t)->scope, (t)->now.where, __VA_ARGS__)

static void start_line(tidier *t)
{
    if (t->result.line_count)
        mw_text_add(&t->out, "\n", 1);
    *MW_APPEND(t->scope, t->result.origins, t->result.line_count) = t->now.where;
}

/* The next character in its plain form, or 0, and its length. */
static char peek(const char *at, int *length, uint32_t *codepoint)
{
    *length = mw_utf8_decode(at, codepoint);
    if (*length == 0) {
        *length = 1;
        *codepoint = (unsigned char)*at;
    }
    return mw_plain_character(*codepoint);
}

static void emit(tidier *t, char token, const char *text, size_t length)
{
    const mw_where *line = &t->result.origins[t->result.line_count - 1];
    if (t->comma_waits && token != ')')
        mw_text_add(&t->out, ",", 1);
    t->comma_waits = false;
    if (line->line != t->now.where.line || line->file != t->now.where.file)
        start_line(t);
    mw_text_add(&t->out, " ", 1);
    mw_text_add(&t->out, text, length);
    t->last = token;
}

static bool in_group(const tidier *t)
{
    return t->depth == 0 || t->open[t->depth].closer == '}';
}

static void skip_comment(tidier *t)
{
    const char *end = strstr(t->now.at + 2, "*/");
    if (!end)
        REFUSE(t, "this comment is never closed; end it with */");
    for (; t->now.at < end + 2; t->now.at++)
        t->now.where.line += *t->now.at == '\n';
}

/* Copies a string with its escapes as they are. One opened by a curly quote may end with one. */
static mw_text read_string(tidier *t, bool curly)
{
    const mw_where start = t->now.where;
    mw_text string = {.scope = t->scope};
    mw_text_add(&string, "\"", 1);
    for (int length; string.length < MW_MAX_STRING; t->now.at += length) {
        uint32_t codepoint;
        const char plain = peek(t->now.at, &length, &codepoint);
        if (!*t->now.at)
            mw_refuse(t->scope, start, "this string is never closed; end it with a plain \"");
        if (plain == '"' && (curly || length == 1)) {
            t->now.at += length;
            mw_text_add(&string, "\"", 1);
            if (t->now.where.line != start.line && !strchr(";,)]} \t\n", *t->now.at))
                mw_refuse(t->scope, start,
                          "this string is not closed on its line; look for a stray or missing \"");
            return string;
        }
        if (plain == '\\' && (t->now.at[1] == '"' || t->now.at[1] == '\\'))
            length = 2;
        if (strncasecmp(t->now.at, "\\x00", 4) == 0)
            REFUSE(t, "a string cannot hold a zero byte");
        t->now.where.line += plain == '\n';
        mw_text_add(&string, plain == '\n' ? "\\n" : t->now.at, plain == '\n' ? 2 : (size_t)length);
    }
    mw_refuse(t->scope, start, "this string is longer than the limit of %d bytes", MW_MAX_STRING);
}

static void include(tidier *t)
{
    if (strncasecmp(t->now.at, "@include", 8) != 0)
        REFUSE(t, "'@' can only begin @include \"file\"");
    t->now.at += 8 + strspn(t->now.at + 8, " \t");
    if (*t->now.at != '"')
        REFUSE(t, "@include needs a file name in quotes");
    t->now.at++;
    mw_text name = read_string(t, false);
    name.data[name.length - 1] = 0;
    t->now.at += *t->now.at == ';';
    if (t->include_depth == MW_MAX_NESTING || ++t->includes > MW_MAX_INCLUDES)
        REFUSE(t, "includes pass the limit of %d deep or %d in all; does a file include itself?",
               MW_MAX_NESTING, MW_MAX_INCLUDES);
    const char *path = mw_resolve_path(t->scope, t->now.where.file, name.data + 1);
    const char *text = mw_read_text(t->scope, path, t->now.where);
    t->included_bytes += strlen(text);
    if (t->included_bytes > MW_MAX_FILE_BYTES)
        REFUSE(t, "the included files pass the limit of %d MB in all", MW_MAX_FILE_BYTES >> 20);
    t->outer[t->include_depth++] = t->now;
    t->now = (source){text, {path, 1}};
}

static void read_number(tidier *t, double sign)
{
    const char *start = t->now.at;
    char *end = NULL, text[40];
    const double value = isalpha((unsigned char)*start) || isspace((unsigned char)*start)
                             ? 0
                             : sign * strtod(start, &end);
    if (!end || end == start || *start == '-' || *start == '+' || t->last == 'v')
        REFUSE(t, "expected a number here; a formula needs quotes, as in \"-R/2\"");
    end += strspn(end, "L");
    if (isalnum((unsigned char)*end) || *end == '.' || *end == '_')
        REFUSE(t, "'%.*s' is not a number; a formula needs quotes and '*', as in \"2*pi\"",
               (int)fmin(40, (double)strcspn(start, " \t\n;,)]}")), start);
    if (!isfinite(value))
        REFUSE(t, "%.*s is too large a number", (int)fmin(40, (double)(end - start)), start);
    if (in_group(t) && end[0] == ',' && isdigit((unsigned char)end[1]))
        REFUSE(t, "this looks like a decimal comma; write a point, as in 1.5");
    t->now.at = end;
    emit(t, 'v', text, (size_t)snprintf(text, sizeof text, "%.16e", value));
}

static void read_name(tidier *t)
{
    const char *name = t->now.at;
    int length = 0;
    while (isalnum((unsigned char)name[length]) || name[length] == '_' || name[length] == '-')
        length++;
    t->now.at += length;
    const int shown = length < 60 ? length : 60;
    const bool truth = (length == 4 && strncasecmp(name, "true", 4) == 0) ||
                       (length == 5 && strncasecmp(name, "false", 5) == 0);
    if (!truth && (t->last == '=' || !in_group(t)))
        REFUSE(t,
               "'%.*s' is not a value here; words and formulas need quotes, as in \"%.*s\", and "
               "keys need { }",
               shown, name, shown, name);
    if (!truth && *t->now.at == '.')
        REFUSE(t, "a key cannot have a dot in a file; write %.*s = { key = value; };", shown, name);
    if (!truth && ++t->open[t->depth].keys > MW_MAX_GROUP_KEYS)
        REFUSE(t, "this group has more than the limit of %d keys", MW_MAX_GROUP_KEYS);
    emit(t, truth ? 'v' : 'n', name, (size_t)length);
}

static void read_bracket(tidier *t, char character)
{
    const char *kind = strchr("([{)]}", character);
    const char plain = character == '[' ? '(' : character == ']' ? ')' : character;
    if (strchr("([{", character)) {
        if (t->depth == MW_MAX_NESTING)
            REFUSE(t, "brackets are nested deeper than the limit of %d", MW_MAX_NESTING);
        t->open[++t->depth] = (bracket){kind[3], 0, t->now.where};
    } else if (t->depth == 0) {
        REFUSE(t, "this '%c' closes nothing; remove it", character);
    } else if (t->open[t->depth--].closer != character) {
        REFUSE(t, "expected '%c' to close the bracket opened on line %d, but found '%c'",
               t->open[t->depth + 1].closer, t->open[t->depth + 1].where.line, character);
    }
    emit(t, plain, &plain, 1);
}

static void read_mark(tidier *t, char plain, int length, uint32_t codepoint)
{
    const char *at = t->now.at;
    t->now.at += length;
    if (plain == '"') {
        const mw_where start = t->now.where;
        const mw_text string = read_string(t, length > 1);
        const mw_where end = t->now.where;
        t->now.where = start;
        emit(t, 's', string.data, string.length);
        t->now.where = end;
        mw_release(string.data);
    } else if (plain == '-' || plain == '+') {
        read_number(t, plain == '-' ? -1 : 1);
    } else if (plain == ',' && !t->comma_waits && t->last != '(') {
        t->comma_waits = true;
        t->last = ',';
    } else if (plain && strchr("=:;,", plain)) {
        if (plain != ';' || t->last != ';')
            emit(t, plain == ':' ? '=' : plain, &plain, 1);
    } else if (plain && strchr("([{)]}", plain)) {
        read_bracket(t, plain);
    } else {
        REFUSE(t,
               "unexpected character '%.*s' (U+%04X); words and formulas go in plain double quotes",
               codepoint < ' ' ? 0 : length, at, codepoint);
    }
}

static void read_token(tidier *t)
{
    int length;
    uint32_t codepoint;
    const char *at = t->now.at, plain = peek(at, &length, &codepoint);
    if (isspace(plain)) {
        t->now.where.line += plain == '\n';
        t->now.at += length;
    } else if (plain == '#' || strncmp(at, "//", 2) == 0) {
        t->now.at += strcspn(at, "\n");
    } else if (strncmp(at, "/*", 2) == 0) {
        skip_comment(t);
    } else if (plain == '@') {
        include(t);
    } else if (isdigit(plain) || plain == '.') {
        read_number(t, 1);
    } else if (isalpha(plain)) {
        read_name(t);
    } else {
        read_mark(t, plain, length, codepoint);
    }
}

mw_tidied mw_tidy(mw_scope *scope, const char *text, const char *name)
{
    tidier t = {.scope = scope, .out = {.scope = scope}, .now = {text, {name, 1}}, .last = ';'};
    start_line(&t);
    while (*t.now.at || t.include_depth > 0) {
        if (*t.now.at)
            read_token(&t);
        else
            t.now = t.outer[--t.include_depth];
    }
    if (t.depth > 0)
        mw_refuse(scope, t.open[t.depth].where,
                  "the bracket opened here is never closed; end it with '%c'",
                  t.open[t.depth].closer);
    mw_text_add(&t.out, " ", 1);
    t.result.text = t.out.data;
    return t.result;
}
