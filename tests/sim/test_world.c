#include <string.h>

#include "tests/sim/voxels.h"

static const hs_vec3 UTM = {512700, 5403547, 295};

static double plain_clearance(const struct voxels *voxels, hs_vec3 point)
{
    double best_m = INFINITY;
    for (int x = 0; x < VOXELS_SIDE; x++) {
        for (int y = 0; y < VOXELS_SIDE; y++) {
            for (int z = 0; z < VOXELS_SIDE; z++) {
                if (voxels->solid[x][y][z]) {
                    struct hs_box cube = {voxels_point(voxels, x, y, z),
                                          voxels_point(voxels, x + 1, y + 1, z + 1)};
                    best_m = hs_min(best_m, hs_distance(hs_box_nearest(&cube, point), point));
                }
            }
        }
    }
    return best_m;
}

static void clearance_is_the_distance_to_the_nearest_cube(void **state)
{
    (void)state;
    struct hs_random random = {1};
    for (uint64_t seed = 0; seed < 4; seed++) {
        struct voxels *voxels = voxels_create(seed, seed % 2 ? UTM : (hs_vec3){-3, -4, -1}, 0.1);
        struct hs_box bounds = hs_world_bounds(voxels->world);
        for (int i = 0; i < 200; i++) {
            struct hs_box around = hs_box_around(bounds.min, bounds.max, i % 4 ? 0 : 30);
            hs_vec3 point = hs_random_in_box(&random, &around);
            double limit_m = hs_random_between(&random, 0, 1);
            double expected_m = plain_clearance(voxels, point);
            assert_near(hs_world_clearance(voxels->world, point, INFINITY), expected_m, 1e-7);
            assert_near(hs_world_clearance(voxels->world, point, limit_m),
                        hs_min(expected_m, limit_m), 1e-7);
        }
        voxels_destroy(voxels);
    }
}

static void clearance_copes_with_extremes(void **state)
{
    (void)state;
    struct hs_error error;
    struct hs_box box = {{0, 0, 0}, {1, 1, 1}};
    struct hs_world *world = hs_world_create(0.1, box, &error);
    assert_true(hs_world_clearance(world, box.min, 2) == 2);
    assert_true(isinf(hs_world_clearance(world, box.min, INFINITY)));
    assert_true(hs_world_add_box(world, box));
    assert_true(hs_world_clearance(world, (hs_vec3){0.5, 0.5, 0.5}, 1) == 0);
    assert_true(hs_world_clearance(world, (hs_vec3){NAN, 5, 5}, 1) == 0);
    assert_true(hs_world_clearance(world, (hs_vec3){1e300, 0, 0}, 1) == 1);
    assert_near(hs_world_clearance(world, (hs_vec3){-1e6, 0, 0}, INFINITY), 1e6, 1e-6);
    hs_world_destroy(world);
}

static bool is_exposed(const struct voxels *voxels, int x, int y, int z)
{
    return voxels_solid(voxels, x, y, z) &&
           !(voxels_solid(voxels, x - 1, y, z) && voxels_solid(voxels, x + 1, y, z) &&
             voxels_solid(voxels, x, y - 1, z) && voxels_solid(voxels, x, y + 1, z) &&
             voxels_solid(voxels, x, y, z - 1) && voxels_solid(voxels, x, y, z + 1));
}

static void the_surface_is_the_voxels_with_an_open_face(void **state)
{
    (void)state;
    struct hs_error error;
    struct hs_points points;
    struct voxels *voxels = voxels_create(5, (hs_vec3){-2, 0, 1}, 0.25);
    assert_true(hs_world_surface_points(voxels->world, &points, &error));
    size_t expected = 0;
    for (int x = 0; x < VOXELS_SIDE; x++) {
        for (int y = 0; y < VOXELS_SIDE; y++) {
            for (int z = 0; z < VOXELS_SIDE; z++) {
                expected += is_exposed(voxels, x, y, z);
            }
        }
    }
    assert_int_equal(points.count, expected);
    for (size_t i = 0; i < points.count; i++) {
        hs_vec3 at = hs_scale(hs_sub(points.xyz[i], voxels->origin), 1 / voxels->voxel_m);
        assert_true(is_exposed(voxels, (int)at.x, (int)at.y, (int)at.z));
        assert_near(at.x - floor(at.x), 0.5, 1e-9);
    }
    hs_points_free(&points);
    voxels_destroy(voxels);
}

