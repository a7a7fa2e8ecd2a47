/* The lookahead point against sampling, and the follower flying the simulated vehicle. */
#include "geom/random.h"
#include "tests/support/box_map.h"
#include "tests/support/check.h"
#include "tests/support/trial.h"

#define PERIOD_S 0.02
#define SAMPLE_M 0.001

static struct hs_path path_of(const hs_vec3 *points, int count)
{
    struct hs_path path = {0};
    for (int index = 0; index < count; index++) {
        hs_path_append(&path, points[index]);
    }
    return path;
}

/* The last sample that is in the sphere, of a path that is all within reach of the search. */
static bool sample_lookahead(const struct hs_path *path, double from_m, hs_vec3 centre,
                             double radius_m, hs_vec3 *point)
{
    double length_m = hs_path_length(path);
    for (int sample = 0; length_m - sample * SAMPLE_M >= from_m; sample++) {
        *point = hs_path_at(path, length_m - sample * SAMPLE_M).point;
        if (hs_distance(*point, centre) <= radius_m) {
            return true;
        }
    }
    return false;
}

static void the_lookahead_is_the_furthest_point_ahead_in_the_sphere(void **state)
{
    (void)state;
    const struct hs_box places = {{-1.3, -1.3, -0.6}, {1.3, 1.3, 0.6}};
    const struct hs_box steps = {{-0.5, -0.5, -0.2}, {0.5, 0.5, 0.2}};
    struct hs_random random = {1};
    int outside = 0;
    for (int trial = 0; trial < 2000; trial++) {
        struct hs_path path;
        hs_path_begin(&path, hs_random_in_box(&random, &places));
        for (int left = hs_random_below(&random, 5); left > 0; left--) {
            hs_path_append(&path, hs_add(hs_path_end(&path), hs_random_in_box(&random, &steps)));
        }
        double from_m = hs_random_between(&random, 0, hs_path_length(&path) / 2);
        struct hs_place from = hs_path_at(&path, from_m);
        hs_vec3 expected;
        if (!sample_lookahead(&path, from_m, (hs_vec3){0}, 1, &expected)) {
            expected = hs_unit(from.point);
            outside++;
        }
        assert_at(hs_lookahead_point(&path, from, (hs_vec3){0}, 1), expected, 2 * SAMPLE_M);
    }
    assert_in_range(outside, 200, 1800);
}

static void a_path_that_comes_back_much_later_does_not_tempt_the_lookahead(void **state)
{
    (void)state;
    struct hs_path path = path_of((hs_vec3[]){{0, 0, 0}, {9, 0, 0}, {9, 0.3, 0}, {-9, 0.3, 0}}, 4);
    hs_vec3 point = hs_lookahead_point(&path, hs_path_at(&path, 0), (hs_vec3){0}, 1);
    assert_at(point, ((hs_vec3){1, 0, 0}), 1e-9);
}

/* The follower alone: no governor stands between it and the vehicle. */
struct chase {
    struct hs_config config;
    struct box_map boxes;
    struct hs_copter_braking model;
    struct hs_braking braking;
    struct hs_pursuit pursuit;
    struct hs_follower follower;
    struct hs_path path;
    struct hs_goal goal;
    const hs_vec3 *gaze;
    struct hs_copter copter;
    struct hs_setpoint setpoint;

    int steps;
    double flown_m, top_speed_mps, furthest_off_m, least_room_m;
};

static void begin(struct chase *chase, const hs_vec3 *points, int count)
{
    *chase = (struct chase){.path = path_of(points, count), .least_room_m = INFINITY};
    trial_config(&chase->config, NULL);
    struct hs_pursuit_limits limits = hs_config_pursuit_limits(&chase->config);
    chase->follower = hs_pursuit(&chase->pursuit, &chase->config.pursuit, &limits);
    chase->braking = hs_copter_braking(&chase->model, &chase->config.braking);
    chase->goal = hs_config_goal(&chase->config, hs_path_end(&chase->path));
    hs_copter_init(&chase->copter, points[0], 0);
    box_map_init(&chase->boxes);
}

