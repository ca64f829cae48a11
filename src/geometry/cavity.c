#include "geometry/cavity.h"

#include <math.h>

#include "geometry/polygon.h"

enum { ARC_POINTS = 1500, HALF_POINTS = 2 * ARC_POINTS + 2, SCAN = 720 };

/* How far the equator's ellipse reaches past the iris's, along the wall's normal (−cos, sin). */
static double overlap(const mw_cavity *of, double angle)
{
    const double x = -cos(angle), y = sin(angle);
    return x * of->half_length +
           y * (of->equator_radius - of->equator[1] - of->iris_radius - of->iris[1]) +
           hypot(x * of->equator[0], y * of->equator[1]) + hypot(x * of->iris[0], y * of->iris[1]);
}

/* NaN if there is none. */
static double tangent_angle(const mw_cavity *of)
{
    double high = MW_PI / 2, low = high;
    while (overlap(of, low) > 0 && low > -MW_PI / 2) {
        high = low;
        low -= MW_PI / SCAN;
    }
    if (overlap(of, low) > 0)
        return NAN;
    for (int round = 0; round < 60; round++)
        *(overlap(of, (low + high) / 2) > 0 ? &high : &low) = (low + high) / 2;
    return low;
}

/* Point k of the wall from the iris to the equator. */
static void wall_point(const mw_cavity *of, double angle, int k, double point[2])
{
    const bool iris = k <= ARC_POINTS;
    const double *radii = iris ? of->iris : of->equator,
                 last = atan2(radii[0] * cos(angle), radii[1] * sin(angle));
    const double turn = last * (iris ? k : HALF_POINTS - 1 - k) / ARC_POINTS;
    point[0] = iris ? radii[0] * sin(turn) : of->half_length - radii[0] * sin(turn);
    point[1] = iris ? of->iris_radius + radii[1] * (1 - cos(turn))
                    : of->equator_radius - radii[1] * (1 - cos(turn));
}

/* The ends reach a hair past the irises, so that a face of the box which is there keeps its own
 * condition. */
const mw_polygon *mw_cavity_outline(mw_scope *scope, const mw_cavity *cavity, mw_where where)
{
    const double angle = tangent_angle(cavity);
    if (cavity->equator_radius <= cavity->iris_radius || cavity->cells > MW_MOST_CAVITY_CELLS)
        mw_refuse(scope, where,
                  "an elliptical cell needs equator_radius above iris_radius, and at most %d cells",
                  MW_MOST_CAVITY_CELLS);
    if (isnan(angle))
        mw_refuse(scope, where,
                  "the ellipses of the iris and the equator overlap, so they have no common "
                  "tangent; make them smaller, or half_length longer");
    const size_t side = 2 * (size_t)cavity->cells * (HALF_POINTS - 1) + 1;
    double(*vertices)[2] = mw_alloc(scope, 2 * side, sizeof *vertices);
    for (size_t k = 0; k < side; k++) {
        const size_t half = k / (HALF_POINTS - 1), place = k % (HALF_POINTS - 1);
        double *point = vertices[k];
        wall_point(cavity, angle, (int)(half % 2 ? HALF_POINTS - 1 - place : place), point);
        point[0] = cavity->from +
                   cavity->half_length *
                       ((double)(half + half % 2) + 1e-6 * ((k == side - 1) - (k == 0))) +
                   (half % 2 ? -point[0] : point[0]);
        vertices[2 * side - 1 - k][0] = point[0];
        vertices[2 * side - 1 - k][1] = -point[1];
    }
    const mw_polygon *outline = mw_polygon_new(scope, *vertices, 2 * side);
    mw_release(vertices);
    return outline;
}
