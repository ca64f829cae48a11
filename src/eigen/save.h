/* Writes modes to a file that is laid out as a result is, with modes in place of snapshots. */
#ifndef MW_EIGEN_SAVE_H
#define MW_EIGEN_SAVE_H

#include "eigen/eigen.h"
#include "store/writer.h"

/* Scales each mode so that its greatest value is 1. */
void mw_modes_save(mw_scope *scope, const mw_resonances *found, const mw_header *header);

#endif
