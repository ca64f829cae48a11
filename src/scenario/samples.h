/* Fields given by samples. Between them the value is cubic where they are smooth, and linear beside
 * a jump or a kink, so that nothing overshoots. */
#ifndef MW_SCENARIO_SAMPLES_H
#define MW_SCENARIO_SAMPLES_H

#include "scenario/table.h"
#include "store/dataset.h"

/* Rows of time and value. The signal is zero before the first and after the last. */
void mw_signal_attach(mw_scope *scope, mw_field *field, mw_numbers rows, const char *file);

/* A missing sample gives way to its neighbours. */
void mw_dataset_attach(mw_scope *scope, mw_field *field, mw_dataset dataset);

#endif
