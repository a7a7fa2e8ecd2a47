/* Each function does the arithmetic of its twin in kernels_plain.c, in the same order. */
#include "map/kernels.h"

#if defined(__x86_64__)

#include <immintrin.h>

#define AVX2 __attribute__((target("avx2,popcnt")))

enum {
    HALF_COLUMN = HS_MAP_HEIGHT / 2,
    MARK_BATCH = 64, /* pixels: one bit of a word each */
};

AVX2 static inline __m256 lane_numbers(int first)
{
    return _mm256_add_ps(_mm256_set1_ps((float)first), _mm256_setr_ps(0, 1, 2, 3, 4, 5, 6, 7));
}

/* base + count * step */
AVX2 static inline __m256 advance(float base, __m256 count, __m256 step)
{
    return _mm256_add_ps(_mm256_set1_ps(base), _mm256_mul_ps(count, step));
}

AVX2 static inline __m256i load_bytes(const uint8_t *bytes)
{
    return _mm256_loadu_si256((const __m256i *)bytes);
}

/* 0xff in each byte whose bit is set. */
AVX2 static inline __m256i bytes_of_bits(uint32_t bits)
{
    const __m256i source =
        _mm256_setr_epi64x(0, 0x0101010101010101, 0x0202020202020202, 0x0303030303030303);
    const __m256i select = _mm256_set1_epi64x((long long)0x8040201008040201U);
    __m256i copies = _mm256_shuffle_epi8(_mm256_set1_epi32((int)bits), source);
    return _mm256_cmpeq_epi8(_mm256_and_si256(copies, select), select);
}

AVX2 static inline uint64_t bits_at_least(__m256i bytes, uint8_t threshold)
{
    __m256i raised = _mm256_max_epu8(bytes, _mm256_set1_epi8((char)threshold));
    return (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(raised, bytes));
}

AVX2 static void decode_u16(const uint16_t *pixels, int count, float unit_m, float *depth_m)
{
    int u = 0;
    for (; u + HS_LANES <= count; u += HS_LANES) {
        __m256i counts = _mm256_cvtepu16_epi32(_mm_loadu_si128((const __m128i *)(pixels + u)));
        _mm256_storeu_ps(depth_m + u,
                         _mm256_mul_ps(_mm256_cvtepi32_ps(counts), _mm256_set1_ps(unit_m)));
    }
    hs_map_kernels_plain.decode_u16(pixels + u, count - u, unit_m, depth_m + u);
}

AVX2 static void decode_f32(const float *pixels, int count, float *depth_m)
{
    const __m256 zero = _mm256_setzero_ps();
    int u = 0;
    for (; u + HS_LANES <= count; u += HS_LANES) {
        __m256 value = _mm256_loadu_ps(pixels + u);
        __m256 returned = _mm256_and_ps(_mm256_cmp_ps(value, zero, _CMP_GT_OQ),
                                        _mm256_cmp_ps(value, _mm256_set1_ps(INFINITY), _CMP_LT_OQ));
        _mm256_storeu_ps(depth_m + u, _mm256_blendv_ps(_mm256_and_ps(value, returned),
                                                       _mm256_set1_ps(HS_DEPTH_TOO_NEAR),
                                                       _mm256_cmp_ps(value, zero, _CMP_LT_OQ)));
    }
    hs_map_kernels_plain.decode_f32(pixels + u, count - u, depth_m + u);
}

/* One coordinate of eight end points; clears the lanes of `inside` that leave [0, size). */
AVX2 static inline __m256i end_voxels(const struct hs_ray_row *rays, int axis, int size, __m256 u,
                                      __m256 depth, __m256 *inside)
{
    __m256 ray = advance(rays->first[axis], u, _mm256_set1_ps(rays->step[axis]));
    __m256 end = advance(rays->origin[axis], depth, ray);
    *inside = _mm256_and_ps(*inside, _mm256_cmp_ps(end, _mm256_setzero_ps(), _CMP_GE_OQ));
    *inside = _mm256_and_ps(*inside, _mm256_cmp_ps(end, _mm256_set1_ps((float)size), _CMP_LT_OQ));
    return _mm256_cvttps_epi32(end);
}

/*
 * Stores the voxels in which eight pixels end, and returns a bit for each that needs marking.
 * Neighbouring pixels mostly share a voxel, so only the first of each run does.
 */
