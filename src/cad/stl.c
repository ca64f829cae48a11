/* STL, as text or binary. Its normals are not needed, and are often wrong. */
#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "cad/formats.h"

enum { HEADER = 84, RECORD = 50, FIRST_CORNER = 12, LOOK = 1024 };

static uint32_t word_at(const char *bytes)
{
    const unsigned char *at = (const unsigned char *)bytes;
    return at[0] | (uint32_t)at[1] << 8U | (uint32_t)at[2] << 16U | (uint32_t)at[3] << 24U;
}

/* The number of six digits that single precision had to round, if there is one; so that a face
 * drawn at 0.3 is at 0.3. */
static double as_drawn(double value)
{
    const int places = value == 0 ? 0 : 5 - (int)floor(log10(fabs(value)));
    const double power = places >= 0 && places < 20 ? exp10(places) : 1,
                 drawn = round(value * power) / power;
    return (float)drawn == value ? drawn : value;
}

static void read_binary(mw_soup *soup, const char *bytes, size_t count)
{
    const size_t triangles = word_at(bytes + HEADER - 4), room = (count - HEADER) / RECORD;
    if (triangles > room)
        mw_soup_refuse(soup,
                       "the header counts %zu triangles, but the file can hold only %zu; it is cut "
                       "short, or is not an STL file",
                       triangles, room);
    if (room >= triangles + 4 && (count - HEADER) % RECORD == 0)
        mw_warn(
            soup->scope, (mw_where){soup->path, 0},
            "the header counts %zu triangles, but the file has room for %zu; the rest is not read",
            triangles, room);
    for (size_t n = 0; n < triangles; n++) {
        uint32_t corners[3];
        for (size_t k = 0; k < 3; k++) {
            double point[MW_AXES];
            for (size_t a = 0; a < MW_AXES; a++) {
                float single;
                memcpy(&single,
                       (uint32_t[]){
                           word_at(bytes + HEADER + n * RECORD + FIRST_CORNER + 4 * (3 * k + a))},
                       sizeof single);
                point[a] = single;
            }
            corners[k] = mw_soup_vertex(soup, point);
        }
        mw_soup_add(soup, corners[0], corners[1], corners[2]);
    }
    mw_catalogue_close(&soup->vertices);
    double *coordinates = soup->vertices.items;
    for (size_t k = 0; k < MW_AXES * soup->vertices.count; k++)
        coordinates[k] = as_drawn(coordinates[k]);
}

static void read_text(mw_soup *soup, char *text)
{
    uint32_t corners[3];
    int count = 0;
    bool in_solid = false;
    for (char *line; (line = mw_next_line(soup, &text));) {
        for (const char *word; *(word = mw_next_word(&line));) {
            if (strcasecmp(word, "solid") == 0 || strcasecmp(word, "endsolid") == 0) {
                in_solid = strlen(word) == strlen("solid");
                mw_soup_label(soup, line);
                break;
            }
            if (in_solid && strcasecmp(word, "vertex") == 0) {
                double point[MW_AXES];
                for (int a = 0; a < MW_AXES; a++)
                    point[a] = mw_cad_number(soup, mw_next_word(&line));
                corners[count++ % 3] = mw_soup_vertex(soup, point);
            } else if (in_solid && strcasecmp(word, "endloop") == 0) {
                if (count != 3)
                    mw_soup_refuse(soup, "this facet has %d vertices, and must have 3", count);
                mw_soup_add(soup, corners[0], corners[1], corners[2]);
                count = 0;
            }
        }
    }
    if (count)
        mw_soup_refuse(soup, "the file ends within a facet; it is cut short");
}

/* A binary file may begin with "solid" too. */
void mw_stl_read(mw_soup *soup, char *bytes, size_t count)
{
    const char *start = mw_format(soup->scope, "%.*s", LOOK, bytes);
    const bool fits =
        count >= HEADER && (count - HEADER) == (size_t)word_at(bytes + HEADER - 4) * RECORD;
    if (!fits && strcasestr(start, "solid") &&
        (strcasestr(start, "vertex") || strcasestr(start, "endsolid")))
        read_text(soup, bytes);
    else if (count >= HEADER)
        read_binary(soup, bytes, count);
    else
        mw_soup_refuse(soup, "this is not an STL file: it has only %zu bytes", count);
}
