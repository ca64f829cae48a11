/* The monitors in a result: a group /monitors/K for each, in the scenario's order. */
#ifndef MW_STORE_MONITORS_H
#define MW_STORE_MONITORS_H

#include "solver/simulation.h"
#include "store/hdf.h"

/* The bytes that mw_monitors_write() adds at its first call. */
double mw_monitors_bytes(const mw_monitors *monitors);
/* Collective; `hdf` is NULL on all ranks but the first. */
void mw_monitors_write(mw_hdf *hdf, const mw_simulation *simulation);

typedef struct {
    const char *name;
    size_t frequency_count, surfel_count;
    double *frequencies, *flux;
    mw_surfel *surfels; /* these two only if they were asked for */
    double *sums;
} mw_stored_monitor;

/* Returns their number. */
size_t mw_monitors_read(mw_hdf *hdf, bool with_surfaces, mw_stored_monitor **monitors);

#endif
