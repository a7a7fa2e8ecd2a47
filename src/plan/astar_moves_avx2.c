/* Expansion without a branch that depends on the grid. A vector holds two rows of slots. */
#include "plan/astar_moves.h"

#if defined(__x86_64__)

#include <immintrin.h>

#define AVX2 __attribute__((target("avx2")))

enum {
    LANES = 8,
    ROWS = 9,
    PAIRS = 5, /* the last has only its upper row */
};

/* Held apart from the tables, so that every address is formed from two registers. */
struct strides {
    ptrdiff_t x, y;
};

static inline ptrdiff_t row_offset(struct strides strides, int row)
{
    return (row / 3 - 1) * strides.x + (row % 3 - 1) * strides.y - 1;
}

static inline int lower_row(int pair)
{
    return pair < PAIRS - 1 ? 2 * pair : ROWS - 2;
}

AVX2 static inline __m256i load(const void *values)
{
    return _mm256_loadu_si256((const __m256i *)values);
}

/* A bit for each slot that is a legal move, from the cost bytes of each pair. */
AVX2 static inline uint64_t legal_moves(const __m128i bytes[PAIRS])
{
    /* The saturating sum has its top bit set exactly where a cell is blocked. */
    __m256i lift = _mm256_set1_epi8(INT8_MAX - HS_GRID_MAX_PENALTY);
    __m256i eight_rows = _mm256_set_m128i(_mm_unpacklo_epi64(bytes[2], bytes[3]),
                                          _mm_unpacklo_epi64(bytes[0], bytes[1]));
    uint64_t first = (uint32_t)_mm256_movemask_epi8(_mm256_adds_epu8(eight_rows, lift));
    uint64_t last =
        (uint32_t)_mm_movemask_epi8(_mm_adds_epu8(bytes[4], _mm256_castsi256_si128(lift)));
    return hs_moves_unobstructed(first | last << (HS_MOVE_SLOTS - LANES));
}

/* Sets the sign of each lane whose bit is set. */
AVX2 static inline __m256i bits_to_signs(uint64_t bits)
{
    return _mm256_sllv_epi32(_mm256_set1_epi32((int)bits),
                             _mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24));
}

/* Writes a whole vector that starts with the chosen lanes of `values`. Returns where those end. */
AVX2 static inline hs_arrival *append(const struct hs_moves *moves, hs_arrival *out, __m256i values,
                                      __m256 chosen)
{
    unsigned lanes = (unsigned)_mm256_movemask_ps(chosen);
    __m256i order = _mm256_cvtepu8_epi32(_mm_loadu_si64(moves->set_bits[lanes]));
    _mm256_storeu_si256((__m256i *)out, _mm256_permutevar8x32_epi32(values, order));
    return out + __builtin_popcount(lanes);
}

/* `cost` and `best` point to cell `from`. Appends the cells that it improves at `out`. */
AVX2 static inline hs_arrival *expand_cell(const struct hs_moves *moves, struct strides strides,
                                           const uint8_t *cost, int32_t *best, int32_t from,
                                           hs_arrival *out)
{
    /* Every load comes first: one that overlaps a recent store would have to wait for it. */
    __m128i bytes[PAIRS];
    __m256i known[PAIRS];
#pragma GCC unroll 5
    for (int pair = 0; pair < PAIRS; pair++) {
        ptrdiff_t low = row_offset(strides, lower_row(pair));
        ptrdiff_t high = row_offset(strides, lower_row(pair) + 1);
        bytes[pair] = _mm_unpacklo_epi32(_mm_loadu_si32(cost + low), _mm_loadu_si32(cost + high));
        known[pair] = _mm256_loadu2_m128i((__m128i *)(best + high), (__m128i *)(best + low));
    }
    uint64_t legal = legal_moves(bytes);
    __m256i so_far = _mm256_set1_epi32(*best);
    __m256i origin = _mm256_slli_epi32(_mm256_set1_epi32(from), HS_SLOT_BITS);

#pragma GCC unroll 5
    for (int pair = 0; pair < PAIRS; pair++) {
        bool whole = pair < PAIRS - 1;
        int row = lower_row(pair);
        int slot = 4 * row;
        __m256i penalty =
            _mm256_madd_epi16(_mm256_cvtepu8_epi32(bytes[pair]), load(&moves->length[slot]));
        __m256i offer =
            _mm256_add_epi32(_mm256_add_epi32(so_far, load(&moves->base_cost[slot])), penalty);
        __m256i allowed = bits_to_signs(whole ? legal >> slot : legal >> slot & 0xf0);
        __m256 better = (__m256)_mm256_and_si256(_mm256_cmpgt_epi32(known[pair], offer), allowed);

        __m256i lowered = (__m256i)_mm256_blendv_ps((__m256)known[pair], (__m256)offer, better);
        if (whole) {
            _mm_storeu_si128((__m128i *)(best + row_offset(strides, row)),
                             _mm256_castsi256_si128(lowered));
        }
        _mm_storeu_si128((__m128i *)(best + row_offset(strides, row + 1)),
                         _mm256_extracti128_si256(lowered, 1));
        out = append(moves, out, _mm256_add_epi32(origin, load(&moves->arrival[slot])), better);
    }
    return out;
}

