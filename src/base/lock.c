#include "base/lock.h"

#include <pthread.h>

static pthread_mutex_t mutexes[MW_LOCKS] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};

typedef struct {
    mw_scope *scratch;
    void (*body)(mw_scope *, void *);
    void *data;
} section;

void mw_lock_take(mw_lock lock)
{
    pthread_mutex_lock(&mutexes[lock]);
}

void mw_lock_give(mw_lock lock)
{
    pthread_mutex_unlock(&mutexes[lock]);
}

static void enter(void *data)
{
    const section *inside = data;
    inside->body(inside->scratch, inside->data);
}

void mw_with_lock(mw_scope *scope, mw_lock lock, void (*body)(mw_scope *, void *), void *data)
{
    section inside = {mw_scope_child(scope), body, data};
    mw_lock_take(lock);
    const mw_status status = mw_try(scope, enter, &inside);
    mw_scope_free(inside.scratch);
    mw_lock_give(lock);
    if (status != MW_OK)
        mw_raise(scope, status, MW_NOWHERE, "%s", mw_failure(scope));
}
