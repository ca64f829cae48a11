#include "geometry/level_set.h"

#include <math.h>

typedef struct {
    const mw_shape *shape;
    mw_line line;
    mw_crossings *list;
} search;

static double value_at(search *s, double at)
{
    s->line.point[s->line.axis] = at;
    return mw_field_finite(s->list->scope, &s->shape->level, s->line.point, s->shape->dimension, 0);
}

/* A zero belongs to an added shape, so that two which meet leave no wall between them. */
static bool is_inside(double value)
{
    return value <= 0;
}

static void add_root(search *s, double low, double high, bool low_inside)
{
    for (int round = 0; round < 56; round++) {
        double middle = low + (high - low) / 2;
        if (is_inside(value_at(s, middle)) == low_inside)
            low = middle;
        else
            high = middle;
    }
    mw_crossings_add(s->list, (mw_crossing){.at = low_inside ? low : high});
}

/* A golden-section search for the other sign between two samples of one sign. */
static void add_dip(search *s, double from, double to, bool inside)
{
    const double ratio = 0.3819660112501051;
    double low = from, high = to, best = low + ratio * (high - low), least = value_at(s, best);
    for (int round = 0; round < 72 && is_inside(least) == inside; round++) {
        double trial =
            best - low < high - best ? best + ratio * (high - best) : best - ratio * (best - low);
        double value = value_at(s, trial);
        if (inside ? value > least : value < least) {
            *(trial > best ? &low : &high) = best;
            best = trial;
            least = value;
        } else {
            *(trial > best ? &high : &low) = trial;
        }
    }
    if (is_inside(least) != inside) {
        add_root(s, from, best, inside);
        add_root(s, best, to, !inside);
    }
}

/* Whether the middle of three values is nearest to zero, and a slope like theirs could reach it. */
static bool dips(double before, double here, double after)
{
    double left = fabs(before), middle = fabs(here), right = fabs(after);
    return middle <= left && middle <= right && 1.5 * middle < fmax(left, right);
}

void mw_level_set_cross(const mw_shape *shape, const mw_line *line, mw_crossings *list)
{
    search s = {shape, *line, list};
    const double *at = line->samples;
    size_t first = list->count;
    double before = INFINITY, low = value_at(&s, at[0]), high = value_at(&s, at[1]);
    if (is_inside(low))
        mw_crossings_add(list, (mw_crossing){.at = -INFINITY});
    for (int k = 0; k + 1 < line->sample_count; k++) {
        double after = k + 2 < line->sample_count ? value_at(&s, at[k + 2]) : INFINITY;
        if (is_inside(low) != is_inside(high))
            add_root(&s, at[k], at[k + 1], is_inside(low));
        else if (dips(before, low, high) || dips(low, high, after))
            add_dip(&s, at[k], at[k + 1], is_inside(low));
        before = low;
        low = high;
        high = after;
    }
    if ((list->count - first) % 2)
        mw_crossings_add(list, (mw_crossing){.at = INFINITY});
}
