#include "base/scope.h"

#include <locale.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { ALIGNMENT = 64, MESSAGE_SIZE = 2048, COUNT_SIZE = 64, HUGE_PAGE = 2 << 20 };

/* Sits just before every allocation, in a ring whose head is the scope. */
typedef struct entry {
    struct entry *previous, *next;
    void *block;
    size_t mapped; /* bytes, when the block is a mapping of its own */
    void (*finish)(void *);
    void *data;
} entry;

typedef struct {
    const char *format; /* if repeats are counted */
    char *text;
    size_t length, repeats;
} warning;

typedef struct {
    jmp_buf *trap;
    locale_t locale;
    mw_status status;
    char failure[MESSAGE_SIZE];
    warning *warnings;
    size_t warning_count;
} family;

struct mw_scope {
    entry ring;
    mw_scope *root;
    family *family;
};

typedef struct {
    mw_scope scope;
    family family;
} root_scope;

mw_scope *mw_scope_new(void)
{
    root_scope *root = calloc(1, sizeof *root);
    if (!root)
        return NULL;
    root->family.locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    mw_scope *scope = &root->scope;
    scope->ring.previous = scope->ring.next = &scope->ring;
    scope->root = scope;
    scope->family = &root->family;
    return scope;
}

static void discard(entry *item)
{
    if (item->finish)
        item->finish(item->data);
    item->previous->next = item->next;
    item->next->previous = item->previous;
    if (item->mapped)
        munmap(item->block, item->mapped);
    else
        /* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): it has left the ring, so is freed once */
        free(item->block);
}

static void empty(void *data)
{
    mw_scope *scope = data;
    while (scope->ring.previous != &scope->ring)
        discard(scope->ring.previous);
}

mw_scope *mw_scope_child(mw_scope *parent)
{
    mw_scope *scope = MW_NEW(parent, mw_scope, 1);
    entry *own = (entry *)scope - 1;
    own->finish = empty;
    own->data = scope;
    scope->ring.previous = scope->ring.next = &scope->ring;
    scope->root = parent->root;
    scope->family = parent->family;
    return scope;
}

void mw_scope_free(mw_scope *scope)
{
    if (!scope || scope != scope->root) {
        mw_release(scope);
        return;
    }
    empty(scope);
    if (scope->family->locale)
        freelocale(scope->family->locale);
    free(scope);
}

/* Large blocks bypass malloc, so that freeing one always returns its pages. */
static void *map_block(size_t bytes)
{
    void *block = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (block == MAP_FAILED)
        return NULL;
#ifdef MADV_HUGEPAGE
    madvise(block, bytes, MADV_HUGEPAGE);
#endif
    return block;
}

static bool deserves_mapping(size_t bytes)
{
#ifdef __SANITIZE_ADDRESS__
    (void)bytes;
    return false;
#else
    return bytes >= HUGE_PAGE;
#endif
}

void *mw_alloc(mw_scope *scope, size_t count, size_t size)
{
    char *block = NULL;
    const bool plain = size != sizeof(double) && size < 2 * (size_t)ALIGNMENT && count < 256;
    size_t bytes = count * size + sizeof(entry) + (plain ? 0 : ALIGNMENT);
    bool mapped = deserves_mapping(bytes);
    if (size == 0 || count < SIZE_MAX / 2 / size)
        block = mapped ? map_block(bytes) : calloc(1, bytes);
    if (!block)
        mw_fail(scope, "out of memory: could not get %.3g more bytes; use a coarser grid",
                (double)count * (double)size);
    char *memory = block + sizeof(entry);
    memory += plain ? 0 : -(uintptr_t)memory % ALIGNMENT;
    entry *item = (entry *)memory - 1;
    *item = (entry){scope->ring.previous, &scope->ring, block, mapped ? bytes : 0, NULL, NULL};
    item->previous->next = item->next->previous = item;
    return memory;
}

