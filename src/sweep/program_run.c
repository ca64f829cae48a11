

#include "base/machine.h"
#include "sweep/job.h"
#include "sweep/operation.h"

typedef struct {
    const mw_program *program;
    int thread, block, slice; /* the slice is counted within the block */
} position;

static int slices_in_block(const mw_engine *engine)
{
    return engine->grid->slab_axis == 2 ? MW_TILE : 1;
}

static double *field_at(position at, int index)
{
    const mw_slot *slot = &at.program->slots[index];
    const mw_engine *engine = at.program->engine;
    if (index == MW_NO_SLOT)
        return NULL;
    if (slot->pool == MW_SLICES)
        return slot->array + (size_t)at.thread * engine->slice_size;
    return slot->array +
           (size_t)(slot->pool == MW_BLOCKS ? at.thread : at.block) * engine->block_size +
           (size_t)at.slice * engine->slice_size;
}

static void resolve(position at, const mw_sum *sum, unsigned cold, mw_terms *terms)
{
    terms->count = sum->count;
    terms->cold = cold & ((1U << sum->count) - 1);
    terms->field[0] = NULL;
    for (int k = 0; k < sum->count; k++) {
        terms->field[k] = field_at(at, sum->slot[k]);
        terms->weight[k] = sum->weight[k];
    }
}

static bool is_due(const mw_program *program, const mw_operation *operation)
{
    return operation->verb != MW_FUSED_AWAY && !(operation->carried && program->has_run);
}

static void perform(position at, const mw_operation *operation)
{
    const mw_program *program = at.program;
    const mw_engine *engine = program->engine;
    if (!is_due(program, operation))
        return;
    double *joints = program->slots[operation->joints].array;
    mw_job job; /* set member by member, since clearing it would slow small grids */
    mw_task *task = &job.task;
    job.engine = engine;
    job.thread = at.thread;
    job.block = at.block;
    job.slice = at.block * slices_in_block(engine) + at.slice;
    job.axis = operation->axis;
    job.loads = operation->loads;
    job.joints = joints;
    job.joint_loads = operation->joint_loads;
    job.moments = mw_engine_moments(engine, program->slots[operation->moments].array);
    resolve(at, &operation->in, operation->cold, &task->in);
    resolve(at, &operation->others, operation->cold >> operation->in.count, &task->others);
    task->scale = operation->scale;
    task->out = field_at(at, operation->out);
    task->cold_out = operation->cold >> (operation->in.count + operation->others.count);
    switch (operation->verb) {
    case MW_MIX:
        (job.moments.head ? mw_job_mix : mw_job_sum)(&job);
        break;
    case MW_SOLVE:
        mw_job_solve(&job);
        break;
    case MW_FINISH:
        mw_job_finish(&job);
        break;
    case MW_VISIT:
        operation->visit(operation->data, at.block, task->in.field[0], task->others.field[0],
                         task->out);
        break;
    case MW_JOIN:
        mw_job_join(&job, joints);
        break;
    default:
        operation->call(operation->data, task->in.field[0], task->out);
    }
}

typedef struct {
    const mw_program *program;
    const mw_operation *first, *last;
} pass;

static void run_pass(void *data, int thread, int threads)
{
    const pass *self = data;
    const mw_range share = mw_engine_share(self->program->engine, thread, threads);
    for (int block = share.first; block < share.last; block++) {
        for (const mw_operation *first = self->first, *last; first < self->last; first = last) {
            const bool flat = mw_operation_is_flat(first);
            last = first + 1;
            while (flat && last < self->last && mw_operation_is_flat(last))
                last++;
            for (int slice = 0; slice < (flat ? slices_in_block(self->program->engine) : 1);
                 slice++)
                for (const mw_operation *operation = first; operation < last; operation++)
                    perform((position){self->program, thread, block, slice}, operation);
        }
    }
}

static void run_call(void *data, int thread, int threads)
{
    const pass *self = data;
    (void)threads;
    perform((position){.program = self->program, .thread = thread}, self->first);
}

void mw_program_run(mw_program *program)
{
    if (!program->scheduled)
        mw_program_schedule(program);
    for (size_t s = 1; s < program->slot_count; s++) {
        mw_slot *slot = &program->slots[s];
        if (slot->binding || slot->own)
            slot->array = slot->binding ? *slot->binding : slot->own;
        else if (slot->uses)
            slot->array = mw_engine_pooled(program->engine, slot->pool, slot->place);
    }
    mw_team_agree(program->engine->grid->team, program->scope);
    const mw_operation *end = program->operations + program->operation_count;
    for (const mw_operation *first = program->operations, *last; first < end; first = last) {
        bool needed = is_due(program, first);
        for (last = first + 1; last < end && last->stage == first->stage && last->stage % 2; last++)
            needed = needed || is_due(program, last);
        if (first->verb == MW_CALL)
            mw_spread(1, run_call, &(pass){program, first, last});
        else if (first->stage % 2 == 0)
            perform((position){.program = program}, first);
        else if (needed)
            mw_engine_spread(program->engine, run_pass, &(pass){program, first, last});
    }
    program->has_run = true;
}
