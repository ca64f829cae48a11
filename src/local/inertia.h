/* N = M + ΔtC/2 + γL: the mass, half a step's damping, and the shares of links and grounds that a
 * step takes implicitly. */
#ifndef MW_LOCAL_INERTIA_H
#define MW_LOCAL_INERTIA_H

#include "operator/operator.h"

/* An own node whose diagonal is more than its mass. */
typedef struct {
    size_t node;
    double extra;
    double damping;      /* ΔtC/2 */
    double ground_share; /* γφ of its grounds */
} mw_heavy;

/* γφc of a link. One of the nodes may be in the halo. */
typedef struct {
    size_t node, before;
    double weight;
} mw_tie;

typedef struct {
    /* Its masses include the loss's part of N, and its `loss` is ΔtC/2 over them at nodes that are
     * not heavy. */
    const mw_operator *op;
    mw_heavy *heavy; /* in order of node */
    mw_tie *ties;
    size_t heavy_count, tie_count;
} mw_inertia;

/* The share of the unknowns in whole cells that cannot carry their links at this γ. Collective. */
double mw_strained_share(const mw_operator *op, double gamma);
/* Makes γK₂ ≤ M + γL. Collective. */
mw_inertia mw_inertia_new(mw_scope *scope, const mw_operator *op, double gamma, double dt);

/* The place in the list of the first heavy node that is not before `node`. */
size_t mw_heavy_from(const mw_inertia *inertia, size_t node);
/* That of an own node, or zeros. */
mw_heavy mw_heavy_at(const mw_inertia *inertia, size_t node);
double mw_inertia_diagonal(const mw_inertia *inertia, size_t node);

#endif
