#include "geom/path.h"
#include "geom/random.h"
#include "tests/support/check.h"

/* East for 3 m, north for 4 m. */
static struct hs_path corner_path(void)
{
    struct hs_path path;
    hs_path_begin(&path, (hs_vec3){0, 0, 1});
    hs_path_append(&path, (hs_vec3){3, 0, 1});
    hs_path_append(&path, (hs_vec3){3, 4, 1});
    return path;
}

static void appending_skips_a_repeat_and_refuses_when_full(void **state)
{
    (void)state;
    struct hs_path path = {0};
    for (int index = 0; index < HS_PATH_MAX_POINTS; index++) {
        assert_true(hs_path_append(&path, (hs_vec3){index, 0, 0}));
        assert_true(hs_path_append(&path, (hs_vec3){index, 1e-9, 0}));
        assert_int_equal(path.count, index + 1);
    }
    assert_false(hs_path_append(&path, (hs_vec3){-1, 0, 0}));
    assert_false(hs_path_insert(&path, 0, (hs_vec3){-1, 0, 0}));
    assert_near(hs_path_length(&path), HS_PATH_MAX_POINTS - 1, 0);
}

static void editing_keeps_the_order_and_drops_the_timing(void **state)
{
    (void)state;
    struct hs_path path = corner_path();
    const hs_vec3 added = {1, 1, 1};
    path.timed = true;
    assert_true(hs_path_insert(&path, 1, added));
    assert_false(path.timed);
    assert_at(path.points[1], added, 0);
    assert_near(path.points[2].x, 3, 0);

    path.timed = true;
    hs_path_remove(&path, 0, 2);
    assert_false(path.timed);
    assert_int_equal(path.count, 2);
    assert_near(hs_path_length(&path), 4, 0);
    hs_path_remove(&path, 1, 1);
    assert_at(hs_path_end(&path), corner_path().points[1], 0);
}

static void a_place_is_found_by_length_and_clamped_to_the_ends(void **state)
{
    (void)state;
    struct hs_path path = corner_path();
    const struct {
        double asked_m;
        struct hs_place place;
    } cases[] = {
        {-1, {0, 0, {0, 0, 1}}}, {2, {0, 2, {2, 0, 1}}},        {5, {1, 5, {3, 2, 1}}},
        {7, {1, 7, {3, 4, 1}}},  {INFINITY, {1, 7, {3, 4, 1}}},
    };
    for (size_t index = 0; index < sizeof cases / sizeof *cases; index++) {
        struct hs_place place = hs_path_at(&path, cases[index].asked_m);
        assert_int_equal(place.segment, cases[index].place.segment);
        assert_near(place.along_m, cases[index].place.along_m, 1e-12);
        assert_at(place.point, cases[index].place.point, 1e-12);
    }
}

static void a_path_of_one_point_is_that_point_everywhere(void **state)
{
    (void)state;
    struct hs_path path;
    const hs_vec3 only = {1, 2, 3};
    hs_path_begin(&path, only);
    assert_near(hs_path_length(&path), 0, 0);
    assert_at(hs_path_at(&path, 5).point, only, 0);
    assert_at(hs_path_nearest(&path, (hs_vec3){9, 9, 9}, 1, 5).point, only, 0);
}

static void a_path_that_doubles_back_is_met_on_the_first_pass_in_the_window(void **state)
{
    (void)state;
    struct hs_path path;
    hs_path_begin(&path, (hs_vec3){0, 0, 0});
    hs_path_append(&path, (hs_vec3){4, 0, 0});
    hs_path_append(&path, (hs_vec3){0, 0, 0});
    assert_near(hs_path_nearest(&path, (hs_vec3){1, 1, 0}, 0, 8).along_m, 1, 1e-12);
    assert_near(hs_path_nearest(&path, (hs_vec3){1, 1, 0}, 2, 8).along_m, 7, 1e-12);
}

static void no_place_in_the_window_is_nearer_than_the_nearest(void **state)
{
    (void)state;
    struct hs_random random = {1};
    const struct hs_box site = {{512340, 9876540, 0}, {512345, 9876545, 3}};
    for (int trial = 0; trial < 1000; trial++) {
        struct hs_path path;
        hs_path_begin(&path, hs_random_in_box(&random, &site));
        for (int index = 0; index < 1 + trial % 8; index++) {
            bool repeat = hs_random_below(&random, 5) == 0;
            hs_path_insert(&path, path.count,
                           repeat ? hs_path_end(&path) : hs_random_in_box(&random, &site));
        }
        double length_m = hs_path_length(&path);
        double from_m = hs_random_between(&random, -1, length_m + 1);
        double to_m = from_m + hs_random_between(&random, 0, 10);
        hs_vec3 point = hs_random_in_box(&random, &site);
        struct hs_place best = hs_path_nearest(&path, point, from_m, to_m);

        assert_between(best.along_m, hs_min(from_m, length_m) - 1e-7, hs_max(to_m, 0) + 1e-7);
        assert_at(hs_path_at(&path, best.along_m).point, best.point, 1e-7);
        const hs_vec3 *ends = &path.points[best.segment];
        assert_near(hs_segment_distance(ends[0], ends[1], best.point), 0, 1e-7);
        for (int sample = 0; sample <= 200; sample++) {
            hs_vec3 other = hs_path_at(&path, from_m + (to_m - from_m) * sample / 200).point;
            assert_true(hs_distance(other, point) > hs_distance(best.point, point) - 1e-7);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(appending_skips_a_repeat_and_refuses_when_full),
        cmocka_unit_test(editing_keeps_the_order_and_drops_the_timing),
        cmocka_unit_test(a_place_is_found_by_length_and_clamped_to_the_ends),
        cmocka_unit_test(a_path_of_one_point_is_that_point_everywhere),
        cmocka_unit_test(a_path_that_doubles_back_is_met_on_the_first_pass_in_the_window),
        cmocka_unit_test(no_place_in_the_window_is_nearer_than_the_nearest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
