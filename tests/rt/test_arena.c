#include "rt/arena.h"

#include <sys/mman.h>
#include <unistd.h>

#include "tests/support/check.h"

static void blocks_are_zeroed_aligned_and_separate(void **state)
{
    (void)state;
    struct hs_arena arena = {0};
    size_t total = 0;
    for (size_t bytes = 0; bytes < 300; bytes += 7) {
        unsigned char *block = hs_arena_alloc(&arena, bytes, 1);
        assert_non_null(block);
        assert_int_equal((uintptr_t)block % HS_CACHE_LINE, 0);
        for (size_t i = 0; i < bytes; i++) {
            assert_int_equal(block[i], 0);
            block[i] = 0xff;
        }
        total += bytes;
    }
    assert_int_equal(arena.bytes, total);
    assert_false(arena.failed);
    hs_arena_release(&arena);
}

static void every_page_of_a_block_is_resident(void **state)
{
    (void)state;
    enum {
        PAGES = 256
    };
    size_t page_bytes = (size_t)sysconf(_SC_PAGESIZE);
    struct hs_arena arena = {0};
    char *block = hs_arena_alloc(&arena, PAGES, page_bytes);
    unsigned char resident[PAGES];
    char *first_page = block - (uintptr_t)block % page_bytes;
    assert_int_equal(mincore(first_page, PAGES * page_bytes, resident), 0);
    for (int i = 0; i < PAGES; i++) {
        assert_true(resident[i] & 1);
    }
    hs_arena_release(&arena);
}

static void an_overflowing_size_is_remembered_until_release(void **state)
{
    (void)state;
    struct hs_arena arena = {0};
    assert_null(hs_arena_alloc(&arena, SIZE_MAX / 2 + 2, 2));
    assert_null(hs_arena_alloc(&arena, 1, SIZE_MAX));
    assert_non_null(hs_arena_alloc(&arena, 1, 1));
    assert_true(arena.failed);

    hs_arena_release(&arena);
    assert_false(arena.failed);
    assert_int_equal(arena.bytes, 0);
    hs_arena_release(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blocks_are_zeroed_aligned_and_separate),
        cmocka_unit_test(every_page_of_a_block_is_resident),
        cmocka_unit_test(an_overflowing_size_is_remembered_until_release),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
