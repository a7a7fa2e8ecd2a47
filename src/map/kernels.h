/*
 * The inner loops of mapping. kernels_plain.c says what each computes; a tuned table gives the
 * same bits. All are pure, and cost in proportion to their stated input.
 */
#ifndef HS_MAP_KERNELS_H
#define HS_MAP_KERNELS_H

#include "map/map.h"

enum {
    HS_LANES = 8, /* rows of depth are padded to a multiple of this */
    HS_POOL = 4,  /* free space is carved against the nearest of 4 x 4 pixels */
    HS_SPREAD_INPUTS = HS_TILE + 2 * (HS_CLEARANCE_REACH - 1),
};

/* Decoded depth is in metres. 0 is no return; this stands for "too near to measure". */
#define HS_DEPTH_TOO_NEAR 1e-3F

/* Pixel u at depth d ends at origin + d * (first + u * step), in voxels from the map's corner. */
struct hs_ray_row {
    float origin[3], first[3], step[3];
    float min_depth_m, max_depth_m;
    int side;
};

/* How far the sensor saw free space along each bundle of rays, as depth along its axis. */
struct hs_free_image {
    const float *depth_m;
    int width, height;
    float fx, fy, cx, cy; /* a point's cell is (cx + fx * right / ahead, cy + fy * down / ahead) */
    float rise[3];        /* (ahead, right, down) of one voxel upward */
};

/* Evidence is the log-odds of occupancy in sixteenths, floored at even odds. */
struct hs_evidence_rule {
    uint8_t hit, miss;
    uint8_t ceiling; /* hits raise evidence no higher, but leave what is already higher */
    uint8_t occupied, firm;
};

struct hs_evidence_bits {
    uint64_t hit, occupied, firm;
};

struct hs_map_kernels {
    const char *name;

    void (*decode_u16)(const uint16_t *pixels, int count, float unit_m, float *depth_m);
    void (*decode_f32)(const float *pixels, int count, float *depth_m);

    /* Sets the bit of each end point in `hits`, a plain side x side array of columns. */
    void (*mark)(const float *depth_m, int width, const struct hs_ray_row *rays, uint64_t *hits);

    /*
     * Pools HS_POOL rows. Per cell: the nearest return, or infinity, and whether any pixel had
     * none. Returns how many pixels had one.
     */
    int (*pool)(const float *depth_m, int width, float *nearest_m, uint8_t *has_gap);

    /* Which of a column's `voxels` are seen through; voxel 0 is at (ahead, right, down). */
    uint64_t (*carve)(const struct hs_free_image *image, const float base[3], uint64_t voxels);

    /* Applies one frame to a column's evidence. A voxel in both masks counts as hit. */
    struct hs_evidence_bits (*weigh)(uint8_t *evidence, uint64_t hits, uint64_t misses,
                                     const struct hs_evidence_rule *rule);

    /* Squared distances to the set bits, within one column. */
    void (*column_distance)(uint64_t occupied, uint8_t *distance2);

    /* One pass of the distance transform, from a line of columns to the HS_TILE in its middle. */
    void (*spread)(const uint8_t *const inputs[HS_SPREAD_INPUTS], uint8_t *outputs,
                   size_t output_stride);
};

extern const struct hs_map_kernels hs_map_kernels_plain;

/* NULL where the processor lacks AVX2. */
const struct hs_map_kernels *hs_map_kernels_avx2(void);

const struct hs_map_kernels *hs_map_kernels_best(void);

#endif