AVX2 static inline uint64_t find_ends(const float *depth_m, int first,
                                      const struct hs_ray_row *rays, uint32_t voxels[HS_LANES])
{
    __m256 depth = _mm256_loadu_ps(depth_m + first);
    __m256 inside =
        _mm256_and_ps(_mm256_cmp_ps(depth, _mm256_set1_ps(rays->min_depth_m), _CMP_GE_OQ),
                      _mm256_cmp_ps(depth, _mm256_set1_ps(rays->max_depth_m), _CMP_LE_OQ));
    __m256 u = lane_numbers(first);
    __m256i x = end_voxels(rays, 0, rays->side, u, depth, &inside);
    __m256i y = end_voxels(rays, 1, rays->side, u, depth, &inside);
    __m256i z = end_voxels(rays, 2, HS_MAP_HEIGHT, u, depth, &inside);
    __m256i column = _mm256_add_epi32(_mm256_mullo_epi32(y, _mm256_set1_epi32(rays->side)), x);
    __m256i voxel = _mm256_or_si256(_mm256_slli_epi32(column, 6), z);
    voxel = _mm256_blendv_epi8(_mm256_set1_epi32(-1), voxel, _mm256_castps_si256(inside));
    _mm256_storeu_si256((__m256i *)voxels, voxel);

    const __m256i left_lane = _mm256_setr_epi32(0, 0, 1, 2, 3, 4, 5, 6);
    __m256i repeats = _mm256_cmpeq_epi32(voxel, _mm256_permutevar8x32_epi32(voxel, left_lane));
    unsigned skip = (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(repeats)) & ~1U;
    return (unsigned)_mm256_movemask_ps(inside) & ~skip;
}

/* In batches: how many pixels need marking is unpredictable, and each wrong guess is dear. */
AVX2 static void mark(const float *depth_m, int width, const struct hs_ray_row *rays,
                      uint64_t *hits)
{
    const struct hs_ray_row row = *rays;
    for (int first = 0; first < width; first += MARK_BATCH) {
        uint32_t voxels[MARK_BATCH];
        uint64_t due = 0;
        for (int done = 0; done < MARK_BATCH && first + done < width; done += HS_LANES) {
            due |= find_ends(depth_m, first + done, &row, voxels + done) << done;
        }
        for (; due != 0; due &= due - 1) {
            uint32_t index = voxels[__builtin_ctzll(due)];
            hits[index >> 6] |= UINT64_C(1) << (index & 63);
        }
    }
}

AVX2 static int pool(const float *depth_m, int width, float *nearest_m, uint8_t *has_gap)
{
    const __m256 infinity = _mm256_set1_ps(INFINITY);
    int returns = 0;
    for (int first = 0; first < width; first += HS_LANES) {
        __m256 nearest = infinity;
        unsigned all_returned = 0xff;
        for (ptrdiff_t row = 0; row < HS_POOL; row++) {
            __m256 depth = _mm256_loadu_ps(depth_m + row * width + first);
            __m256 returned = _mm256_cmp_ps(depth, _mm256_setzero_ps(), _CMP_GT_OQ);
            nearest = _mm256_min_ps(nearest, _mm256_blendv_ps(infinity, depth, returned));
            unsigned lanes = (unsigned)_mm256_movemask_ps(returned);
            all_returned &= lanes;
            returns += __builtin_popcount(lanes);
        }
        nearest = _mm256_min_ps(nearest, _mm256_permute_ps(nearest, _MM_SHUFFLE(1, 0, 3, 2)));
        nearest = _mm256_min_ps(nearest, _mm256_permute_ps(nearest, _MM_SHUFFLE(2, 3, 0, 1)));
        int cell = first / HS_POOL;
        nearest_m[cell] = _mm256_cvtss_f32(nearest);
        nearest_m[cell + 1] = _mm_cvtss_f32(_mm256_extractf128_ps(nearest, 1));
        has_gap[cell] = (all_returned & 0x0f) != 0x0f;
        has_gap[cell + 1] = (all_returned & 0xf0) != 0xf0;
    }
    return returns;
}

AVX2 static inline __m256i cells_of(float centre, float focal, __m256 offset, __m256 inverse,
                                    int cells)
{
    __m256 position = advance(centre, _mm256_mul_ps(_mm256_set1_ps(focal), offset), inverse);
    __m256 above_zero = _mm256_max_ps(position, _mm256_setzero_ps());
    return _mm256_cvttps_epi32(_mm256_min_ps(above_zero, _mm256_set1_ps((float)(cells - 1))));
}

