/* Resonances in the probes' traces, by harmonic inversion. */
#ifndef MW_ANALYSIS_MODES_H
#define MW_ANALYSIS_MODES_H

#include "store/result.h"

/* amplitude · e^(−decay·t) · cos(2π·frequency·t + phase), with t counted from the window's start.
 */
typedef struct {
    double frequency, decay, amplitude, error;
} mw_mode;

/* NaN leaves a choice to the search. */
typedef struct {
    double fmin, fmax, from;
    void (*progress)(void *data, double part); /* told of the share that is done */
    void *data;
} mw_mode_search;

/* Fills in the search's defaults. Modes come in rising order, merged over the probes. */
size_t mw_modes_find(mw_scope *scope, const mw_result *result, mw_mode_search *search,
                     mw_mode **modes);

#endif
