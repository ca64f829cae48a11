/* A time step, written once as sums and solves of fields, and run in few trips through memory.
 *
 * Operations keep the order in which they were added. Those between two barriers run block by
 * block, and a field that lives only there never leaves the cache. */
#ifndef MW_SWEEP_PROGRAM_H
#define MW_SWEEP_PROGRAM_H

#include "sweep/engine.h"

typedef struct mw_program mw_program;

/* A weighted sum of a program's fields. It is formed only where it is used. */
typedef struct {
    int count, slot[MW_TERMS];
    double weight[MW_TERMS];
} mw_sum;

#define MW_NOTHING ((mw_sum){0})

/* Sees whole fields, between passes. It may be collective. */
typedef void mw_call(void *data, const double *in, double *out);
/* Sees one block, on any thread. Values are meaningful at unknown nodes only. */
typedef void mw_visit(void *data, int block, const double *a, const double *b, double *out);

/* a·x + b·y. */
mw_sum mw_sum_of(double a, mw_sum x, double b, mw_sum y);

mw_program *mw_program_new(mw_scope *scope, mw_engine *engine);

/* The caller's field that *field points to when the program runs. */
mw_sum mw_program_field(mw_program *program, double *const *field);
/* Forms a sum once, for use more than once. */
mw_sum mw_program_keep(mw_program *program, mw_sum sum);
/* Overwrites the caller's field. If the result will be what `next` is at the next run, that run's
 * first pass over it is made now. */
mw_sum mw_program_store(mw_program *program, mw_sum sum, double *const *field, mw_sum next);

/* `loads` may be NULL; they are read when the solve runs. */
mw_sum mw_program_solve(mw_program *program, int axis, mw_sum in, const double *loads);
/* With MW_NOTHING for `in`, it is given no fields. */
mw_sum mw_program_call(mw_program *program, mw_sum in, mw_call *call, void *data);
mw_sum mw_program_visit(mw_program *program, mw_sum a, mw_sum b, bool writes, mw_visit *visit,
                        void *data);

/* Collective, if it solves on the slab axis. */
void mw_program_run(mw_program *program);

#endif