AVX2 static uint64_t carve(const struct hs_free_image *image, const float base[3], uint64_t voxels)
{
    uint64_t seen = 0;
    for (uint64_t left = voxels; left != 0;) {
        int first = __builtin_ctzll(left);
        left &= ~(UINT64_C(0xff) << first);
        __m256 z = lane_numbers(first);
        __m256 ahead = advance(base[0], z, _mm256_set1_ps(image->rise[0]));
        __m256 right = advance(base[1], z, _mm256_set1_ps(image->rise[1]));
        __m256 down = advance(base[2], z, _mm256_set1_ps(image->rise[2]));
        __m256 inverse = _mm256_div_ps(_mm256_set1_ps(1), ahead);
        __m256i u = cells_of(image->cx, image->fx, right, inverse, image->width);
        __m256i v = cells_of(image->cy, image->fy, down, inverse, image->height);
        __m256i cell = _mm256_add_epi32(_mm256_mullo_epi32(v, _mm256_set1_epi32(image->width)), u);
        __m256 depth = _mm256_i32gather_ps(image->depth_m, cell, sizeof(float));
        seen |= (uint64_t)_mm256_movemask_ps(_mm256_cmp_ps(ahead, depth, _CMP_LT_OQ)) << first;
    }
    return seen & voxels;
}

AVX2 static struct hs_evidence_bits weigh(uint8_t *evidence, uint64_t hits, uint64_t misses,
                                          const struct hs_evidence_rule *rule)
{
    struct hs_evidence_bits bits = {0};
    for (int z = 0; z < HS_MAP_HEIGHT; z += HALF_COLUMN) {
        __m256i value = load_bytes(evidence + z);
        __m256i raised = _mm256_adds_epu8(value, _mm256_set1_epi8((char)rule->hit));
        raised = _mm256_min_epu8(raised, _mm256_set1_epi8((char)rule->ceiling));
        raised = _mm256_max_epu8(raised, value);
        __m256i drop = _mm256_and_si256(bytes_of_bits((uint32_t)(misses >> z)),
                                        _mm256_set1_epi8((char)rule->miss));
        value = _mm256_blendv_epi8(_mm256_subs_epu8(value, drop), raised,
                                   bytes_of_bits((uint32_t)(hits >> z)));
        _mm256_storeu_si256((__m256i *)(evidence + z), value);
        bits.hit |= bits_at_least(value, 1) << z;
        bits.occupied |= bits_at_least(value, rule->occupied) << z;
        bits.firm |= bits_at_least(value, rule->firm) << z;
    }
    return bits;
}

/* A square is a sum of odd numbers: add the next one wherever the grown bits have not arrived. */
AVX2 static void column_distance(uint64_t occupied, uint8_t *distance2)
{
    __m256i low = _mm256_setzero_si256();
    __m256i high = _mm256_setzero_si256();
    for (int gap = 0; gap < HS_CLEARANCE_REACH; gap++) {
        __m256i odd = _mm256_set1_epi8((char)(2 * gap + 1));
        __m256i low_arrived = bytes_of_bits((uint32_t)occupied);
        __m256i high_arrived = bytes_of_bits((uint32_t)(occupied >> HALF_COLUMN));
        low = _mm256_add_epi8(low, _mm256_andnot_si256(low_arrived, odd));
        high = _mm256_add_epi8(high, _mm256_andnot_si256(high_arrived, odd));
        occupied |= occupied << 1 | occupied >> 1;
    }
    _mm256_storeu_si256((__m256i *)distance2, low);
    _mm256_storeu_si256((__m256i *)(distance2 + HALF_COLUMN), high);
}

AVX2 static void spread(const uint8_t *const inputs[HS_SPREAD_INPUTS], uint8_t *outputs,
                        size_t output_stride)
{
    const int reach = HS_CLEARANCE_REACH - 1;
    for (int column = 0; column < HS_TILE; column++) {
        const uint8_t *const *middle = inputs + column + reach;
        for (int z = 0; z < HS_MAP_HEIGHT; z += HALF_COLUMN) {
            __m256i least = load_bytes(middle[0] + z);
#pragma GCC unroll 8
            for (int offset = 1; offset <= reach; offset++) {
                __m256i pair = _mm256_min_epu8(load_bytes(middle[-offset] + z),
                                               load_bytes(middle[offset] + z));
                __m256i across = _mm256_set1_epi8((char)(offset * offset));
                least = _mm256_min_epu8(least, _mm256_add_epi8(pair, across));
            }
            _mm256_storeu_si256((__m256i *)(outputs + (size_t)column * output_stride + z), least);
        }
    }
}

const struct hs_map_kernels *hs_map_kernels_avx2(void)
{
    static const struct hs_map_kernels kernels = {
        .name = "avx2",
        .decode_u16 = decode_u16,
        .decode_f32 = decode_f32,
        .mark = mark,
        .pool = pool,
        .carve = carve,
        .weigh = weigh,
        .column_distance = column_distance,
        .spread = spread,
    };
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("popcnt") ? &kernels : NULL;
}

#else

const struct hs_map_kernels *hs_map_kernels_avx2(void)
{
    return NULL;
}

#endif
