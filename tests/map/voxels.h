/* Reads and writes a map one voxel at a time, for plain oracles. */
#ifndef HS_TESTS_MAP_VOXELS_H
#define HS_TESTS_MAP_VOXELS_H

#include <string.h>

#include "geom/random.h"
#include "map/map.h"
#include "tests/support/check.h"

/* Around the origin, on its negative side, and at UTM coordinates. */
static inline hs_vec3 some_site(int number)
{
    const hs_vec3 sites[] = {{0, 0, 0}, {-731.4, -52.9, -18.3}, {512345.6, 9876543.2, 1234.5}};
    return sites[number % 3];
}

static inline hs_vec3 random_near(struct hs_random *random, hs_vec3 point, double reach_m)
{
    struct hs_box box = hs_box_around(point, point, reach_m);
    return hs_random_in_box(random, &box);
}

static inline int voxel_count(const struct hs_extent *extent)
{
    return extent->side * extent->side * HS_MAP_HEIGHT;
}

/* Numbers the voxels of an extent from its lowest corner: up, then east, then north. */
static inline struct hs_voxel voxel_number(const struct hs_extent *extent, int number)
{
    int column = number / HS_MAP_HEIGHT;
    return (struct hs_voxel){extent->origin.x + column % extent->side,
                             extent->origin.y + column / extent->side,
                             extent->origin.z + number % HS_MAP_HEIGHT};
}

/* False outside the map. */
static inline bool voxel_in(const struct hs_map *map, enum hs_layer layer, struct hs_voxel voxel)
{
    if (!hs_extent_has(&map->extent, voxel)) {
        return false;
    }
    uint64_t column = map->layers[layer][hs_column_index(&map->extent, voxel.x, voxel.y)];
    return (column >> (voxel.z - map->extent.origin.z)) & 1;
}

/* Counts as a frame that changed the voxel's tile. */
static inline void voxel_set(struct hs_map *map, enum hs_layer layer, struct hs_voxel voxel,
                             bool value)
{
    assert_true(hs_extent_has(&map->extent, voxel));
    uint64_t *column = &map->layers[layer][hs_column_index(&map->extent, voxel.x, voxel.y)];
    uint64_t bit = UINT64_C(1) << ((voxel.z - map->extent.origin.z) & 63);
    *column = value ? *column | bit : *column & ~bit;
    map->layers_changed[hs_tile_index(&map->extent, voxel.x, voxel.y)] = ++map->version;
}

/* An unknown map of 0.1 m voxels, 64 each way, about a point. */
static inline struct hs_map map_around(struct hs_arena *arena, hs_vec3 point)
{
    struct hs_map map;
    assert_true(hs_map_init(&map, arena, 0.1, 64));
    struct hs_voxel middle = hs_voxel_at(point, 0.1);
    map.extent.origin = (struct hs_voxel){(middle.x - 32) & -HS_TILE, (middle.y - 32) & -HS_TILE,
                                          (middle.z - 32) & -HS_TILE};
    return map;
}

static inline void assert_same_map(const struct hs_map *a, const struct hs_map *b)
{
    size_t columns = hs_extent_columns(&a->extent);
    size_t tile_bytes = hs_extent_tiles(&a->extent) * sizeof(uint64_t);
    assert_memory_equal(&a->extent.origin, &b->extent.origin, sizeof a->extent.origin);
    assert_int_equal(a->version, b->version);
    assert_int_equal(a->stamp_ns, b->stamp_ns);
    assert_int_equal(a->blank, b->blank);
    for (int layer = 0; layer < HS_LAYER_COUNT; layer++) {
        assert_true(memcmp(a->layers[layer], b->layers[layer], columns * sizeof(uint64_t)) == 0);
    }
    assert_true(memcmp(a->clearance, b->clearance, columns * HS_MAP_HEIGHT) == 0);
    assert_true(memcmp(a->layers_changed, b->layers_changed, tile_bytes) == 0);
    assert_true(memcmp(a->clearance_changed, b->clearance_changed, tile_bytes) == 0);
}

#endif
