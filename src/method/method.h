/* A method of stepping in time. Each has a folder of its own, and a row in solver/choice.c. */
#ifndef MW_METHOD_METHOD_H
#define MW_METHOD_METHOD_H

#include <complex.h>

#include "base/instructions.h"
#include "forcing/sources.h"
#include "grid/survey.h"

typedef struct {
    const char *kernel;   /* NULL for the best */
    double dt;            /* 0 to take it from the problem */
    mw_layering layering; /* of a run being resumed; zeroed, to choose it */
    bool silent;          /* no prediction and no advice */
    bool companion;       /* its monitors lie where the user's run had them, and are not refused */
    bool driven;          /* the caller may supply point sources */
} mw_options;

/* All that is settled before a run. A method keeps more of its own behind this. */
typedef struct {
    const struct mw_method *method;
    const mw_grid *grid;
    const mw_operator *op;
    mw_scheme scheme; /* with every choice made that the method has */
    double dt, cfl;
    double asked_cfl; /* time.cfl, or the method's default for it */
    long steps;
    mw_instructions instructions;
    const char *kernel_name;
    int probe_width; /* of a probe's taps */
    bool conserves;  /* the energy is a form that the scheme keeps or lowers */

    double bytes; /* of memory, over all ranks, with the state */
    mw_intake intake;
    mw_survey survey;
} mw_plan;

typedef struct {
    double *now, *before;
    double *extra;       /* a third field that the method carries from step to step, or NULL */
    mw_sources *sources; /* or NULL */
} mw_state;

/* Numbers besides the fields that a checkpoint must keep: a list that is the same on any number of
 * ranks, of which this rank has `count` from `first` on. */
typedef struct {
    const char *name;
    size_t total, first, count;
    double *values;
} mw_past;

/* A scheme on an endless even grid: enough to tell how it carries a plane wave, and at what cost.
 */
typedef struct {
    const struct mw_method *method;
    mw_scheme scheme;
    double dt, gap[MW_AXES];
    double weights[16];       /* the method's own */
    double explicit_cfl;      /* beyond which a step costs far more; infinite if it never does */
    double step_ns, setup_ns; /* for a node, on one core */
    double bytes;             /* for a node */

} mw_sketch;

/* Why a method cannot run a problem; `text` is NULL if it can. */
typedef struct {
    const char *text;
    mw_where where;
} mw_objection;

/* All of these are collective. */
typedef struct mw_method {
    mw_layer_kind layers;
    mw_objection (*object)(const mw_grid *grid, mw_options options);
    /* Makes the operator, and settles the scheme and the step. */
    mw_plan *(*plan)(const mw_grid *grid, mw_options options);
    /* Warns of what may go wrong, given the period of the shortest waves, or 0. */
    void (*advise)(const mw_plan *plan, double period);

    /* Completes a sketch that has its scheme, step and gaps. `like` is any plan for the same
     * problem. Not collective, nor is the next. */
    void (*sketch)(const mw_plan *like, mw_sketch *sketch);
    /* The ω of a wave e^(i(k·x − ωt)). */
    double complex (*frequency)(const mw_sketch *sketch, double speed,
                                const double wavevector[MW_AXES]);

    /* Gives the state a past, and returns a stepper. On entry `before` holds Δt u_t. */
    void *(*start)(mw_scope *scope, const mw_plan *plan, mw_state *state);
    void (*step)(void *stepper, long step);
    void (*sources_moved)(void *stepper);
    /* This rank's part of the energy between the last two steps, if the plan `conserves`. */
    double (*energy)(void *stepper);
    /* With `saving`, the values to write. Otherwise room to read them into, for recall() if there
     * is one. */
    mw_past (*past)(void *stepper, mw_scope *scope, bool saving);
    void (*recall)(void *stepper, const mw_past *past);
} mw_method;

/* A field with a margin of zeros, so that a stencil may read a little past either end. It lasts as
 * long as the scope. */
double *mw_state_field(mw_scope *scope, const mw_grid *grid);

/* The least spacing that an axis had before the grid was refined. */
double mw_coarse_gap(const mw_grid *grid, int axis);
/* Sets the step of a plan that has its operator. A nonzero `dt` is used as it is. */
void mw_plan_step(mw_plan *plan, double default_cfl, double dt);

/* The bytes a node that any method needs for the problem's fields. */
double mw_bytes_per_node(const mw_problem *problem);
/* Refuses a run that needs more `bytes` over all ranks than this machine has for its share. */
void mw_memory_check(mw_scope *scope, const mw_problem *problem, const mw_team *team, double bytes,
                     const char *remedy);

#endif
