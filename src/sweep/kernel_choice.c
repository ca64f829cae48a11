/* Chooses among the builds of kernel.c at run time. */
#include <string.h>

#include "base/text.h"
#include "config.h"
#include "sweep/kernel.h"

extern const mw_kernel mw_kernel_portable, mw_kernel_avx2, mw_kernel_avx512;

const mw_kernel *mw_kernel_available(int rank)
{
#ifdef HAVE_AVX512
    if (__builtin_cpu_supports("avx512f") && rank-- == 0)
        return &mw_kernel_avx512;
#endif
#ifdef HAVE_AVX2
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && rank-- == 0)
        return &mw_kernel_avx2;
#endif
    return rank == 0 ? &mw_kernel_portable : NULL;
}

const mw_kernel *mw_kernel_find(mw_scope *scope, const char *name)
{
    if (!name || strcmp(name, "auto") == 0)
        return mw_kernel_available(0);
    if (strcmp(name, MW_REFERENCE_KERNEL) == 0)
        return &mw_kernel_portable;
    mw_text names = {.scope = scope};
    for (int rank = 0; mw_kernel_available(rank); rank++) {
        if (strcmp(name, mw_kernel_available(rank)->name) == 0)
            return mw_kernel_available(rank);
        mw_text_print(&names, "%s, ", mw_kernel_available(rank)->name);
    }
    mw_refuse(scope, MW_NOWHERE, "there is no kernel '%s' on this processor; use %sor %s", name,
              names.data, MW_REFERENCE_KERNEL);
}
