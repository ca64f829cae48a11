/* Items of one size, each kept once, and numbered in the order that they came. */
#ifndef MW_BASE_CATALOGUE_H
#define MW_BASE_CATALOGUE_H

#include <stdint.h>

#include "base/scope.h"

/* Zero it but for the scope and the size, which is a multiple of 8. */
typedef struct {
    mw_scope *scope;
    size_t size, count;
    void *items;
    uint32_t *slots;
    size_t slot_count;
} mw_catalogue;

uint32_t mw_catalogue_add(mw_catalogue *list, const void *item);
/* Frees what only adding needs. */
void mw_catalogue_close(mw_catalogue *list);

static inline const void *mw_catalogue_item(const mw_catalogue *list, uint32_t number)
{
    return (const char *)list->items + number * list->size;
}

#endif
