/* Pictures of a result. */
#ifndef MW_PICTURE_RENDER_H
#define MW_PICTURE_RENDER_H

#include "store/result.h"

typedef enum {
    MW_SHOW_FIELD,
    MW_SHOW_RUN,
    MW_SHOW_PROBES,
    MW_SHOW_AMPLITUDE,
    MW_SHOW_PHASE
} mw_subject;

typedef struct {
    mw_subject subject;
    size_t index;      /* of the snapshot, the mode or the frequency */
    const char *slice; /* as "z=0.5", or NULL */
    double limit;      /* of the colour scale; 0 to fit the data */
    int size;
    double range; /* in decibels below the limit; 0 for a linear scale */
    bool arrows;  /* of the other field, over its magnitude */
} mw_picture;

void mw_render_field(mw_scope *scope, const mw_result *result, const mw_picture *picture,
                     const char *path);
void mw_render_probes(mw_scope *scope, const mw_result *result, const mw_picture *picture,
                      const char *path);

#endif
