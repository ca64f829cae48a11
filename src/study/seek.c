/* Tuning, by the Illinois form of the rule of false position. */
#include <math.h>
#include <stdlib.h>

#include "base/text.h"
#include "study/study.h"

enum { MOST_TRIES = 30 };
/* It stops once the miss is this share of the measure's error, or of its change over the range. */
static const double OF_ERROR = 0.5, OF_RANGE = 1e-6;

typedef struct {
    double at, miss;
    long number; /* of its case */
} trial;

static const mw_measured *last_measured(const mw_study *study)
{
    const mw_study_row *row = &study->cases[study->case_count - 1].rows[study->levels - 1];
    return row->failed || study->signal ? NULL : row->measured;
}

/* The miss is NaN if the last case fails. */
static trial solve_last(mw_study *study, double at, double target)
{
    mw_study_solve(study, study->case_count - 1);
    if (!study->signal)
        mw_study_measure(study, study->case_count - 1);
    return (trial){at, last_measured(study) ? last_measured(study)->value - target : NAN,
                   (long)study->case_count - 1};
}

static trial try_value(mw_study *study, double at, double target, long neighbour)
{
    const char **sets = memcpy(MW_NEW(study->scope, const char *, study->key_count),
                               study->cases->sets, study->key_count * sizeof *sets);
    *sets = mw_format(study->scope, "%s=%.10g", *study->keys, at);
    mw_study_add_case(study, sets, neighbour);
    return solve_last(study,
                      strtod(mw_study_value(study, &study->cases[study->case_count - 1], 0), NULL),
                      target);
}

static void begin(mw_study *study, const char *const *lists, size_t count, const char *range,
                  double ends[2])
{
    const char *start = range + strcspn(range, "="),
               **all = MW_NEW(study->scope, const char *, count + 1);
    char *end = NULL;
    ends[0] = *start ? strtod(start + 1, &end) : NAN;
    ends[1] = end && (*end == ':' || *end == ',') ? strtod(end + 1, &end) : NAN;
    if (!end || !(ends[0] < ends[1]) || !isfinite(ends[1] - ends[0]) || *end)
        mw_refuse(study->scope, MW_NOWHERE,
                  "--tune takes a key and a rising range, as in --tune parameters.radius=100:105");
    all[0] = mw_format(study->scope, "%.*s=%.10g", (int)(start - range), range, ends[0]);
    for (size_t k = 0; k < count; k++)
        all[k + 1] = lists[k];
    mw_study_add_cases(study, all, count + 1);
    if (study->case_count > 1)
        mw_refuse(study->scope, MW_NOWHERE,
                  "--tune does not work with lists of values; give each other key one value");
}

const char *mw_study_seek(mw_study *study, const char *const *lists, size_t count,
                          const char *range, double target)
{
    double ends[2];
    begin(study, lists, count, range, ends);
    trial kept = solve_last(study, ends[0], target),
          last = isnan(kept.miss) ? kept : try_value(study, ends[1], target, 0), before = kept;
    const double change = fabs(last.miss - kept.miss);
    if (kept.miss * last.miss > 0)
        mw_fail(
            study->scope,
            "%s runs from %.9g to %.9g over this range, and so may not reach %.9g; widen the range",
            study->measures->name, kept.miss + target, last.miss + target, target);
    for (int tries = 0; !isnan(last.miss); tries++) {
        const mw_measured *found = last_measured(study);
        if (fabs(last.miss) <= fmax(OF_ERROR * found->error, OF_RANGE * change)) {
            const double doubt = (found->error + fabs(last.miss)) *
                                 fabs((last.at - before.at) / (last.miss - before.miss));
            return mw_format(study->scope, "%s = %.10g%s gives %s = %.10g", *study->keys, last.at,
                             isfinite(doubt) ? mw_format(study->scope, " (± %.2g)", doubt) : "",
                             study->measures->name, found->value);
        }
        if (tries == MOST_TRIES || fabs(last.at - kept.at) < 1e-8 * (ends[1] - ends[0]))
            mw_fail(study->scope,
                    "%s jumps past %.9g near %s = %.10g, and misses it by %.2g; use a finer grid",
                    study->measures->name, target, *study->keys, last.at, fabs(last.miss));
        const double at = last.at - last.miss * (last.at - kept.at) / (last.miss - kept.miss);
        before = last;
        last = try_value(study, at, target,
                         fabs(at - kept.at) < fabs(at - last.at) ? kept.number : last.number);
        kept = last.miss * before.miss < 0
                   ? before
                   : (trial){kept.at, kept.miss / (tries ? 2 : 1), kept.number};
    }
    return NULL;
}
