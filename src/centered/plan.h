/* Settles a centered or diffusive scheme for a problem. */
#ifndef MW_CENTERED_PLAN_H
#define MW_CENTERED_PLAN_H

#include "grid/feature.h"
#include "grid/ghost.h"
#include "method/method.h"
#include "sweep/line.h"

typedef struct {
    mw_plan common;
    mw_lines lines;
    mw_features features; /* where the scheme depends on them */
    mw_ghosts ghosts[MW_AXES];
    bool has_ghosts, has_outflow, has_layers, graded;
    bool reference;
    bool coarse_feature; /* an unsplit order 4 run has a feature of a few cells */
    /* Order 4 lifts the interior's accuracy with s = (αh)²/12, for h/(c Δt) up to this; or 0. */
    double lifted_ratio;
    double greatest_ratio; /* of h/(c Δt) in the box */
} mw_centered_plan;

/* The scheme's defaults and the facts that they follow from, before there is an operator. */
mw_centered_plan mw_centered_outline(const mw_grid *grid, mw_options options);
/* Line solves along different axes commute on a box with one speed. */
bool mw_sweeps_commute(const mw_grid *grid);

/* These are the method's entries; see method/method.h. */
mw_objection mw_centered_object(const mw_grid *grid, mw_options options);
mw_plan *mw_centered_settle(const mw_grid *grid, mw_options options);
void mw_centered_advise(const mw_plan *common, double period);

void mw_centered_sketch(const mw_plan *like, mw_sketch *sketch);
double complex mw_centered_frequency(const mw_sketch *sketch, double speed,
                                     const double wavevector[MW_AXES]);

/* The largest β with 2β² + quartic × β⁴ ≤ 4. */
double mw_fourth_order_beta(double quartic);
/* The s of one axis at a node. */
double mw_lift(const mw_centered_plan *plan, int axis, size_t node, int position);

#endif
