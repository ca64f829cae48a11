#include "centered/gather.h"

typedef struct {
    size_t offset, place;
} pick;

typedef struct {
    size_t *first; /* for each block */
    pick *picks;
    double *values;
} gatherer;

static void visit(void *data, int block, const double *field, const double *unused, double *out)
{
    const gatherer *self = data;
    (void)unused;
    (void)out;
    for (size_t k = self->first[block]; k < self->first[block + 1]; k++)
        self->values[self->picks[k].place] = field[self->picks[k].offset];
}

const double *mw_gather(mw_scope *scope, const mw_engine *engine, mw_program *program, mw_sum field,
                        const size_t *nodes, size_t count)
{
    gatherer *self = MW_NEW(scope, gatherer, 1);
    *self = (gatherer){MW_NEW(scope, size_t, (size_t)engine->blocks + 2),
                       MW_NEW(scope, pick, count), MW_NEW(scope, double, count)};
    for (size_t k = 0; k < count; k++)
        self->first[nodes[k] / engine->block_size + 2]++;
    for (int block = 0; block < engine->blocks; block++)
        self->first[block + 2] += self->first[block + 1];
    for (size_t k = 0; k < count; k++)
        self->picks[self->first[nodes[k] / engine->block_size + 1]++] =
            (pick){nodes[k] % engine->block_size, k};
    mw_program_visit(program, field, MW_NOTHING, false, visit, self);
    return self->values;
}
