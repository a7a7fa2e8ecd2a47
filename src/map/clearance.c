#include "map/clearance.h"

#include <string.h>

_Static_assert(HS_CLEARANCE_REACH - 1 <= HS_TILE, "a change must reach only neighbouring tiles");

enum {
    CHANGED = 1,
    REDO_X = 2,
    REDO_Y = 4,
};

bool hs_clearance_init(struct hs_clearance *clearance, struct hs_arena *arena,
                       const struct hs_extent *extent, const struct hs_map_kernels *kernels)
{
    size_t columns = hs_extent_columns(extent);
    clearance->kernels = kernels;
    clearance->along_z = hs_arena_alloc(arena, columns, HS_MAP_HEIGHT);
    clearance->along_zx = hs_arena_alloc(arena, columns, HS_MAP_HEIGHT);
    clearance->stale = hs_arena_alloc(arena, hs_extent_tiles(extent), 1);
    if (arena->failed) {
        return false;
    }
    memset(clearance->along_z, HS_CLEARANCE_FAR, columns * HS_MAP_HEIGHT);
    memset(clearance->along_zx, HS_CLEARANCE_FAR, columns * HS_MAP_HEIGHT);
    memset(clearance->far_column, HS_CLEARANCE_FAR, HS_MAP_HEIGHT);
    return true;
}

void hs_clearance_note(struct hs_clearance *clearance, const struct hs_map *map, int x, int y)
{
    size_t column = hs_column_index(&map->extent, x, y);
    uint64_t occupied = map->layers[HS_LAYER_OCCUPIED][column];
    uint8_t *distance2 = clearance->along_z + column * HS_MAP_HEIGHT;
    if (occupied == 0) {
        memset(distance2, HS_CLEARANCE_FAR, HS_MAP_HEIGHT);
    } else {
        clearance->kernels->column_distance(occupied, distance2);
    }
    clearance->stale[hs_tile_index(&map->extent, x, y)] |= CHANGED;
}

/* One pass over one tile, along the unit step (dx, dy). */
static void spread_tile(const struct hs_clearance *clearance, const struct hs_extent *extent,
                        size_t tile, int dx, int dy, const uint8_t *from, uint8_t *to)
{
    struct hs_voxel corner = hs_tile_corner(extent, tile);
    size_t stride = (size_t)(dx + dy * extent->side) * HS_MAP_HEIGHT;
    for (int line = 0; line < HS_TILE; line++) {
        int x = corner.x + line * dy;
        int y = corner.y + line * dx;
        const uint8_t *inputs[HS_SPREAD_INPUTS];
        for (int input = 0; input < HS_SPREAD_INPUTS; input++) {
            int along = input - (HS_CLEARANCE_REACH - 1);
            int input_x = x + along * dx;
            int input_y = y + along * dy;
            inputs[input] = hs_extent_has_column(extent, input_x, input_y)
                                ? from + hs_column_index(extent, input_x, input_y) * HS_MAP_HEIGHT
                                : clearance->far_column;
        }
        clearance->kernels->spread(inputs, to + hs_column_index(extent, x, y) * HS_MAP_HEIGHT,
                                   stride);
    }
}

void hs_clearance_update(struct hs_clearance *clearance, struct hs_map *map)
{
    const struct hs_extent *extent = &map->extent;
    size_t tiles = hs_extent_tiles(extent);
    uint8_t *stale = clearance->stale;

    /* Neighbours wrap round: a tile reused at one edge was in reach of the opposite one. */
    for (size_t tile = 0; tile < tiles; tile++) {
        if (stale[tile] & CHANGED) {
            struct hs_voxel corner = hs_tile_corner(extent, tile);
            for (int x = corner.x - HS_TILE; x <= corner.x + HS_TILE; x += HS_TILE) {
                stale[hs_tile_index(extent, x, corner.y - HS_TILE)] |= REDO_Y;
                stale[hs_tile_index(extent, x, corner.y)] |= REDO_X | REDO_Y;
                stale[hs_tile_index(extent, x, corner.y + HS_TILE)] |= REDO_Y;
            }
        }
    }
    for (size_t tile = 0; tile < tiles; tile++) {
        if (stale[tile] & REDO_X) {
            spread_tile(clearance, extent, tile, 1, 0, clearance->along_z, clearance->along_zx);
        }
    }
    for (size_t tile = 0; tile < tiles; tile++) {
        if (stale[tile] & REDO_Y) {
            spread_tile(clearance, extent, tile, 0, 1, clearance->along_zx, map->clearance);
            map->clearance_changed[tile] = map->version;
        }
    }
    memset(stale, 0, tiles);
}
