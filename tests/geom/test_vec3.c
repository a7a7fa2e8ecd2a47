#include "geom/random.h"
#include "geom/vec3.h"
#include "tests/support/check.h"

static const hs_vec3 ZERO = {0, 0, 0};
static const struct hs_box SPACE = {{-5, -5, -5}, {5, 5, 5}};

static void the_cross_product_is_right_handed_and_perpendicular(void **state)
{
    (void)state;
    assert_at(hs_cross((hs_vec3){1, 0, 0}, (hs_vec3){0, 1, 0}), ((hs_vec3){0, 0, 1}), 0);
    struct hs_random random = {1};
    for (int i = 0; i < 1000; i++) {
        hs_vec3 a = hs_random_in_box(&random, &SPACE);
        hs_vec3 b = hs_random_in_box(&random, &SPACE);
        assert_near(hs_dot(hs_cross(a, b), a), 0, 1e-12);
        assert_near(hs_dot(hs_cross(a, b), b), 0, 1e-12);
    }
}

static void unit_and_limit_keep_the_direction_and_leave_zero_alone(void **state)
{
    (void)state;
    hs_vec3 v = {3, -4, 12};
    assert_near(hs_norm_xy(v), 5, 0);
    assert_at(hs_scale(hs_unit(v), 13), v, 1e-12);
    assert_at(hs_limit(v, 6.5), hs_scale(v, 0.5), 1e-12);
    assert_at(hs_limit(v, 14), v, 0);
    assert_at(hs_unit(ZERO), ZERO, 0);
    assert_at(hs_limit(ZERO, 0), ZERO, 0);
}

static void a_wrapped_angle_points_the_same_way(void **state)
{
    (void)state;
    for (int degrees = -2000; degrees <= 2000; degrees += 5) {
        double wrapped = hs_wrap_angle(hs_radians(degrees));
        assert_between(wrapped, -HS_PI, HS_PI);
        assert_near(cos(wrapped - hs_radians(degrees)), 1, 1e-12);
    }
}

static void any_part_can_make_a_vector_not_finite(void **state)
{
    (void)state;
    assert_true(hs_finite((hs_vec3){1e308, 1e308, -1e308}));
    assert_false(hs_finite((hs_vec3){NAN, 0, 0}));
    assert_false(hs_finite((hs_vec3){0, INFINITY, 0}));
    assert_false(hs_finite((hs_vec3){0, 0, -INFINITY}));
}

static void segment_distance_agrees_with_sampling(void **state)
{
    (void)state;
    struct hs_random random = {2};
    for (int i = 0; i < 1000; i++) {
        hs_vec3 a = hs_random_in_box(&random, &SPACE);
        hs_vec3 b = i % 10 == 0 ? a : hs_random_in_box(&random, &SPACE);
        hs_vec3 point = hs_random_in_box(&random, &SPACE);
        double least = INFINITY;
        for (int k = 0; k <= 1000; k++) {
            least = fmin(least, hs_distance(hs_lerp(a, b, k / 1000.0), point));
        }
        assert_between(hs_segment_distance(a, b, point), least - 0.01, least + 1e-12);
    }
}

static void a_micrometre_survives_at_utm_coordinates(void **state)
{
    (void)state;
    hs_vec3 a = {512700, 5403547, 295};
    hs_vec3 b = hs_add(a, (hs_vec3){10, 0, 0});
    assert_near(hs_segment_distance(a, b, hs_add(a, (hs_vec3){3, 1e-6, 0})), 1e-6, 1e-8);
}

static struct hs_box random_box(struct hs_random *random)
{
    hs_vec3 corner = hs_random_in_box(random, &SPACE);
    return hs_box_around(corner, hs_random_in_box(random, &SPACE), 0.5);
}

static void boxes_overlap_when_they_share_a_point(void **state)
{
    (void)state;
    struct hs_random random = {3};
    for (int i = 0; i < 2000; i++) {
        struct hs_box a = random_box(&random);
        struct hs_box b = random_box(&random);
        hs_vec3 in_a = hs_box_nearest(&a, b.min);
        assert_int_equal(hs_boxes_overlap(&a, &b),
                         hs_distance(hs_box_nearest(&b, in_a), in_a) == 0);
        assert_true(hs_distance(in_a, b.min) <= hs_distance(hs_random_in_box(&random, &a), b.min));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_cross_product_is_right_handed_and_perpendicular),
        cmocka_unit_test(unit_and_limit_keep_the_direction_and_leave_zero_alone),
        cmocka_unit_test(a_wrapped_angle_points_the_same_way),
        cmocka_unit_test(any_part_can_make_a_vector_not_finite),
        cmocka_unit_test(segment_distance_agrees_with_sampling),
        cmocka_unit_test(a_micrometre_survives_at_utm_coordinates),
        cmocka_unit_test(boxes_overlap_when_they_share_a_point),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
