/* Lines on a pair of axes, as a PNG. */
#ifndef MW_ANALYSIS_CHART_H
#define MW_ANALYSIS_CHART_H

#include "base/scope.h"

typedef struct {
    const char *label;
    size_t count;
    const double *x, *y; /* a point that is not finite leaves a gap */
} mw_chart_line;

/* A `polar` chart is round, with the origin in its middle and rings at each quarter of its reach.
 */
void mw_chart(mw_scope *scope, const char *path, const char *title, const char *const labels[2],
              const mw_chart_line *lines, size_t count, bool polar);

#endif
