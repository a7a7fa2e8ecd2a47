#include <string.h>

#include "sim/camera.h"
#include "tests/sim/voxels.h"

static const struct hs_camera_params NOISY = {424, 240, 87, 58, 0.3, 10, 0.0036};

/* Its face is the plane x = 0. */
static const struct hs_box WALL = {{0, -12, -8}, {0.5, 12, 8}};

static struct hs_pose facing_wall(double distance_m)
{
    return (struct hs_pose){{-distance_m, 0, 0}, {1, 0, 0, 0}};
}

static int pixel_mm(const struct hs_depth_image *image, int u, int v)
{
    const uint16_t *pixels = image->pixels;
    return pixels[(size_t)v * image->row_bytes / sizeof *pixels + (size_t)u];
}

static int count_returns(const struct hs_depth_image *image)
{
    int count = 0;
    for (int v = 0; v < image->intrinsics.height; v++) {
        for (int u = 0; u < image->intrinsics.width; u++) {
            count += pixel_mm(image, u, v) != 0;
        }
    }
    return count;
}

static int count_wrong_pixels(const struct voxels *voxels, const struct hs_depth_image *image,
                              const struct hs_pose *pose)
{
    const struct hs_intrinsics *lens = &image->intrinsics;
    int wrong = 0;
    for (int v = 0; v < lens->height; v++) {
        for (int u = 0; u < lens->width; u++) {
            hs_vec3 ray = {1, -(u - lens->cx) / lens->fx, -(v - lens->cy) / lens->fy};
            double depth_m = voxels_walk(voxels, pose->position, hs_rotate(pose->attitude, ray), 5);
            double expected_m = depth_m >= 0.3 && depth_m < 5 ? depth_m : 0;
            wrong += fabs(pixel_mm(image, u, v) * image->unit_m - expected_m) > 0.0006;
        }
    }
    return wrong;
}

static void pixels_hold_the_depth_that_the_intrinsics_imply(void **state)
{
    (void)state;
    const int sizes[][2] = {{424, 240}, {640, 480}, {101, 37}};
    struct hs_error error;
    struct hs_random random = {1};
    struct voxels *voxels = voxels_create(1, (hs_vec3){0, 0, 0}, 0.1);
    for (size_t i = 0; i < 3; i++) {
        struct hs_camera_params params = {sizes[i][0], sizes[i][1], 87, 58, 0.3, 5, 0};
        struct hs_camera *camera = hs_camera_create(&params, 1, &error);
        struct hs_pose pose = {{-0.4, 3.31, 4.12}, hs_quat_from_euler(0.2, 0.1, 0)};
        pose.position.y += hs_random_between(&random, 0, 1);
        const struct hs_depth_image *image = hs_camera_render(camera, voxels->world, &pose);
        int pixels = params.width * params.height;
        assert_near(2 * atan(params.width / (2 * image->intrinsics.fx)), hs_radians(87), 1e-12);
        assert_near(2 * atan(params.height / (2 * image->intrinsics.fy)), hs_radians(58), 1e-12);
        assert_true(count_returns(image) > pixels / 4);

        /* A ray that grazes an edge may round either way. */
        assert_true(count_wrong_pixels(voxels, image, &pose) <= pixels / 20000);
        hs_camera_destroy(camera);
    }
    voxels_destroy(voxels);
}

static void what_is_out_of_range_reads_zero(void **state)
{
    (void)state;
    struct hs_error error;
    struct hs_world *world = world_of_box(WALL);
    struct hs_camera *camera = hs_camera_create(&NOISY, 1, &error);
    const double blind_m[] = {0.29, 10.01, -0.2, -3, 1e12, NAN};
    for (size_t i = 0; i < sizeof blind_m / sizeof blind_m[0]; i++) {
        struct hs_pose pose = facing_wall(blind_m[i]);
        assert_int_equal(count_returns(hs_camera_render(camera, world, &pose)), 0);
    }
    struct hs_pose pose = facing_wall(0.31);
    assert_int_equal(count_returns(hs_camera_render(camera, world, &pose)), 424 * 240);
    pose.attitude.x = NAN;
    assert_int_equal(count_returns(hs_camera_render(camera, world, &pose)), 0);

    /* Noise carries half of the readings past the limit. */
    pose = facing_wall(9.999);
    assert_near(count_returns(hs_camera_render(camera, world, &pose)) / (424.0 * 240), 0.5, 0.05);
    hs_camera_destroy(camera);
    hs_world_destroy(world);
}

/* Of the errors on a flat wall, counted in standard deviations. */
struct moments {
    double mean, variance, fourth;
    double beside, below, apart; /* products with another pixel's error */
};

