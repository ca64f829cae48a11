#include "base/instructions.h"

#include <string.h>

#include "base/text.h"

const char *const mw_instruction_names[MW_INSTRUCTION_SETS] = {"avx512", "avx2", "portable"};

bool mw_instructions_available(mw_instructions set)
{
#ifdef HAVE_AVX512
    if (set == MW_AVX512)
        return __builtin_cpu_supports("avx512f") && mw_instructions_available(MW_AVX2);
#endif
#ifdef HAVE_AVX2
    if (set == MW_AVX2)
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#endif
    return set == MW_PORTABLE;
}

mw_instructions mw_instructions_find(mw_scope *scope, const char *name)
{
    if (name && strcmp(name, MW_REFERENCE_KERNEL) == 0)
        return MW_PORTABLE;
    mw_text names = {.scope = scope};
    for (mw_instructions set = 0; set < MW_INSTRUCTION_SETS; set++) {
        if (!mw_instructions_available(set))
            continue;
        if (!name || strcmp(name, "auto") == 0 || strcmp(name, mw_instruction_names[set]) == 0)
            return set;
        mw_text_print(&names, "%s, ", mw_instruction_names[set]);
    }
    mw_refuse(scope, MW_NOWHERE, "there is no kernel '%s' on this processor; use %sor %s", name,
              names.data, MW_REFERENCE_KERNEL);
}
