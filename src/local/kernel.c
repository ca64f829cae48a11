/* A stencil is bound by its loads. A plain run takes two planes at once, which share most of
 * theirs. Any other run takes its weights one at a time, over as many quads as there are registers
 * for. */
#include "local/kernel.h"

#include <string.h>

#ifdef FUZZING /* whose checks, in every copy, would take minutes to compile */
#define INLINE static
#else
#define INLINE static inline __attribute__((always_inline))
#endif
/* NOLINTNEXTLINE(bugprone-macro-parentheses): it declares i */
#define EACH(i, count) _Pragma("GCC unroll 14") for (ptrdiff_t i = 0; (i) < (count); (i)++)

#if defined __AVX2__ && defined __FMA__
#include <immintrin.h>
#define WIDTH 4
#else
#define WIDTH 2
#endif

enum { PARTS = MW_LANES / WIDTH, GROUP = 12, SEAM = 16, AHEAD = 128 };

typedef double vector
    __attribute__((vector_size(WIDTH * sizeof(double)), aligned(sizeof(double)), may_alias));

/* Nodes of a row, in whole quads. */
typedef struct {
    int32_t from, to;
} span;

/* The row in hand. */
typedef struct {
    const mw_pass *pass;
    const double *origin; /* of the input, in any plane */
    const ptrdiff_t *plane, *row_start;
    const double *in, *now, *slowness, *loss, *before;
    double *out;
    ptrdiff_t ahead; /* to what is worth fetching early */
    span within;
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

INLINE vector with_loss(vector sum, const double *loss, vector own, const double *before)
{
    return multiply_add(splat(2) * load(loss), load(before) - own, sum);
}

INLINE void finish(const row *at, ptrdiff_t from, vector *sums, int count)
{
    double *out = at->out + from;
    const double *in = at->in + from;
    if (at->slowness)
        EACH (k, count)
            sums[k] /= load(at->slowness + from + k * WIDTH);
    if (at->loss)
        EACH (k, count)
            sums[k] = with_loss(sums[k], at->loss + from + k * WIDTH, load(in + k * WIDTH),
                                at->before + from + k * WIDTH);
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
        __asm__("" : "+r"(in)); /* an address in two registers would make each load slower */
        EACH (k, count)
            sums[k] = multiply_add(weight, load(in + k * WIDTH), sums[k]);
    }
    finish(at, from, sums, count);
}

