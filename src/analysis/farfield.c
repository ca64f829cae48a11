#include "analysis/farfield.h"

#include <math.h>
#include <string.h>

#include "analysis/spectra.h"
#include "store/monitors.h"

/* All that is known at one frequency. */
typedef struct {
    const mw_problem *problem;
    const mw_stored_monitor *monitor;
    double wavenumber;
    double complex (*surface)[2]; /* the scattered field, and its outward slope */
} radiator;

static bool holds(const mw_bounds *box, const mw_bounds *inner, const mw_problem *problem)
{
    bool inside = true;
    for (int a = 0; a < problem->region.dimension; a++)
        inside = inside &&
                 (inner->low[a] >= box->low[a] ||
                  (a == 1 && problem->axisymmetric && box->low[a] == 0)) &&
                 inner->high[a] <= box->high[a];
    return inside;
}

static void check_surroundings(mw_scope *scope, const mw_result *result, const mw_problem *problem,
                               const mw_monitor *monitor)
{
    const mw_matter *medium = &problem->medium;
    bool open = problem->region.dimension > 1 && !medium->speed.in_space &&
                !medium->density.in_space && mw_field_is_zero(&medium->loss);
    for (int k = 0; k < 2 * problem->region.dimension; k++)
        open = open && (problem->faces[k / 2][k % 2].kind == MW_ABSORBING ||
                        problem->faces[k / 2][k % 2].axis);
    if (!open)
        mw_refuse(scope, MW_NOWHERE,
                  "'%s' has no far field: that needs 2D or 3D, absorbing faces, and a uniform "
                  "medium with no loss",
                  result->path);
    for (const mw_region *shapes = &problem->region; shapes;
         shapes = shapes == &problem->region ? &problem->materials : NULL) {
        for (int k = 0; k < shapes->shape_count; k++) {
            const mw_bounds box = mw_shape_bounds(&shapes->shapes[k]);
            if (shapes->shapes[k].kind != MW_LEVEL_SET && shapes->shapes[k].kind != MW_CYLINDER &&
                shapes->shapes[k].kind != MW_ELLIPSE && !holds(&monitor->box, &box, problem))
                mw_warn_counted(scope, MW_NOWHERE,
                                "%s is not inside monitor '%.100s', so the far field leaves it "
                                "out; enlarge the monitor",
                                shapes->shapes[k].name, monitor->name);
        }
    }
}

/* Takes the incident waves off the surface. Returns the sum of their squares. */
static double fill_surface(const mw_result *result, const radiator *from, size_t frequency)
{
    const mw_stored_monitor *monitor = from->monitor;
    const size_t count = monitor->frequency_count;
    double square = 0;
    for (size_t k = 0; k < 2 * monitor->surfel_count; k++)
        from->surface[k / 2][k % 2] = monitor->sums[2 * k * count + frequency] +
                                      I * monitor->sums[(2 * k + 1) * count + frequency];
    for (const mw_source *source = from->problem->sources;
         source < from->problem->sources + from->problem->source_count; source++) {
        const double complex size =
            source->kind == MW_INCIDENT
                ? mw_signal_transform(result, &source->signal, monitor->frequencies[frequency])
                : 0;
        square += cabs(size) * cabs(size);
        for (size_t k = 0; k < monitor->surfel_count && size != 0; k++) {
            const double complex wave =
                size *
                cexp(I * from->wavenumber * mw_dot(source->direction, monitor->surfels[k].point));
            from->surface[k][0] -= wave;
            from->surface[k][1] -=
                I * from->wavenumber * mw_dot(source->direction, monitor->surfels[k].normal) * wave;
        }
    }
    return square;
}

