/* The difference of two results, at the times and nodes that they share. */
#ifndef MW_ANALYSIS_DIFFERENCE_H
#define MW_ANALYSIS_DIFFERENCE_H

#include "store/result.h"

typedef struct {
    double time, l2, max;
    double norm; /* the L² norm of the second result */
} mw_difference;

/* On each axis the nodes of one result must be among those of the other. Nodes are weighted by the
 * size of their cells in the shared grid. Returns the number of shared times. */
size_t mw_differences(mw_scope *scope, const mw_result *a, const mw_result *b,
                      mw_difference **differences);

#endif
