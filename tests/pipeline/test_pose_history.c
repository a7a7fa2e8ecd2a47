/* The pose at a frame's capture, against a motion that is known exactly. */
#include "geom/random.h"
#include "pipeline/pose_history.h"
#include "rt/clock.h"
#include "tests/support/check.h"

#define MS INT64_C(1000000)

/* Round a circle of 2 m at 2 m/s, at UTM coordinates. The quaternion's sign keeps changing. */
static struct hs_state circling(int64_t stamp_ns)
{
    double angle = hs_seconds(stamp_ns);
    double turns = stamp_ns / (10 * MS) % 2 == 0 ? 0 : 2 * HS_PI;
    return (struct hs_state){
        .stamp_ns = stamp_ns,
        .pose = {{512700 + 2 * sin(angle), 5403547 - 2 * cos(angle), 3},
                 hs_quat_from_euler(0.2, 0, angle + turns)},
        .velocity = {2 * cos(angle), 2 * sin(angle), 0},
        .yaw_rate = 1,
    };
}

static void add(struct hs_pose_history *history, int64_t first_ns, int count)
{
    for (int64_t index = 0; index < count; index++) {
        struct hs_state state = circling(first_ns + index * 10 * MS);
        hs_pose_history_add(history, &state);
    }
}

static void assert_true_pose(const struct hs_pose_history *history, int64_t stamp_ns)
{
    const hs_vec3 far = {8, 3, 2};
    struct hs_pose truth = circling(stamp_ns).pose;
    struct hs_pose pose;
    assert_true(hs_pose_history_at(history, stamp_ns, &pose));
    assert_at(hs_pose_apply(&pose, far), hs_pose_apply(&truth, far), 0.002);
}

static bool has_pose(const struct hs_pose_history *history, int64_t stamp_ns)
{
    struct hs_pose pose;
    return hs_pose_history_at(history, stamp_ns, &pose);
}

static void an_empty_history_has_no_pose(void **state)
{
    (void)state;
    struct hs_pose_history history = {0};
    assert_false(has_pose(&history, 0));
    assert_true(hs_pose_history_newest_ns(&history) == -1);
}

static void it_follows_the_motion_as_far_back_as_it_remembers(void **state)
{
    (void)state;
    struct hs_pose_history history = {0};
    struct hs_random random = {1};
    add(&history, 0, 3 * HS_POSE_HISTORY + 7);
    int64_t newest_ns = hs_pose_history_newest_ns(&history);
    int64_t oldest_ns = newest_ns - 10 * MS * (HS_POSE_HISTORY - 1);
    for (int trial = 0; trial < 2000; trial++) {
        assert_true_pose(&history,
                         (int64_t)hs_random_between(&random, (double)oldest_ns, (double)newest_ns));
    }
    assert_true_pose(&history, oldest_ns);
    assert_false(has_pose(&history, oldest_ns - 1));
}

static void the_newest_pose_is_carried_on_only_for_a_moment(void **state)
{
    (void)state;
    struct hs_pose_history history = {0};
    add(&history, 1000 * MS, 1);
    assert_true_pose(&history, 1000 * MS);
    assert_true_pose(&history, 1020 * MS);
    assert_false(has_pose(&history, 1200 * MS));
}

static void nothing_is_made_up_across_a_gap(void **state)
{
    (void)state;
    struct hs_pose_history history = {0};
    add(&history, 0, 11);
    add(&history, 600 * MS, 11);
    assert_true_pose(&history, 100 * MS);
    assert_false(has_pose(&history, 350 * MS));
    assert_true_pose(&history, 600 * MS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_empty_history_has_no_pose),
        cmocka_unit_test(it_follows_the_motion_as_far_back_as_it_remembers),
        cmocka_unit_test(the_newest_pose_is_carried_on_only_for_a_moment),
        cmocka_unit_test(nothing_is_made_up_across_a_gap),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
