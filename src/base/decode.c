#include "base/decode.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BYTE_ORDER_MARK = 0xFEFF, REPLACEMENT = 0xFFFD, END_OF_FILE_MARK = 0x1A };

typedef struct {
    const unsigned char *at, *end;
    int unit; /* bytes */
    bool big_endian;
} reader;

static void close_file(void *file)
{
    fclose(file);
}

mw_text mw_read_bytes(mw_scope *scope, const char *path, mw_where from, size_t most)
{
    mw_scope *scratch = mw_scope_child(scope);
    FILE *file = fopen(path, "rb");
    if (!file)
        mw_refuse(scope, from, "cannot read '%s': %s", path, strerror(errno));
    mw_defer(scratch, close_file, file);
    struct stat status = {0};
    fstat(fileno(file), &status);
    mw_text bytes = {.scope = scope};
    char piece[1 << 14];
    bool too_large = (size_t)status.st_size > most;
    for (size_t count = sizeof piece; count == sizeof piece && !too_large;) {
        count = fread(piece, 1, sizeof piece, file);
        mw_text_add(&bytes, piece, count);
        too_large = bytes.length > most;
    }
    if (too_large)
        mw_refuse(scope, from, "'%s' is larger than the limit of %zu MB for such an input", path,
                  most >> 20);
    if (ferror(file))
        mw_refuse(scope, from, "cannot read '%s': %s", path,
                  S_ISDIR(status.st_mode) ? "it is a directory" : strerror(errno));
    mw_scope_free(scratch);
    return bytes;
}

char *mw_read_text(mw_scope *scope, const char *path, mw_where from)
{
    const mw_text bytes = mw_read_bytes(scope, path, from, MW_MAX_FILE_BYTES);
    char *text = mw_decode(scope, bytes.data, bytes.length, path);
    mw_release(bytes.data);
    return text;
}

/* Wide text without a byte order mark shows by the zero bytes of its first, ASCII, character. */
static reader detect(const unsigned char *bytes, size_t count)
{
    reader from = {bytes, bytes + count, 1, false};
    for (int unit = 4; unit > 1 && from.unit == 1; unit /= 2) {
        for (int big = 0; big < 2 && count >= (size_t)unit; big++) {
            uint32_t first = 0;
            for (int k = 0; k < unit; k++)
                first = first << 8 | bytes[big ? k : unit - 1 - k];
            if (first == BYTE_ORDER_MARK || (first > 0 && first < 128))
                from = (reader){bytes, bytes + count, unit, big};
        }
    }
    return from;
}

static uint32_t next_unit(reader *from)
{
    uint32_t value = 0;
    if (from->end - from->at < from->unit) {
        from->at = from->end;
        return REPLACEMENT;
    }
    for (int k = 0; k < from->unit; k++)
        value = value << 8 | from->at[from->big_endian ? k : from->unit - 1 - k];
    from->at += from->unit;
    return value;
}

/* A byte that is not UTF-8 is read as Latin-1, with Windows' quotes and dashes. */
static uint32_t next_character(reader *from)
{
    static const uint32_t windows[] = {0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014};
    if (from->unit == 1 && *from->at >= 128) {
        char window[5] = {0};
        uint32_t codepoint;
        memcpy(window, from->at, (size_t)(from->end - from->at < 4 ? from->end - from->at : 4));
        int length = mw_utf8_decode(window, &codepoint);
        if (length == 0)
            codepoint =
                *from->at >= 0x91 && *from->at <= 0x97 ? windows[*from->at - 0x91] : *from->at;
        from->at += length ? length : 1;
        return codepoint;
    }
    uint32_t value = next_unit(from);
    if (from->unit == 2 && value >= 0xD800 && value < 0xDC00)
        value = 0x10000 + ((value & 0x3FF) << 10 | (next_unit(from) & 0x3FF));
    return value > 0x10FFFF || (value >= 0xD800 && value < 0xE000) ? REPLACEMENT : value;
}

char *mw_decode(mw_scope *scope, const char *bytes, size_t count, const char *name)
{
    mw_text text = {.scope = scope};
    reader from = detect((const unsigned char *)(count ? bytes : ""), count);
    int line = 1, returns = 0;
    mw_text_add(&text, "", 0);
    while (from.at < from.end) {
        const uint32_t character = next_character(&from);
        if (character == 0)
            mw_refuse(scope, (mw_where){name, line}, "this is not a text file: it has a zero byte");
        if (character == '\r') {
            returns++;
            continue;
        }
        for (returns = character == '\n' ? 0 : returns; returns > 0; returns--, line++)
            mw_text_add(&text, "\n", 1);
        if (character != BYTE_ORDER_MARK && !(character == END_OF_FILE_MARK && from.at == from.end))
            mw_text_codepoint(&text, character);
        line += character == '\n';
    }
    return text.data;
}

char *mw_resolve_path(mw_scope *scope, const char *beside, const char *name)
{
    char here[PATH_MAX] = ".";
    if (name[0] == '/')
        return mw_format(scope, "%s", name);
    const bool relative = beside[0] != '/' && getcwd(here, sizeof here);
    return mw_format(scope, "%s%s%.*s%s", relative ? here : "", relative ? "/" : "",
                     (int)(mw_path_name(beside) - beside), beside, name);
}

char mw_plain_character(uint32_t codepoint)
{
    if (codepoint == 0xA0 || (codepoint >= 0x2000 && codepoint <= 0x200B) || codepoint == 0x202F ||
        codepoint == 0x3000)
        return ' ';
    if (codepoint == 0x2212 || (codepoint >= 0x2010 && codepoint <= 0x2014))
        return '-';
    if (codepoint >= 0x201C && codepoint <= 0x201E)
        return '"';
    return (char)(codepoint < 128 ? codepoint : codepoint == 0xD7 ? '*' : 0);
}

/* Edits from one word to the other; a swap of neighbours is one. */
static int edit_distance(const char *a, const char *b)
{
    enum { LONGEST = 40 };
    int cost[LONGEST + 1][LONGEST + 1];
    const int rows = (int)strnlen(a, LONGEST), columns = (int)strnlen(b, LONGEST);
    for (int i = 0; i <= rows; i++) {
        for (int j = 0; j <= columns; j++) {
            int best = i + j;
            if (i && j) {
                best = cost[i - 1][j - 1] +
                       (tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]));
                best = cost[i - 1][j] < best ? cost[i - 1][j] + 1 : best;
                best = cost[i][j - 1] < best ? cost[i][j - 1] + 1 : best;
            }
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] &&
                cost[i - 2][j - 2] < best)
                best = cost[i - 2][j - 2] + 1;
            cost[i][j] = best;
            if (i == rows && j == columns)
                return best;
        }
    }
    return 0;
}

const char *mw_nearest_word(const char *word, const char *const *words)
{
    const char *nearest = words[0];
    for (; *words; words++)
        if (edit_distance(word, *words) < edit_distance(word, nearest))
            nearest = *words;
    return nearest;
}
