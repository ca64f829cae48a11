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

/* False position, with the stale end's value halved (the Illinois rule). */
static void add_root_quickly(search *s, const double ends[2], double low_value, double high_value)
{
    double at[2] = {ends[0], ends[1]}, value[2] = {low_value, high_value}, last = INFINITY;
    for (int round = 0, stale = -1; round < 16; round++) {
        const double trial = at[0] + (at[1] - at[0]) * value[0] / (value[0] - value[1]);
        if (!(trial > at[0] && trial < at[1]))
            break;
        const double found = value_at(s, trial);
        const int side = is_inside(found) != is_inside(low_value);
        if (found == 0 || fabs(trial - last) < 1e-12 * (ends[1] - ends[0])) {
            mw_crossings_add(s->list, (mw_crossing){.at = trial});
            return;
        }
        value[!side] /= side == stale ? 2 : 1;
        last = at[side] = trial;
        value[stale = side] = found;
    }
    add_root(s, at[0], at[1], is_inside(low_value));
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
    const double beyond = line->quick ? NAN : INFINITY;
    double before = beyond, low = value_at(&s, at[0]), high = value_at(&s, at[1]);
    if (is_inside(low))
        mw_crossings_add(list, (mw_crossing){.at = -INFINITY});
    for (int k = 0; k + 1 < line->sample_count; k++) {
        double after = k + 2 < line->sample_count ? value_at(&s, at[k + 2]) : beyond;
        if (is_inside(low) != is_inside(high) && line->quick)
            add_root_quickly(&s, at + k, low, high);
        else if (is_inside(low) != is_inside(high))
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
