/* Takes the stages of a step over the grid, on threads. */
#ifndef MW_LOCAL_STEPPER_H
#define MW_LOCAL_STEPPER_H

#include "local/loads.h"

/* A thread's planes. Where the stages are fused, the first stage of those from `lead` up to `trail`
 * lives in a ring, and that of the others is done beforehand, for the neighbours to read. */
typedef struct {
    int first, lead, trail, last;
} mw_plane_range;

typedef struct {
    mw_scope *scope;
    const mw_local_plan *plan;
    mw_state *state;
    mw_stencil_kernel *kernel;
    mw_stencils stages[MW_STAGES];
    mw_loads *loads;
    mw_layer_memory *memory;
    mw_front front;

    const ptrdiff_t *planes, *work_planes; /* where a field's planes are, and those of `work` */
    double *work;                          /* the first of two stages */
    double *spare[2];                      /* for the energy, once it has needed them */
    mw_plane_range *slabs;
    int slab_count, group;
} mw_stepper;

/* These are collective. */
mw_stepper *mw_stepper_new(mw_scope *scope, const mw_local_plan *plan, mw_state *state);
/* Puts the next field in place of `before`, with the loads as they stand. `within` may be NULL. */
void mw_stepper_advance(mw_stepper *self, double *now, double *before, bool stretched,
                        const mw_extent *within);
/* out = −(a stage's matrix) × in: A for the first, A′/12 for the second. With no loads, and with
 * only N's diagonal. */
void mw_stepper_apply(mw_stepper *self, int stage, double *in, double *out);
/* Starts the layers' memories from a field whose halo is filled. */
void mw_stepper_prime(mw_stepper *self, double *field);
/* Gives the state a past. On entry `before` holds Δt u_t. */
void mw_stepper_start(mw_stepper *self);

/* For x in `residual`, returns xᵀN(1 − A′/12)⁻¹x, and adds (1 − A′/12)⁻¹x to `solution` unless that
 * is NULL. It spoils x and `direction`. */
double mw_stepper_unfold(mw_stepper *self, double *residual, double *direction, double *solution,
                         double rounds);
double mw_stepper_energy(mw_stepper *self);

#endif
