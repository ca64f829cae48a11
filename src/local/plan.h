/* What the local method settles before a run. */
#ifndef MW_LOCAL_PLAN_H
#define MW_LOCAL_PLAN_H

#include "local/clusters.h"
#include "local/series.h"
#include "method/method.h"

/* On a grid of more nodes than this, memory counts for more than the energy's last digits. */
#define MW_LEAN_NODES 4e6

typedef struct {
    mw_plan common;
    mw_series series[MW_STAGES];
    double gamma; /* over Δt² */
    mw_inertia inertia;
    mw_clusters *clusters; /* or NULL */
    double explicit_cfl;   /* the largest at which no whole cell is implicit */
    double strained;       /* the share of the nodes that are in whole cells, and implicit */
} mw_local_plan;

mw_objection mw_local_object(const mw_grid *grid, mw_options options);
mw_plan *mw_local_settle(const mw_grid *whole, mw_options options);
void mw_local_advise(const mw_plan *common, double period);
void mw_local_sketch(const mw_plan *like, mw_sketch *sketch);
double complex mw_local_frequency(const mw_sketch *sketch, double speed,
                                  const double wavevector[MW_AXES]);

#endif
