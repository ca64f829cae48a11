/* What the program needs to know of the machine. */
#ifndef MW_BASE_MACHINE_H
#define MW_BASE_MACHINE_H

/* Seconds on a clock that never goes back. */
double mw_clock(void);

/* The bytes this process may use: the least of physical memory, its cgroup and its own limit. */
double mw_memory_limit(void);
/* The most that it has used so far. */
double mw_memory_peak(void);

/* Exponential tails decay into subnormal numbers, which are a hundred times slower. This makes the
 * calling thread treat them as zero, and returns the setting to restore. */
unsigned long mw_flush_subnormals(void);
void mw_restore_subnormals(unsigned long setting);

#endif
