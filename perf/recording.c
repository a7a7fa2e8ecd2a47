#include "perf/recording.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "geom/random.h"
#include "rt/clock.h"
#include "sim/camera.h"
#include "sim/lidar.h"

#define RATE_HZ 30.0
#define SPEED_MPS 3.0
#define LAP_RADIUS_M 5.0

static const struct hs_camera_params camera_params = {
    HS_RECORDING_WIDTH, HS_RECORDING_HEIGHT, 87, 58, 0.3, 10, 0.0036};
static const struct hs_lidar_params lidar_params = {515, 87, 60, 0.3, 10, 0.02};

static void require(bool holds, const struct hs_error *error)
{
    if (!holds) {
        fprintf(stderr, "cannot render the frames: %s\n", error ? error->text : "no memory");
        exit(2);
    }
}

/* A lap that rises and falls by 3 m twice, looking from side to side. */
static struct hs_pose pose_at(double time_s)
{
    double lap_rad = time_s * SPEED_MPS / LAP_RADIUS_M;
    return (struct hs_pose){
        {LAP_RADIUS_M * cos(lap_rad), LAP_RADIUS_M * sin(lap_rad), 2.5 - 1.5 * cos(2 * lap_rad)},
        hs_quat_from_euler(-0.18, 0.15 * sin(2 * time_s), lap_rad + HS_PI / 2 + 0.6 * sin(time_s)),
    };
}

static void add_box(struct hs_world *world, hs_vec3 min, hs_vec3 max)
{
    require(hs_world_add_box(world, (struct hs_box){min, max}), NULL);
}

/* Crates in the room, trunks in the forest; none on the lap. */
static void add_clutter(struct hs_world *world, enum hs_recording_place place)
{
    const bool indoors = place == HS_RECORDING_ROOM;
    const struct hs_box ground = indoors ? (struct hs_box){{-8, -7, 0}, {8, 7, 0}}
                                         : (struct hs_box){{-18, -18, 0}, {18, 18, 0}};
    const struct hs_box sizes = {{0.4, 0.4, 0.5}, {1.2, 1.2, 3}};
    struct hs_random random = {1};
    for (int count = 0; count < (indoors ? 50 : 200); count++) {
        hs_vec3 foot = hs_random_in_box(&random, &ground);
        hs_vec3 size_m = hs_random_in_box(&random, &sizes);
        struct hs_volume volume =
            indoors ? hs_volume_box((hs_vec3){foot.x, foot.y, size_m.z / 2}, size_m, foot.x)
                    : hs_volume_cylinder(foot, size_m.x / 4, 10);
        if (fabs(hs_norm_xy(foot) - LAP_RADIUS_M) > 1.3) {
            require(hs_world_add_volume(world, &volume), NULL);
        }
    }
}

static struct hs_world *build(enum hs_recording_place place)
{
    struct hs_error error;
    struct hs_world *world =
        hs_world_create(0.05, (struct hs_box){{-20, -20, -1}, {20, 20, 10}}, &error);
    require(world != NULL, &error);
    add_box(world, (hs_vec3){-20, -20, -0.2}, (hs_vec3){20, 20, 0});
    if (place == HS_RECORDING_ROOM) {
        add_box(world, (hs_vec3){-8, -7, 5}, (hs_vec3){8, 7, 5.2});
        add_box(world, (hs_vec3){-8.2, -7, 0}, (hs_vec3){-8, 7, 5});
        add_box(world, (hs_vec3){8, -7, 0}, (hs_vec3){8.2, 7, 5});
        add_box(world, (hs_vec3){-8, -7.2, 0}, (hs_vec3){8, -7, 5});
        add_box(world, (hs_vec3){-8, 7, 0}, (hs_vec3){8, 7.2, 5});
    }
    add_clutter(world, place);
    return world;
}

/* Both clear as far as an obstacle of 0.1 m shows. */
static struct hs_sensor_model model_of(bool lidar)
{
    struct hs_sensor_model sensor = {
        .mount.attitude.w = 1,
        .hfov_rad = hs_radians(lidar ? 360 : camera_params.hfov_deg),
        .up_rad = hs_radians(lidar ? lidar_params.vfov_deg : camera_params.vfov_deg) / 2,
        .min_range_m = 0.3,
        .max_range_m = 10,
        .no_return_range_m = 6,
        .min_return_share = 0.001,
        .noise_m = lidar ? lidar_params.noise_m : 0,
        .noise_per_m2 = lidar ? 0 : camera_params.noise_per_m2,
    };
    sensor.down_rad = sensor.up_rad;
    sensor.beam_rad = lidar ? hs_radians(0.7) : 2 * tan(sensor.hfov_rad / 2) / camera_params.width;
    sensor.clear_range_m = hs_min(sensor.max_range_m, 0.1 / sensor.beam_rad);
    return sensor;
}

static const void *keep(struct hs_arena *arena, const void *data, size_t count, size_t size)
{
    void *copy = hs_arena_alloc(arena, count, size);
    require(copy != NULL, NULL);
    return memcpy(copy, data, count * size);
}

const struct hs_recording *hs_recording_render(struct hs_arena *arena,
                                               enum hs_recording_place place, bool lidar)
{
    struct hs_error error;
    struct hs_recording *recording = hs_arena_alloc(arena, 1, sizeof *recording);
    require(recording != NULL, NULL);
    struct hs_world *world = build(place);
    struct hs_camera *camera = hs_camera_create(&camera_params, 1, &error);
    struct hs_lidar *scanner = hs_lidar_create(&lidar_params, 1, &error);
    require(camera != NULL && scanner != NULL, &error);

    recording->sensor = model_of(lidar);
    for (int index = 0; index < HS_RECORDING_FRAMES; index++) {
        struct hs_frame *frame = &recording->frames[index];
        frame->stamp_ns = hs_nanoseconds(index / RATE_HZ);
        frame->body = pose_at(index / RATE_HZ);
        if (lidar) {
            struct hs_cloud *cloud = &recording->clouds[index];
            *cloud = *hs_lidar_scan(scanner, world, &frame->body);
            cloud->xyz = keep(arena, cloud->xyz, cloud->count, 3 * sizeof(float));
            frame->cloud = cloud;
        } else {
            struct hs_depth_image *image = &recording->images[index];
            *image = *hs_camera_render(camera, world, &frame->body);
            image->pixels = keep(arena, image->pixels, HS_RECORDING_HEIGHT, image->row_bytes);
            frame->depth = image;
        }
    }
    hs_lidar_destroy(scanner);
    hs_camera_destroy(camera);
    hs_world_destroy(world);
    return recording;
}