void *mw_grow(mw_scope *scope, void *array, size_t count, size_t size)
{
    if (array && (count < 8 || (count & (count - 1)) != 0))
        return array;
    void *larger = mw_alloc(scope, count < 8 ? 8 : 2 * count, size);
    if (array)
        memcpy(larger, array, count * size);
    mw_release(array);
    return larger;
}

void mw_release(void *memory)
{
    if (memory)
        discard((entry *)memory - 1);
}

void mw_defer(mw_scope *scope, void (*finish)(void *), void *data)
{
    entry *item = (entry *)mw_alloc(scope, 0, 0) - 1;
    item->finish = finish;
    item->data = data;
}

char *mw_format(mw_scope *scope, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = mw_alloc(scope, size, 1);
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

mw_status mw_try(mw_scope *scope, void (*body)(void *), void *data)
{
    family *const shared = scope->family;
    jmp_buf *const outer = shared->trap;
    const locale_t locale = uselocale(shared->locale);
    jmp_buf trap;
    shared->trap = &trap;
    if (setjmp(trap) == 0) {
        body(data);
        shared->status = MW_OK;
    }
    shared->trap = outer;
    uselocale(locale);
    return shared->status;
}

const char *mw_failure(const mw_scope *scope)
{
    return scope->family->failure;
}

__attribute__((format(printf, 4, 0))) static void
compose(char *message, mw_where where, const char *label, const char *format, va_list arguments)
{
    int used = 0;
    if (where.file && where.line > 0)
        used = snprintf(message, MESSAGE_SIZE, "%.900s:%d: %s", where.file, where.line, label);
    else if (where.file)
        used = snprintf(message, MESSAGE_SIZE, "%.900s: %s", where.file, label);
    else
        used = snprintf(message, MESSAGE_SIZE, "%s", label);
    vsnprintf(message + used, (size_t)(MESSAGE_SIZE - used), format, arguments);
}

void mw_raise(mw_scope *scope, mw_status status, mw_where where, const char *format, ...)
{
    char message[MESSAGE_SIZE]; /* an argument may be the previous failure */
    va_list arguments;
    va_start(arguments, format);
    compose(message, where, "", format, arguments);
    va_end(arguments);
    memcpy(scope->family->failure, message, strlen(message) + 1);
    scope->family->status = status;
    longjmp(*scope->family->trap, 1);
}

static void add_warning(mw_scope *scope, const char *message, const char *format)
{
    family *shared = scope->family;
    for (size_t k = 0; k < shared->warning_count; k++) {
        warning *old = &shared->warnings[k];
        if (strlen(message) == old->length && strncmp(old->text, message, old->length) == 0)
            return;
        if (format && old->format == format) {
            snprintf(old->text + old->length, COUNT_SIZE, " (and %zu more like it)",
                     ++old->repeats);
            return;
        }
    }
    const size_t length = strlen(message);
    char *text = memcpy(mw_alloc(scope->root, length + COUNT_SIZE, 1), message, length + 1);
    *MW_APPEND(scope->root, shared->warnings, shared->warning_count) =
        (warning){format, text, length, 0};
}

void mw_warn(mw_scope *scope, mw_where where, const char *format, ...)
{
    char message[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    compose(message, where, "warning: ", format, arguments);
    va_end(arguments);
    add_warning(scope, message, NULL);
}

void mw_warn_counted(mw_scope *scope, mw_where where, const char *format, ...)
{
    char message[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    compose(message, where, "warning: ", format, arguments);
    va_end(arguments);
    add_warning(scope, message, format);
}

const char *mw_warning(const mw_scope *scope, size_t index)
{
    return index < scope->family->warning_count ? scope->family->warnings[index].text : NULL;
}

size_t mw_warning_count(const mw_scope *scope)
{
    return scope->family->warning_count;
}

void mw_warnings_rewind(mw_scope *scope, size_t count)
{
    scope->family->warning_count = count;
}