static double error_at(const struct hs_depth_image *image, int u, int v, double depth_m)
{
    double sigma_m = NOISY.noise_per_m2 * depth_m * depth_m;
    return (pixel_mm(image, u, v) * image->unit_m - depth_m) / sigma_m;
}

static void add_moments(struct moments *sum, const struct hs_depth_image *image, double depth_m,
                        int frames)
{
    const int side = 220;
    double weight = 1.0 / (side * side * frames);
    for (int v = 0; v < side; v++) {
        for (int u = 0; u < side; u++) {
            double here = error_at(image, u, v, depth_m);
            sum->mean += weight * here;
            sum->variance += weight * here * here;
            sum->fourth += weight * here * here * here * here;
            sum->beside += weight * here * error_at(image, u + 1, v, depth_m);
            sum->below += weight * here * error_at(image, u, v + 1, depth_m);
            sum->apart += weight * here * error_at(image, u + 10, v, depth_m);
        }
    }
}

static void noise_is_gaussian_grows_with_depth_and_is_partly_shared(void **state)
{
    (void)state;
    struct hs_error error;
    struct hs_world *world = world_of_box(WALL);
    struct hs_camera *camera = hs_camera_create(&NOISY, 1, &error);
    for (int depth_m = 2; depth_m <= 8; depth_m += 3) {
        struct hs_pose pose = facing_wall(depth_m);
        struct moments moments = {0};
        for (int frame = 0; frame < 10; frame++) {
            add_moments(&moments, hs_camera_render(camera, world, &pose), depth_m, 10);
        }
        assert_near(moments.mean, 0, 0.03);
        assert_near(moments.variance, 1, 0.04);
        assert_near(moments.fourth, 3, 0.25);
        assert_between(moments.beside, 0.3, 0.5);
        assert_between(moments.below, 0.3, 0.5);
        assert_near(moments.apart, 0, 0.03);
    }
    hs_camera_destroy(camera);
    hs_world_destroy(world);
}

static int count_equal_pixels(const struct hs_depth_image *a, const struct hs_depth_image *b)
{
    int count = 0;
    for (int v = 0; v < NOISY.height; v++) {
        for (int u = 0; u < NOISY.width; u++) {
            count += pixel_mm(a, u, v) == pixel_mm(b, u, v);
        }
    }
    return count;
}

static void noise_repeats_with_the_seed_and_not_with_the_frame(void **state)
{
    (void)state;
    struct hs_error error;
    struct hs_world *world = world_of_box(WALL);
    struct hs_pose pose = facing_wall(5);
    struct hs_camera *camera = hs_camera_create(&NOISY, 7, &error);
    struct hs_camera *twin = hs_camera_create(&NOISY, 7, &error);
    struct hs_camera *other = hs_camera_create(&NOISY, 8, &error);
    const struct hs_depth_image *first = hs_camera_render(camera, world, &pose);
    assert_int_equal(count_equal_pixels(first, hs_camera_render(twin, world, &pose)), 424 * 240);
    assert_true(count_equal_pixels(first, hs_camera_render(twin, world, &pose)) < 1000);
    assert_true(count_equal_pixels(first, hs_camera_render(other, world, &pose)) < 1000);
    hs_camera_destroy(camera);
    hs_camera_destroy(twin);
    hs_camera_destroy(other);
    hs_world_destroy(world);
}

static void unusable_parameters_are_refused_with_the_cause(void **state)
{
    (void)state;
    const struct {
        struct hs_camera_params params;
        const char *cause;
    } cases[] = {
        {{0, 240, 87, 58, 0.3, 10, 0}, "pixels"},
        {{424, 5000, 87, 58, 0.3, 10, 0}, "pixels"},
        {{424, 240, 180, 58, 0.3, 10, 0}, "field of view"},
        {{424, 240, 87, NAN, 0.3, 10, 0}, "field of view"},
        {{424, 240, 87, 58, 3, 2, 0}, "range"},
        {{424, 240, 87, 58, 0.3, 70, 0}, "range"},
        {{424, 240, 87, 58, 0.3, 10, -1}, "noise"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        struct hs_error error;
        assert_null(hs_camera_create(&cases[i].params, 1, &error));
        assert_non_null(strstr(error.text, cases[i].cause));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pixels_hold_the_depth_that_the_intrinsics_imply),
        cmocka_unit_test(what_is_out_of_range_reads_zero),
        cmocka_unit_test(noise_is_gaussian_grows_with_depth_and_is_partly_shared),
        cmocka_unit_test(noise_repeats_with_the_seed_and_not_with_the_frame),
        cmocka_unit_test(unusable_parameters_are_refused_with_the_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
