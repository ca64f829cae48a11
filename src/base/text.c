#include "base/text.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *make_room(mw_text *text, size_t count)
{
    if (!text->data || text->length + count >= text->capacity) {
        size_t capacity = 2 * (text->length + count) + 32;
        char *data = mw_alloc(text->scope, capacity, 1);
        if (text->data)
            memcpy(data, text->data, text->length);
        mw_release(text->data);
        text->data = data;
        text->capacity = capacity;
    }
    char *end = text->data + text->length;
    text->length += count;
    end[count] = '\0';
    return end;
}

void mw_text_add(mw_text *text, const char *bytes, size_t count)
{
    memcpy(make_room(text, count), bytes, count);
}

void mw_text_print(mw_text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    size_t count = (size_t)vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *end = make_room(text, count);
    va_start(arguments, format);
    vsnprintf(end, count + 1, format, arguments);
    va_end(arguments);
}

void mw_text_codepoint(mw_text *text, uint32_t codepoint)
{
    static const unsigned lead[] = {0, 0xC0, 0xE0, 0xF0};
    size_t extra = (size_t)(codepoint >= 0x80) + (codepoint >= 0x800) + (codepoint >= 0x10000);
    char *bytes = make_room(text, extra + 1);
    for (size_t k = extra; k > 0; k--, codepoint >>= 6)
        bytes[k] = (char)(0x80 | (codepoint & 0x3F));
    bytes[0] = (char)(lead[extra] | codepoint);
}

int mw_utf8_decode(const char *bytes, uint32_t *codepoint)
{
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    uint32_t value = *codepoint = (unsigned char)bytes[0];
    if (value < 0x80)
        return 1;
    if (value < 0xC0 || value > 0xF4)
        return 0;
    int extra = 1 + (value >= 0xE0) + (value >= 0xF0);
    value &= 0x3FU >> extra;
    for (int k = 1; k <= extra; k++) {
        if ((bytes[k] & 0xC0) != 0x80)
            return 0;
        value = value << 6 | (uint32_t)(bytes[k] & 0x3F);
    }
    if (value < least[extra] || value > 0x10FFFF || (value >= 0xD800 && value < 0xE000))
        return 0;
    *codepoint = value;
    return extra + 1;
}

static const char *quote(mw_scope *scope, const char *string, const char *opening,
                         bool (*escape)(mw_text *, uint32_t))
{
    mw_text text = {.scope = scope};
    mw_text_print(&text, "%s", opening);
    while (*string) {
        uint32_t codepoint;
        int length = mw_utf8_decode(string, &codepoint);
        string += length ? length : 1;
        if (!escape || !escape(&text, codepoint))
            mw_text_codepoint(&text, codepoint);
    }
    mw_text_add(&text, opening, *opening ? 1 : 0);
    return text.data;
}

static bool escape_json(mw_text *text, uint32_t codepoint)
{
    if (codepoint == '"' || codepoint == '\\')
        mw_text_print(text, "\\%c", (char)codepoint);
    else if (codepoint < 0x20)
        mw_text_print(text, "\\u%04x", codepoint);
    else
        return false;
    return true;
}

static bool escape_xml(mw_text *text, uint32_t codepoint)
{
    bool forbidden = codepoint < 0x20 || codepoint == 0xFFFE || codepoint == 0xFFFF;
    if (!forbidden && (codepoint > 0x7F || !strchr("<>&\"'", (int)codepoint)))
        return false;
    bool blank = codepoint == '\t' || codepoint == '\n' || codepoint == '\r';
    mw_text_print(text, "&#%u;", forbidden && !blank ? 0xFFFD : codepoint);
    return true;
}

static bool escape_csv(mw_text *text, uint32_t codepoint)
{
    if (codepoint == '"')
        mw_text_add(text, "\"", 1);
    return false;
}

const char *mw_valid_utf8(mw_scope *scope, const char *string)
{
    return quote(scope, string, "", NULL);
}

const char *mw_quote_json(mw_scope *scope, const char *string)
{
    return quote(scope, string, "\"", escape_json);
}

const char *mw_quote_xml(mw_scope *scope, const char *string)
{
    return quote(scope, string, "", escape_xml);
}

const char *mw_quote_csv(mw_scope *scope, const char *string)
{
    /* The apostrophe stops a spreadsheet from running the cell as a formula. */
    if (*string && strchr("=+-@\t\r", *string))
        return quote(scope, string, "\"'", escape_csv);
    return quote(scope, string, strpbrk(string, "\",;\t\r\n") ? "\"" : "", escape_csv);
}

mw_label mw_number_label(double value)
{
    mw_label label;
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(label.text, sizeof label.text, "%.*g", digits, value);
        if (strtod(label.text, NULL) == value)
            break;
    }
    return label;
}

mw_label mw_point_label(const double *point, int dimension)
{
    mw_label label;
    size_t used = 0;
    for (int a = 0; a < dimension; a++)
        used += (size_t)snprintf(label.text + used, sizeof label.text - used, "%s%.7g",
                                 a ? ", " : "(", fabs(point[a]) < 1e-13 ? 0 : point[a]);
    snprintf(label.text + used, sizeof label.text - used, ")");
    return label;
}

mw_label mw_bytes_label(double bytes)
{
    static const char *const units[] = {"B", "kB", "MB", "GB", "TB", "PB"};
    size_t unit = 0;
    for (; bytes >= 999.5 && unit + 1 < MW_LENGTH(units); unit++)
        bytes /= 1000;
    mw_label label;
    snprintf(label.text, sizeof label.text, "%.3g %s", bytes, units[unit]);
    return label;
}

const char *mw_path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

char *mw_path_with_ending(mw_scope *scope, const char *path, const char *ending)
{
    const char *name = mw_path_name(path), *dot = strrchr(name, '.');
    size_t stem = dot && dot != name ? (size_t)(dot - path) : strlen(path);
    return mw_format(scope, "%.*s%s", (int)stem, path, ending);
}

uint64_t mw_hash(const void *bytes, size_t count)
{
    uint64_t hash = count;
    for (size_t at = 0; at < count; at += 8) {
        uint64_t word = 0;
        if (count - at >= 8)
            memcpy(&word, (const char *)bytes + at, 8);
        else
            memcpy(&word, (const char *)bytes + at, count - at);
        hash = (hash ^ word) * 0x9E3779B97F4A7C15U;
        hash ^= hash >> 29;
    }
    return hash;
}
