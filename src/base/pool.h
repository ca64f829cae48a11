/* Items of one size, each kept once, and numbered in the order that they came. */
#ifndef MW_BASE_POOL_H
#define MW_BASE_POOL_H

#include <stdint.h>

#include "base/scope.h"

/* Zero it but for the scope and the size, which is a multiple of 8. */
typedef struct {
    mw_scope *scope;
    size_t size, count;
    void *items;
    uint32_t *slots;
    size_t slot_count;
} mw_pool;

uint32_t mw_pool_add(mw_pool *pool, const void *item);
/* Frees what only adding needs. */
void mw_pool_close(mw_pool *pool);

static inline const void *mw_pool_item(const mw_pool *pool, uint32_t number)
{
    return (const char *)pool->items + number * pool->size;
}

#endif
