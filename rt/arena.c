#include "rt/arena.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* Takes the first cache line of each allocation. */
struct hs_arena_block {
    struct hs_arena_block *older;
};

void *hs_arena_alloc(struct hs_arena *arena, size_t count, size_t size)
{
    size_t bytes = 0;
    void *memory = NULL;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX - HS_CACHE_LINE ||
        posix_memalign(&memory, HS_CACHE_LINE, HS_CACHE_LINE + bytes) != 0) {
        arena->failed = true;
        return NULL;
    }
    /* Unlike memset, this cannot be folded into an allocation that leaves pages untouched. */
    explicit_bzero(memory, HS_CACHE_LINE + bytes);

    struct hs_arena_block *block = memory;
    block->older = arena->newest;
    arena->newest = block;
    arena->bytes += bytes;
    return (char *)memory + HS_CACHE_LINE;
}

void hs_arena_release(struct hs_arena *arena)
{
    struct hs_arena_block *block = arena->newest;
    *arena = (struct hs_arena){0};
    while (block != NULL) {
        struct hs_arena_block *older = block->older;
        free(block);
        block = older;
    }
}