static void a_thin_wall_is_kept_and_clipped_to_the_bounds(void **state)
{
    (void)state;
    struct hs_error error;
    struct hs_world *world = hs_world_create(0.1, (struct hs_box){{0, 0, 0}, {2, 2, 2}}, &error);
    assert_true(hs_world_add_box(world, (struct hs_box){{1.01, -1e9, -1e9}, {1.02, 1e9, 1e9}}));
    assert_true(hs_world_add_box(world, (struct hs_box){{5, 5, 5}, {6, 6, 6}}));
    assert_false(hs_world_add_box(world, (struct hs_box){{0, NAN, 0}, {1, 1, 1}}));
    assert_near(hs_world_clearance(world, (hs_vec3){0, 1, 1}, 9), 1.0, 1e-9);
    assert_near(hs_world_clearance(world, (hs_vec3){2, 1, 1}, 9), 0.9, 1e-9);
    assert_near(hs_world_clearance(world, (hs_vec3){1.05, 5, 1}, 9), 3.0, 1e-9);
    hs_world_destroy(world);
}

static void a_volume_keeps_its_shape_to_within_voxels(void **state)
{
    (void)state;
    struct hs_error error;
    struct hs_random random = {2};
    const struct hs_box bounds = {{-3, -3, -3}, {3, 3, 3}};
    const struct hs_volume volumes[] = {
        hs_volume_sphere((hs_vec3){0.13, -0.4, 0.2}, 1.3),
        hs_volume_cylinder((hs_vec3){1, 1, -2}, 0.04, 4),
        hs_volume_box((hs_vec3){0, 0.3, 0}, (hs_vec3){4, 0.02, 2}, 0.6),
    };
    for (size_t i = 0; i < sizeof volumes / sizeof volumes[0]; i++) {
        struct hs_world *world = hs_world_create(0.1, bounds, &error);
        assert_true(hs_world_add_volume(world, &volumes[i]));
        for (int sample = 0; sample < 2000; sample++) {
            hs_vec3 point = hs_random_in_box(&random, &bounds);
            double exact_m = hs_distance(hs_volume_nearest(&volumes[i], point), point);
            assert_between(hs_world_clearance(world, point, 20) - exact_m, -0.16, 0.09);
        }
        hs_world_destroy(world);
    }
}

static void an_octree_keeps_its_own_grid(void **state)
{
    (void)state;
    struct hs_error error;
    hs_vec3 centres[] = {{-69.7, -133.9, -8.1}, {222.7, 33.1, 19.5}, {0.1, 0.3, -0.1}};
    struct hs_world *world = hs_world_from_points(&(struct hs_points){centres, 3, 0.2}, &error);
    assert_true(hs_world_voxel_m(world) == 0.2);
    assert_at(hs_world_bounds(world).min, ((hs_vec3){-69.8, -134, -8.2}), 1e-9);
    assert_at(hs_world_bounds(world).max, ((hs_vec3){222.8, 33.2, 19.6}), 1e-9);
    assert_near(hs_world_clearance(world, (hs_vec3){0.5, 0.8, -0.1}, 1), 0.5, 1e-9);
    hs_world_destroy(world);
}

static void every_point_of_a_wide_scan_is_solid(void **state)
{
    (void)state;
    struct hs_error error;
    struct hs_random random = {3};
    struct hs_box extent = {UTM, hs_add(UTM, (hs_vec3){134, 303, 109})};
    hs_vec3 xyz[2000];
    struct hs_points points = {xyz, sizeof xyz / sizeof xyz[0], 0};
    for (size_t i = 0; i < points.count; i++) {
        xyz[i] = hs_random_in_box(&random, &extent);
    }
    struct hs_world *world = hs_world_from_points(&points, &error);
    assert_true(hs_world_voxel_m(world) == 0.1);
    for (size_t i = 0; i < points.count; i++) {
        assert_near(hs_world_clearance(world, xyz[i], 1), 0, 1e-8);
    }
    hs_world_destroy(world);
}

