#include "rt/memory.h"

#include <errno.h>
#include <link.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

static size_t page_bytes(void)
{
    return (size_t)sysconf(_SC_PAGESIZE);
}

/* Unchecked, because a page may begin in a sanitizer's red zone or in another thread's data. */
__attribute__((no_sanitize("address", "thread"))) static void touch(uintptr_t begin, uintptr_t end,
                                                                    bool for_writing)
{
    size_t step = page_bytes();
    for (uintptr_t address = begin; address < end; address += step - address % step) {
        /* NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as integers */
        volatile char *byte = (volatile char *)address;
        if (for_writing) {
            __atomic_fetch_or(byte, 0, __ATOMIC_RELAXED);
        } else {
            (void)*byte;
        }
    }
}

void hs_memory_prefault(void *memory, size_t bytes)
{
    touch((uintptr_t)memory, (uintptr_t)memory + bytes, true);
}

/* The end of the part of a writable segment that the loader made read-only after relocating. */
static uintptr_t protected_until(const struct dl_phdr_info *object, uintptr_t begin, uintptr_t end)
{
    for (int i = 0; i < object->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        uintptr_t protected_begin = object->dlpi_addr + segment->p_vaddr;
        uintptr_t protected_end = protected_begin + segment->p_memsz;
        if (segment->p_type == PT_GNU_RELRO && protected_begin < end && protected_end > begin) {
            return protected_end;
        }
    }
    return begin;
}

static int prefault_object(struct dl_phdr_info *object, size_t size, void *unused)
{
    (void)size;
    (void)unused;
    for (int i = 0; i < object->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        if (segment->p_type != PT_LOAD || (segment->p_flags & PF_R) == 0) {
            continue;
        }
        uintptr_t begin = object->dlpi_addr + segment->p_vaddr;
        uintptr_t end = begin + segment->p_memsz;
        touch(begin, end, false);
        if ((segment->p_flags & PF_W) != 0) {
            touch(protected_until(object, begin, end), end, true);
        }
    }
    return 0;
}

/* Asks by reserving more than the limit: inside a container, capability bits can mislead. */
static bool may_lock_without_limit(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_MEMLOCK, &limit) != 0) {
        return false;
    }
    if (limit.rlim_cur == RLIM_INFINITY) {
        return true;
    }
    size_t bytes = limit.rlim_cur + page_bytes();
    void *trial = mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_LOCKED, -1, 0);
    if (trial == MAP_FAILED) {
        return false;
    }
    munmap(trial, bytes);
    return true;
}

int hs_memory_lock(void)
{
    dl_iterate_phdr(prefault_object, NULL);
    int scope = may_lock_without_limit() ? MCL_CURRENT | MCL_FUTURE : MCL_CURRENT;
    return mlockall(scope) == 0 ? 0 : errno;
}

const char *hs_memory_advice(int error)
{
    if (error == 0) {
        return NULL;
    }
    if (error == EAGAIN) {
        return "memory is not locked, so a page fault can stall a real-time thread; "
               "free some memory, or configure a smaller map";
    }
    return "memory is not locked, so a page fault can stall a real-time thread; add "
           "'USER - memlock unlimited' to /etc/security/limits.conf and log in again, or grant "
           "CAP_IPC_LOCK";
}
