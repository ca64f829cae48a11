#include "base/catalogue.h"

#include <string.h>

/* The slot that holds 1 + the item's number, or the empty one where that belongs. */
static uint32_t *slot_of(const mw_catalogue *list, const void *item)
{
    uint64_t hash = 0, word;
    for (size_t at = 0; at < list->size; at += sizeof word) {
        memcpy(&word, (const char *)item + at, sizeof word);
        hash = ((hash << 23 | hash >> 41) + word) * 0x9e3779b97f4a7c15U;
    }
    for (size_t k = hash >> 32;; k++) {
        uint32_t *slot = &list->slots[k & (list->slot_count - 1)];
        if (*slot == 0 || memcmp(mw_catalogue_item(list, *slot - 1), item, list->size) == 0)
            return slot;
    }
}

uint32_t mw_catalogue_add(mw_catalogue *list, const void *item)
{
    if (2 * list->count >= list->slot_count) {
        if (list->count > UINT32_MAX / 16)
            mw_fail(
                list->scope,
                "the operator's tables are too large for one rank; use more ranks, or fewer cells");
        mw_release(list->slots);
        list->slot_count = list->slot_count ? 4 * list->slot_count : 64;
        list->slots = MW_NEW(list->scope, uint32_t, list->slot_count);
        for (uint32_t k = 0; k < list->count; k++)
            *slot_of(list, mw_catalogue_item(list, k)) = k + 1;
    }
    uint32_t *slot = slot_of(list, item);
    if (*slot == 0) {
        list->items = mw_grow(list->scope, list->items, list->count, list->size);
        memcpy((char *)list->items + list->count * list->size, item, list->size);
        *slot = (uint32_t)++list->count;
    }
    return *slot - 1;
}

void mw_catalogue_close(mw_catalogue *list)
{
    mw_release(list->slots);
    list->slots = NULL;
    list->slot_count = 0;
}