static void step(struct chase *chase)
{
    struct hs_copter *copter = &chase->copter;
    struct hs_state state = {.pose = {copter->position, hs_copter_attitude(copter)},
                             .velocity = copter->velocity,
                             .yaw_rate = copter->yaw_rate};
    struct hs_follow_task task = {
        .state = &state,
        .map = &chase->boxes.map,
        .braking = &chase->braking,
        .path = &chase->path,
        .is_new_path = chase->steps++ == 0,
        .last_command = chase->setpoint.velocity,
        .period_s = PERIOD_S,
        .goal = &chase->goal,
        .gaze = chase->gaze,
    };
    chase->setpoint = chase->follower.follow(chase->follower.self, &task);
    assert_true(hs_finite(chase->setpoint.velocity) && hs_finite(chase->setpoint.acceleration));
    assert_near(chase->setpoint.yaw_rate, 0, hs_radians(chase->config.vehicle.yaw_rate_dps));
    hs_copter_step(copter, chase->setpoint.velocity, chase->setpoint.yaw_rate, PERIOD_S);
    chase->braking.commanded(chase->braking.self, chase->setpoint.velocity, PERIOD_S);

    hs_vec3 nearest = hs_path_nearest(&chase->path, copter->position, 0, INFINITY).point;
    chase->furthest_off_m = hs_max(chase->furthest_off_m, hs_distance(nearest, copter->position));
    chase->flown_m += hs_norm(copter->velocity) * PERIOD_S;
    chase->top_speed_mps = hs_max(chase->top_speed_mps, hs_norm(copter->velocity));
    chase->least_room_m =
        hs_min(chase->least_room_m, box_map_room_m(&chase->boxes, copter->position));
}

static void fly_to_the_end(struct chase *chase)
{
    while (chase->steps * PERIOD_S < 60) {
        step(chase);
    }
    assert_at(chase->copter.position, chase->goal.position, chase->goal.tolerance_m);
    assert_near(hs_norm(chase->copter.velocity), 0, 0.01);
    assert_near(chase->copter.yaw_rate, 0, 0.01);
    box_map_free(&chase->boxes);
}

static void it_reaches_top_speed_and_stops_at_the_end(void **state)
{
    (void)state;
    struct chase chase;
    begin(&chase, (hs_vec3[]){{-10, 0, 3}, {10, 0, 3}}, 2);
    fly_to_the_end(&chase);
    assert_between(chase.top_speed_mps / chase.config.vehicle.speed_mps, 0.9, 1.1);
    assert_between(chase.furthest_off_m, 0, chase.goal.tolerance_m);
}

static void it_flies_the_whole_of_a_path_that_crosses_and_nears_itself(void **state)
{
    (void)state;
    const hs_vec3 paths[][5] = {
        {{-6, 0, 3}, {5, 0, 3}, {5, 5, 3}, {0, 5, 3}, {0, -6, 3}},
        {{-6, 0, 3}, {6, 0, 3}, {6, 0.4, 3}, {-6, 0.4, 3}, {-6, 3, 3}},
    };
    for (size_t index = 0; index < 2; index++) {
        struct chase chase;
        begin(&chase, paths[index], 5);
        fly_to_the_end(&chase);
        assert_between(chase.flown_m / hs_path_length(&chase.path), 0.85, 1.1);
    }
}

static void it_brakes_before_a_corner(void **state)
{
    (void)state;
    struct chase chase;
    begin(&chase, (hs_vec3[]){{-10, 0, 3}, {5, 0, 3}, {5, 8, 3}}, 3);
    fly_to_the_end(&chase);
    assert_between(chase.top_speed_mps / chase.config.vehicle.speed_mps, 0.9, 1.1);
    assert_between(chase.furthest_off_m, 0, 0.5);
}

