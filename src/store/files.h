/* Putting files in place without losing what was there. */
#ifndef MW_STORE_FILES_H
#define MW_STORE_FILES_H

#include "base/scope.h"

/* Call before any file is opened. It stops HDF5 from closing, at exit, a file that a write failed
 * on. */
void mw_store_start(void);

/* A name to write under, before the file replaces `path`. It is removed with the scope. */
const char *mw_file_temporary(mw_scope *scope, const char *path);
void mw_file_sync(mw_scope *scope, const char *file, const char *shown);
/* If `durable`, the file reaches the disk before it takes the name. */
void mw_file_replace(mw_scope *scope, const char *temporary, const char *path, bool durable);
void mw_file_write(mw_scope *scope, const char *path, const void *bytes, size_t count);
bool mw_file_exists(const char *path);

/* Fails unless the disk, and the limit on file size, leave room for `bytes` more in `file`. */
void mw_file_reserve(mw_scope *scope, const char *file, const char *shown, double bytes);

/* Keeps other runs away from a result until the scope ends. */
void mw_result_lock(mw_scope *scope, const char *path);
/* Moves a result and its checkpoint to NAME.prev. */
void mw_result_retire(mw_scope *scope, const char *path);

/* The name of a file that goes with a result. */
const char *mw_result_companion(mw_scope *scope, const char *path, const char *ending);

#endif
