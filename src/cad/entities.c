#include "cad/entities.h"

#include <math.h>
#include <string.h>

#include "cad/formats.h"

enum { CLOSED = 1, FRAME_VERTEX = 16, SURFACE = 16 | 64 };

const mw_tag *mw_entity_end(const mw_tag *entity)
{
    while ((++entity)->code != 0)
        continue;
    return entity;
}

static const mw_tag *find(const mw_tag *entity, int code)
{
    while ((++entity)->code != 0)
        if (entity->code == code)
            return entity;
    return NULL;
}

static double number_in(mw_soup *soup, const mw_tag *tag)
{
    const int line = soup->line;
    soup->line = tag->line;
    const double number = mw_cad_number(soup, tag->value);
    soup->line = line;
    return number;
}

const char *mw_entity_text(const mw_tag *entity, int code, const char *otherwise)
{
    const mw_tag *tag = find(entity, code);
    return tag ? tag->value : otherwise;
}

double mw_entity_number(mw_soup *soup, const mw_tag *entity, int code, double otherwise)
{
    const mw_tag *tag = find(entity, code);
    return tag ? number_in(soup, tag) : otherwise;
}

static double number(const mw_pen *pen, const mw_tag *entity, int code)
{
    return mw_entity_number(pen->soup, entity, code, 0);
}

static unsigned flags_of(const mw_pen *pen, const mw_tag *entity)
{
    return (unsigned)fmin(fabs(number(pen, entity, 70)), 1e6);
}

/* A point's y has the code of its x, plus 10. */
#define POINT(pen, entity, code)                                                                   \
    {                                                                                              \
        number(pen, entity, code), number(pen, entity, (code) + 10)                                \
    }

static void require_level(const mw_pen *pen, const mw_tag *entity, double rise, double run)
{
    if (fabs(rise) > 1e-6 * fabs(run))
        mw_soup_refuse(pen->soup,
                       "this %s does not lie in a plane of constant z; flatten the drawing, or "
                       "leave its layer out of 'layers'",
                       entity->value);
}

static double facing(const mw_pen *pen, const mw_tag *entity)
{
    const double z = mw_entity_number(pen->soup, entity, 230, 1);
    require_level(pen, entity, hypot(number(pen, entity, 210), number(pen, entity, 220)), z);
    return z < 0 ? -1 : 1;
}

mw_pen mw_entity_pen(const mw_pen *pen, const mw_tag *entity)
{
    return mw_pen_within(pen, (double[2]){0}, 0, (double[]){facing(pen, entity), 1});
}

static void draw_line(const mw_pen *pen, const mw_tag *entity)
{
    const double from[2] = POINT(pen, entity, 10), to[2] = POINT(pen, entity, 11);
    require_level(pen, entity, number(pen, entity, 31) - number(pen, entity, 30),
                  hypot(to[0] - from[0], to[1] - from[1]));
    mw_pen_line(pen, from, to, 0);
}

static void draw_arc(const mw_pen *pen, const mw_tag *entity)
{
    const mw_pen own = mw_entity_pen(pen, entity);
    const double radius = number(pen, entity, 40);
    mw_pen_arc(&own, (mw_arc){POINT(pen, entity, 10), {radius, 0}, {0, radius}},
               number(pen, entity, 50) * (MW_PI / 180), number(pen, entity, 51) * (MW_PI / 180));
}

static void draw_ellipse(const mw_pen *pen, const mw_tag *entity)
{
    const double major[2] = POINT(pen, entity, 11),
                 ratio = facing(pen, entity) * number(pen, entity, 40);
    mw_pen_arc(pen,
               (mw_arc){POINT(pen, entity, 10),
                        {major[0], major[1]},
                        {-ratio * major[1], ratio * major[0]}},
               number(pen, entity, 41), number(pen, entity, 42));
}

/* Each tag of `code` begins a point, and a tag of code `extra` gives its third number. */
static mw_spline points_of(const mw_pen *pen, const mw_tag *entity, int code, int extra)
{
    mw_spline list = {0};
    for (const mw_tag *tag = entity + 1; tag->code != 0; tag++) {
        if (tag->code == code)
            (*MW_APPEND(pen->soup->scope, list.points, list.count))[0] = number_in(pen->soup, tag);
        else if (list.count && (tag->code == code + 10 || tag->code == extra))
            list.points[list.count - 1][1 + (tag->code == extra)] = number_in(pen->soup, tag);
    }
    return list;
}

