/*
 * From a sensor frame to a published snapshot with clearance, on each table of kernels and beside
 * OctoMap. Exits 1 when a target is missed or the maps disagree.
 */
#include <stdio.h>
#include <stdlib.h>

#include "perf/measure.h"
#include "perf/octomap_peer.h"
#include "perf/recording.h"
#include "rt/snapshot.h"

enum {
    PIXELS = HS_RECORDING_WIDTH * HS_RECORDING_HEIGHT,
    SNAPSHOTS = 4,
    FLIGHTS = 3,
    PEER_FIRST_FRAME = 100,
    PEER_FRAMES = 5,
};

#define TARGET_P99_US 5000
#define LEAST_SHARE_HELD 0.999
#define RADIUS_M 0.35

static const struct hs_map_params params = {
    .voxel_m = 0.1, .side = 256, .hit_probability = 0.7, .miss_probability = 0.4, .free_age_s = 60};

static void require_memory(const struct hs_arena *arena)
{
    if (arena->failed) {
        fprintf(stderr, "no memory for the maps\n");
        exit(2);
    }
}

static struct hs_mapper *create_mapper(struct hs_arena *arena, const struct hs_recording *recording,
                                       const struct hs_map_kernels *kernels)
{
    struct hs_mapper *mapper =
        hs_mapper_create(arena, &params, &recording->sensor, RADIUS_M, PIXELS, kernels);
    require_memory(arena);
    return mapper;
}

static struct hs_snapshots *create_pool(struct hs_arena *arena, struct hs_map maps[SNAPSHOTS])
{
    void *payloads[SNAPSHOTS];
    for (int index = 0; index < SNAPSHOTS; index++) {
        hs_map_init(&maps[index], arena, params.voxel_m, params.side);
        payloads[index] = &maps[index];
    }
    struct hs_snapshots *pool = hs_snapshots_create(arena, payloads, SNAPSHOTS);
    require_memory(arena);
    return pool;
}

/* Starts from an empty map, so the first frames and every move of the map are among the samples. */
static void fly(const struct hs_recording *recording, const struct hs_map_kernels *kernels,
                double times_us[HS_RECORDING_FRAMES])
{
    struct hs_arena arena = {0};
    struct hs_map maps[SNAPSHOTS];
    struct hs_snapshots *pool = create_pool(&arena, maps);
    struct hs_mapper *mapper = create_mapper(&arena, recording, kernels);
    hs_mapper_trust_start(mapper, recording->frames[0].body.position);
    for (int index = 0; index < HS_RECORDING_FRAMES; index++) {
        double began_us = hs_cpu_time_us();
        hs_mapper_integrate(mapper, &recording->frames[index]);
        struct hs_map *snapshot = hs_snapshots_acquire(pool);
        hs_map_copy(snapshot, hs_mapper_map(mapper));
        hs_snapshots_publish(pool, snapshot);
        times_us[index] = hs_cpu_time_us() - began_us;

        /* As late as the pool allows, which leaves each copy the most to catch up on. */
        if (index % (SNAPSHOTS - 1) == 0) {
            hs_snapshots_reclaim(pool);
        }
    }
    hs_arena_release(&arena);
}

/* Every flight does the same work, so a frame's best time leaves out the machine's noise. */
static bool measure_best(const struct hs_recording *recording, double target_us, double *p50_us)
{
    double times_us[FLIGHTS][HS_RECORDING_FRAMES];
    for (int flight = 0; flight < FLIGHTS; flight++) {
        fly(recording, hs_map_kernels_best(), times_us[flight]);
    }
    struct hs_samples all_us = {0};
    struct hs_samples best_us = {0};
    for (int index = 0; index < HS_RECORDING_FRAMES; index++) {
        double least_us = HUGE_VAL;
        for (int flight = 0; flight < FLIGHTS; flight++) {
            hs_samples_add(&all_us, times_us[flight][index]);
            least_us = hs_min(least_us, times_us[flight][index]);
        }
        hs_samples_add(&best_us, least_us);
    }
    bool met = hs_measure_row(hs_map_kernels_best()->name, &all_us, 99, target_us, NULL);
    hs_measure_row("  each frame's best of 3", &best_us, 99, 0, NULL);
    *p50_us = hs_samples_percentile(&all_us, 50);
    hs_samples_release(&all_us);
    hs_samples_release(&best_us);
    return met;
}

static void measure_plain(const struct hs_recording *recording)
{
    double times_us[HS_RECORDING_FRAMES];
    fly(recording, &hs_map_kernels_plain, times_us);
    struct hs_samples samples_us = {0};
    for (int index = 0; index < HS_RECORDING_FRAMES; index++) {
        hs_samples_add(&samples_us, times_us[index]);
    }
    hs_measure_row(hs_map_kernels_plain.name, &samples_us, 99, 0, NULL);
    hs_samples_release(&samples_us);
}

