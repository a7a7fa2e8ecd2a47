/* Covers the solid voxels of a brick with few boxes, greedily. */
#include "sim/world_grid.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_BOXES = HS_BRICK_VOXELS * HS_BRICK_VOXELS * HS_BRICK_VOXELS
};

/* Voxels of one brick, from `low` up to but not including `high`. */
struct span {
    int low[3], high[3];
};

static bool all_solid(const struct hs_brick *brick, const struct span *span)
{
    uint64_t rectangle = hs_layer_rectangle(span->low, span->high);
    for (int z = span->low[2]; z < span->high[2]; z++) {
        if ((brick->layers[z] & rectangle) != rectangle) {
            return false;
        }
    }
    return true;
}

/* Growing through voxels that another box already has leaves fewer boxes than stopping at them. */
static struct span grow(const struct hs_brick *brick, int x, int y, int z)
{
    struct span span = {{x, y, z}, {x + 1, y + 1, z + 1}};
    for (int axis = 2; axis >= 0; axis--) {
        struct span trial = span;
        while (++trial.high[axis] <= HS_BRICK_VOXELS && all_solid(brick, &trial)) {
            span = trial;
        }
    }
    return span;
}

static void widen(struct hs_voxel_box *hull, const struct hs_voxel_box *box)
{
    for (int axis = 0; axis < 3; axis++) {
        hull->low[axis] = box->low[axis] < hull->low[axis] ? box->low[axis] : hull->low[axis];
        hull->high[axis] = box->high[axis] > hull->high[axis] ? box->high[axis] : hull->high[axis];
    }
}

/* `corner` is the brick's first voxel in its chunk. Returns how many boxes it took. */
static size_t cover(const struct hs_brick *brick, const int corner[3],
                    struct hs_voxel_box boxes[MAX_BOXES])
{
    uint64_t bare[HS_BRICK_VOXELS];
    memcpy(bare, brick->layers, sizeof bare);
    size_t count = 0;
    for (int z = 0; z < HS_BRICK_VOXELS; z++) {
        for (; bare[z]; count++) {
            int bit = __builtin_ctzll(bare[z]);
            struct span span = grow(brick, bit % HS_BRICK_VOXELS, bit / HS_BRICK_VOXELS, z);
            for (int layer = z; layer < span.high[2]; layer++) {
                bare[layer] &= ~hs_layer_rectangle(span.low, span.high);
            }
            for (int axis = 0; axis < 3; axis++) {
                boxes[count].low[axis] = (uint8_t)(corner[axis] + span.low[axis]);
                boxes[count].high[axis] = (uint8_t)(corner[axis] + span.high[axis]);
            }
        }
    }
    return count;
}

static bool merge_brick(struct hs_brick *brick, const int corner[3])
{
    struct hs_voxel_box boxes[MAX_BOXES];
    size_t count = cover(brick, corner, boxes);
    if (count == 0) {
        return true;
    }
    struct hs_voxel_box *kept = realloc(brick->boxes, count * sizeof *kept);
    if (!kept) {
        return false;
    }
    brick->hull = boxes[0];
    for (size_t i = 0; i < count; i++) {
        kept[i] = boxes[i];
        widen(&brick->hull, &boxes[i]);
    }
    brick->boxes = kept;
    brick->box_count = (uint16_t)count;
    brick->edited = false;
    return true;
}

static bool merge_chunk(const struct hs_chunk *chunk)
{
    for (uint64_t left = chunk->used; left; left &= left - 1) {
        int slot = __builtin_ctzll(left);
        int corner[3];
        hs_slot_corner(slot, corner);
        if (chunk->bricks[slot]->edited && !merge_brick(chunk->bricks[slot], corner)) {
            return false;
        }
    }
    return true;
}

bool hs_world_merge(struct hs_world *world, const struct hs_index_range *voxels)
{
    const int *first = voxels->first;
    const int *last = voxels->last;
    for (int z = first[2] / HS_CHUNK_VOXELS; z <= last[2] / HS_CHUNK_VOXELS; z++) {
        for (int y = first[1] / HS_CHUNK_VOXELS; y <= last[1] / HS_CHUNK_VOXELS; y++) {
            for (int x = first[0] / HS_CHUNK_VOXELS; x <= last[0] / HS_CHUNK_VOXELS; x++) {
                const struct hs_chunk *chunk = world->chunks[hs_chunk_index(world, x, y, z)];
                if (chunk && !merge_chunk(chunk)) {
                    return false;
                }
            }
        }
    }
    return true;
}
