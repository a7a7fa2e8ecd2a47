/* A small dense copy of a world, and plain answers from it to check the real ones against. */
#ifndef HS_TESTS_SIM_VOXELS_H
#define HS_TESTS_SIM_VOXELS_H

#include "geom/pose.h"
#include "geom/random.h"
#include "sim/world.h"
#include "tests/support/check.h"

/* More than two chunks, and not a whole number of bricks. */
enum {
    VOXELS_SIDE = 75
};

struct voxels {
    struct hs_world *world;
    hs_vec3 origin;
    double voxel_m;
    bool solid[VOXELS_SIDE][VOXELS_SIDE][VOXELS_SIDE];
};

static inline hs_vec3 voxels_point(const struct voxels *voxels, double x, double y, double z)
{
    return hs_advance(voxels->origin, (hs_vec3){x, y, z}, voxels->voxel_m);
}

static inline bool voxels_solid(const struct voxels *voxels, int x, int y, int z)
{
    return x >= 0 && y >= 0 && z >= 0 && x < VOXELS_SIDE && y < VOXELS_SIDE && z < VOXELS_SIDE &&
           voxels->solid[x][y][z];
}

static inline void voxels_add_random_box(struct voxels *voxels, struct hs_random *random,
                                         int longest)
{
    int low[3];
    int high[3];
    for (int axis = 0; axis < 3; axis++) {
        int length = 1 + hs_random_below(random, longest);
        low[axis] = hs_random_below(random, VOXELS_SIDE - length + 1);
        high[axis] = low[axis] + length;
    }
    struct hs_box box = {voxels_point(voxels, low[0], low[1], low[2]),
                         voxels_point(voxels, high[0], high[1], high[2])};
    assert_true(hs_world_add_box(voxels->world, box));
    for (int x = low[0]; x < high[0]; x++) {
        for (int y = low[1]; y < high[1]; y++) {
            for (int z = low[2]; z < high[2]; z++) {
                voxels->solid[x][y][z] = true;
            }
        }
    }
}

/* Blocks, lumps and specks. `origin` is a multiple of `voxel_m`. */
static inline struct voxels *voxels_create(uint64_t seed, hs_vec3 origin, double voxel_m)
{
    struct hs_error error;
    struct hs_random random = {seed};
    struct voxels *voxels = test_calloc(1, sizeof *voxels);
    voxels->origin = origin;
    voxels->voxel_m = voxel_m;
    struct hs_box bounds = {origin, voxels_point(voxels, VOXELS_SIDE, VOXELS_SIDE, VOXELS_SIDE)};
    voxels->world = hs_world_create(voxel_m, bounds, &error);
    assert_non_null(voxels->world);
    for (int i = 0; i < 1500; i++) {
        voxels_add_random_box(voxels, &random, i < 10 ? 30 : i < 300 ? 5 : 1);
    }
    return voxels;
}

static inline void voxels_destroy(struct voxels *voxels)
{
    hs_world_destroy(voxels->world);
    test_free(voxels);
}

/* Turned any way, in the world or a little outside it. */
static inline struct hs_pose voxels_random_pose(const struct voxels *voxels,
                                                struct hs_random *random)
{
    struct hs_box bounds = hs_world_bounds(voxels->world);
    struct hs_box around = hs_box_around(bounds.min, bounds.max, 5 * voxels->voxel_m);
    struct hs_box turns = hs_box_around((hs_vec3){0, 0, 0}, (hs_vec3){0, 0, 0}, HS_PI);
    hs_vec3 angles = hs_random_in_box(random, &turns);
    return (struct hs_pose){hs_random_in_box(random, &around),
                            hs_quat_from_euler(angles.x, angles.y, angles.z)};
}

/* Walks from voxel to voxel. The first solid is this many `direction`s away; at most `limit`. */
static inline double voxels_walk(const struct voxels *voxels, hs_vec3 from, hs_vec3 direction,
                                 double limit)
{
    hs_vec3 offset = hs_scale(hs_sub(from, voxels->origin), 1 / voxels->voxel_m);
    hs_vec3 rate = hs_scale(direction, 1 / voxels->voxel_m);
    const double start[3] = {offset.x, offset.y, offset.z};
    const double speed[3] = {rate.x, rate.y, rate.z};
    int at[3] = {(int)floor(start[0]), (int)floor(start[1]), (int)floor(start[2])};
    double travelled = 0;
    while (travelled < limit && !voxels_solid(voxels, at[0], at[1], at[2])) {
        int crossing = 0;
        travelled = INFINITY;
        for (int axis = 0; axis < 3; axis++) {
            double face = at[axis] + (speed[axis] > 0);
            double reached = speed[axis] != 0 ? (face - start[axis]) / speed[axis] : INFINITY;
            if (reached < travelled) {
                travelled = reached;
                crossing = axis;
            }
        }
        at[crossing] += speed[crossing] > 0 ? 1 : -1;
    }
    return hs_min(travelled, limit);
}

/* A world that holds one box. */
static inline struct hs_world *world_of_box(struct hs_box box)
{
    struct hs_error error;
    struct hs_world *world = hs_world_create(0.1, box, &error);
    assert_non_null(world);
    assert_true(hs_world_add_box(world, box));
    return world;
}

#endif
