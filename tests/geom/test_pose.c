#include "geom/pose.h"
#include "geom/random.h"
#include "tests/support/check.h"

static const hs_vec3 FORWARD = {1, 0, 0};
static const struct hs_box SPACE = {{-10, -10, -10}, {10, 10, 10}};

/* Roll, pitch and yaw. Pitch stops short of straight down, where yaw means nothing. */
static const struct hs_box ANGLES = {{-HS_PI, -1.5, -HS_PI}, {HS_PI, 1.5, HS_PI}};

static struct hs_pose random_pose(struct hs_random *random)
{
    hs_vec3 angles = hs_random_in_box(random, &ANGLES);
    return (struct hs_pose){hs_random_in_box(random, &SPACE),
                            hs_quat_from_euler(angles.x, angles.y, angles.z)};
}

static void turn_in_plane(double *a, double *b, double angle_rad)
{
    double old_a = *a;
    *a = old_a * cos(angle_rad) - *b * sin(angle_rad);
    *b = old_a * sin(angle_rad) + *b * cos(angle_rad);
}

static void angles_follow_the_forward_left_up_convention(void **state)
{
    (void)state;
    hs_vec3 left = {0, 1, 0};
    hs_vec3 up = {0, 0, 1};
    assert_at(hs_rotate(hs_quat_from_euler(0, 0, HS_PI / 2), FORWARD), left, 1e-12);
    assert_at(hs_rotate(hs_quat_from_euler(0, HS_PI / 2, 0), FORWARD), hs_scale(up, -1), 1e-12);
    assert_at(hs_rotate(hs_quat_from_euler(HS_PI / 2, 0, 0), left), up, 1e-12);
}

static void a_rotation_equals_three_plane_turns(void **state)
{
    (void)state;
    struct hs_random random = {1};
    for (int i = 0; i < 2000; i++) {
        hs_vec3 angles = hs_random_in_box(&random, &ANGLES);
        hs_vec3 point = hs_random_in_box(&random, &SPACE);
        hs_vec3 turned = point;
        turn_in_plane(&turned.y, &turned.z, angles.x);
        turn_in_plane(&turned.z, &turned.x, angles.y);
        turn_in_plane(&turned.x, &turned.y, angles.z);
        hs_quat attitude = hs_quat_from_euler(angles.x, angles.y, angles.z);
        assert_at(hs_rotate(attitude, point), turned, 1e-12);
        assert_at(hs_rotate(hs_quat_inverse(attitude), turned), point, 1e-12);
        assert_near(hs_quat_yaw(attitude), angles.z, 1e-12);
        assert_near(hs_quat_norm(attitude), 1, 1e-12);
    }
}

static void composing_equals_applying_the_child_then_the_parent(void **state)
{
    (void)state;
    struct hs_random random = {2};
    for (int i = 0; i < 2000; i++) {
        struct hs_pose parent = random_pose(&random);
        struct hs_pose child = random_pose(&random);
        struct hs_pose both = hs_pose_compose(&parent, &child);
        hs_vec3 point = hs_random_in_box(&random, &SPACE);
        assert_at(hs_pose_apply(&both, point), hs_pose_apply(&parent, hs_pose_apply(&child, point)),
                  1e-12);
    }
}

static void interpolation_meets_both_ends_and_stays_a_rotation(void **state)
{
    (void)state;
    struct hs_random random = {3};
    for (int i = 0; i < 2000; i++) {
        struct hs_pose a = random_pose(&random);
        struct hs_pose b = random_pose(&random);
        struct hs_pose first = hs_pose_interpolate(&a, &b, 0);
        struct hs_pose last = hs_pose_interpolate(&a, &b, 1);
        assert_at(hs_pose_apply(&first, FORWARD), hs_pose_apply(&a, FORWARD), 1e-12);
        assert_at(hs_pose_apply(&last, FORWARD), hs_pose_apply(&b, FORWARD), 1e-12);
        assert_near(hs_quat_norm(hs_pose_interpolate(&a, &b, 0.3).attitude), 1, 1e-12);
    }
}

static void interpolation_turns_the_short_way_through_west(void **state)
{
    (void)state;
    struct hs_pose a = {{0, 0, 0}, hs_quat_from_euler(0, 0, hs_radians(170))};
    struct hs_pose b = {{2, 0, 0}, hs_quat_from_euler(0, 0, hs_radians(-170))};
    struct hs_pose halfway = hs_pose_interpolate(&a, &b, 0.5);
    assert_near(fabs(hs_quat_yaw(halfway.attitude)), HS_PI, 1e-12);
    assert_at(halfway.position, FORWARD, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(angles_follow_the_forward_left_up_convention),
        cmocka_unit_test(a_rotation_equals_three_plane_turns),
        cmocka_unit_test(composing_equals_applying_the_child_then_the_parent),
        cmocka_unit_test(interpolation_meets_both_ends_and_stays_a_rotation),
        cmocka_unit_test(interpolation_turns_the_short_way_through_west),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
