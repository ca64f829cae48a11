/* The spectra of a result's probes and monitors. Each is of û = ∫u e^(iωt) dt. */
#ifndef MW_ANALYSIS_SPECTRA_H
#define MW_ANALYSIS_SPECTRA_H

#include <complex.h>

#include "problem/problem.h"
#include "store/result.h"

typedef struct {
    const char *name;
    bool is_flux;
    size_t count;
    double *frequencies, *values; /* a flux, or an amplitude */
    double *phases;               /* of a probe, in radians */
    double *excited; /* 1, or 0 where the signals have under 1e-3 of their peak amplitude */
} mw_curve;

/* The probes' frequencies. NaN and 0 leave them to the first monitor, or to the traces' own band.
 */
typedef struct {
    double fmin, fmax;
    size_t count;
} mw_range;

/* Monitors first. Returns their number. */
size_t mw_spectra(mw_scope *scope, const mw_result *result, mw_range *range, mw_curve **curves);
/* Divides each by the one of its name. */
void mw_spectra_divide(mw_scope *scope, mw_curve *curves, size_t count, const mw_curve *others,
                       size_t other_count, const char *path);

/* A result's own problem, or NULL if its input files are gone. */
const mw_problem *mw_result_problem(mw_scope *scope, const mw_result *result);
/* The transform of a signal over a result's run. */
double complex mw_signal_transform(const mw_result *result, const mw_field *signal,
                                   double frequency);

#endif
