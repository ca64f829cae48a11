#include "store/first_format.h"

#include <math.h>

enum { SAMPLES = 4096 };

static void place_in_box(const mw_problem *problem, double part, double point[MW_AXES])
{
    for (int a = 0; a < MW_AXES; a++)
        point[a] = (1 - part) * problem->region.low[a] + part * problem->region.high[a];
}

/* Samples thin out with time, to catch an early pulse. Slopes are local, so nothing aliases. */
static double forcing_period(const mw_problem *problem, const mw_field *forcing, double from,
                             double to)
{
    double level = 0, slope = 0, point[MW_AXES];
    place_in_box(problem, 0.45, point);
    for (int k = 0; k < SAMPLES && forcing->in_time; k++) {
        const double time = from * pow(to / from, (k + 0.5) / SAMPLES), tiny = 1e-9 * time;
        const double value = mw_field_at(forcing, point, time);
        const double rate = (mw_field_at(forcing, point, time + tiny) - value) / tiny;
        if (isfinite(rate)) {
            level += time * value * value;
            slope += time * rate * rate;
        }
    }
    return isnormal(level / slope) ? 2 * MW_PI * sqrt(level / slope) : 0;
}

mw_layering mw_first_format_layering(const mw_problem *problem)
{
    double side = 0, speed = 0, longest = 0, point[MW_AXES];
    for (int k = 0; k < MW_AXES; k++) {
        side = fmax(side, problem->region.high[k] - problem->region.low[k]);
        place_in_box(problem, k / 2.0, point);
        speed = fmax(speed, mw_field_at(&problem->medium.speed, point, 0));
    }
    const mw_field *forcing;
    for (size_t k = 0; (forcing = mw_problem_forcing(problem, k)); k++)
        longest = fmax(longest, speed * forcing_period(problem, forcing, 1e-2 * side / speed,
                                                       1e4 * side / speed));
    /* Initial data makes waves up to about the size of the box. */
    if (longest == 0 || !mw_field_is_zero(&problem->initial) ||
        !mw_field_is_zero(&problem->velocity))
        longest = fmax(longest, side / 2);
    return (mw_layering){MW_CLOSED_LAYERS, fmin(longest, 100 * side)};
}
