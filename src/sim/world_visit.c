#include "sim/world_visit.h"

#include <stdlib.h>

#include "sim/world_grid.h"

struct visitor {
    const struct hs_world *world;
    struct hs_index_range voxels;
    void (*visit)(void *context, hs_vec3 centre);
    void *context;
};

static bool is_wanted(const struct visitor *visitor, int axis, int voxel)
{
    return voxel >= visitor->voxels.first[axis] && voxel <= visitor->voxels.last[axis];
}

static void visit_brick(const struct visitor *visitor, const struct hs_brick *brick,
                        const int corner[3])
{
    const struct hs_world *world = visitor->world;
    for (int layer = 0; layer < HS_BRICK_VOXELS; layer++) {
        int z = corner[2] + layer;
        uint64_t bits = is_wanted(visitor, 2, z) ? brick->layers[layer] : 0;
        for (; bits != 0; bits &= bits - 1) {
            div_t bit = div(__builtin_ctzll(bits), HS_BRICK_VOXELS);
            int x = corner[0] + bit.rem;
            int y = corner[1] + bit.quot;
            if (is_wanted(visitor, 0, x) && is_wanted(visitor, 1, y)) {
                hs_vec3 centre = {x + 0.5, y + 0.5, z + 0.5};
                visitor->visit(visitor->context, hs_advance(world->origin, centre, world->voxel_m));
            }
        }
    }
}

static void visit_chunk(const struct visitor *visitor, const int at[3])
{
    const struct hs_world *world = visitor->world;
    const struct hs_chunk *chunk = world->chunks[hs_chunk_index(world, at[0], at[1], at[2])];
    for (uint64_t slots = chunk != NULL ? chunk->used : 0; slots != 0; slots &= slots - 1) {
        int slot = __builtin_ctzll(slots);
        int corner[3];
        hs_slot_corner(slot, corner);
        for (int axis = 0; axis < 3; axis++) {
            corner[axis] += at[axis] * HS_CHUNK_VOXELS;
        }
        visit_brick(visitor, chunk->bricks[slot], corner);
    }
}

void hs_world_visit(const struct hs_world *world, struct hs_box box,
                    void (*visit)(void *context, hs_vec3 centre), void *context)
{
    struct visitor visitor = {.world = world, .visit = visit, .context = context};
    struct hs_index_range chunks;
    double low[3];
    double high[3];
    hs_world_locate(world, box.min, low);
    hs_world_locate(world, box.max, high);
    for (int axis = 0; axis < 3; axis++) {
        int count = world->voxel_count[axis];
        if (!(low[axis] < count && high[axis] >= 0 && low[axis] <= high[axis])) {
            return;
        }
        visitor.voxels.first[axis] = (int)hs_max(low[axis], 0);
        visitor.voxels.last[axis] = (int)hs_min(high[axis], count - 1);
        chunks.first[axis] = visitor.voxels.first[axis] / HS_CHUNK_VOXELS;
        chunks.last[axis] = visitor.voxels.last[axis] / HS_CHUNK_VOXELS;
    }
    for (int z = chunks.first[2]; z <= chunks.last[2]; z++) {
        for (int y = chunks.first[1]; y <= chunks.last[1]; y++) {
            for (int x = chunks.first[0]; x <= chunks.last[0]; x++) {
                visit_chunk(&visitor, (int[]){x, y, z});
            }
        }
    }
}