/* A turned lattice in the plane z = 0, each point twice. */
static struct hs_world *scanned_floor(double spacing_m)
{
    struct hs_error error;
    const size_t side = 120;
    struct hs_points points = {test_calloc(2 * side * side, sizeof(hs_vec3)), 0, 0};
    for (size_t row = 0; row < side; row++) {
        for (size_t column = 0; column < side; column++) {
            hs_vec3 at = {(double)column - 60, (double)row - 60, 0};
            at = hs_rotate(hs_quat_from_euler(0, 0, 0.5), hs_scale(at, spacing_m));
            points.xyz[points.count++] = at;
            points.xyz[points.count++] = at;
        }
    }
    struct hs_world *world = hs_world_from_points(&points, &error);
    test_free(points.xyz);
    return world;
}

static void the_voxel_size_closes_a_scanned_surface(void **state)
{
    (void)state;
    const double cases_m[][2] = {{0.005, 0.05}, {0.019, 0.08}, {0.07, 0.1}};
    struct hs_random random = {4};
    for (size_t i = 0; i < 3; i++) {
        struct hs_world *world = scanned_floor(cases_m[i][0]);
        double half_m = 30 * cases_m[i][0];
        struct hs_box floor = {{-half_m, -half_m, 0}, {half_m, half_m, 0}};
        assert_near(hs_world_voxel_m(world), cases_m[i][1], 1e-12);
        for (int sample = 0; sample < 5000; sample++) {
            assert_true(hs_world_clearance(world, hs_random_in_box(&random, &floor), 1) == 0);
        }
        hs_world_destroy(world);
    }
}

static void unusable_worlds_are_refused_with_the_cause(void **state)
{
    (void)state;
    const struct {
        hs_vec3 far;
        size_t count;
        double voxel_m;
        const char *cause;
    } cases[] = {
        {{1, 1, 1}, 0, 0, "no points"},       {{1, NAN, 1}, 2, 0, "point 2"},
        {{5e3, 5e3, 500}, 2, 0, "too large"}, {{2e5, 0, 0}, 2, 0, "too large"},
        {{1e30, 0, 0}, 2, 0, "coordinates"},  {{1, 1, 1}, 2, 1e-4, "voxels are"},
    };
    struct hs_error error;
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        hs_vec3 xyz[] = {{0, 0, 0}, cases[i].far};
        struct hs_points points = {xyz, cases[i].count, cases[i].voxel_m};
        assert_null(hs_world_from_points(&points, &error));
        assert_non_null(strstr(error.text, cases[i].cause));
    }
    assert_null(hs_world_create(0.1, (struct hs_box){{1, 1, 1}, {0, 2, 2}}, &error));
    assert_non_null(strstr(error.text, "empty"));
    assert_null(hs_world_create(0, (struct hs_box){{0, 0, 0}, {1, 1, 1}}, &error));
    assert_null(hs_world_create(0.1, (struct hs_box){{0, 0, 0}, {1, NAN, 1}}, &error));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(clearance_is_the_distance_to_the_nearest_cube),
        cmocka_unit_test(clearance_copes_with_extremes),
        cmocka_unit_test(the_surface_is_the_voxels_with_an_open_face),
        cmocka_unit_test(a_thin_wall_is_kept_and_clipped_to_the_bounds),
        cmocka_unit_test(a_volume_keeps_its_shape_to_within_voxels),
        cmocka_unit_test(an_octree_keeps_its_own_grid),
        cmocka_unit_test(every_point_of_a_wide_scan_is_solid),
        cmocka_unit_test(the_voxel_size_closes_a_scanned_surface),
        cmocka_unit_test(unusable_worlds_are_refused_with_the_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
