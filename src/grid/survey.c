#include "grid/survey.h"

#include <math.h>
#include <string.h>

#include "base/quadrature.h"

enum { SAMPLES = 4096, FEWEST_SAMPLES = 512, MOST_SAMPLES = 1 << 20 };
/* Against a forcing's peak: a change that no longer counts, and a place too faint to set its
 * spectrum. */
static const double TINY = 1e-8, FAINT = 1e-2;

/* Root mean square periods over the places that matter; 0 if there are none. */
typedef struct {
    double shortest, longest;
    double longest_of_rate; /* a step has a plateau without end, but its rate has a period */
} periods;

/* Samples thin out with time, to catch an early pulse. Slopes are local, so nothing aliases. */
static periods periods_of(const mw_field *field, mw_sites sites, double from, double to,
                          int samples, bool of_rate)
{
    double level[MW_MOST_SITES] = {0}, slope[MW_MOST_SITES] = {0}, bend[MW_MOST_SITES] = {0},
           most = 0;
    for (int k = 0; k < samples && field->in_time; k++) {
        const double time = from * pow(to / from, (k + 0.5) / samples), tiny = 1e-9 * time,
                     small = 1e-5 * time;
        for (int n = 0; n < sites.count; n++) {
            const double *point = sites.points[n], value = mw_field_at(field, point, time);
            const double rate = (mw_field_at(field, point, time + tiny) - value) / tiny;
            const double turn = of_rate ? (mw_field_at(field, point, time + small) - 2 * value +
                                           mw_field_at(field, point, time - small)) /
                                              (small * small)
                                        : 0;
            if (isfinite(rate + turn)) {
                level[n] += time * value * value;
                slope[n] += time * rate * rate;
                bend[n] += time * turn * turn;
                most = fmax(most, level[n]);
            }
        }
    }
    periods found = {0};
    for (int n = 0; n < sites.count; n++) {
        const double period = 2 * MW_PI * sqrt(level[n] / slope[n]);
        if (!isnormal(period) || level[n] < FAINT * FAINT * most)
            continue;
        found.shortest = found.shortest > 0 ? fmin(found.shortest, period) : period;
        found.longest = fmax(found.longest, period);
        if (isnormal(slope[n] / bend[n]))
            found.longest_of_rate =
                fmax(found.longest_of_rate, 2 * MW_PI * sqrt(slope[n] / bend[n]));
    }
    return found;
}

/* Many signals share the effort. */
static int sample_count(const mw_problem *problem)
{
    return mw_problem_forcing_count(problem) - (size_t)problem->region.shape_count > 100
               ? FEWEST_SAMPLES
               : SAMPLES;
}

static double fastest_speed(const mw_problem *problem)
{
    enum { POINTS = 64 };
    double speed = 0, point[MW_AXES];
    for (uint64_t k = 0; k < POINTS;
         k++) { /* two corners and the middle, and if those fail, anywhere */
        for (int a = 0; a < MW_AXES; a++) {
            const double part = k < 3 ? (double)k / 2 : mw_scatter(k, a);
            point[a] = (1 - part) * problem->region.low[a] + part * problem->region.high[a];
        }
        const double found = mw_field_at(&problem->medium.speed, point, 0);
        speed = isfinite(found) && (k < 3 || found > 1.5 * speed) ? fmax(speed, found) : speed;
    }
    return speed;
}

double mw_longest_wavelength(mw_scope *scope, const mw_problem *problem, mw_team *team)
{
    double side = 0, longest = 0;
    for (int a = 0; a < MW_AXES; a++)
        side = fmax(side, problem->region.high[a] - problem->region.low[a]);
    const double speed = fastest_speed(problem), from = 1e-2 * side / speed,
                 to = 1e4 * side / speed;
    mw_scope *scratch = mw_scope_child(scope);
    const mw_sites *sites = mw_sites_find(scratch, problem, team, from, to);
    const mw_field *field;
    for (size_t k = 0; (field = mw_problem_forcing(problem, k)); k++) {
        const periods found = periods_of(field, sites[k], from, to, sample_count(problem), true);
        longest = fmax(longest, fmin(speed * found.longest,
                                     fmax(100 * side, 2 * speed * found.longest_of_rate)));
    }
    mw_scope_free(scratch);
    /* Initial data makes waves up to about the size of the box. */
    if (longest == 0 || !mw_field_is_zero(&problem->initial) ||
        !mw_field_is_zero(&problem->velocity))
        longest = fmax(longest, side / 2);
    return longest;
}

