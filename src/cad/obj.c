/* Wavefront OBJ. A face is known by the names of its object, its groups and its material. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "cad/formats.h"

enum { MOST_SIDES = 10000, NAMINGS = 3 };

typedef struct {
    mw_soup *soup;
    uint32_t *vertices, *face;
    size_t count, sides;
    int flat[2]; /* the axes in which the face turns anticlockwise */
    const char *names[NAMINGS];
} reader;

static double turn(const reader *r, uint32_t from, uint32_t by, uint32_t to)
{
    const double *p = mw_soup_point(r->soup, from), *q = mw_soup_point(r->soup, by),
                 *s = mw_soup_point(r->soup, to);
    const int a = r->flat[0], b = r->flat[1];
    return (q[a] - p[a]) * (s[b] - p[b]) - (q[b] - p[b]) * (s[a] - p[a]);
}

static void flatten(reader *r)
{
    double best = 0;
    int axis = 0;
    for (int a = 0; a < MW_AXES; a++) {
        double area = 0;
        r->flat[0] = (a + 1) % MW_AXES;
        r->flat[1] = (a + 2) % MW_AXES;
        for (size_t k = 2; k < r->sides; k++)
            area += turn(r, r->face[0], r->face[k - 1], r->face[k]);
        axis = fabs(area) > fabs(best) ? a : axis;
        best = fabs(area) > fabs(best) ? area : best;
    }
    r->flat[best < 0] = (axis + 1) % MW_AXES;
    r->flat[best >= 0] = (axis + 2) % MW_AXES;
}

static bool is_ear(const reader *r, uint32_t from, uint32_t tip, uint32_t to)
{
    bool clear = turn(r, from, tip, to) > 0;
    for (const uint32_t *at = r->face; at < r->face + r->sides && clear; at++)
        clear = *at == from || *at == tip || *at == to || turn(r, from, tip, *at) < 0 ||
                turn(r, tip, to, *at) < 0 || turn(r, to, from, *at) < 0;
    return clear;
}

/* By clipping ears, as a face need not be convex. If none is found, any corner keeps it closed. */
static void triangulate(reader *r)
{
    flatten(r);
    for (size_t k = 0, tries = 0; r->sides >= 3; k = (k + 1) % r->sides) {
        const uint32_t from = r->face[(k + r->sides - 1) % r->sides],
                       to = r->face[(k + 1) % r->sides];
        if (r->sides > 3 && tries++ < r->sides && !is_ear(r, from, r->face[k], to))
            continue;
        mw_soup_add(r->soup, from, r->face[k], to);
        memmove(r->face + k, r->face + k + 1, (--r->sides - k) * sizeof *r->face);
        tries = tries > r->sides + 1 ? tries : 0;
    }
}

static void read_face(reader *r, char *line, char **text)
{
    r->sides = 0;
    for (char *word, *end; line && *(word = mw_next_word(&line)) && *word != '#';) {
        if (strcmp(word, "\\") == 0) {
            line = mw_next_line(r->soup, text);
            continue;
        }
        const long given = strtol(word, &end, 10), count = (long)r->count;
        if ((*end && *end != '/') || given == 0 || given > count || given < -count)
            mw_soup_refuse(r->soup, "this face names vertex '%.20s', but %ld have been listed",
                           mw_valid_utf8(r->soup->scope, word), count);
        if (r->sides == MOST_SIDES)
            mw_soup_refuse(r->soup, "this face has more than the limit of %d sides", MOST_SIDES);
        r->face[r->sides++] = r->vertices[given < 0 ? count + given : given - 1];
    }
    if (r->sides < 3)
        mw_soup_refuse(r->soup, "this face has %zu vertices, and needs 3 or more", r->sides);
    triangulate(r);
}

/* A line of groups may be one name with spaces, or several. */
static void rename_faces(reader *r)
{
    char *words = mw_format(r->soup->scope, "%s", r->names[1]);
    for (char *at = words; (at = strchr(at, ' '));)
        *at = '\n';
    char *all =
        mw_format(r->soup->scope, "%s\n%s\n%s\n%s", r->names[0], r->names[1], words, r->names[2]);
    mw_soup_label(r->soup, all);
    mw_release(all);
    mw_release(words);
}

void mw_obj_read(mw_soup *soup, char *text)
{
    static const char *const NAMING[NAMINGS] = {"o", "g", "usemtl"};
    reader r = {soup, .face = MW_NEW(soup->scope, uint32_t, MOST_SIDES), .names = {"", "", ""}};
    for (char *line; (line = mw_next_line(soup, &text));) {
        const char *word = mw_next_word(&line);
        if (strcmp(word, "v") == 0) {
            double point[MW_AXES];
            for (int a = 0; a < MW_AXES; a++)
                point[a] = mw_cad_number(soup, mw_next_word(&line));
            *MW_APPEND(soup->scope, r.vertices, r.count) = mw_soup_vertex(soup, point);
        } else if (strcmp(word, "f") == 0 || strcmp(word, "fo") == 0) {
            read_face(&r, line, &text);
        } else if (strcmp(word, "surf") == 0) {
            mw_soup_refuse(soup, "a free-form surface cannot be read; export it as polygons");
        }
        for (int k = 0; k < NAMINGS; k++) {
            if (strcmp(word, NAMING[k]) == 0) {
                r.names[k] = line;
                rename_faces(&r);
            }
        }
    }
}
