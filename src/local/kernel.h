/* Applies a stage's stencils. There is one build of this for each instruction set. */
#ifndef MW_LOCAL_KERNEL_H
#define MW_LOCAL_KERNEL_H

#include "base/instructions.h"
#include "local/extent.h"
#include "local/table.h"

/* A field, by own planes. Those within reach beyond them have places too. */
typedef struct {
    double *base;
    const ptrdiff_t *plane;
} mw_view;

/* What becomes of a node's sum. */
typedef enum {
    MW_STORE,  /* out = sum */
    MW_LEAP,   /* out = 2 in − out + sum */
    MW_CORRECT /* out = 2 now + in − out + sum */
} mw_finish;

typedef struct {
    const mw_stencils *stencils;
    mw_finish finish;
    mw_view in, out;
    const double *now;
    mw_layer_memory *memory;     /* NULL to leave the layers unstretched */
    const double *loss, *before; /* if given, the sum also takes −2 loss (in − before) */
    const mw_extent *within;     /* if given, the rows and quads to take */
} mw_pass;

/* Takes the planes from `first` up to `last`. */
typedef void mw_stencil_kernel(const mw_pass *pass, int first, int last);
mw_stencil_kernel mw_stencil_kernel_avx2, mw_stencil_kernel_portable;

#endif