/* The last two groups share what is left, as a small one would wait on its own sums. */
static void apply_run(const row *at, const mw_run *run, span part)
{
    const mw_term *terms = at->pass->stencils->terms + run->first, *end = terms + run->count;
    ptrdiff_t from = part.from;
    for (int left = (part.to - part.from) / WIDTH; left > 0;) {
        const int count = left <= GROUP ? left : left < 2 * GROUP ? left / 2 : GROUP;
        switch (count) {
#define CASE(count)                                                                                \
    case count:                                                                                    \
        apply_group(at, terms, end, from, count);                                                  \
        break
            CASE(1);
            CASE(2);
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

/* The bits of a node's sum do not depend on the `height`, in planes. */
INLINE void apply_plain(const row *rows, const mw_run *run, span part, int dimension, int reach,
                        int height, mw_finish ending)
{
    const mw_stencils *table = rows->pass->stencils;
    const ptrdiff_t row_stride = rows->row_start[1] - rows->row_start[0], ahead = rows->ahead;
    const double *planes[MW_SPAN + 1], *now = rows->now, *slowness = rows->slowness,
                                       *loss = rows->loss, *before = rows->before;
    double *const out[2] = {rows[0].out, rows[height - 1].out};
    const ptrdiff_t plane_size = (ptrdiff_t)table->plane_size;
    vector weights[MW_REACH + 1];
    EACH (k, reach + 1)
        weights[k] = splat(table->terms[run->first + run->count - 1 - (uint32_t)k].weight);
    EACH (k, 2L * reach + height)
        planes[k] = rows->origin + rows->plane[k - reach];
    for (ptrdiff_t at = part.from; at < part.to; at += WIDTH) {
        vector sums[2], own[2], below[2], above[2];
        EACH (h, height) {
            below[h] = above[h] = own[h] = load(planes[reach + h] + at);
            sums[h] = weights[0] * own[h];
        }
        EACH (n, reach) {
            const ptrdiff_t k = n + 1;
            below[1] = below[0];
            above[0] = above[height - 1];
            below[0] = load(planes[reach - k] + at);
            above[height - 1] = load(planes[reach + height - 1 + k] + at);
            EACH (h, height) {
                const double *in = planes[reach + h] + at;
                vector ring = (load(in - k) + load(in + k)) + (below[h] + above[h]);
                if (dimension == 3)
                    ring += load(in - k * row_stride) + load(in + k * row_stride);
                sums[h] = multiply_add(weights[k], ring, sums[h]);
            }
        }
        EACH (h, height) {
            const ptrdiff_t node = h * plane_size + at;
            if (slowness) {
                sums[h] /= load(slowness + node);
                __builtin_prefetch(slowness + node + ahead);
            }
            if (ending != MW_CORRECT && loss) {
                sums[h] = with_loss(sums[h], loss + node, own[h], before + node);
                __builtin_prefetch(loss + node + ahead);
                __builtin_prefetch(before + node + ahead);
            }
            if (ending == MW_LEAP)
                sums[h] += multiply_add(splat(2), own[h], -load(out[h] + at));
            if (ending == MW_CORRECT)
                sums[h] += multiply_add(splat(2), load(now + h * plane_size + at), own[h]) -
                           load(out[h] + at);
            *(vector *)(out[h] + at) = sums[h];
            __builtin_prefetch(ending == MW_STORE ? planes[2L * reach + h] + at + ahead
                                                  : out[h] + at + ahead);
            if (ending == MW_LEAP)
                __builtin_prefetch(planes[2L * reach + h] + at + ahead);
        }
    }
}

#define FOR_REACH(reach, DO)                                                                       \
    switch (reach) {                                                                               \
    case 1:                                                                                        \
        DO(1);                                                                                     \
        break;                                                                                     \
    case 2:                                                                                        \
        DO(2);                                                                                     \
        break;                                                                                     \
    case 3:                                                                                        \
        DO(3);                                                                                     \
        break;                                                                                     \
    case 4:                                                                                        \
        DO(4);                                                                                     \
        break;                                                                                     \
    case 5:                                                                                        \
        DO(5);                                                                                     \
        break;                                                                                     \
    default:                                                                                       \
        DO(MW_REACH);                                                                              \
    }

INLINE void apply_plain_of_reach(const row *rows, const mw_run *run, span part, int dimension,
                                 int reach, int height)
{
    if (rows->pass->finish == MW_STORE)
        apply_plain(rows, run, part, dimension, reach, height, MW_STORE);
    else if (rows->pass->finish == MW_LEAP)
        apply_plain(rows, run, part, dimension, reach, height, MW_LEAP);
    else if (reach <= 2) /* as a second stage's is */
        apply_plain(rows, run, part, dimension, reach, height, MW_CORRECT);
}

static void apply_plain_run(const row *rows, const mw_run *run, span part, int height)
{
    const mw_stencils *table = rows->pass->stencils;
#define PLAIN(reach)                                                                               \
    (table->dimension == 3 ? (height == 2 ? apply_plain_of_reach(rows, run, part, 3, reach, 2)     \
                                          : apply_plain_of_reach(rows, run, part, 3, reach, 1))    \
                           : (height == 2 ? apply_plain_of_reach(rows, run, part, 2, reach, 2)     \
                                          : apply_plain_of_reach(rows, run, part, 2, reach, 1)))
    FOR_REACH(table->reach, PLAIN)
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
        const unsigned stretched = at->pass->memory ? quad->stretched : 0;
        if (quad->from < at->within.from || quad->from >= at->within.to) {
            stretch += (size_t)__builtin_popcount(stretched);
            continue;
        }
        const double *along = at->in + quad->from;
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
                vector sum = {0};
                EACH (side, 2) {
                    const vector flux = SUM(layer->block[side]),
                                 filtered = filter(by, memory, (int)side, lane, flux);
                    sum += dimension == 2 && axis == 1 && table->radial
                               ? multiply_add(load(by->through[side] + lane), flux - filtered,
                                              filtered)
                               : filtered;
                }
                sum = filter(by, memory, MW_FLUX_SUM, lane, sum);
                sums[part] += dimension == 2 && axis == 1 && table->radial
                                  ? filter(by, memory, MW_RADIUS, lane, sum)
                                  : sum;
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
#define ODD(reach) apply_odd_of_reach(at, items, seam, reach)
    FOR_REACH(at->pass->stencils->reach, ODD)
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

INLINE row row_at(const mw_pass *pass, int plane, int j)
{
    const mw_stencils *table = pass->stencils;
    const ptrdiff_t start = table->row_start[j];
    const size_t node = (size_t)plane * table->plane_size + (size_t)start;
    return (row){pass,
                 pass->in.base + start,
                 pass->in.plane + plane,
                 table->row_start + j,
                 pass->in.base + pass->in.plane[plane] + start,
                 pass->now ? pass->now + node : NULL,
                 table->slowness ? table->slowness + node : NULL,
                 pass->loss ? pass->loss + node : NULL,
                 pass->loss ? pass->before + node : NULL,
                 pass->out.base + pass->out.plane[plane] + start,
                 table->dimension == 3 ? table->row_start[j + 1] - start : AHEAD,
                 pass->within
                     ? (span){pass->within->low[MW_ALONG_ROW], pass->within->high[MW_ALONG_ROW]}
                     : (span){0, INT32_MAX}};
}

INLINE span overlap(span one, span other)
{
    return (span){one.from > other.from ? one.from : other.from,
                  one.to < other.to ? one.to : other.to};
}

INLINE span span_of(const row *at, const mw_run *run)
{
    return overlap(at->within, (span){run->from, run->from + run->quads * MW_LANES});
}

INLINE void apply_alone(const row *at, const mw_run *run, span part)
{
    if (part.from < part.to && run->plain)
        apply_plain_run(at, run, part, 1);
    else if (part.from < part.to)
        apply_run(at, run, part);
}

/* Two plain runs, one above the other, go together as far as they overlap. False if they do not. */
INLINE bool apply_pair(const row rows[2], const mw_run *const runs[2])
{
    const span parts[2] = {span_of(rows, runs[0]), span_of(rows, runs[1])},
               both = overlap(parts[0], parts[1]);
    if (!runs[0]->plain || !runs[1]->plain || runs[0]->first != runs[1]->first ||
        both.to <= both.from)
        return false;
    EACH (h, 2)
        apply_alone(&rows[h], runs[h], (span){parts[h].from, both.from});
    apply_plain_run(rows, runs[0], both, 2);
    EACH (h, 2)
        apply_alone(&rows[h], runs[h], (span){both.to, parts[h].to});
    return true;
}

/* The rows at one place in `height` planes. */
INLINE void apply_rows(const mw_pass *pass, int plane, int j, int height)
{
    const mw_stencils *table = pass->stencils;
    const row rows[2] = {row_at(pass, plane, j), row_at(pass, plane + height - 1, j)};
    const mw_row *first = table->rows + (size_t)plane * (size_t)table->row_count + j,
                 *items[2] = {first, first + (ptrdiff_t)(height - 1) * table->row_count};
    const uint32_t counts[2] = {items[0][1].run - items[0]->run,
                                height == 2 ? items[1][1].run - items[1]->run : 0};
    for (uint32_t k = 0; k < counts[0] || k < counts[1]; k++) {
        const mw_run *runs[2] = {table->runs + items[0]->run + k, table->runs + items[1]->run + k};
        if (k < counts[0] && k < counts[1] && apply_pair(rows, runs))
            continue;
        for (int h = 0; h < 2; h++)
            if (k < counts[h])
                apply_alone(&rows[h], runs[h], span_of(rows, runs[h]));
    }
    for (int h = 0; h < height; h++) {
        double seam[2 * SEAM];
        if (table->period)
            copy_seam(rows[h].in, table->period, seam + SEAM);
        if (items[h][0].odd < items[h][1].odd)
            apply_odd_quads(&rows[h], items[h], seam + SEAM);
    }
}

void MW_BUILT(mw_stencil_kernel)(const mw_pass *pass, int first, int last)
{
    const int low = pass->within ? pass->within->low[MW_ROWS] : 0,
              high = pass->within ? pass->within->high[MW_ROWS] : pass->stencils->row_count;
    for (int plane = first; plane < last; plane += 2)
        for (int j = low; j < high; j++)
            apply_rows(pass, plane, j, plane + 1 < last ? 2 : 1);
}
