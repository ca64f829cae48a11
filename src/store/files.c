#include "store/files.h"

#include <errno.h>
#include <fcntl.h>
#include <hdf5.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "base/text.h"

typedef struct {
    const char *path;
    int descriptor;
} lock;

_Noreturn static void cannot_write(mw_scope *scope, const char *path, int error)
{
    mw_fail(scope, "cannot write '%s': %s; choose another path with -o", path, strerror(error));
}

void mw_store_start(void)
{
    H5dont_atexit();
}

static void remove_file(void *path)
{
    unlink(path);
}

const char *mw_file_temporary(mw_scope *scope, const char *path)
{
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        mw_fail(scope, "cannot write '%s': it is a directory or a device; give a file's name",
                path);
    char *temporary = mw_format(scope, "%s.part", path);
    mw_defer(scope, remove_file, temporary);
    return temporary;
}

void mw_file_sync(mw_scope *scope, const char *file, const char *shown)
{
    const int descriptor = open(file, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        cannot_write(scope, shown, errno);
    const int error = fsync(descriptor) != 0 && errno != EINVAL ? errno : 0;
    close(descriptor);
    if (error)
        cannot_write(scope, shown, error);
}

void mw_file_replace(mw_scope *scope, const char *temporary, const char *path, bool durable)
{
    if (durable)
        mw_file_sync(scope, temporary, path);
    if (rename(temporary, path) != 0)
        cannot_write(scope, path, errno);
}

void mw_file_write(mw_scope *scope, const char *path, const void *bytes, size_t count)
{
    mw_scope *scratch = mw_scope_child(scope);
    const char *temporary = mw_file_temporary(scratch, path);
    FILE *file = fopen(temporary, "wb");
    if (!file)
        cannot_write(scope, path, errno);
    const bool whole = fwrite(bytes, 1, count, file) == count;
    if (fclose(file) != 0 || !whole)
        cannot_write(scope, path, errno);
    mw_file_replace(scope, temporary, path, false);
    mw_scope_free(scratch);
}

bool mw_file_exists(const char *path)
{
    return access(path, F_OK) == 0;
}

void mw_file_reserve(mw_scope *scope, const char *file, const char *shown, double bytes)
{
    struct stat status;
    struct statvfs disk;
    struct rlimit limit;
    if (stat(file, &status) == 0 && getrlimit(RLIMIT_FSIZE, &limit) == 0 &&
        limit.rlim_cur != RLIM_INFINITY && (double)status.st_size + bytes > (double)limit.rlim_cur)
        mw_fail(scope,
                "cannot write '%s': it would pass the file size limit of %s; what was complete "
                "is kept; raise 'ulimit -f' and use --resume",
                shown, mw_bytes_label((double)limit.rlim_cur).text);
    if (statvfs(file, &disk) == 0 && disk.f_blocks > 0 &&
        (double)(geteuid() == 0 ? disk.f_bfree : disk.f_bavail) * (double)disk.f_frsize < bytes)
        mw_fail(scope,
                "cannot write '%s': no space is left on the disk for %s more; what was "
                "complete is kept; make room and use --resume",
                shown, mw_bytes_label(bytes).text);
}

static void unlock(void *data)
{
    const lock *held = data;
    unlink(held->path);
    close(held->descriptor);
}

void mw_result_lock(mw_scope *scope, const char *path)
{
    const char *const taken[] = {".cfg", ".xmf", ".vds", ".ckpt", ".part", ".lock"},
                      *dot = strrchr(path, '.');
    for (size_t k = 0; k < MW_LENGTH(taken) && dot; k++)
        if (strcmp(dot, taken[k]) == 0)
            mw_refuse(scope, MW_NOWHERE,
                      "a result cannot be named '%s', as %s files are another kind; end it in .h5",
                      path, dot);
    if (!*mw_path_name(path))
        mw_refuse(scope, MW_NOWHERE, "'%s' does not name a file for the result", path);
    lock *held = MW_NEW(scope, lock, 1);
    held->path = mw_result_companion(scope, path, ".lock");
    for (;;) { /* the holder before may remove the file between our opening and locking it */
        struct stat opened, named;
        held->descriptor = open(held->path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (held->descriptor < 0)
            cannot_write(scope, path, errno);
        if (flock(held->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
            close(held->descriptor);
            mw_fail(scope,
                    "another run is writing '%s'; wait for it, or choose another path with -o",
                    path);
        }
        if (fstat(held->descriptor, &opened) != 0 ||
            (stat(held->path, &named) == 0 && named.st_ino == opened.st_ino))
            break;
        close(held->descriptor);
    }
    mw_defer(scope, unlock, held);
}

const char *mw_result_companion(mw_scope *scope, const char *path, const char *ending)
{
    const char *dot = strrchr(path, '.');
    return dot && strcmp(dot, ".h5") == 0 ? mw_path_with_ending(scope, path, ending)
                                          : mw_format(scope, "%s%s", path, ending);
}

void mw_result_retire(mw_scope *scope, const char *path)
{
    const char *previous = mw_result_companion(scope, path, ".prev.h5");
    const char *checkpoint = mw_result_companion(scope, path, ".ckpt");
    const char *old_checkpoint = mw_result_companion(scope, previous, ".ckpt");
    if (mw_file_exists(path)) {
        mw_file_replace(scope, path, previous, false);
        if (rename(checkpoint, old_checkpoint) != 0)
            unlink(old_checkpoint);
    }
    unlink(mw_result_companion(scope, path, ".xmf"));
}
