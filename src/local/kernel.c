/* A stencil is bound by its loads, one for each weight, so symmetry would save nothing. A run takes
 * its weights one at a time, over as many quads as there are registers to hold their sums. */
#include "local/kernel.h"

#include <string.h>

#define INLINE static inline __attribute__((always_inline))
/* NOLINTNEXTLINE(bugprone-macro-parentheses): it declares i */
#define EACH(i, count) _Pragma("GCC unroll 13") for (ptrdiff_t i = 0; (i) < (count); (i)++)

#if defined __AVX2__ && defined __FMA__
#include <immintrin.h>
#define WIDTH 4
#else
#define WIDTH 2
#endif

enum { PARTS = MW_LANES / WIDTH, GROUP = 12, SEAM = 16 };

typedef double vector
    __attribute__((vector_size(WIDTH * sizeof(double)), aligned(sizeof(double)), may_alias));

/* The row in hand. */
typedef struct {
    const mw_pass *pass;
    const double *origin; /* of the input, in any plane */
    const ptrdiff_t *plane, *row_start;
    const double *in, *now, *slowness;
    double *out;
} row;

INLINE vector load(const double *from)
{
    return *(const vector *)from;
}

INLINE vector splat(double value)
{
    return value - (vector){0};
}

INLINE vector multiply_add(vector a, vector b, vector c)
{
#if WIDTH == 4
    return _mm256_fmadd_pd(a, b, c);
#else
    return a * b + c;
#endif
}

INLINE void finish(const row *at, ptrdiff_t from, vector *sums, int count)
{
    double *out = at->out + from;
    const double *in = at->in + from;
    if (at->slowness)
        EACH (k, count)
            sums[k] /= load(at->slowness + from + k * WIDTH);
    if (at->pass->finish == MW_LEAP) {
        EACH (k, count)
            sums[k] += multiply_add(splat(2), load(in + k * WIDTH), -load(out + k * WIDTH));
    } else if (at->pass->finish == MW_CORRECT) {
        EACH (k, count)
            sums[k] +=
                multiply_add(splat(2), load(at->now + from + k * WIDTH), load(in + k * WIDTH)) -
                load(out + k * WIDTH);
    }
    EACH (k, count)
        *(vector *)(out + k * WIDTH) = sums[k];
}

INLINE void apply_group(const row *at, const mw_term *terms, const mw_term *end, ptrdiff_t from,
                        int count)
{
    const double *origin = at->origin + from;
    const ptrdiff_t *plane = at->plane;
    vector sums[GROUP];
    EACH (k, count)
        sums[k] = (vector){0};
    for (const mw_term *term = terms; term < end; term++) {
        const double *in = origin + (plane[term->plane] + term->offset);
        const vector weight = splat(term->weight);
        EACH (k, count)
            sums[k] = multiply_add(weight, load(in + k * WIDTH), sums[k]);
    }
    finish(at, from, sums, count);
}

/* The last two groups share what is left, as a small one would wait on its own sums. */
INLINE void apply_run(const row *at, const mw_run *run)
{
    const mw_term *terms = at->pass->stencils->terms + run->first, *end = terms + run->count;
    ptrdiff_t from = run->from;
    for (int left = run->quads * PARTS; left > 0;) {
        const int count = left <= GROUP ? left : left < 2 * GROUP ? left / 2 : GROUP;
        switch (count) {
#define CASE(count)                                                                                \
    case count:                                                                                    \
        apply_group(at, terms, end, from, count);                                                  \
        break
            CASE(3);
            CASE(4);
            CASE(5);
            CASE(6);
            CASE(7);
            CASE(8);
            CASE(9);
            CASE(10);
            CASE(11);
        default:
            apply_group(at, terms, end, from, GROUP);
        }
        from += (ptrdiff_t)count * WIDTH;
        left -= count;
    }
}

/* Two sums run side by side. `along` is the input along x, which at a seam is a copy. */
INLINE vector apply_block(const row *at, const double *block, int axis, int dimension, int reach,
                          ptrdiff_t from, const double *along)
{
    vector sums[2] = {{0}, {0}};
    EACH (k, 2 * reach + 1) {
        const double *in = axis == 0 ? along + (k - reach)
                           : axis == dimension - 1
                               ? at->origin + from + at->plane[k - reach]
                               : at->in + from + (at->row_start[k - reach] - at->row_start[0]);
        sums[k % 2] = multiply_add(load(block + k * MW_LANES), load(in), sums[k % 2]);
    }
    return sums[0] + sums[1];
}

