#include "sweep/operation.h"

enum { MOST_SLOTS = 2 * MW_TERMS + 3 };

/* Lists the slots that an operation touches, the field that it writes last. */
static int slots_of(const mw_operation *operation, int slots[MOST_SLOTS])
{
    int count = 0;
    if (operation->verb == MW_FUSED_AWAY)
        return 0;
    for (int k = 0; k < operation->in.count; k++)
        slots[count++] = operation->in.slot[k];
    for (int k = 0; k < operation->others.count; k++)
        slots[count++] = operation->others.slot[k];
    const int rest[] = {operation->moments, operation->joints, operation->out};
    for (size_t k = 0; k < MW_LENGTH(rest); k++)
        if (rest[k] != MW_NO_SLOT)
            slots[count++] = rest[k];
    return count;
}

static void sort_by_stage(mw_program *program)
{
    mw_operation *operations = program->operations;
    for (size_t k = 1; k < program->operation_count; k++) {
        const mw_operation moved = operations[k];
        size_t place = k;
        for (; place > 0 && operations[place - 1].stage > moved.stage; place--)
            operations[place] = operations[place - 1];
        operations[place] = moved;
    }
}

/* A field that one pass alone touches needs only a block for each thread, and one that lives among
 * flat operations only a slice. */
static void find_lifetimes(mw_program *program)
{
    size_t flat_since = 0;
    for (size_t s = 0; s < program->slot_count; s++)
        program->slots[s].uses = 0;
    for (size_t k = 0; k < program->operation_count; k++) {
        const mw_operation *operation = &program->operations[k];
        int slots[MOST_SLOTS];
        if (!mw_operation_is_flat(operation))
            flat_since = k + 1;
        for (int n = slots_of(operation, slots); n-- > 0;) {
            mw_slot *slot = &program->slots[slots[n]];
            if (slot->pool == MW_FIELDS && slot->uses == 0 && !slot->binding &&
                operation->stage % 2)
                slot->pool = program->engine->grid->slab_axis == 2 ? MW_SLICES : MW_BLOCKS;
            if (slot->pool == MW_SLICES && (slot->uses ? slot->last_use : k) < flat_since)
                slot->pool = MW_BLOCKS;
            if (slot->pool <= MW_SLICES && slot->stage != operation->stage)
                slot->pool = MW_FIELDS;
            slot->uses++;
            slot->last_use = k;
        }
    }
}

/* The weight with which `reader` alone uses the result of the operation before it, or 0. */
static double sole_use(const mw_program *program, const mw_operation *reader)
{
    const mw_operation *writer = reader - 1;
    for (int k = 0; k < reader->in.count; k++)
        if (reader->in.slot[k] == writer->out && writer->stage == reader->stage &&
            program->slots[writer->out].uses == 2)
            return reader->in.weight[k];
    return 0;
}

/* A solve along x takes in the finish before it and the sum after it. Moments and joints on the
 * slab axis share its tiles in 2D only. */
static void fuse(mw_program *program)
{
    const bool flat = program->engine->grid->slab_axis == 1;
    for (size_t k = 1; k < program->operation_count; k++) {
        mw_operation *second = &program->operations[k], *first = second - 1;
        const double weight = sole_use(program, second);
        if (first->verb == MW_FINISH && second->verb == MW_SOLVE && flat && weight == 1 &&
            second->in.count == 1) {
            second->in = first->in;
            second->joints = first->joints;
            second->joint_loads = first->loads;
            first->verb = MW_FUSED_AWAY;
        } else if (first->verb == MW_SOLVE && first->axis == 0 && first->scale == 0 &&
                   second->verb == MW_MIX && second->out && weight != 0) {
            const mw_operation mix = *second;
            *second = *first;
            second->others = mw_sum_of(1, mix.in, -weight, (mw_sum){1, {first->out}, {1}});
            second->scale = weight;
            second->out = mix.out;
            second->moments = mix.moments;
            first->verb = MW_FUSED_AWAY;
        }
    }
}

/* Every operation reads a node before it writes it, so its result may replace its input. */
static bool is_taken(const mw_program *program, const mw_slot *slot, size_t now)
{
    for (const mw_slot *other = program->slots; other < program->slots + program->slot_count;
         other++)
        if (other != slot && other->uses < 0 && other->pool == slot->pool &&
            other->place == slot->place && other->last_use > now)
            return true;
    return false;
}

void mw_program_schedule(mw_program *program)
{
    sort_by_stage(program);
    find_lifetimes(program);
    fuse(program);
    find_lifetimes(program);
    for (size_t k = 0; k < program->operation_count; k++) {
        int slots[MOST_SLOTS];
        for (int n = slots_of(&program->operations[k], slots); n-- > 0;) {
            mw_slot *slot = &program->slots[slots[n]];
            if (slot->binding || slot->own || slot->uses < 0)
                continue;
            while (is_taken(program, slot, k))
                slot->place++;
            slot->uses = -1; /* placed */
        }
    }
    program->scheduled = true;
}
