/* Which axis of an input array is which axis of the grid, and where its samples lie. */
#ifndef MW_STORE_LAYOUT_H
#define MW_STORE_LAYOUT_H

#include "store/dataset.h"
#include "store/hdf.h"

/* Fills in all of `result` but its values, and returns the part of the array that holds them. */
mw_slab mw_layout_find(mw_scope *scope, mw_hdf *hdf, hid_t dataset, const char *name, mw_slab whole,
                       const mw_region *box, mw_dataset *result);

#endif