static void store(float xyz[3], hs_vec3 point)
{
    xyz[0] = (float)point.x;
    xyz[1] = (float)point.y;
    xyz[2] = (float)point.z;
}

/* The frame's returns in the world. Returns how many. */
static size_t unproject(const struct hs_frame *frame, float *xyz)
{
    const struct hs_intrinsics *lens = &frame->depth->intrinsics;
    const uint16_t *pixel = frame->depth->pixels;
    size_t count = 0;
    for (int v = 0; v < lens->height; v++) {
        for (int u = 0; u < lens->width; u++, pixel++) {
            if (*pixel != 0) {
                hs_vec3 ray = {1, (lens->cx - u) / lens->fx, (lens->cy - v) / lens->fy};
                hs_vec3 end = hs_scale(ray, *pixel * frame->depth->unit_m);
                store(xyz + 3 * count++, hs_pose_apply(&frame->body, end));
            }
        }
    }
    return count;
}

struct tally {
    const struct hs_map *map;
    int inside, held;
};

static void count_voxel(void *context, double x, double y, double z)
{
    struct tally *tally = context;
    hs_vec3 centre = {x, y, z};
    tally->inside += hs_extent_has(&tally->map->extent, hs_voxel_at(centre, params.voxel_m));
    tally->held += hs_map_has(tally->map, HS_LAYER_HIT, centre);
}

/* OctoMap is timed on insertion alone: no unprojecting, no clearance and no snapshot. */
static bool compare_with_octomap(const struct hs_recording *recording, double our_p50_us)
{
    struct hs_arena arena = {0};
    float *xyz = hs_arena_alloc(&arena, PIXELS, 3 * sizeof(float));
    struct hs_mapper *mapper = create_mapper(&arena, recording, hs_map_kernels_best());
    struct hs_octomap_peer *peer = hs_octomap_peer_create(params.voxel_m);
    struct hs_samples samples_us = {0};
    for (int index = PEER_FIRST_FRAME; index < PEER_FIRST_FRAME + PEER_FRAMES; index++) {
        const struct hs_frame *frame = &recording->frames[index];
        hs_mapper_integrate(mapper, frame);
        float origin[3];
        store(origin, frame->body.position);
        size_t count = unproject(frame, xyz);
        double began_us = hs_cpu_time_us();
        hs_octomap_peer_insert(peer, xyz, count, origin, recording->sensor.max_range_m);
        hs_samples_add(&samples_us, hs_cpu_time_us() - began_us);
    }

    struct tally tally = {.map = hs_mapper_map(mapper)};
    hs_octomap_peer_visit(peer, count_voxel, &tally);
    double share = (double)tally.held / tally.inside;
    bool agreed = share >= LEAST_SHARE_HELD;
    char note[128];
    snprintf(note, sizeof note, "p50: %.0f times ours; we hold %.2f %% of its %d occupied voxels%s",
             hs_samples_percentile(&samples_us, 50) / our_p50_us, 100 * share, tally.inside,
             agreed ? "" : " FAIL");
    hs_measure_row("OctoMap, discretised, 5 frames", &samples_us, 99, 0, note);
    hs_samples_release(&samples_us);
    hs_octomap_peer_destroy(peer);
    hs_arena_release(&arena);
    return agreed;
}

static bool run_scene(enum hs_recording_place place, bool lidar)
{
    struct hs_arena arena = {0};
    const struct hs_recording *recording = hs_recording_render(&arena, place, lidar);
    char title[128];
    snprintf(title, sizeof title, "Frame to snapshot, %s to 10 m, %s, 256x256x64 voxels of 0.1 m",
             lidar ? "515x87 lidar" : "640x480 depth",
             place == HS_RECORDING_ROOM ? "room" : "forest");
    hs_measure_heading(title);

    double p50_us = 0;
    /* The target is for a depth frame. A sweep covers four times the space, and is for information.
     */
    bool passed = measure_best(recording, lidar ? 0 : TARGET_P99_US, &p50_us);
    if (hs_map_kernels_best() != &hs_map_kernels_plain) {
        measure_plain(recording);
    }
    if (!lidar) {
        passed = compare_with_octomap(recording, p50_us) && passed;
    }
    hs_arena_release(&arena);
    return passed;
}

int main(void)
{
    bool passed = true;
    hs_rcu_thread_enter();
    for (int lidar = 0; lidar < 2; lidar++) {
        passed = run_scene(HS_RECORDING_ROOM, lidar) && passed;
        passed = run_scene(HS_RECORDING_FOREST, lidar) && passed;
    }
    hs_rcu_thread_leave();
    return passed ? 0 : 1;
}
