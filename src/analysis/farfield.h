/* The far field of what a box monitor holds, by Kirchhoff's integral. */
#ifndef MW_ANALYSIS_FARFIELD_H
#define MW_ANALYSIS_FARFIELD_H

#include "store/result.h"

/* At angles from +x towards +y. The intensity is the power in a unit of angle, or in 3D and about
 * an axis of solid angle. */
typedef struct {
    double frequency;
    size_t count;
    double *angles, *intensity, *cross_section; /* the last is NULL with no incident wave */
} mw_pattern;

/* One for each of the monitor's frequencies; returns their number. `name` may be NULL for the first
 * box. */
size_t mw_far_field(mw_scope *scope, const mw_result *result, const char *name, size_t angles,
                    mw_pattern **patterns);

#endif