static void it_does_not_cut_a_corner_that_has_a_wall_in_it(void **state)
{
    (void)state;
    struct chase chase;
    begin(&chase, (hs_vec3[]){{-10, 0, 3}, {5, 0, 3}, {5, 8, 3}}, 3);
    box_map_add(&chase.boxes, BOX_HIT_ONCE, (hs_vec3){0, 0.4, 0}, (hs_vec3){4.6, 5, 6});
    fly_to_the_end(&chase);
    assert_between(chase.least_room_m, chase.config.vehicle.radius_m, 0.5);
}

static void from_far_off_it_joins_the_path(void **state)
{
    (void)state;
    struct chase chase;
    begin(&chase, (hs_vec3[]){{-5, 0, 3}, {10, 0, 3}}, 2);
    chase.copter.position.y = -6;
    while (chase.copter.position.x < 3 && chase.steps * PERIOD_S < 30) {
        step(&chase);
    }
    assert_near(chase.copter.position.y, 0, 0.3);
    fly_to_the_end(&chase);
}

static void it_turns_the_short_way_to_face_its_path(void **state)
{
    (void)state;
    struct chase chase;
    begin(&chase, (hs_vec3[]){{0, 0, 3}, {-8, -2, 3}}, 2);
    chase.copter.yaw_rad = 2.8;
    step(&chase);
    assert_true(chase.setpoint.yaw_rate > 0);
    fly_to_the_end(&chase);
    assert_near(hs_wrap_angle(chase.copter.yaw_rad - atan2(-2, -8)), 0, 0.2);
}

static void with_no_bearing_to_follow_the_heading_holds(void **state)
{
    (void)state;
    const hs_vec3 ends[] = {{0, 0, 3}, {-1e-4, 1e-4, 3}, {0, 0, 5}, {-0.1, 0.1, 3}};
    for (size_t index = 0; index < sizeof ends / sizeof ends[0]; index++) {
        struct chase chase;
        begin(&chase, (hs_vec3[]){{0, 0, 3}, ends[index]}, 2);
        chase.copter.yaw_rad = 1;
        fly_to_the_end(&chase);
        assert_near(chase.copter.yaw_rad, 1, 1e-6);
    }
}

static void it_faces_a_gaze_on_the_way_and_the_goals_heading_at_the_end(void **state)
{
    (void)state;
    const hs_vec3 gaze = {0, 4, 3};
    struct chase chase;
    begin(&chase, (hs_vec3[]){{0, 0, 3}}, 1);
    chase.gaze = &gaze;
    chase.goal.position.x = 9;
    while (chase.steps * PERIOD_S < 10) {
        step(&chase);
    }
    assert_near(chase.copter.yaw_rad, HS_PI / 2, 0.05);

    chase.goal.position.x = 0;
    chase.goal.has_heading = true;
    chase.goal.heading_rad = -2 + 4 * HS_PI;
    fly_to_the_end(&chase);
    assert_near(chase.copter.yaw_rad, -2, chase.goal.heading_tolerance_rad);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_lookahead_is_the_furthest_point_ahead_in_the_sphere),
        cmocka_unit_test(a_path_that_comes_back_much_later_does_not_tempt_the_lookahead),
        cmocka_unit_test(it_reaches_top_speed_and_stops_at_the_end),
        cmocka_unit_test(it_flies_the_whole_of_a_path_that_crosses_and_nears_itself),
        cmocka_unit_test(it_brakes_before_a_corner),
        cmocka_unit_test(it_does_not_cut_a_corner_that_has_a_wall_in_it),
        cmocka_unit_test(from_far_off_it_joins_the_path),
        cmocka_unit_test(it_turns_the_short_way_to_face_its_path),
        cmocka_unit_test(with_no_bearing_to_follow_the_heading_holds),
        cmocka_unit_test(it_faces_a_gaze_on_the_way_and_the_goals_heading_at_the_end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
