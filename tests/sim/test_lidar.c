#include <string.h>

#include "sim/lidar.h"
#include "tests/sim/voxels.h"

static hs_vec3 point_at(const struct hs_cloud *cloud, size_t i)
{
    return (hs_vec3){cloud->xyz[3 * i], cloud->xyz[3 * i + 1], cloud->xyz[3 * i + 2]};
}

static void a_sweep_holds_the_returns_in_range_in_the_sensors_frame(void **state)
{
    (void)state;
    const struct hs_lidar_params params = {90, 16, 60, 0.5, 4, 0};
    struct hs_error error;
    struct hs_random random = {1};
    struct voxels *voxels = voxels_create(1, (hs_vec3){0, 0, 0}, 0.1);
    struct hs_lidar *lidar = hs_lidar_create(&params, 1, &error);
    size_t total = 0;
    for (int view = 0; view < 10; view++) {
        struct hs_pose pose = voxels_random_pose(voxels, &random);
        const struct hs_cloud *cloud = hs_lidar_scan(lidar, voxels->world, &pose);
        size_t returns = 0;
        for (int ring = 0; ring < params.rings; ring++) {
            for (int column = 0; column < params.columns; column++) {
                hs_quat aim =
                    hs_quat_from_euler(0, hs_radians(4 * ring - 30), hs_radians(4 * column));
                hs_vec3 beam = hs_rotate(aim, (hs_vec3){1, 0, 0});
                double range_m =
                    voxels_walk(voxels, pose.position, hs_rotate(pose.attitude, beam), 4);
                if (range_m > params.min_range_m && range_m < params.max_range_m) {
                    assert_true(returns < cloud->count);
                    assert_at(point_at(cloud, returns++), hs_scale(beam, range_m), 1e-3);
                }
            }
        }
        assert_int_equal(cloud->count, returns);
        total += returns;
    }
    assert_true(total > 1000);
    struct hs_pose lost = {{NAN, 1, 1}, {1, 0, 0, 0}};
    assert_int_equal(hs_lidar_scan(lidar, voxels->world, &lost)->count, 0);
    hs_lidar_destroy(lidar);
    voxels_destroy(voxels);
}

static void noise_lies_along_the_beam_and_follows_the_seed(void **state)
{
    (void)state;
    const struct hs_lidar_params params = {512, 88, 60, 0.3, 10, 0.02};
    const struct hs_pose pose = {{0, 0, 2}, {1, 0, 0, 0}};
    struct hs_error error;
    struct hs_world *floor = world_of_box((struct hs_box){{-12, -12, -0.1}, {12, 12, 0}});
    struct hs_lidar *lidar = hs_lidar_create(&params, 1, &error);
    struct hs_lidar *twin = hs_lidar_create(&params, 1, &error);
    const struct hs_cloud *cloud = hs_lidar_scan(lidar, floor, &pose);
    double sum_m = 0;
    double sum_m2 = 0;
    for (size_t i = 0; i < cloud->count; i++) {
        hs_vec3 point = point_at(cloud, i);
        double error_m = hs_norm(point) * (1 + pose.position.z / point.z);
        sum_m += error_m;
        sum_m2 += error_m * error_m;
    }
    assert_true(cloud->count > 10000);
    assert_near(sum_m / (double)cloud->count, 0, 0.001);
    assert_near(sqrt(sum_m2 / (double)cloud->count), 0.02, 0.001);
    size_t bytes = sizeof(float) * 3 * 10000;
    assert_memory_equal(cloud->xyz, hs_lidar_scan(twin, floor, &pose)->xyz, bytes);
    assert_memory_not_equal(cloud->xyz, hs_lidar_scan(twin, floor, &pose)->xyz, bytes);
    hs_lidar_destroy(lidar);
    hs_lidar_destroy(twin);
    hs_world_destroy(floor);
}

static void unusable_parameters_are_refused_with_the_cause(void **state)
{
    (void)state;
    const struct {
        struct hs_lidar_params params;
        const char *cause;
    } cases[] = {
        {{0, 88, 60, 0.3, 10, 0}, "columns"},
        {{512, 88, 180, 0.3, 10, 0}, "field of view"},
        {{512, 88, 60, 0.3, NAN, 0}, "range"},
        {{512, 88, 60, 0.3, 10, -1}, "noise"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        struct hs_error error;
        assert_null(hs_lidar_create(&cases[i].params, 1, &error));
        assert_non_null(strstr(error.text, cases[i].cause));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sweep_holds_the_returns_in_range_in_the_sensors_frame),
        cmocka_unit_test(noise_lies_along_the_beam_and_follows_the_seed),
        cmocka_unit_test(unusable_parameters_are_refused_with_the_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
