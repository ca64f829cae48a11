/* Settles the scheme and the time step for a problem, and refuses what cannot work. */
#ifndef MW_SOLVER_PLAN_H
#define MW_SOLVER_PLAN_H

#include "grid/feature.h"
#include "grid/ghost.h"
#include "grid/medium.h"

typedef struct {
    mw_scheme scheme; /* with every choice made */
    double dt, cfl;
    long steps;
    mw_medium medium;
    mw_features features; /* where the scheme depends on them */
    mw_ghosts ghosts[MW_AXES];
    bool has_ghosts, has_outflow, has_layers, has_wall_data, graded;
    bool reference;
    bool coarse_feature; /* an unsplit order 4 run has a feature of a few cells */
    /* Order 4 lifts the interior's accuracy with s = (αh)²/12, for h/(c Δt) up to this; or 0. */
    double lifted_ratio;
    double greatest_ratio; /* of h/(c Δt) in the box */
} mw_plan;

/* Collective. Completes the grid for the scheme. A nonzero `dt` is used as it is. */
mw_plan mw_plan_new(mw_grid *grid, bool reference, double dt);

/* The s of one axis at a node. */
double mw_plan_lift(const mw_plan *plan, const mw_grid *grid, int axis, size_t node, int position);

#endif
