/* An incident wave. The unknown is the whole field in the box, and only what is scattered beyond
 * it, so a stencil that reaches across a face must add or take away the incident wave there. */
#ifndef MW_LOCAL_INCIDENT_H
#define MW_LOCAL_INCIDENT_H

#include "local/plan.h"

/* What one stage adds to a node: the weight times the incident wave at a point, or in the second
 * stage times its second difference in time. */
typedef struct {
    int stage;
    size_t node, point;
    double weight;
} mw_crossover;

typedef struct {
    mw_crossover *items;
    double (*points)[MW_AXES];
    size_t count, point_count;
} mw_crossovers;

/* Refuses what the wave could not come in through. */
void mw_incident_check(const mw_local_plan *plan);
mw_crossovers mw_crossovers_find(mw_scope *scope, const mw_local_plan *plan);

#endif
