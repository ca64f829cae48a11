/* The instruction sets that the kernels are compiled for, chosen at run time. */
#ifndef MW_BASE_INSTRUCTIONS_H
#define MW_BASE_INSTRUCTIONS_H

#include "base/scope.h"
#include "config.h"

typedef enum { MW_AVX512, MW_AVX2, MW_PORTABLE, MW_INSTRUCTION_SETS } mw_instructions;

extern const char *const mw_instruction_names[MW_INSTRUCTION_SETS];

/* The name of the plainest code, which borrows the portable kernels where it has none of its own.
 */
#define MW_REFERENCE_KERNEL "reference"

bool mw_instructions_available(mw_instructions set);
/* The best for NULL or "auto". */
mw_instructions mw_instructions_find(mw_scope *scope, const char *name);

/* A kernel's source is compiled with KERNEL set to each name, and defines MW_BUILT(prefix).
 * MW_BUILDS(prefix) lists their addresses by instruction set, and MW_BUILDS_TO_AVX2(prefix) does so
 * for a kernel that has no use for wider vectors. */
#define MW_PASTE(prefix, name) prefix##_##name
#define MW_EXPAND_AND_PASTE(prefix, name) MW_PASTE(prefix, name)
#define MW_BUILT(prefix) MW_EXPAND_AND_PASTE(prefix, KERNEL)
#ifdef HAVE_AVX512
#define MW_AVX512_BUILD(prefix) &prefix##_avx512
#else
#define MW_AVX512_BUILD(prefix) NULL
#endif
#ifdef HAVE_AVX2
#define MW_AVX2_BUILD(prefix) &prefix##_avx2
#else
#define MW_AVX2_BUILD(prefix) NULL
#endif
#define MW_BUILDS(prefix) MW_AVX512_BUILD(prefix), MW_AVX2_BUILD(prefix), &prefix##_portable
#define MW_BUILDS_TO_AVX2(prefix) MW_AVX2_BUILD(prefix), MW_AVX2_BUILD(prefix), &prefix##_portable

#endif
