/* When a vehicle that is held back looks, and when it gives up on a voxel. */
#include "control/lookout.h"
#include "tests/support/box_map.h"
#include "tests/support/check.h"
#include "tests/support/trial.h"

#define PERIOD_S 0.02
#define LONG_S 10.0

/* The centres of voxels. */
static const hs_vec3 unknown_beside = {0.05, 1.05, 3.05};
static const hs_vec3 unknown_overhead = {0.05, 0.05, 3.55};
static const hs_vec3 hit_ahead = {1.05, 0.05, 3.05};

struct post {
    struct box_map boxes;
    struct hs_lookout lookout;
    struct hs_state state;
    hs_vec3 wanted;
    struct hs_verdict verdict;
    hs_vec3 veto;
};

static void add_voxel(struct post *post, enum box_kind kind, hs_vec3 centre)
{
    struct hs_box cube = hs_box_around(centre, centre, 0.05);
    box_map_add(&post->boxes, kind, cube.min, cube.max);
}

/* At rest, and held there by `voxel`. */
static void begin(struct post *post, hs_vec3 voxel)
{
    struct hs_config config;
    trial_config(&config, NULL);
    *post = (struct post){
        .lookout.sight = hs_config_plan_limits(&config).sight,
        .state.pose = {{0, 0, 3}, {1, 0, 0, 0}},
        .verdict = {.limited = true, .contact = {.touched = true, .voxel = voxel}},
    };
    post->wanted = hs_unit(hs_sub(voxel, post->state.pose.position));
    box_map_init(&post->boxes);
    add_voxel(post, BOX_UNKNOWN, unknown_beside);
    add_voxel(post, BOX_UNKNOWN, unknown_overhead);
    add_voxel(post, BOX_HIT_ONCE, hit_ahead);
}

/* The time until a veto, or 0 if there is none within `duration_s`. */
static double wait_for_veto_s(struct post *post, double duration_s)
{
    for (int period = 1; period * PERIOD_S <= duration_s; period++) {
        if (hs_lookout_update(&post->lookout, &post->boxes.map, &post->state, post->wanted,
                              &post->verdict, PERIOD_S, &post->veto)) {
            return period * PERIOD_S;
        }
    }
    return 0;
}

static void a_vehicle_that_is_only_slowed_is_left_alone(void **state)
{
    (void)state;
    struct post post;
    begin(&post, unknown_beside);
    post.verdict.setpoint.velocity = hs_scale(post.wanted, 0.7);
    assert_near(wait_for_veto_s(&post, LONG_S), 0, 0);
    post.wanted = post.verdict.setpoint.velocity = (hs_vec3){0};
    assert_near(wait_for_veto_s(&post, LONG_S), 0, 0);
    assert_false(post.lookout.gazing);
    box_map_free(&post.boxes);
}

static void it_looks_at_an_unknown_voxel_until_that_is_known(void **state)
{
    (void)state;
    struct post post;
    begin(&post, unknown_beside);
    post.state.yaw_rate = 0.5;
    assert_near(wait_for_veto_s(&post, 3), 0, 0);
    assert_true(post.lookout.gazing);
    assert_at(post.lookout.gaze, unknown_beside, 0);

    add_voxel(&post, BOX_HIT_ONCE, unknown_beside);
    assert_near(wait_for_veto_s(&post, PERIOD_S), 0, 0);
    assert_false(post.lookout.gazing);
    box_map_free(&post.boxes);
}

static void a_look_that_shows_nothing_ends_in_a_veto(void **state)
{
    (void)state;
    struct post post;
    begin(&post, unknown_beside);
    assert_between(wait_for_veto_s(&post, LONG_S), 0.1, 5);
    assert_at(post.veto, unknown_beside, 0);
    assert_false(post.lookout.gazing);

    /* It then leaves the follower time to turn away. */
    wait_for_veto_s(&post, 0.5);
    assert_false(post.lookout.gazing);
    box_map_free(&post.boxes);
}

static void what_turning_cannot_clear_is_vetoed_without_a_look(void **state)
{
    (void)state;
    const hs_vec3 voxels[] = {unknown_overhead, hit_ahead};
    for (size_t index = 0; index < 2; index++) {
        struct post post;
        begin(&post, voxels[index]);
        assert_near(wait_for_veto_s(&post, PERIOD_S), 0, 0);
        assert_false(post.lookout.gazing);
        assert_between(wait_for_veto_s(&post, LONG_S), 0.1, 5);
        assert_at(post.veto, voxels[index], 0);
        assert_between(wait_for_veto_s(&post, LONG_S), 0.1, 5); /* again, but not at once */
        box_map_free(&post.boxes);
    }
}

static void time_spent_braking_is_not_time_held(void **state)
{
    (void)state;
    struct post post;
    begin(&post, hit_ahead);
    post.state.velocity.x = 1;
    assert_near(wait_for_veto_s(&post, LONG_S), 0, 0);
    box_map_free(&post.boxes);
}

static void a_reset_forgets_the_look_but_not_what_the_sensor_sees(void **state)
{
    (void)state;
    struct post post;
    begin(&post, unknown_beside);
    wait_for_veto_s(&post, PERIOD_S);
    hs_lookout_reset(&post.lookout);
    assert_false(post.lookout.gazing);
    wait_for_veto_s(&post, PERIOD_S);
    assert_true(post.lookout.gazing);
    box_map_free(&post.boxes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_vehicle_that_is_only_slowed_is_left_alone),
        cmocka_unit_test(it_looks_at_an_unknown_voxel_until_that_is_known),
        cmocka_unit_test(a_look_that_shows_nothing_ends_in_a_veto),
        cmocka_unit_test(what_turning_cannot_clear_is_vetoed_without_a_look),
        cmocka_unit_test(time_spent_braking_is_not_time_held),
        cmocka_unit_test(a_reset_forgets_the_look_but_not_what_the_sensor_sees),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