/* A ring's Green's function has J₀, or for the radius times an azimuthal field, J₁. */
static double complex ring_term(const radiator *from, const mw_surfel *at,
                                const double complex field[2], const double way[MW_AXES])
{
    const double k = from->wavenumber, r = at->point[1], x = k * r * way[1];
    const bool azimuthal = mw_problem_is_azimuthal(from->problem);
    const double green = azimuthal ? j1(x) : r * j0(x),
                 radial = k * way[1] * (azimuthal ? j0(x) : -r * j1(x));
    return 2 * MW_PI * cexp(-I * k * way[0] * at->point[0]) *
           (field[0] * (radial * at->normal[1] - I * k * way[0] * at->normal[0] * green) -
            field[1] * green);
}

/* |u|² far away, times the distance, or in space its square. */
static double far_square(const radiator *from, double angle)
{
    const double way[MW_AXES] = {cos(angle), sin(angle)}, k = from->wavenumber;
    double complex sum = 0;
    for (size_t n = 0; n < from->monitor->surfel_count; n++) {
        const mw_surfel *at = &from->monitor->surfels[n];
        const double complex *field = from->surface[n];
        sum += at->area * (from->problem->axisymmetric
                               ? ring_term(from, at, field, way)
                               : (-I * k * mw_dot(way, at->normal) * field[0] - field[1]) *
                                     cexp(-I * k * mw_dot(way, at->point)));
    }
    return cabs(sum) * cabs(sum) /
           (from->problem->region.dimension + from->problem->axisymmetric == 3 ? 16 * MW_PI * MW_PI
                                                                               : 8 * MW_PI * k);
}

static mw_pattern pattern_of(mw_scope *scope, const mw_result *result, radiator *from,
                             size_t frequency, size_t count)
{
    const mw_problem *problem = from->problem;
    const int space = problem->region.dimension + problem->axisymmetric;
    const double speed = problem->medium.speed.constant,
                 unit = pow(problem->metres, space - 2) /
                        (problem->vacuum * problem->medium.density.constant);
    mw_pattern made = {from->monitor->frequencies[frequency],
                       problem->axisymmetric ? count / 2 + 1 : count, MW_NEW(scope, double, count),
                       MW_NEW(scope, double, count)};
    from->wavenumber = 2 * MW_PI * made.frequency / speed;
    const double incident = fill_surface(result, from, frequency);
    made.cross_section =
        mw_problem_has_source(problem, MW_INCIDENT) ? MW_NEW(scope, double, count) : NULL;
    for (size_t k = 0; k < made.count; k++) {
        const double square =
            far_square(from, (made.angles[k] = 360 * (double)k / (double)count) * MW_PI / 180);
        made.intensity[k] = unit * square / (2 * speed);
        if (made.cross_section)
            made.cross_section[k] = 2 * MW_PI * (space - 1) * square / incident;
    }
    return made;
}

size_t mw_far_field(mw_scope *scope, const mw_result *result, const char *name, size_t angles,
                    mw_pattern **patterns)
{
    mw_stored_monitor *stored;
    const size_t count = mw_monitors_read(result->hdf, true, &stored);
    const mw_problem *problem = mw_result_problem(scope, result);
    size_t k = 0;
    if (!problem)
        mw_refuse(scope, MW_NOWHERE, "the scenario of '%s' cannot be read again: %s", result->path,
                  mw_format(scope, "%s", mw_failure(scope)));
    while (k < count && k < problem->monitor_count &&
           (problem->monitors[k].flat >= 0 || (name && strcmp(name, stored[k].name) != 0)))
        k++;
    if (k == count || k == problem->monitor_count || result->snapshots == 0)
        mw_refuse(
            scope, MW_NOWHERE,
            "'%s' has no finished box monitor%s%.100s; put one round the sources or the scatterer",
            result->path, name ? " named " : "", name ? name : "");
    check_surroundings(scope, result, problem, &problem->monitors[k]);
    radiator from = {problem, &stored[k],
                     .surface = mw_alloc(scope, stored[k].surfel_count, sizeof *from.surface)};
    *patterns = MW_NEW(scope, mw_pattern, stored[k].frequency_count);
    for (size_t n = 0; n < stored[k].frequency_count; n++)
        (*patterns)[n] = pattern_of(scope, result, &from, n, angles);
    return stored[k].frequency_count;
}
