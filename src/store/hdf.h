/* HDF5 calls that fail with a message, and identifiers that close with their scope. */
#ifndef MW_STORE_HDF_H
#define MW_STORE_HDF_H

#include <hdf5.h>

#include "base/scope.h"

enum { MW_MAX_RANK = 4 };

typedef struct mw_hdf {
    mw_scope *scope;
    const char *path; /* as the user knows it */
    mw_where where;
    hid_t file;
    bool writing;
    bool broken; /* closing after a failed write can ruin the file, so it stays open */
} mw_hdf;

/* A box of a dataset. */
typedef struct {
    int rank;
    hsize_t start[MW_MAX_RANK], count[MW_MAX_RANK];
} mw_slab;

/* Refuses a file that is missing, cut short or not HDF5. */
mw_hdf *mw_hdf_open(mw_scope *scope, const char *path, mw_where where);
/* Creates `temporary`, which will become `path`. No dataset may have more than `chunks` chunks. */
mw_hdf *mw_hdf_create(mw_scope *scope, const char *temporary, const char *path, double chunks);
void mw_hdf_flush(mw_hdf *hdf);

hid_t mw_hdf_check(mw_hdf *hdf, hid_t result);
/* Checks an identifier, and closes it with `scope`. */
hid_t mw_hdf_keep(mw_hdf *hdf, mw_scope *scope, hid_t id);
hid_t mw_hdf_text_type(mw_hdf *hdf);

/* Attributes. Setting one again overwrites it in place. */
void mw_hdf_set_text(mw_hdf *hdf, hid_t object, const char *name, const char *text);
void mw_hdf_set_real(mw_hdf *hdf, const char *name, double value);
void mw_hdf_set_whole(mw_hdf *hdf, const char *name, long value);
bool mw_hdf_has(mw_hdf *hdf, const char *name);
const char *mw_hdf_text(mw_hdf *hdf, const char *name);
double mw_hdf_number(mw_hdf *hdf, const char *name);
/* Refuses a value that is not a whole number from 0 to `most`. */
long mw_hdf_count(mw_hdf *hdf, const char *name, double most);

void mw_hdf_new_group(mw_hdf *hdf, const char *name);
/* With a `chunk`, a first dimension of 0 grows as it is written. */
hid_t mw_hdf_new_dataset(mw_hdf *hdf, const char *name, hid_t type, const mw_slab *whole,
                         const hsize_t *chunk, int compress);
void mw_hdf_write(mw_hdf *hdf, hid_t dataset, const mw_slab *slab, const double *values);

/* Opens a dataset and gives its extent. If it is absent: -1, or a refusal if it is `required`. */
hid_t mw_hdf_dataset(mw_hdf *hdf, const char *name, bool required, mw_slab *whole);
/* Refuses a dataset that is compressed in a way that this HDF5 cannot undo. */
void mw_hdf_check_filters(mw_hdf *hdf, hid_t dataset, const char *name);
void mw_hdf_read(mw_hdf *hdf, hid_t dataset, const mw_slab *slab, double *values);
/* The first `count` values of a one-dimensional dataset. */
double *mw_hdf_read_list(mw_hdf *hdf, const char *name, size_t count);
_Noreturn void mw_hdf_damaged(mw_hdf *hdf, const char *part);

#endif
