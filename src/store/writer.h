/* Writes a result. Every function is collective; the first rank alone touches the file.
 *
 * Data is flushed before the count that covers it, so a killed run leaves a file whose counts are
 * true. */
#ifndef MW_STORE_WRITER_H
#define MW_STORE_WRITER_H

#include "solver/measure.h"
#include "solver/verify.h"
#include "store/result.h"

typedef struct {
    const char *path, *scenario, *effective, *fingerprint, *inputs, *run_id;
    double snapshots; /* at most */
    bool supersedes; /* the result at the path is a coarser try at the same, and need not be kept */
} mw_header;

typedef struct mw_writer mw_writer;

/* Starts a result under a temporary name, with `snapshots` and `samples` copied from `earlier` if
 * it is given (on the first rank). At the first commit it takes the place of that, or of an
 * unrelated earlier result, which becomes NAME.prev.h5. */
mw_writer *mw_writer_new(mw_scope *scope, const mw_simulation *simulation, const mw_header *header,
                         const mw_result *earlier, size_t snapshots, size_t samples);

/* Takes the probes' values at the present step. */
void mw_writer_sample(mw_writer *writer);
void mw_writer_snapshot(mw_writer *writer, const mw_transform *transform, double energy,
                        const double error[2]);
void mw_writer_transform(mw_writer *writer, const mw_transform *transform);
void mw_writer_monitors(mw_writer *writer);
/* Makes all that has been given so far complete. */
void mw_writer_commit(mw_writer *writer, double step_seconds);
/* A commit rewrites the index of all snapshots. Where they are small and very many, this waits for
 * as many as outweigh that, or for a tenth of a second of stepping. */
void mw_writer_commit_if_due(mw_writer *writer, double step_seconds);
size_t mw_writer_snapshots(const mw_writer *writer);

/* Every committed sample of the probes, on the first rank. */
double *mw_writer_traces(const mw_writer *writer);
void mw_writer_estimate(mw_writer *writer, const mw_estimate *estimate);

/* Not collective. These do nothing to a file that a write has failed on. */
void mw_writer_sync(const mw_writer *writer); /* to the disk, before a checkpoint relies on it */
void mw_writer_set_status(mw_writer *writer, const char *status);
void mw_writer_describe(const mw_writer *writer);

double mw_snapshot_bytes(const mw_simulation *simulation);

#endif