/* The greatest size at any site of the field at a time, or of its change from `base`. */
static double size_at(const mw_field *field, mw_sites sites, double time, const double *base)
{
    double size = 0;
    for (int n = 0; n < sites.count; n++)
        size = fmax(size, fabs(mw_field_at(field, sites.points[n], time) - (base ? base[n] : 0)));
    return size;
}

/* A signal that goes on growing has no peak to be late for. */
static double late_peak(const mw_field *field, mw_sites sites, double end, double peak, int samples)
{
    double greatest = 0, when = 0;
    for (int k = 1; k <= samples; k++) {
        const double time = end * pow(1e6, pow((double)k / samples, 2)),
                     size = size_at(field, sites, time, NULL);
        when = size > 1.5 * greatest ? time : when;
        greatest = size > 1.5 * greatest ? size : greatest;
    }
    return peak < 1e-6 * greatest && isfinite(greatest) && (peak == 0 || when < 1e5 * end) ? when
                                                                                           : 0;
}

static void find_loudest_place(mw_course *course, mw_sites sites)
{
    double most = -1;
    for (int n = 0; n < sites.count; n++) {
        const double size = fabs(mw_field_at(course->field, sites.points[n], course->loudest));
        if (size > most) {
            most = size;
            memcpy(course->point, sites.points[n], sizeof course->point);
        }
    }
}

static void follow(const mw_problem *problem, mw_sites sites, double dt, mw_course *course,
                   mw_survey *survey)
{
    const mw_field *field = course->field;
    const int least = sample_count(problem);
    const int samples =
        (int)fmax(least, fmin(problem->end / dt, (double)MOST_SAMPLES / fmax(1, sites.count)));
    double last[MW_MOST_SITES], peak = 0, left = 0, most = 0, end = 0;
    for (int n = 0; n < sites.count; n++)
        left = fmax(left, fabs(last[n] = mw_field_at(field, sites.points[n], problem->end)));
    for (int k = 0; k < samples; k++) {
        const double time = problem->end * (k + mw_scatter((uint64_t)k, 0)) / samples;
        const double change = size_at(field, sites, time, last);
        if (change > most) {
            most = change;
            const double size = size_at(field, sites, time, NULL);
            course->loudest = size > peak ? time : course->loudest;
            peak = fmax(peak, size);
        }
        end = change > TINY * most ? problem->end * fmin(1, (k + 2.0) / samples) : end;
    }
    course->loudest = left > peak ? problem->end : course->loudest;
    find_loudest_place(course, sites);
    course->period = periods_of(field, sites, dt / 16, problem->end, least, false).shortest;
    course->late = late_peak(field, sites, problem->end, fmax(peak, left), least / 4);
    survey->end = fmax(survey->end, end);
    survey->steady = survey->steady || left > TINY * peak;
}

mw_survey mw_survey_new(mw_scope *scope, const mw_problem *problem, mw_team *team, double dt)
{
    const size_t count = mw_problem_forcing_count(problem);
    mw_survey survey = {MW_NEW(scope, mw_course, count), count};
    mw_scope *scratch = mw_scope_child(scope);
    const mw_sites *sites = mw_sites_find(scratch, problem, team, 0, problem->end), *later = NULL;
    for (size_t k = 0; k < count; k++) {
        const mw_field *field = survey.courses[k].field = mw_problem_forcing(problem, k);
        if (field->in_time && sites[k].count == 0 && !later)
            later = mw_sites_find(scratch, problem, team, problem->end, 1e6 * problem->end);
        if (field->in_time)
            follow(problem, sites[k].count ? sites[k] : later[k], dt, &survey.courses[k], &survey);
        else
            survey.steady = survey.steady || !mw_field_is_zero(field);
    }
    mw_scope_free(scratch);
    return survey;
}
