/* A problem's field as a sum of plane waves, each of which stays in the box for some time. It does
 * not depend on the grid that it was found on, so it serves to judge any other. */
#ifndef MW_ACCURACY_CONTENT_H
#define MW_ACCURACY_CONTENT_H

#include "method/method.h"

typedef struct {
    double wavevector[MW_AXES]; /* infinite if the wave is too fine to have been resolved */
    double speed;               /* where it has that wavevector */
    double weight, duration;    /* the weights add up to 1 */
} mw_wave;

typedef struct {
    mw_wave *waves;
    size_t count;
    double slow_share;    /* of the waves' time that is spent in the slowest medium */
    double walls[2];      /* the area of the Dirichlet and the Neumann walls, over the volume */
    double rate[MW_AXES]; /* the root mean square wavevector in the slowest medium */
    double jump;          /* the largest in a signal, over its peak, that the field will have too */
    const mw_field *jumping, *finest;
} mw_content;

/* Collective. The state is as it was sampled, with Δt u_t in `before`. `budget` is about the most
 * samples to take of each field on each axis. */
mw_content mw_content_find(mw_scope *scope, const mw_plan *plan, const mw_state *state,
                           double budget);

/* What the files of this folder share to fill it. */
typedef struct {
    mw_scope *scope;
    const mw_plan *plan;
    mw_content *content;
    double budget;
} mw_gathering;

/* A wave of this much ∫u², which starts from a point at a time. */
void mw_add_wave(const mw_gathering *work, mw_wave wave, const double point[MW_AXES], double start);
void mw_add_forced_waves(const mw_gathering *work);

#endif
