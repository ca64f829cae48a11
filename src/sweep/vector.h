/* A tile in vector registers, for the instruction set that the including file is compiled for. */
#ifndef MW_SWEEP_VECTOR_H
#define MW_SWEEP_VECTOR_H

#include "sweep/kernel.h"

#define INLINE static inline __attribute__((always_inline))
#define EACH(i, count) _Pragma("GCC unroll 8") for (int i = 0; (i) < (count); (i)++)

/* Multiply-adds are fused by name, never by the compiler, so that the same sum rounds the same way
 * in every loop that forms it. A resumed run depends on that. */
#if defined __AVX512F__
#include <immintrin.h>
#define WIDTH 8
#define MULTIPLY_ADD _mm512_fmadd_pd
#elif defined __AVX2__ && defined __FMA__
#include <immintrin.h>
#define WIDTH 4
#define MULTIPLY_ADD _mm256_fmadd_pd
#else
#define WIDTH 2
#define MULTIPLY_ADD(a, b, c) ((a) * (b) + (c))
#endif

enum { PARTS = MW_TILE / WIDTH };

typedef double vector __attribute__((vector_size(WIDTH * sizeof(double)), may_alias));
typedef long long selector __attribute__((vector_size(WIDTH * sizeof(double))));

#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (selector){__VA_ARGS__})
#endif

typedef struct {
    vector at[MW_TILE][PARTS];
} square;

INLINE vector get(const double *lanes, int part)
{
    return ((const vector *)lanes)[part];
}

INLINE void put(double *lanes, int part, vector value)
{
    ((vector *)lanes)[part] = value;
}

INLINE vector broadcast(double value)
{
    return value - (vector){0};
}

/* Swaps the odd runs of `length` lanes in *a with the even runs in *b. */
INLINE void interleave(vector *a, vector *b, int length)
{
    const vector x = *a, y = *b;
#if WIDTH == 8
    *a = length == 1   ? SHUFFLE(x, y, 0, 8, 2, 10, 4, 12, 6, 14)
         : length == 2 ? SHUFFLE(x, y, 0, 1, 8, 9, 4, 5, 12, 13)
                       : SHUFFLE(x, y, 0, 1, 2, 3, 8, 9, 10, 11);
    *b = length == 1   ? SHUFFLE(x, y, 1, 9, 3, 11, 5, 13, 7, 15)
         : length == 2 ? SHUFFLE(x, y, 2, 3, 10, 11, 6, 7, 14, 15)
                       : SHUFFLE(x, y, 4, 5, 6, 7, 12, 13, 14, 15);
#elif WIDTH == 4
    *a = length == 1 ? SHUFFLE(x, y, 0, 4, 2, 6) : SHUFFLE(x, y, 0, 1, 4, 5);
    *b = length == 1 ? SHUFFLE(x, y, 1, 5, 3, 7) : SHUFFLE(x, y, 2, 3, 6, 7);
#else
    (void)length;
    *a = SHUFFLE(x, y, 0, 2);
    *b = SHUFFLE(x, y, 1, 3);
#endif
}

INLINE void transpose(square *s)
{
    EACH (stage, 3)
        EACH (j, MW_TILE)
            EACH (p, PARTS)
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

INLINE void load(square *s, const double *from, size_t step)
{
    EACH (j, MW_TILE)
        EACH (p, PARTS)
            s->at[j][p] = get(from + (size_t)j * step, p);
}

INLINE void store(const square *s, double *to, size_t step)
{
    EACH (j, MW_TILE)
        EACH (p, PARTS)
            put(to + (size_t)j * step, p, s->at[j][p]);
}

INLINE void scale(square *s, double weight)
{
    EACH (j, MW_TILE)
        EACH (p, PARTS)
            s->at[j][p] *= weight;
}

INLINE void accumulate(square *s, double weight, const double *from, size_t step)
{
    EACH (j, MW_TILE)
        EACH (p, PARTS)
            s->at[j][p] =
                MULTIPLY_ADD(broadcast(weight), get(from + (size_t)j * step, p), s->at[j][p]);
}

INLINE void prefetch(const double *from, size_t step)
{
    EACH (j, MW_TILE)
        __builtin_prefetch(from + (size_t)j * step, 0, 2);
}

#endif
