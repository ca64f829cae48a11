/* The explicit five-point scheme on a square: the least work that a wave solver can do for a node.
 * Usage: stencil NODES STEPS. Prints the node updates a second. */
#include <stdio.h>
#include <stdlib.h>

#include "base/machine.h"
#include "base/scope.h"

#if defined __x86_64__ && !defined __clang__
__attribute__((target_clones("arch=skylake-avx512", "arch=haswell", "default")))
#endif
static void
step(size_t count, size_t pitch, const double *restrict now, double *restrict other)
{
    for (size_t row = pitch; row < (count - 1) * pitch; row += pitch) {
#pragma omp simd simdlen(8)
        for (size_t at = row + 8; at < row + count; at++)
            other[at] = 0.04 * now[at] - other[at] +
                        0.49 * (now[at - 1] + now[at + 1] + now[at - pitch] + now[at + pitch]);
    }
}

typedef struct {
    mw_scope *scope;
    size_t count;
    long steps;
} job;

static void measure(void *data)
{
    const job *given = data;
    const size_t count = given->count, pitch = count + 8;
    const long steps = given->steps;
    double *fields[2];
    for (int k = 0; k < 2; k++) {
        fields[k] = MW_NEW(given->scope, double, count *pitch + 256) + 256 * (size_t)k;
        for (size_t at = 0; at < count * pitch; at++)
            fields[k][at] = (double)(at % 17);
    }
    const double start = mw_clock();
    for (long k = 0; k < steps; k++)
        step(count, pitch, fields[k % 2], fields[1 - k % 2]);
    printf("%g\n", (double)((count - 2) * (count - 8)) * (double)steps / (mw_clock() - start));
}

int main(int count, char **arguments)
{
    mw_scope *scope = mw_scope_new();
    if (count != 3 || !scope)
        return EXIT_FAILURE;
    const mw_status status =
        mw_try(scope, measure,
               &(job){scope, strtoul(arguments[1], NULL, 10), strtol(arguments[2], NULL, 10)});
    mw_scope_free(scope);
    return (int)status;
}
