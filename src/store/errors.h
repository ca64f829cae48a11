/* What a result records of its own error. */
#ifndef MW_STORE_ERRORS_H
#define MW_STORE_ERRORS_H

#include "solver/simulation.h"
#include "store/hdf.h"

/* The predicted errors, and a table of the error of a resonance against its frequency. */
void mw_errors_predict(mw_hdf *hdf, const mw_simulation *simulation);
/* From that table; NaN for a result that has none. */
double mw_errors_at_frequency(mw_hdf *hdf, double frequency);

#endif
