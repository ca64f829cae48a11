/* Applies the vector kernels to one block or slice, row by row.
 *
 * Lines along the slab axis cross the blocks, so their solve is in three calls with a barrier
 * between: mix, join, finish. Every other solve is whole within a slice. */
#ifndef MW_SWEEP_JOB_H
#define MW_SWEEP_JOB_H

#include "sweep/engine.h"

/* The task's fields point at the start of the block or slice. */
typedef struct {
    const mw_engine *engine;
    int thread, block, slice, axis; /* slices are counted over the whole slab */
    mw_task task;
    const double *loads;
    const double *joints, *joint_loads; /* of a solve on the slab axis that is to be finished */
    mw_moments moments;                 /* on the slab axis, of the output, if they are wanted */
} mw_job;

/* On a block. */
void mw_job_mix(const mw_job *job);
void mw_job_finish(const mw_job *job);
/* On a slice. In 2D a solve can begin with a finish, and end by taking moments. */
void mw_job_sum(const mw_job *job);
void mw_job_solve(const mw_job *job);
/* Collective, on the whole field whose moments were taken. */
void mw_job_join(const mw_job *job, double *joints);

#endif
