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
            if (slot->pool == MW_FIELDS && slot->uses == 0 && !slot->binding && !slot->own &&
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

static bool can_mix(const mw_operation *operation)
{
    const bool solves =
        operation->verb == MW_SOLVE && (operation->axis == 0 || operation->in.count == 1);
    return (solves || operation->verb == MW_FINISH) && operation->others.count == 0;
}

/* A solve or a finish takes in the sum after it, and a solve along x the finish before it. Moments
 * and joints on the slab axis share that solve's tiles in 2D only. */
static void fuse(mw_program *program)
{
    const bool flat = program->engine->grid->slab_axis == 1;
    for (size_t k = 1; k < program->operation_count; k++) {
        mw_operation *second = &program->operations[k], *first = second - 1;
        const double weight = sole_use(program, second);
        if (first->verb == MW_FINISH && second->verb == MW_SOLVE && flat && weight == 1 &&
            second->in.count == 1 && first->others.count == 0 && !first->moments) {
            second->in = first->in;
            second->joints = first->joints;
            second->joint_loads = first->loads;
            first->verb = MW_FUSED_AWAY;
        } else if (can_mix(first) && second->verb == MW_MIX && second->out && weight != 0 &&
                   (second->in.count > 1 || weight == 1)) {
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

static bool share_array(const mw_slot *a, const mw_slot *b)
{
    return a->binding == b->binding && a->own == b->own &&
           (a->binding || a->own || (a->pool == b->pool && a->place == b->place));
}

/* A field is cold where a pass first touches it. A 3D block is too large for the cache, so there
 * only flat neighbours find each other's fields warm. */
static void find_cold_fields(mw_program *program)
{
    const bool solid = program->engine->grid->slab_axis == 2;
    size_t *warm_since = MW_NEW(program->scope, size_t, program->slot_count), run = 0;
    for (size_t k = 0; k < program->operation_count; k++) {
        mw_operation *operation = &program->operations[k];
        const mw_operation *last = operation - (k > 0);
        run += k == 0 || operation->stage != last->stage ||
               (solid && !(mw_operation_is_flat(operation) && mw_operation_is_flat(last)));
        int slots[MOST_SLOTS];
        const int count = slots_of(operation, slots);
        for (int n = 0, field = 0; n < count && !operation->carried; n++) {
            const mw_slot *slot = &program->slots[slots[n]];
            if (slot->pool > MW_SLICES)
                continue;
            bool warm = slot->pool > (solid ? MW_BLOCKS : MW_FIELDS);
            for (size_t other = 1; other < program->slot_count; other++)
                warm =
                    warm || (warm_since[other] == run && share_array(slot, &program->slots[other]));
            operation->cold |= (unsigned)!warm << field++;
            warm_since[slots[n]] = run;
        }
    }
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
    find_cold_fields(program);
    program->scheduled = true;
}
