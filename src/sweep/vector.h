/* Tiles in vector registers, for the instruction set that the including file is compiled for. */
#ifndef MW_SWEEP_VECTOR_H
#define MW_SWEEP_VECTOR_H

#include "sweep/kernel.h"

#define INLINE static inline __attribute__((always_inline))
/* NOLINTNEXTLINE(bugprone-macro-parentheses): it declares i */
#define EACH_OF(i, first, last) _Pragma("GCC unroll 8") for (int i = (first); (i) < (last); (i)++)
#define EACH(i, count) EACH_OF (i, 0, count)

#if defined __AVX512F__
#include <immintrin.h>
#define WIDTH 8
#elif defined __AVX2__ && defined __FMA__
#include <immintrin.h>
#define WIDTH 4
#else
#define WIDTH 2
#endif

/* A tile's row is PARTS vectors. Recursions wait on each result, so at least two run side by side:
 * where a row is one vector, a batch is two tiles. */
enum { PARTS = MW_TILE / WIDTH, BATCH = PARTS == 1 ? 2 : 1 };

typedef double vector __attribute__((vector_size(WIDTH * sizeof(double))));
typedef long long selector __attribute__((vector_size(WIDTH * sizeof(double))));

#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (selector){__VA_ARGS__})
#endif

/* Neighbouring tiles; `parts` vectors of each row are in use, and are known when compiling. */
typedef struct {
    vector at[MW_TILE][BATCH * PARTS];
    int parts;
} batch;

/* Fused by name, never by the compiler, so that the same sum rounds the same way in every loop that
 * forms it. A resumed run depends on that. */
INLINE vector multiply_add(vector a, vector b, vector c)
{
#if WIDTH == 8
    return _mm512_fmadd_pd(a, b, c);
#elif WIDTH == 4
    return _mm256_fmadd_pd(a, b, c);
#else
    return a * b + c;
#endif
}

INLINE vector get(const double *lanes, int part)
{
    return ((const vector *)lanes)[part];
}

INLINE void put(double *lanes, int part, vector value)
{
    ((vector *)lanes)[part] = value;
}

/* Swaps the odd runs of `length` lanes in *a with the even runs in *b. */
INLINE void interleave(vector *a, vector *b, int length)
{
    const vector x = *a, y = *b;
#if WIDTH == 8
    /* Between them, the last two stages do that in instructions that need no index register. */
    *a = length == 1 ? SHUFFLE(x, y, 0, 8, 2, 10, 4, 12, 6, 14)
                     : SHUFFLE(x, y, 0, 1, 4, 5, 8, 9, 12, 13);
    *b = length == 1 ? SHUFFLE(x, y, 1, 9, 3, 11, 5, 13, 7, 15)
                     : SHUFFLE(x, y, 2, 3, 6, 7, 10, 11, 14, 15);
#elif WIDTH == 4
    *a = length == 1 ? SHUFFLE(x, y, 0, 4, 2, 6) : SHUFFLE(x, y, 0, 1, 4, 5);
    *b = length == 1 ? SHUFFLE(x, y, 1, 5, 3, 7) : SHUFFLE(x, y, 2, 3, 6, 7);
#else
    (void)length;
    *a = SHUFFLE(x, y, 0, 2);
    *b = SHUFFLE(x, y, 1, 3);
#endif
}

/* Transposes each tile. */
INLINE void transpose(batch *s)
{
    EACH (p, s->parts)
        EACH (stage, 3)
            EACH (j, MW_TILE)
                if (1 << stage < WIDTH && !(j & 1 << stage))
                    interleave(&s->at[j][p], &s->at[j + (1 << stage)][p], 1 << stage);
    EACH (j, MW_TILE) {
        EACH (p, j / WIDTH) {
            vector *mirror = &s->at[p * WIDTH + j % WIDTH][j / WIDTH], held = *mirror;
            *mirror = s->at[j][p];
            s->at[j][p] = held;
        }
    }
}

/* The next row. The empty statement hides the sum from the compiler, which would otherwise keep the
 * address of each row of each field across a loop, and run out of registers. */
#define NEXT_ROW(pointer, step)                                                                    \
    do {                                                                                           \
        (pointer) += (step);                                                                       \
        if (!__builtin_constant_p(step))                                                           \
            __asm__("" : "+r"(pointer));                                                           \
    } while (0)

INLINE void load(batch *s, const double *from, size_t step)
{
    EACH (j, MW_TILE) {
        EACH (p, s->parts)
            s->at[j][p] = get(from, p);
        NEXT_ROW(from, step);
    }
}

INLINE void store(const batch *s, double *to, size_t step)
{
    EACH (j, MW_TILE) {
        EACH (p, s->parts)
            put(to, p, s->at[j][p]);
        NEXT_ROW(to, step);
    }
}

INLINE void scale(batch *s, double weight)
{
    EACH (j, MW_TILE)
        EACH (p, s->parts)
            s->at[j][p] *= weight;
}

INLINE void accumulate(batch *s, double weight, const double *from, size_t step)
{
    EACH (j, MW_TILE) {
        EACH (p, s->parts)
            s->at[j][p] = multiply_add(weight - (vector){0}, get(from, p), s->at[j][p]);
        NEXT_ROW(from, step);
    }
}

INLINE void scale_and_add(batch *s, double weight, const double *from, size_t step)
{
    EACH (j, MW_TILE) {
        EACH (p, s->parts)
            s->at[j][p] = multiply_add(weight - (vector){0}, s->at[j][p], get(from, p));
        NEXT_ROW(from, step);
    }
}

/* Asks for the tiles of a batch that is still to come. */
INLINE void prefetch(const batch *s, const double *from, size_t step)
{
    EACH (j, MW_TILE) {
        EACH (tile, s->parts / PARTS)
            __builtin_prefetch(from + (size_t)tile * MW_TILE, 0, 2);
        NEXT_ROW(from, step);
    }
}

#endif
