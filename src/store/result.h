/* Reads a result. Whatever a killed run left unfinished is left out. */
#ifndef MW_STORE_RESULT_H
#define MW_STORE_RESULT_H

#include <stdint.h>

#include "base/field.h"

enum { MW_FORMAT_VERSION = 1 };

/* The arrays over the box. In a file of modes each "snapshot" is a mode, and its time a frequency.
 */
typedef enum {
    MW_SNAPSHOT,
    MW_OTHER_X, /* the other field of Maxwell's */
    MW_OTHER_Y,
    MW_IMAGINARY,                    /* of a Bloch mode: add it to any of the three above */
    MW_REAL_PART = 2 * MW_IMAGINARY, /* of the transform */
    MW_IMAGINARY_PART,
    MW_LAYERS
} mw_layer;

typedef struct {
    struct mw_hdf *hdf;
    const char *path, *version, *status, *title, *kernel, *effective, *fingerprint, *inputs,
        *run_id;
    const char *length_unit, *time_unit, *field; /* or NULL */
    bool of_modes;
    double dt, step_seconds, sources_end;
    double predicted, frequency_predicted, estimate; /* NaN if it has none */
    long steps, active_nodes;

    int dimension;
    size_t count[MW_AXES], nodes;
    double *at[MW_AXES];
    size_t snapshots;
    double *times, *energy, *error[2]; /* the L² and greatest errors, or NULL */

    size_t probes, samples;
    const char **probe_names;
    size_t frequency_count; /* 0 until the transform has been written */
    double *frequencies;

    int64_t layers[MW_LAYERS], traces, trace_times; /* HDF5 datasets; negative if absent */
} mw_result;

/* A box of nodes. */
typedef struct {
    size_t first[MW_AXES], count[MW_AXES];
} mw_window;

/* The first refuses a file of modes. */
mw_result *mw_result_open(mw_scope *scope, const char *path);
mw_result *mw_result_open_any(mw_scope *scope, const char *path);
/* Its title, or else its name. */
const char *mw_result_heading(const mw_result *result);
mw_bounds mw_result_box(const mw_result *result);
double mw_result_spacing(const mw_result *result); /* the least */
/* A figure of each mode, or NULL if the file has none of that name. */
double *mw_result_figure(const mw_result *result, const char *name);

void mw_result_require_probes(mw_scope *scope, const mw_result *result);

void mw_result_read(const mw_result *result, mw_layer layer, size_t index, mw_window window,
                    double *values);
/* `count` rows from `first` of the probes' samples, and their times. */
void mw_result_read_samples(const mw_result *result, size_t first, size_t count, double *times,
                            double *values);

#endif
