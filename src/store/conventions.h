/* What netCDF and the CF conventions say of an array: how it is packed, and what its axes are. */
#ifndef MW_STORE_CONVENTIONS_H
#define MW_STORE_CONVENTIONS_H

#include "store/hdf.h"

enum { MW_MOST_FILLS = 6, MW_UNNAMED = -1 };

typedef struct {
    double scale, offset;
    double wrap; /* to be added to a negative value that stands for an unsigned one */
    double fills[MW_MOST_FILLS], least, most;
    int fill_count;
} mw_packing;

mw_packing mw_packing_of(mw_hdf *hdf, hid_t dataset);
/* From stored values to true ones, with NaN for those that are missing. */
void mw_unpack(const mw_packing *packing, double *values, size_t count);

typedef struct {
    const char *name; /* "" if it has none */
    int axis;         /* that the name stands for, or MW_UNNAMED */
    double *at;       /* NULL if it has no coordinates */
    double rounding;  /* of those, from their type */
} mw_dimension;

/* The coordinates belong to the file's scope. */
mw_dimension mw_dimension_of(mw_hdf *hdf, hid_t dataset, int place, size_t count);

#endif
