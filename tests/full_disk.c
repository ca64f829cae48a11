/* Preloaded into a run, this makes the disk full for any write that would take a file past ROOM. */
#include <errno.h>
#include <sys/syscall.h>
#include <unistd.h>

#ifndef ROOM
#define ROOM 0
#endif

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
ssize_t pwrite(int file, const void *bytes, size_t count, off_t offset)
{
    if ((size_t)offset + count > ROOM) {
        errno = ENOSPC;
        return -1;
    }
    return syscall(SYS_pwrite64, file, bytes, count, offset);
}

ssize_t pwrite64(int, const void *, size_t, off_t) __attribute__((alias("pwrite")));
