/* Reads a result. Whatever a killed run left unfinished is left out. */
#ifndef MW_STORE_RESULT_H
#define MW_STORE_RESULT_H

#include <stdint.h>

#include "base/field.h"

enum { MW_FORMAT_VERSION = 1 };

typedef struct {
    struct mw_hdf *hdf;
    const char *path, *version, *status, *title, *kernel, *effective, *fingerprint, *inputs,
        *run_id;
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

    int64_t field, traces, trace_times, transform[2]; /* HDF5 datasets */
} mw_result;

typedef enum { MW_SNAPSHOT, MW_REAL_PART, MW_IMAGINARY_PART } mw_layer;

/* A box of nodes. */
typedef struct {
    size_t first[MW_AXES], count[MW_AXES];
} mw_window;

mw_result *mw_result_open(mw_scope *scope, const char *path);

void mw_result_require_probes(mw_scope *scope, const mw_result *result);

void mw_result_read(const mw_result *result, mw_layer layer, size_t index, mw_window window,
                    double *values);
/* `count` rows from `first` of the probes' samples, and their times. */
void mw_result_read_samples(const mw_result *result, size_t first, size_t count, double *times,
                            double *values);

#endif
