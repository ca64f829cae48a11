/* Libraries that two threads of a process must not be inside at once. */
#ifndef MW_BASE_LOCK_H
#define MW_BASE_LOCK_H

#include "base/scope.h"

typedef enum { MW_HDF5_LOCK, MW_BLAS_LOCK, MW_LOCKS } mw_lock;

/* Nothing may fail between these two. */
void mw_lock_take(mw_lock lock);
void mw_lock_give(mw_lock lock);

/* Runs body(scratch, data) under a lock. The scratch scope is freed before the lock is given back,
 * and a failure is passed on after that. */
void mw_with_lock(mw_scope *scope, mw_lock lock, void (*body)(mw_scope *, void *), void *data);

#endif
