/* The cells that an absorbing face adds outside the box. */
#ifndef MW_GRID_LAYER_H
#define MW_GRID_LAYER_H

#include "problem/problem.h"

/* Checkpoints store these values. */
typedef enum {
    MW_NO_LAYERS,
    MW_CLOSED_LAYERS,    /* ever wider cells, and u = 0 behind them; only resumed runs have these */
    MW_STRETCHED_LAYERS, /* the same cells, then a tail that ends in an outflow condition */
    MW_MATCHED_LAYERS    /* cells like those at the face, for a perfectly matched layer */
} mw_layer_kind;

typedef struct {
    mw_layer_kind kind;
    double wavelength; /* about the longest that they must take */
} mw_layering;

enum { MW_TAIL_CELLS = 4 };

/* The cells between the box and a layer's stretch, in which a port's wave or an incident one is
 * brought in. */
static inline int mw_layer_gate(const mw_problem *problem)
{
    return problem->port_count                           ? MW_WIDEST_STENCIL + 2
           : mw_problem_has_source(problem, MW_INCIDENT) ? MW_WIDEST_STENCIL / 2 + 1
                                                         : 0;
}

/* With its tail, behind a face whose unrefined spacing is `spacing`; 0 if the face is not
 * absorbing. */
double mw_layer_cells(const mw_problem *problem, mw_layering layering, const mw_condition *face,
                      double spacing);
/* Refuses a layer that is far too thin, and warns of one that may be. */
void mw_layer_check(mw_scope *scope, const mw_problem *problem, mw_layering layering,
                    const mw_condition *face, double spacing);
/* The width of cell k of `cells`, counted outwards from 1, after one of width `first`. */
double mw_layer_gap(mw_layering layering, double first, int k, int cells);
/* Of the node after that cell: from 0 at the face to 1. */
double mw_layer_depth(mw_layering layering, int k, int cells);
/* The condition that the operator has at a layer's far end. */
const mw_condition *mw_layer_end(mw_layering layering);

#endif