static void join_points(const mw_pen *pen, const mw_tag *entity, mw_spline list)
{
    const mw_pen own = mw_entity_pen(pen, entity);
    const size_t closed = flags_of(pen, entity) & CLOSED;
    for (size_t k = 0; k + 1 < list.count + closed && list.count; k++)
        mw_pen_line(&own, list.points[k], list.points[(k + 1) % list.count], list.points[k][2]);
    mw_release(list.points);
}

static void draw_light_polyline(const mw_pen *pen, const mw_tag *entity)
{
    join_points(pen, entity, points_of(pen, entity, 10, 42));
}

static void draw_polyline(const mw_pen *pen, const mw_tag *entity)
{
    mw_spline list = {0};
    if (flags_of(pen, entity) & SURFACE)
        mw_soup_refuse(
            pen->soup,
            "this POLYLINE is a surface; export it as STL or OBJ, for the shape \"mesh\"");
    for (const mw_tag *first = mw_entity_end(entity), *at = first; strcmp(at->value, "VERTEX") == 0;
         at = mw_entity_end(at)) {
        const double point[3] = {number(pen, at, 10), number(pen, at, 20), number(pen, at, 42)};
        require_level(pen, entity, number(pen, at, 30) - number(pen, first, 30),
                      hypot(point[0] - number(pen, first, 10), point[1] - number(pen, first, 20)));
        if (!(flags_of(pen, at) & FRAME_VERTEX))
            memcpy(MW_APPEND(pen->soup->scope, list.points, list.count), point, sizeof point);
    }
    join_points(pen, entity, list);
}

static void draw_spline(const mw_pen *pen, const mw_tag *entity)
{
    const bool fitted = !find(entity, 10);
    mw_spline spline = points_of(pen, entity, fitted ? 11 : 10, fitted ? 31 : 30);
    size_t knots = 0, weights = 0;
    bool sound = spline.count > 1;
    for (size_t k = spline.count; k-- > 0;) {
        const double *own = spline.points[k], *first = spline.points[0];
        require_level(pen, entity, own[2] - first[2], hypot(own[0] - first[0], own[1] - first[1]));
        spline.points[k][2] = 1;
    }
    for (const mw_tag *tag = entity + 1; tag->code != 0 && sound && !fitted; tag++) {
        if (tag->code == 40) {
            *MW_APPEND(pen->soup->scope, spline.knots, knots) = number_in(pen->soup, tag);
            sound = knots == 1 || spline.knots[knots - 1] >= spline.knots[knots - 2];
        } else if (tag->code == 41) {
            sound = weights < spline.count &&
                    (spline.points[weights++][2] = number_in(pen->soup, tag)) > 0;
        }
    }
    spline.degree = (int)fmax(0, fmin(number(pen, entity, 71), MW_HIGHEST_DEGREE + 1));
    if (!sound || (!fitted && (spline.degree < 1 || spline.degree > MW_HIGHEST_DEGREE ||
                               knots != spline.count + (size_t)spline.degree + 1)))
        mw_soup_refuse(pen->soup,
                       "this SPLINE's degree, points, knots and weights do not fit together");
    if (fitted)
        mw_pen_spline_through(pen, &spline, flags_of(pen, entity) & CLOSED,
                              (double[2][2]){POINT(pen, entity, 12), POINT(pen, entity, 13)});
    else
        mw_pen_spline(pen, &spline);
}

bool mw_entity_draw(const mw_pen *pen, const mw_tag *entity)
{
    static const struct {
        const char *name;
        void (*draw)(const mw_pen *, const mw_tag *);
    } CURVES[] = {{"LINE", draw_line},
                  {"ARC", draw_arc},
                  {"CIRCLE", draw_arc},
                  {"ELLIPSE", draw_ellipse},
                  {"LWPOLYLINE", draw_light_polyline},
                  {"POLYLINE", draw_polyline},
                  {"SPLINE", draw_spline}};
    for (size_t k = 0; k < MW_LENGTH(CURVES); k++) {
        if (strcmp(entity->value, CURVES[k].name) == 0) {
            CURVES[k].draw(pen, entity);
            return true;
        }
    }
    return false;
}
