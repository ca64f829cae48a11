/* The probes' traces. A long one is cut down to its least and greatest in each of many spans. */
#include <math.h>

#include "picture/chart.h"
#include "picture/render.h"

enum { ROWS = 256, MOST_POINTS = 1 << 20 };

void mw_render_probes(mw_scope *scope, const mw_result *result, const mw_picture *picture,
                      const char *path)
{
    const size_t probes = result->probes;
    const size_t span = (size_t)ceil((double)(result->samples + 1) /
                                     fmin(2 * picture->size, (double)MOST_POINTS / (double)probes));
    const size_t each = span > 1 ? 2 : 1, count = each * ((result->samples + span - 1) / span);
    double *x = MW_NEW(scope, double, count *probes), *y = MW_NEW(scope, double, count *probes),
           *values = MW_NEW(scope, double, ROWS *probes), times[ROWS];
    for (size_t row = 0; row < result->samples; row++) {
        if (row % ROWS == 0)
            mw_result_read_samples(result, row,
                                   result->samples - row < ROWS ? result->samples - row : ROWS,
                                   times, values);
        for (size_t k = 0; k < each * probes; k++) {
            const size_t at = k / each * count + row / span * each + k % each;
            const double value = values[row % ROWS * probes + k / each];
            if (row % span == 0 || (k % each ? value > y[at] : value < y[at])) {
                x[at] = times[row % ROWS];
                y[at] = value;
            }
        }
    }
    mw_chart_line *lines = MW_NEW(scope, mw_chart_line, probes);
    for (size_t k = 0; k < probes; k++)
        lines[k] = (mw_chart_line){result->probe_names[k], count, x + k * count, y + k * count};
    mw_chart_draw(scope, path,
                  (mw_chart){mw_result_heading(result),
                             "probes",
                             {mw_with_unit(scope, "t", result->time_unit),
                              result->field ? result->field : "u"},
                             .decibels = picture->range > 0 ? 20 : 0,
                             .range = picture->range,
                             .limit = picture->limit,
                             .size = picture->size},
                  lines, probes);
}