AVX2 static inline __m256i times(__m256i values, int32_t factor)
{
    return _mm256_mullo_epi32(values, _mm256_set1_epi32(factor));
}

AVX2 static inline __m256i divide(__m256i indices, struct hs_divisor divisor)
{
    __m256i multiplier = _mm256_set1_epi64x(divisor.multiplier);
    __m256i shift = _mm256_set1_epi64x(divisor.shift);
    __m256i even = _mm256_mul_epu32(indices, multiplier);
    __m256i odd = _mm256_mul_epu32(_mm256_srli_epi64(indices, 32), multiplier);
    return _mm256_or_si256(_mm256_srlv_epi64(even, shift),
                           _mm256_slli_epi64(_mm256_srlv_epi64(odd, shift), 32));
}

AVX2 static inline __m256i distance(__m256i coordinates, int target)
{
    return _mm256_abs_epi32(_mm256_sub_epi32(coordinates, _mm256_set1_epi32(target)));
}

/* hs_moves_estimate() of eight cells. */
AVX2 static inline __m256i estimate(const struct hs_moves *moves, __m256i indices)
{
    __m256i x = divide(indices, moves->by_stride_x);
    __m256i in_slab = _mm256_sub_epi32(indices, times(x, moves->stride_x));
    __m256i y = divide(in_slab, moves->by_stride_y);
    __m256i z = _mm256_sub_epi32(in_slab, times(y, moves->stride_y));
    __m256i dx = distance(x, moves->target.x);
    __m256i dy = distance(y, moves->target.y);
    __m256i dz = distance(z, moves->target.z);

    __m256i wide = _mm256_max_epi32(dx, dy);
    __m256i narrow = _mm256_min_epi32(dx, dy);
    __m256i longest = _mm256_max_epi32(wide, dz);
    __m256i shortest = _mm256_min_epi32(narrow, dz);
    __m256i middle = _mm256_max_epi32(narrow, _mm256_min_epi32(wide, dz));
    __m256i length = _mm256_add_epi32(times(longest, HS_LENGTH_1),
                                      _mm256_add_epi32(times(middle, HS_LENGTH_2 - HS_LENGTH_1),
                                                       times(shortest, HS_LENGTH_3 - HS_LENGTH_2)));
    return _mm256_add_epi32(times(length, HS_PENALTY_SCALE), times(dz, moves->climb_cost));
}

AVX2 void hs_expand_avx2(const struct hs_moves *moves, const uint8_t *costs, int32_t *best,
                         const int32_t *cells, int count, struct hs_improved *improved)
{
    const struct strides strides = {moves->stride_x, moves->stride_y};
    hs_arrival *end = &improved->arrival[improved->count];
    for (int i = 0; i < count; i++) {
        end = expand_cell(moves, strides, &costs[cells[i]], &best[cells[i]], cells[i], end);
    }
    int found = (int)(end - improved->arrival);

    /* Lanes past the end hold earlier arrivals, whose estimates nobody reads. */
    for (int i = 0; i < found; i += LANES) {
        __m256i indices = _mm256_srli_epi32(load(&improved->arrival[i]), HS_SLOT_BITS);
        _mm256_storeu_si256((__m256i *)&improved->estimate[i], estimate(moves, indices));
    }
    improved->count = found;
}

#endif
