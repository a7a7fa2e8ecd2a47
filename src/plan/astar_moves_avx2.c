#include "plan/astar_moves.h"

#if defined(__x86_64__)

#include <immintrin.h>

#define AVX2 __attribute__((target("avx2")))

AVX2 static inline __m256i load_slots(const int32_t *table, int slot)
{
    return _mm256_loadu_si256((const __m256i *)&table[slot]);
}

AVX2 static inline uint64_t slot_bits(__m256i lanes, int slot)
{
    return (uint64_t)_mm256_movemask_ps(_mm256_castsi256_ps(lanes)) << slot;
}

/* A bit for each legal move that improves on `best`. Leaves the cost by each move in `offers`. */
AVX2 static inline uint64_t better_moves(const struct hs_moves *moves, const uint8_t *cost,
                                         const int32_t *best, int32_t *offers)
{
    __m256i so_far = _mm256_set1_epi32(*best);
    uint64_t blocked = 0;
    uint64_t better = 0;

    /* Two rows at a time. Nine is odd, so the last pair overlaps the one before. */
#pragma GCC unroll 5
    for (int pair = 0; pair < 5; pair++) {
        int slot = pair < 4 ? 8 * pair : HS_MOVE_SLOTS - 8;
        int32_t low = moves->offset[slot];
        int32_t high = moves->offset[slot + 4];

        __m256i penalty = _mm256_cvtepu8_epi32(
            _mm_unpacklo_epi32(_mm_loadu_si32(cost + low), _mm_loadu_si32(cost + high)));
        __m256i known =
            _mm256_loadu2_m128i((const __m128i *)(best + high), (const __m128i *)(best + low));
        __m256i offer =
            _mm256_add_epi32(_mm256_add_epi32(so_far, load_slots(moves->base_cost, slot)),
                             _mm256_madd_epi16(penalty, load_slots(moves->length, slot)));

        _mm256_storeu_si256((__m256i *)&offers[slot], offer);
        blocked |=
            slot_bits(_mm256_cmpgt_epi32(penalty, _mm256_set1_epi32(HS_GRID_MAX_PENALTY)), slot);
        better |= slot_bits(_mm256_cmpgt_epi32(known, offer), slot);
    }
    return better & hs_moves_unobstructed(blocked);
}

AVX2 int hs_relax_avx2(const struct hs_moves *moves, const uint8_t *costs, int32_t *best,
                       const int32_t *cells, int count, int32_t *improved)
{
    int improved_count = 0;
    for (int i = 0; i < count; i++) {
        int32_t from = cells[i];
        int32_t offers[HS_MOVE_SLOTS];
        uint64_t better = better_moves(moves, &costs[from], &best[from], offers);
        for (; better != 0; better &= better - 1) {
            int slot = __builtin_ctzll(better);
            int32_t to = from + moves->offset[slot];
            best[to] = offers[slot];
            improved[improved_count++] = to;
        }
    }
    return improved_count;
}

#endif
