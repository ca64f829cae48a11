#include "scenario/samples.h"

#include <math.h>

/* Up to four samples about a position, which lies after sample `cell` of them. */
typedef struct {
    size_t first;
    int count, cell;
} window;

static window window_at(const double *at, size_t count, double position)
{
    size_t low = 0, high = count - 1;
    while (high - low > 1)
        *(at[(low + high) / 2] <= position ? &low : &high) = (low + high) / 2;
    if (count < 4)
        return (window){low, count < 2 ? 1 : 2, 0};
    const size_t first = low == 0 ? 0 : low + 2 >= count ? count - 4 : low - 1;
    return (window){first, 4, (int)(low - first)};
}

static double blend(const double *at, const double *value, window w, double position)
{
    if (w.count == 1)
        return value[0];
    const double left = value[w.cell], right = value[w.cell + 1];
    const double part = (position - at[w.cell]) / (at[w.cell + 1] - at[w.cell]);
    if (isnan(left + right))
        return isnan(left) ? right : left;
    if (part < 1e-9 || part > 1 - 1e-9)
        return part < 0.5 ? left : right;
    if (w.count == 4) {
        double divided[4] = {value[0], value[1], value[2], value[3]}, least = left, most = left;
        for (int order = 1; order < 4; order++)
            for (int k = 3; k >= order; k--)
                divided[k] = (divided[k] - divided[k - 1]) / (at[k] - at[k - order]);
        for (int k = 0; k < 4; k++) {
            least = value[k] < least ? value[k] : least;
            most = value[k] > most ? value[k] : most;
        }
        /* On even samples: the third difference is under half their range. */
        const double span = at[3] - at[0];
        if (fabs(divided[3]) * span * span * span * 6 / 27 < (most - least) / 2)
            return divided[0] +
                   (position - at[0]) *
                       (divided[1] +
                        (position - at[1]) * (divided[2] + (position - at[2]) * divided[3]));
    }
    return left + part * (right - left);
}

/* Along the line through the last two samples before a wall; or NaN. */
static double continued(const double *at, const double *value, window w, double position)
{
    const int last = isnan(value[w.cell]) ? w.cell + 1 : w.cell,
              other = isnan(value[w.cell]) ? last + 1 : last - 1;
    if (w.count < 4 || other < 0 || other > 3 || !isnan(value[w.cell] + value[w.cell + 1]))
        return NAN;
    return value[last] +
           (position - at[last]) * (value[other] - value[last]) / (at[other] - at[last]);
}

static double interpolate(const mw_dataset *data, const window *windows, const double *point,
                          int axis, ptrdiff_t offset)
{
    if (axis < 0)
        return mw_dataset_value(data, offset);
    const window w = windows[axis];
    double values[4] = {0};
    const double *at = data->at[axis] + w.first;
    offset += (ptrdiff_t)w.first * data->stride[axis];
    for (int k = 0; k < w.count && w.count > 1; k++) { /* on a sample, the others are not needed */
        const double value =
            fabs(point[axis] - at[k]) < 1e-9 * (at[w.cell + 1] - at[w.cell])
                ? interpolate(data, windows, point, axis - 1, offset + k * data->stride[axis])
                : NAN;
        if (!isnan(value))
            return value;
    }
    for (int k = 0; k < w.count; k++)
        values[k] = interpolate(data, windows, point, axis - 1, offset + k * data->stride[axis]);
    const double beyond = data->is_wave ? continued(at, values, w, point[axis]) : NAN;
    return isnan(beyond) ? blend(at, values, w, point[axis]) : beyond;
}

static double dataset_at(void *data, const double point[MW_AXES], double time)
{
    const mw_dataset *samples = data;
    window windows[MW_AXES] = {0};
    (void)time;
    for (int a = 0; a < samples->dimension; a++)
        windows[a] = window_at(samples->at[a], samples->count[a], point[a]);
    return interpolate(samples, windows, point, samples->dimension - 1, samples->origin);
}

static double signal_at(void *data, const double point[MW_AXES], double time)
{
    const mw_dataset *samples = data;
    const double first = samples->at[0][0], last = samples->at[0][samples->count[0] - 1];
    (void)point;
    if (time < first - 1e-12 * (last - first) || time > last + 1e-12 * (last - first))
        return 0;
    return dataset_at(data, (double[MW_AXES]){time}, 0);
}

void mw_dataset_attach(mw_scope *scope, mw_field *field, mw_dataset dataset)
{
    mw_dataset *own = MW_NEW(scope, mw_dataset, 1);
    *own = dataset;
    field->at = dataset_at;
    field->data = own;
    field->in_space = true;
    for (int a = 0; a < dataset.dimension; a++) {
        field->grain[a] = INFINITY;
        for (size_t k = 1; k < dataset.count[a]; k++)
            field->grain[a] = fmin(field->grain[a], dataset.at[a][k] - dataset.at[a][k - 1]);
    }
}

void mw_signal_attach(mw_scope *scope, mw_field *field, mw_numbers rows, const char *file)
{
    mw_dataset samples = {1,
                          {rows.rows},
                          {MW_NEW(scope, double, rows.rows)},
                          MW_NEW(scope, double, rows.rows),
                          .stride = {1}};
    if (rows.rows < 2)
        mw_refuse(scope, (mw_where){file, rows.lines[0]},
                  "a signal needs at least two rows of time and value");
    for (size_t k = 0; k < rows.rows; k++) {
        samples.at[0][k] = rows.values[2 * k];
        samples.values[k] = rows.values[2 * k + 1];
        if (k > 0 && !(samples.at[0][k] > samples.at[0][k - 1]))
            mw_refuse(scope, (mw_where){file, rows.lines[k]},
                      "time %g does not come after %g; times must rise", samples.at[0][k],
                      samples.at[0][k - 1]);
    }
    mw_dataset_attach(scope, field, samples);
    field->at = signal_at;
    field->in_space = false;
    field->in_time = true;
}
