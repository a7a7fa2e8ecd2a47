/*
 * Keeps a map's clearance equal to the exact Euclidean distance transform of its occupied layer,
 * redoing only the tiles within reach of a change. One thread; only init allocates.
 */
#ifndef HS_MAP_CLEARANCE_H
#define HS_MAP_CLEARANCE_H

#include "map/kernels.h"

struct hs_clearance {
    const struct hs_map_kernels *kernels;
    uint8_t *along_z, *along_zx; /* the transform after its first and second pass */
    uint8_t *stale;              /* per tile: which passes are due */
    uint8_t far_column[HS_MAP_HEIGHT];
};

bool hs_clearance_init(struct hs_clearance *clearance, struct hs_arena *arena,
                       const struct hs_extent *extent, const struct hs_map_kernels *kernels);

/* Call after changing the occupied bits of column (x, y), or reusing it for another place. */
void hs_clearance_note(struct hs_clearance *clearance, const struct hs_map *map, int x, int y);

/* At worst two passes over the whole map. */
void hs_clearance_update(struct hs_clearance *clearance, struct hs_map *map);

#endif
