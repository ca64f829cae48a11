#include "base/machine.h"

#include <math.h>
#include <omp.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>
#ifdef __SSE2__
#include <xmmintrin.h>
#endif

double mw_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static const char *first_line(const char *path, char *line, int size)
{
    FILE *file = fopen(path, "r");
    if (!file || !fgets(line, size, file))
        line[0] = '\0';
    if (file)
        fclose(file);
    line[strcspn(line, "\n")] = '\0';
    return line;
}

/* A batch system sets the limit on some ancestor of the process's own cgroup. */
static double cgroup_limit(void)
{
    char group[512], path[600], line[64];
    double limit = INFINITY;
    if (strncmp(first_line("/proc/self/cgroup", group, sizeof group), "0::/", 4) != 0)
        return limit;
    for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
        *end = '\0';
        snprintf(path, sizeof path, "/sys/fs/cgroup%s/memory.max", group + 3);
        double bytes = strtod(first_line(path, line, sizeof line), NULL);
        if (bytes > 0)
            limit = fmin(limit, bytes);
    }
    return limit;
}

/* getrusage() would count what the parent process held before it started this one. */
double mw_memory_peak(void)
{
    FILE *file = fopen("/proc/self/status", "r");
    char line[256];
    double peak = 0;
    while (file && fgets(line, sizeof line, file))
        if (strncmp(line, "VmHWM:", 6) == 0)
            peak = 1024 * strtod(line + 6, NULL);
    if (file)
        fclose(file);
    return peak;
}

double mw_memory_limit(void)
{
    double limit = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    struct rlimit own;
    if (getrlimit(RLIMIT_AS, &own) == 0 && own.rlim_cur != RLIM_INFINITY)
        limit = fmin(limit, (double)own.rlim_cur);
    return fmin(limit, cgroup_limit());
}

void mw_memory_forget(void *from, void *to)
{
    const uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE);
    char *first = (char *)from + -(uintptr_t)from % page, *last = (char *)to - (uintptr_t)to % page;
    if (first < last)
        madvise(first, (size_t)(last - first), MADV_DONTNEED);
}

static void flushed(void (*work)(void *, int, int), void *data, int thread, int threads)
{
#if defined(__SSE2__)
    const unsigned setting = _mm_getcsr();
    _mm_setcsr(setting | 0x8040); /* flush to zero, denormals are zero */
    work(data, thread, threads);
    _mm_setcsr(setting);
#elif defined(__aarch64__)
    unsigned long setting;
    __asm__ volatile("mrs %0, fpcr" : "=r"(setting));
    __asm__ volatile("msr fpcr, %0" : : "r"(setting | 1UL << 24));
    work(data, thread, threads);
    __asm__ volatile("msr fpcr, %0" : : "r"(setting));
#else
    work(data, thread, threads);
#endif
}

void mw_spread(int threads, void (*work)(void *, int, int), void *data)
{
    if (threads == 1) { /* even a team of one costs OpenMP a system call */
        flushed(work, data, 0, 1);
        return;
    }
#pragma omp parallel num_threads(threads)
    flushed(work, data, omp_get_thread_num(), omp_get_num_threads());
}