INLINE vector filter(const mw_filter *by, mw_layer_memory memory, int which, ptrdiff_t lane,
                     vector value)
{
    const vector past = load(memory[which] + lane),
                 result = load(by->keep[which] + lane) * (value - past);
    *(vector *)(memory[which] + lane) = multiply_add(load(by->gain[which] + lane), result, past);
    return result;
}

INLINE void apply_odd(const row *at, const mw_row *items, const double *seam, int dimension,
                      int reach)
{
    const mw_stencils *table = at->pass->stencils;
    const size_t block_size = (size_t)(2 * reach + 1) * MW_LANES;
    size_t stretch = items->stretch;
    for (const mw_odd_quad *quad = table->odd + items[0].odd; quad < table->odd + items[1].odd;
         quad++) {
        const double *along = at->in + quad->from;
        const unsigned stretched = at->pass->memory ? quad->stretched : 0;
        vector sums[PARTS] = {{0}};
        if (table->period && quad->from < reach)
            along = seam + quad->from;
        else if (table->period && quad->from + MW_LANES + reach > table->period)
            along = seam + (quad->from - table->period);
        EACH (axis, dimension) {
            EACH (part, PARTS) {
                const ptrdiff_t lane = part * WIDTH;
#define SUM(block)                                                                                 \
    apply_block(at, table->blocks + (block)*block_size + lane, (int)axis, dimension, reach,        \
                quad->from + lane, along + lane)
                if (!(stretched >> axis & 1)) {
                    sums[part] += SUM(quad->block[axis]);
                    continue;
                }
                const mw_stretch *layer = &table->stretches[stretch];
                const mw_filter *by = &table->filters[layer->filter];
                double(*memory)[MW_LANES] = at->pass->memory[stretch];
                const vector before = SUM(layer->block[0]), after = SUM(layer->block[1]);
                sums[part] += filter(by, memory, MW_FLUX_SUM, lane,
                                     filter(by, memory, MW_FLUX_BEFORE, lane, before) +
                                         filter(by, memory, MW_FLUX_AFTER, lane, after));
            }
            stretch += stretched >> axis & 1;
        }
        EACH (part, PARTS)
            sums[part] *= load(table->scales[quad->scale] + part * WIDTH);
        finish(at, quad->from, sums, PARTS);
    }
}

INLINE void apply_odd_of_reach(const row *at, const mw_row *items, const double *seam, int reach)
{
    if (at->pass->stencils->dimension == 3)
        apply_odd(at, items, seam, 3, reach);
    else if (at->pass->stencils->dimension == 2)
        apply_odd(at, items, seam, 2, reach);
    else
        apply_odd(at, items, seam, 1, reach);
}

static void apply_odd_quads(const row *at, const mw_row *items, const double *seam)
{
    switch (at->pass->stencils->reach) {
#define REACH(reach)                                                                               \
    case reach:                                                                                    \
        apply_odd_of_reach(at, items, seam, reach);                                                \
        break
        REACH(1);
        REACH(2);
        REACH(3);
        REACH(4);
        REACH(5);
    default:
        apply_odd_of_reach(at, items, seam, MW_REACH);
    }
}

static void copy_seam(const double *in, int period, double *seam)
{
    if (period >= SEAM) {
        memcpy(seam - SEAM, in + period - SEAM, SEAM * sizeof *in);
        memcpy(seam, in, SEAM * sizeof *in);
        return;
    }
    for (int k = -SEAM; k < SEAM; k++)
        seam[k] = in[(k + SEAM * period) % period];
}

void MW_BUILT(mw_stencil_kernel)(const mw_pass *pass, int first, int last)
{
    const mw_stencils *table = pass->stencils;
    double seam[2 * SEAM];
    for (int j = 0; j < table->row_count; j++) {
        for (int p = first; p < last; p++) {
            const mw_row *items = table->rows + (size_t)p * (size_t)table->row_count + j;
            const ptrdiff_t start = table->row_start[j];
            const size_t node = (size_t)p * table->plane_size + (size_t)start;
            const row at = {pass,
                            pass->in.base + start,
                            pass->in.plane + p,
                            table->row_start + j,
                            pass->in.base + pass->in.plane[p] + start,
                            pass->now ? pass->now + node : NULL,
                            table->slowness ? table->slowness + node : NULL,
                            pass->out.base + pass->out.plane[p] + start};
            if (table->period)
                copy_seam(at.in, table->period, seam + SEAM);
            for (const mw_run *run = table->runs + items[0].run; run < table->runs + items[1].run;
                 run++)
                apply_run(&at, run);
            if (items[0].odd < items[1].odd)
                apply_odd_quads(&at, items, seam + SEAM);
        }
    }
}
