#include "base/pool.h"

#include <string.h>

/* The slot that holds 1 + the item's number, or the empty one where that belongs. */
static uint32_t *slot_of(const mw_pool *pool, const void *item)
{
    uint64_t hash = 0, word;
    for (size_t at = 0; at < pool->size; at += sizeof word) {
        memcpy(&word, (const char *)item + at, sizeof word);
        hash = ((hash << 23 | hash >> 41) + word) * 0x9e3779b97f4a7c15U;
    }
    for (size_t k = hash >> 32;; k++) {
        uint32_t *slot = &pool->slots[k & (pool->slot_count - 1)];
        if (*slot == 0 || memcmp(mw_pool_item(pool, *slot - 1), item, pool->size) == 0)
            return slot;
    }
}

uint32_t mw_pool_add(mw_pool *pool, const void *item)
{
    if (2 * pool->count >= pool->slot_count) {
        if (pool->count > UINT32_MAX / 16)
            mw_fail(
                pool->scope,
                "the operator's tables are too large for one rank; use more ranks, or fewer cells");
        mw_release(pool->slots);
        pool->slot_count = pool->slot_count ? 4 * pool->slot_count : 64;
        pool->slots = MW_NEW(pool->scope, uint32_t, pool->slot_count);
        for (uint32_t k = 0; k < pool->count; k++)
            *slot_of(pool, mw_pool_item(pool, k)) = k + 1;
    }
    uint32_t *slot = slot_of(pool, item);
    if (*slot == 0) {
        pool->items = mw_grow(pool->scope, pool->items, pool->count, pool->size);
        memcpy((char *)pool->items + pool->count * pool->size, item, pool->size);
        *slot = (uint32_t)++pool->count;
    }
    return *slot - 1;
}

void mw_pool_close(mw_pool *pool)
{
    mw_release(pool->slots);
    pool->slots = NULL;
    pool->slot_count = 0;
}
