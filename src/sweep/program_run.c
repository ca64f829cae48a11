#include <omp.h>

#include "base/machine.h"
#include "sweep/operation.h"

typedef struct {
    const mw_program *program;
    int thread, block;
} position;

static double *field_at(position at, int index)
{
    const mw_slot *slot = &at.program->slots[index];
    const int part = slot->pool == MW_BLOCKS ? at.thread : at.block;
    return index ? slot->array + (size_t)part * at.program->engine->block_size : NULL;
}

static double *first_field(position at, const mw_sum *sum)
{
    return field_at(at, sum->count ? sum->slot[0] : MW_NO_SLOT);
}

static void resolve(position at, const mw_sum *sum, mw_terms *terms)
{
    terms->count = sum->count;
    for (int k = 0; k < sum->count; k++) {
        terms->field[k] = field_at(at, sum->slot[k]);
        terms->weight[k] = sum->weight[k];
    }
}

static void perform(position at, const mw_operation *operation)
{
    const mw_program *program = at.program;
    const mw_engine *engine = program->engine;
    if (operation->verb == MW_FUSED_AWAY || (operation->carried && program->has_run))
        return;
    const mw_moments moments = mw_engine_moments(engine, program->slots[operation->moments].array);
    double *joints = program->slots[operation->joints].array, *out = field_at(at, operation->out);
    mw_terms in, others;
    resolve(at, &operation->in, &in);
    switch (operation->verb) {
    case MW_MIX:
        mw_engine_mix(engine, at.block, &in, out, moments);
        break;
    case MW_SOLVE:
        resolve(at, &operation->others, &others);
        mw_engine_solve(engine, at.thread, at.block, operation->axis, &in, operation->loads,
                        &(mw_fusion){joints, operation->joint_loads,
                                     operation->scale != 0 ? &others : NULL, operation->scale,
                                     moments,
                                     program->slots[operation->in.slot[0]].pool == MW_FIELDS},
                        out);
        break;
    case MW_FINISH:
        mw_engine_finish(engine, at.block, &in, operation->loads, joints, out);
        break;
    case MW_VISIT:
        operation->visit(operation->data, at.block, first_field(at, &operation->in),
                         first_field(at, &operation->others), out);
        break;
    case MW_JOIN:
        mw_engine_join(engine, first_field(at, &operation->in), operation->loads, moments, joints);
        break;
    default:
        operation->call(operation->data, first_field(at, &operation->in), out);
    }
}

static void run_pass(const mw_program *program, const mw_operation *first, const mw_operation *last)
{
    const mw_engine *engine = program->engine;
#pragma omp parallel num_threads(engine->threads) if (engine->threads > 1)
    {
        const unsigned long setting = mw_flush_subnormals();
        const int thread = omp_get_thread_num();
        const mw_range share = mw_engine_share(engine, thread, omp_get_num_threads());
        for (int block = share.first; block < share.last; block++)
            for (const mw_operation *operation = first; operation < last; operation++)
                perform((position){program, thread, block}, operation);
        mw_restore_subnormals(setting);
    }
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
    const unsigned long setting = mw_flush_subnormals();
    const mw_operation *end = program->operations + program->operation_count;
    for (const mw_operation *first = program->operations, *last; first < end; first = last) {
        bool needed = !(first->carried && program->has_run);
        for (last = first + 1; last < end && last->stage == first->stage && last->stage % 2; last++)
            needed = true;
        if (first->stage % 2 == 0)
            perform((position){program, 0, 0}, first);
        else if (needed)
            run_pass(program, first, last);
    }
    mw_restore_subnormals(setting);
    program->has_run = true;
}
