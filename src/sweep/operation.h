/* The inside of a program, shared by the files that build, schedule and run it. */
#ifndef MW_SWEEP_OPERATION_H
#define MW_SWEEP_OPERATION_H

#include "sweep/program.h"

enum { MW_NO_SLOT = 0 };

typedef enum { MW_MIX, MW_SOLVE, MW_FINISH, MW_VISIT, MW_JOIN, MW_CALL, MW_FUSED_AWAY } mw_verb;

/* Odd stages are passes over the blocks. Even ones hold the joins and calls between them. */
typedef struct {
    mw_verb verb;
    int stage, axis;
    mw_sum in, others;
    int out, moments, joints; /* slots */
    const double *loads, *joint_loads;
    double scale; /* with which a solve's result is added to `others` */
    /* A bit for each field of `in`, of `others`, and `out`: it is worth fetching early. */
    unsigned cold;
    bool carried; /* the run before has done it */
    mw_call *call;
    mw_visit *visit;
    void *data;
} mw_operation;

typedef struct {
    mw_pool pool;
    double *const *binding; /* the caller's field */
    double *own;            /* if it lasts from one run to the next */
    size_t place;           /* otherwise, in the pool */
    double *array;          /* during a run */
    int stage, moments;     /* where it is written; its moments, once asked for */
    size_t writer;          /* 1 + the operation that writes it, until they are scheduled */
    size_t last_use;
    int uses;
} mw_slot;

struct mw_program {
    mw_scope *scope;
    mw_engine *engine;
    mw_operation *operations;
    mw_slot *slots;
    size_t operation_count, slot_count;
    int stage;
    bool scheduled, has_run;
};

/* Whether it needs no more of its fields than one slice. Neighbours of this kind run slice by
 * slice. */
static inline bool mw_operation_is_flat(const mw_operation *operation)
{
    return operation->verb == MW_SOLVE || operation->verb == MW_FUSED_AWAY ||
           (operation->verb == MW_MIX && !operation->moments);
}

/* Sorts the operations into their stages, fuses neighbours, and gives each slot an array. */
void mw_program_schedule(mw_program *program);

#endif
