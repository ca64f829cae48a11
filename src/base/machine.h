/* What the program needs to know of the machine. */
#ifndef MW_BASE_MACHINE_H
#define MW_BASE_MACHINE_H

/* Seconds on a clock that never goes back. */
double mw_clock(void);

/* The bytes this process may use: the least of physical memory, its cgroup and its own limit. */
double mw_memory_limit(void);
/* The most that it has used so far. */
double mw_memory_peak(void);

/* Calls work(data, thread, threads) on up to `threads` threads. Exponential tails decay into
 * subnormal numbers, which are a hundred times slower, so meanwhile each thread treats them as
 * zero. The work must start no threads of its own, as they would keep that setting for good. */
void mw_spread(int threads, void (*work)(void *, int, int), void *data);

/* Gives the whole pages of a range back to the system, if it came from a large allocation. What
 * they held is lost. */
void mw_memory_forget(void *from, void *to);

#endif
