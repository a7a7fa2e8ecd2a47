#include "tests/support/box_map.h"

#include <string.h>

#include "tests/support/check.h"

enum {
    SIDE = 256
};

#define VOXEL_M 0.1

static const struct hs_box bounds = {{-12.8, -12.8, 0}, {12.8, 12.8, 6.4}};

void box_map_init(struct box_map *boxes)
{
    *boxes = (struct box_map){0};
    struct hs_map *map = &boxes->map;
    assert_true(hs_map_init(map, &boxes->arena, VOXEL_M, SIDE));
    map->extent.origin = (struct hs_voxel){-SIDE / 2, -SIDE / 2, 0};
    memset(map->layers[HS_LAYER_FREE], 0xff, hs_extent_columns(&map->extent) * sizeof(uint64_t));
}

void box_map_free(struct box_map *boxes)
{
    hs_arena_release(&boxes->arena);
}

static struct hs_voxel nearest_corner(hs_vec3 point)
{
    const hs_vec3 half = {VOXEL_M / 2, VOXEL_M / 2, VOXEL_M / 2};
    return hs_voxel_at(hs_add(hs_box_nearest(&bounds, point), half), VOXEL_M);
}

void box_map_add(struct box_map *boxes, enum box_kind kind, hs_vec3 min, hs_vec3 max)
{
    struct hs_map *map = &boxes->map;
    struct hs_voxel low = nearest_corner(min);
    struct hs_voxel high = nearest_corner(max);
    assert_true(boxes->count < BOX_MAP_MAX_BOXES);
    assert_true(low.x < high.x && low.y < high.y && low.z < high.z);
    boxes->boxes[boxes->count++] =
        (struct hs_box){hs_voxel_corner(low, VOXEL_M), hs_voxel_corner(high, VOXEL_M)};

    uint64_t bits = hs_bits_between(low.z, high.z - 1);
    for (int y = low.y; y < high.y; y++) {
        for (int x = low.x; x < high.x; x++) {
            size_t column = hs_column_index(&map->extent, x, y);
            map->layers[HS_LAYER_FREE][column] &= ~bits;
            map->layers[HS_LAYER_HIT][column] |= kind == BOX_HIT_ONCE ? bits : 0;
        }
    }
}

double box_map_room_m(const struct box_map *boxes, hs_vec3 point)
{
    hs_vec3 inside = hs_lower(hs_sub(point, bounds.min), hs_sub(bounds.max, point));
    double room_m = hs_min(inside.x, hs_min(inside.y, inside.z));
    for (int index = 0; index < boxes->count; index++) {
        room_m = hs_min(room_m, hs_distance(point, hs_box_nearest(&boxes->boxes[index], point)));
    }
    return room_m;
}
