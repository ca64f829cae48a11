/* The whole state of a run, in a form that does not depend on the ranks, threads or kernel. */
#ifndef MW_STORE_CHECKPOINT_H
#define MW_STORE_CHECKPOINT_H

#include "solver/measure.h"

enum { MW_CHECKPOINT_VERSION = 2 };

typedef struct {
    struct mw_hdf *hdf;
    const char *run_id; /* of the result that it continues */
    long step, snapshots;
    mw_layering layering; /* of its grid, which a resumed run keeps */
} mw_checkpoint;

/* Collective. The file takes its name only when it is whole. */
void mw_checkpoint_write(mw_scope *scope, const char *path, mw_simulation *simulation,
                         const mw_transform *transform, const char *run_id, size_t snapshots);

mw_checkpoint mw_checkpoint_open(mw_scope *scope, const char *path, const mw_problem *problem);
/* Each rank reads its own planes, into a simulation that has been started. */
void mw_checkpoint_restore(const mw_checkpoint *checkpoint, mw_simulation *simulation,
                           const mw_transform *transform);

#endif
