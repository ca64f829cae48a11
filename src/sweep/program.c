/* Builds a program. */
#include <assert.h>

#include "sweep/operation.h"

mw_sum mw_sum_of(double a, mw_sum x, double b, mw_sum y)
{
    mw_sum sum = MW_NOTHING;
    for (int k = 0; k < x.count + y.count; k++) {
        const int slot = k < x.count ? x.slot[k] : y.slot[k - x.count];
        int place = 0;
        while (place < sum.count && sum.slot[place] != slot)
            place++;
        assert(place < MW_TERMS);
        sum.count += place == sum.count;
        sum.slot[place] = slot;
        sum.weight[place] += k < x.count ? a * x.weight[k] : b * y.weight[k - x.count];
    }
    mw_sum nonzero = MW_NOTHING;
    for (int k = 0; k < sum.count; k++) {
        nonzero.slot[nonzero.count] = sum.slot[k];
        nonzero.weight[nonzero.count] = sum.weight[k];
        nonzero.count += sum.weight[k] != 0;
    }
    return nonzero;
}

static int new_slot(mw_program *program, mw_pool pool)
{
    *MW_APPEND(program->scope, program->slots, program->slot_count) =
        (mw_slot){.pool = pool, .stage = 1};
    return (int)program->slot_count - 1;
}

static mw_sum single(int slot)
{
    return (mw_sum){1, {slot}, {1}};
}

mw_program *mw_program_new(mw_scope *scope, mw_engine *engine)
{
    mw_program *program = MW_NEW(scope, mw_program, 1);
    *program = (mw_program){.scope = scope, .engine = engine, .stage = 1};
    new_slot(program, MW_FIELDS); /* MW_NO_SLOT */
    return program;
}

/* Adds an operation, with a new slot for its result if it `writes`. */
static mw_sum add(mw_program *program, mw_operation operation, bool writes)
{
    operation.stage = operation.stage ? operation.stage : program->stage;
    if (writes) {
        operation.out = new_slot(program, MW_FIELDS);
        program->slots[operation.out].stage = operation.stage | 1;
        program->slots[operation.out].writer = program->operation_count + 1;
    }
    *MW_APPEND(program->scope, program->operations, program->operation_count) = operation;
    return writes ? single(operation.out) : MW_NOTHING;
}

mw_sum mw_program_field(mw_program *program, double *const *field)
{
    int slot = new_slot(program, MW_FIELDS);
    program->slots[slot].binding = field;
    return single(slot);
}

mw_sum mw_program_keep(mw_program *program, mw_sum sum)
{
    if (sum.count == 0 || (sum.count == 1 && sum.weight[0] == 1))
        return sum;
    return add(program, (mw_operation){.verb = MW_MIX, .in = sum}, true);
}

/* Moments are taken in the pass that writes the field, by the same operation if it can: in 3D, only
 * by a sum that follows a finish, since they lie across the slices. */
static void take_moments(mw_program *program, int field, int moments)
{
    const mw_slot *slot = &program->slots[field];
    mw_operation *writer = slot->writer ? &program->operations[slot->writer - 1] : NULL;
    if (writer && writer->verb == MW_MIX &&
        (program->engine->grid->slab_axis == 1 ||
         (slot->writer > 1 && writer[-1].verb == MW_FINISH)))
        writer->moments = moments;
    else
        add(program,
            (mw_operation){
                .verb = MW_MIX, .stage = slot->stage, .in = single(field), .moments = moments},
            false);
}

static bool rename_slots(mw_sum *sum, const int *renamed)
{
    for (int k = 0; k < sum->count; k++)
        if (!(sum->slot[k] = renamed[sum->slot[k]]))
            return false;
    return true;
}

static void make_lasting(mw_program *program, int slot, int twin)
{
    if (!program->slots[slot].own)
        program->slots[slot].own = program->slots[twin].own =
            mw_engine_array(program->scope, program->engine, program->slots[slot].pool);
}

/* What the first pass makes of `next` alone is repeated here on `stored`, while that is still in
 * the cache, and lasts until the next run. */
static void carry_solves(mw_program *program, int next, int stored)
{
    int *renamed = MW_NEW(program->scope, int, program->slot_count);
    renamed[next] = stored;
    for (size_t k = 0, count = program->operation_count; k < count; k++) {
        const mw_operation given = program->operations[k];
        mw_operation again = given;
        if (given.stage == 1 && given.verb <= MW_SOLVE && given.out && !given.loads &&
            !program->slots[given.out].binding && rename_slots(&again.in, renamed)) {
            again.stage = program->stage;
            program->operations[k].carried = true;
            renamed[given.out] = add(program, again, true).slot[0];
            if (given.moments)
                make_lasting(program, given.moments, given.moments);
            continue;
        }
        for (int n = 0; n < given.in.count + given.others.count; n++) {
            const int read =
                n < given.in.count ? given.in.slot[n] : given.others.slot[n - given.in.count];
            if (read != next && renamed[read])
                make_lasting(program, read, renamed[read]);
        }
    }
}

mw_sum mw_program_store(mw_program *program, mw_sum sum, double *const *field, mw_sum next)
{
    mw_sum stored = add(program, (mw_operation){.verb = MW_MIX, .in = sum}, true);
    program->slots[stored.slot[0]].binding = field;
    const int moments = next.count ? program->slots[next.slot[0]].moments : MW_NO_SLOT;
    if (moments) {
        make_lasting(program, moments, moments);
        program->operations[program->slots[moments].writer - 1].carried = true;
        take_moments(program, stored.slot[0], moments);
        if (program->engine->grid->slab_axis == 1)
            carry_solves(program, next.slot[0], stored.slot[0]);
    }
    return stored;
}

static int moments_of(mw_program *program, int field)
{
    if (!program->slots[field].moments) {
        const int moments = new_slot(program, MW_MOMENTS);
        take_moments(program, field, moments);
        program->slots[field].moments = moments;
        program->slots[moments].writer = program->operation_count;
    }
    return program->slots[field].moments;
}

mw_sum mw_program_solve(mw_program *program, int axis, mw_sum in, const double *loads)
{
    mw_operation solve = {.verb = MW_SOLVE, .axis = axis, .in = in, .loads = loads};
    if (axis != program->engine->grid->slab_axis)
        return add(program, solve, true);
    solve.in = mw_program_keep(program, in);
    solve.moments = moments_of(program, solve.in.slot[0]);
    solve.joints = new_slot(program, MW_JOINTS);
    if (program->slots[solve.in.slot[0]].stage == program->stage)
        program->stage += 2;
    solve.verb = MW_JOIN;
    solve.stage = program->stage - 1;
    add(program, solve, false);
    solve.verb = MW_FINISH;
    solve.stage = program->stage;
    solve.moments = MW_NO_SLOT;
    return add(program, solve, true);
}

mw_sum mw_program_call(mw_program *program, mw_sum in, mw_call *call, void *data)
{
    in = mw_program_keep(program, in);
    program->stage += 2;
    return add(
        program,
        (mw_operation){
            .verb = MW_CALL, .stage = program->stage - 1, .in = in, .call = call, .data = data},
        in.count > 0);
}

mw_sum mw_program_visit(mw_program *program, mw_sum a, mw_sum b, bool writes, mw_visit *visit,
                        void *data)
{
    a = mw_program_keep(program, a);
    b = mw_program_keep(program, b);
    return add(program,
               (mw_operation){.verb = MW_VISIT, .in = a, .others = b, .visit = visit, .data = data},
               writes);
}
