#include "analysis/difference.h"

#include <math.h>

#include "problem/problem.h"

typedef struct {
    size_t count, *place[2];
    double *width;
} shared_axis;

static shared_axis share_axis(mw_scope *scope, const mw_result *const pair[2], int axis)
{
    const size_t counts[2] = {pair[0]->count[axis], pair[1]->count[axis]};
    const double *a = pair[0]->at[axis], *b = pair[1]->at[axis];
    const double slack = 1e-10 * (a[counts[0] - 1] - a[0]) + 1e-15 * fabs(a[0]);
    shared_axis shared = {0,
                          {MW_NEW(scope, size_t, counts[0]), MW_NEW(scope, size_t, counts[0])},
                          MW_NEW(scope, double, counts[0])};
    for (size_t i = 0, j = 0; i < counts[0] && j < counts[1];) {
        if (fabs(a[i] - b[j]) <= slack) {
            shared.place[0][shared.count] = i++;
            shared.place[1][shared.count++] = j++;
        } else {
            ++*(a[i] < b[j] ? &i : &j);
        }
    }
    if (shared.count < counts[0] && shared.count < counts[1])
        mw_refuse(scope, MW_NOWHERE,
                  "the grids of '%s' and '%s' are neither equal nor nested along %s "
                  "(%zu and %zu nodes); make the finer run with --refine",
                  pair[0]->path, pair[1]->path, mw_axis_names[axis], counts[0], counts[1]);
    shared.width[0] = shared.count == 1;
    for (size_t k = 1; k < shared.count; k++) {
        shared.width[k] = (a[shared.place[0][k]] - a[shared.place[0][k - 1]]) / 2;
        shared.width[k - 1] += shared.width[k];
    }
    return shared;
}

static mw_difference compare(mw_scope *scope, const mw_result *const pair[2],
                             const size_t snapshot[2], const shared_axis shared[MW_AXES])
{
    mw_difference sum = {.time = pair[0]->times[snapshot[0]]};
    double *rows[2] = {MW_NEW(scope, double, pair[0]->count[0]),
                       MW_NEW(scope, double, pair[1]->count[0])};
    bool overlap = false;
    for (size_t line = 0; line < shared[1].count * shared[2].count; line++) {
        const size_t j = line % shared[1].count, k = line / shared[1].count;
        for (int n = 0; n < 2; n++)
            mw_result_read(pair[n], MW_SNAPSHOT, snapshot[n],
                           (mw_window){{0, shared[1].place[n][j], shared[2].place[n][k]},
                                       {pair[n]->count[0], 1, 1}},
                           rows[n]);
        for (size_t i = 0; i < shared[0].count; i++) {
            const double second = rows[1][shared[0].place[1][i]],
                         gap = fabs(rows[0][shared[0].place[0][i]] - second);
            const double volume = shared[0].width[i] * shared[1].width[j] * shared[2].width[k];
            if (isnan(gap))
                continue;
            overlap = true;
            sum.l2 += volume * gap * gap;
            sum.norm += volume * second * second;
            sum.max = fmax(sum.max, gap);
        }
    }
    if (!overlap)
        mw_refuse(scope, MW_NOWHERE, "the domains of '%s' and '%s' have no node in common",
                  pair[0]->path, pair[1]->path);
    mw_release(rows[0]);
    mw_release(rows[1]);
    return (mw_difference){sum.time, sqrt(sum.l2), sum.max, sqrt(sum.norm)};
}

size_t mw_differences(mw_scope *scope, const mw_result *a, const mw_result *b,
                      mw_difference **differences)
{
    const mw_result *const pair[2] = {a, b};
    shared_axis shared[MW_AXES];
    size_t count = 0;
    if (a->dimension != b->dimension)
        mw_refuse(scope, MW_NOWHERE, "'%s' is %dD and '%s' is %dD, so they cannot be compared",
                  a->path, a->dimension, b->path, b->dimension);
    for (int axis = 0; axis < MW_AXES; axis++)
        shared[axis] = share_axis(scope, pair, axis);
    *differences = NULL;
    for (size_t at[2] = {0, 0}; at[0] < a->snapshots && at[1] < b->snapshots;) {
        const double lead = a->times[at[0]] - b->times[at[1]];
        if (fabs(lead) <= 1e-6 * fmin(a->dt, b->dt)) {
            const mw_difference difference = compare(scope, pair, at, shared);
            *MW_APPEND(scope, *differences, count) = difference;
        }
        at[lead > 0]++;
    }
    if (count == 0 ||
        (count == 1 && (*differences)->time == 0 && a->snapshots > 1 && b->snapshots > 1))
        mw_refuse(
            scope, MW_NOWHERE,
            "'%s' and '%s' share no snapshot time after the start; give them the same time.end",
            a->path, b->path);
    return count;
}
