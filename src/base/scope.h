/* Scopes own memory and other resources, and carry failures and warnings.
 *
 * Whatever is taken from a scope lives until the scope, or an ancestor, is freed. A failure jumps
 * to the nearest mw_try() on the same family of scopes, so code in between neither checks nor
 * cleans up. Inside an OpenMP region a thread may use only a family that it made itself. */
#ifndef MW_BASE_SCOPE_H
#define MW_BASE_SCOPE_H

#include <stdbool.h>
#include <stddef.h>

#define MW_PRINTF(at) __attribute__((format(printf, at, (at) + 1)))
#define MW_NEW(scope, type, count) ((type *)mw_alloc(scope, count, sizeof(type)))
#define MW_LENGTH(array) (sizeof(array) / sizeof((array)[0]))

/* Appends a zeroed element to a growing array, and gives its address. */
#define MW_APPEND(scope, array, count)                                                             \
    ((array) = mw_grow(scope, array, count, sizeof *(array)), &(array)[(count)++])

/* A growing array may start as NULL, or as this where pointers will walk it. */
#define MW_EMPTY(scope, type) ((type *)mw_grow(scope, NULL, 0, sizeof(type)))

typedef struct mw_scope mw_scope;

/* The values are the program's exit statuses. */
typedef enum { MW_OK = 0, MW_FAILED = 1, MW_BAD_INPUT = 2 } mw_status;

/* A place in the user's input. Either part may be absent (NULL, 0). */
typedef struct {
    const char *file;
    int line;
} mw_where;

#define MW_NOWHERE ((mw_where){NULL, 0})

/* A new family of scopes, or NULL if memory is exhausted. */
mw_scope *mw_scope_new(void);
mw_scope *mw_scope_child(mw_scope *parent);
void mw_scope_free(mw_scope *scope);

/* Zeroed. Doubles, long arrays and large structures are aligned to a cache line. Pages that are
 * never written cost no memory. */
void *mw_alloc(mw_scope *scope, size_t count, size_t size);
/* Makes room for element `count` of an array that this function alone has allocated. */
void *mw_grow(mw_scope *scope, void *array, size_t count, size_t size);
/* Frees one allocation early. Accepts NULL. */
void mw_release(void *memory);
/* Calls finish(data) when the scope is freed, before anything taken earlier is released. */
void mw_defer(mw_scope *scope, void (*finish)(void *), void *data);
char *mw_format(mw_scope *scope, const char *format, ...) MW_PRINTF(2);

/* Runs body(data) in the C locale. After a failure, mw_failure() has the message. */
mw_status mw_try(mw_scope *scope, void (*body)(void *), void *data);
const char *mw_failure(const mw_scope *scope);
_Noreturn void mw_raise(mw_scope *scope, mw_status status, mw_where where, const char *format, ...)
    MW_PRINTF(4);
#define mw_fail(scope, ...) mw_raise(scope, MW_FAILED, MW_NOWHERE, __VA_ARGS__)
#define mw_refuse(scope, where, ...) mw_raise(scope, MW_BAD_INPUT, where, __VA_ARGS__)

void mw_warn(mw_scope *scope, mw_where where, const char *format, ...) MW_PRINTF(3);
/* For what may hold of many shapes or sources. A repeat from the same call only adds to a count at
 * the end of the first. */
void mw_warn_counted(mw_scope *scope, mw_where where, const char *format, ...) MW_PRINTF(3);
/* Work that is thrown away takes its warnings back, to the count that there was before it. */
size_t mw_warning_count(const mw_scope *scope);
void mw_warnings_rewind(mw_scope *scope, size_t count);
/* The family's warnings in order; NULL past the last. */
const char *mw_warning(const mw_scope *scope, size_t index);

#endif
