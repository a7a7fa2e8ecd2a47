/* Keeping page faults out of real-time threads. For start-up: these calls block. */
#ifndef HS_RT_MEMORY_H
#define HS_RT_MEMORY_H

#include <stddef.h>

/*
 * Brings in and locks the whole process. Call it after allocating and before starting threads;
 * calling again is harmless. Later allocations are locked too only where no limit applies, so
 * that locking never makes one fail.
 *
 * Returns 0, or an errno if locking was refused. The code and data of the program and its
 * libraries are brought in either way, so threads fault only if the kernel takes pages back.
 */
int hs_memory_lock(void);

/* What that errno cost and how to avoid it, for the user. NULL for 0. */
const char *hs_memory_advice(int error);

/* Makes writable memory resident without changing it, even while other threads use it. */
void hs_memory_prefault(void *memory, size_t bytes);

#endif
