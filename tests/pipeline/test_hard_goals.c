/* Whole flights to goals that are awkward, hidden or impossible, with no prior map. */
#include "tests/support/check.h"
#include "tests/support/trial.h"

static const hs_vec3 origin = {0, 0, 1.5};

static void a_goal_straight_above_behind_a_ceiling_is_reached(void **state)
{
    (void)state;
    struct trial *trial = trial_create(origin, (hs_vec3){0, 0, 4});
    trial->config.flight.band.ceiling_m = 6;
    trial_add_box(trial, (hs_vec3){-3, -3, 2.6}, (hs_vec3){3, 3, 2.8});
    trial_assert_reached(trial);
    trial_destroy(trial);
}

static void a_goal_straight_below_is_reached(void **state)
{
    (void)state;
    struct trial *trial = trial_create((hs_vec3){0, 0, 3.5}, (hs_vec3){0, 0, 1});
    trial->config.flight.band.ceiling_m = 6;
    trial_assert_reached(trial);
    trial_destroy(trial);
}

static void a_goal_straight_behind_is_reached_after_turning_to_look(void **state)
{
    (void)state;
    struct trial *trial = trial_create(origin, (hs_vec3){-6, 0, 1.5});
    trial_add_wall(trial, -0.7, -1, -0.7, 1);
    trial_assert_reached(trial);
    trial_destroy(trial);
}

static void add_room(struct trial *trial, double x0, double y0, double x1, double y1)
{
    trial_add_wall(trial, x0, y0, x1, y0);
    trial_add_wall(trial, x0, y1, x1, y1);
    trial_add_wall(trial, x1, y0, x1, y1);
}

static void assert_given_up(struct trial *trial, const char *reason)
{
    const struct hs_flight *flight = trial_fly(trial);
    assert_string_equal(hs_outcome_name(flight->outcome), "unreachable");
    assert_string_equal(hs_reason_name(flight->reason), reason);
    trial_assert_safe(trial);
    trial_destroy(trial);
}

static void a_sealed_goal_ends_in_a_hover(void **state)
{
    (void)state;
    struct trial *trial = trial_create(origin, (hs_vec3){7, 0, 1.5});
    add_room(trial, 5, -2, 9, 2);
    trial_add_wall(trial, 5, -2, 5, 2);
    assert_given_up(trial, "no_route");
}

static void a_sealed_start_ends_in_a_hover(void **state)
{
    (void)state;
    struct trial *trial = trial_create(origin, (hs_vec3){9, 0, 1.5});
    add_room(trial, -2, -2, 2, 2);
    trial_add_wall(trial, -2, -2, -2, 2);
    assert_given_up(trial, "no_route");
}

static void a_gap_narrower_than_the_vehicle_is_no_way_out(void **state)
{
    (void)state;
    struct trial *trial = trial_create(origin, (hs_vec3){9, 0, 1.5});
    trial_add_wall(trial, -2, -2, 2, -2);
    trial_add_wall(trial, -2, 2, 2, 2);
    trial_add_wall(trial, -2, -2, -2, 2);
    trial_add_wall(trial, 2, -2, 2, -0.4);
    trial_add_wall(trial, 2, 0.4, 2, 2);
    assert_given_up(trial, "no_route");
}

static void a_goal_in_a_wall_is_refused_with_the_reason(void **state)
{
    (void)state;
    struct trial *trial = trial_create(origin, (hs_vec3){4.95, 0, 1.5});
    trial_add_wall(trial, 5, -2, 5, 2);
    assert_given_up(trial, "goal_blocked");
}

static void a_goal_against_a_wall_is_snapped_within_its_tolerance(void **state)
{
    (void)state;
    struct trial *trial = trial_create(origin, (hs_vec3){4.6, 0, 1.5});
    trial_add_wall(trial, 5, -2, 5, 2);
    trial_assert_reached(trial);
    trial_destroy(trial);
}

static void a_vehicle_inside_its_margin_creeps_out(void **state)
{
    (void)state;
    struct trial *trial = trial_create((hs_vec3){0, 0.63, 1.5}, (hs_vec3){5, 0, 1.5});
    trial_add_wall(trial, -3, 1, 8, 1);
    trial->plan.start_yaw_rad = 0.7;
    assert_near(trial_assert_reached(trial)->least_clearance_m, 0.27, 0.01);
    trial_destroy(trial);
}

static void a_wall_too_near_to_measure_is_not_taken_on_trust(void **state)
{
    (void)state;
    const double yaws_rad[] = {0, 0.5, 3};
    for (int index = 0; index < 3; index++) {
        struct trial *trial = trial_create((hs_vec3){0.63, 0.03, 1.5}, (hs_vec3){3, 0, 1.5});
        trial_add_wall(trial, 1, -1.5, 1, 1.5);
        trial->plan.start_yaw_rad = yaws_rad[index];
        trial_assert_reached(trial);
        trial_destroy(trial);
    }
}

static void a_trap_larger_than_the_window_is_left(void **state)
{
    (void)state;
    struct trial *trial = trial_create(origin, (hs_vec3){9, 0, 1.5});
    add_room(trial, -6, -5, 6, 5);
    assert_true(trial_assert_reached(trial)->route_count > 1);
    trial_destroy(trial);
}

/* On nearing the goal, sends the vehicle to the one in the script's state instead. */
static void turn_round(struct trial *trial, struct hs_flight_moment *moment)
{
    const hs_vec3 *next = trial->script_state;
    struct hs_error error;
    if (next != NULL && hs_distance(moment->sample->position, trial->plan.goal.position) < 0.5) {
        trial->plan.goal.position = *next;
        trial->script_state = NULL;
        assert_true(hs_pipeline_set_goal(moment->pipeline, &trial->plan.goal, &error));
    }
}

static void it_goes_back_through_a_door_that_has_left_the_map(void **state)
{
    (void)state;
    hs_vec3 outside = {0, 3, 1.5};
    struct trial *trial = trial_create(origin, (hs_vec3){20, 0, 1.5});
    add_room(trial, 3, -2, 21, 2);
    trial_add_wall(trial, 3, -2, 3, -0.6);
    trial_add_wall(trial, 3, 0.6, 3, 2);
    trial->script = turn_round;
    trial->script_state = &outside;
    assert_between(trial_assert_reached(trial)->length_m, 38, 46);
    assert_null(trial->script_state);
    trial_destroy(trial);
}

static void a_window_above_the_view_is_flown_through(void **state)
{
    (void)state;
    struct trial *trial = trial_create((hs_vec3){1, 0, 1}, (hs_vec3){5, 0, 1});
    trial_add_wall(trial, -2, -2, 2, -2);
    trial_add_wall(trial, -2, 2, 2, 2);
    trial_add_wall(trial, -2, -2, -2, 2);
    trial_add_wall(trial, 2, -2, 2, -0.7);
    trial_add_wall(trial, 2, 0.7, 2, 2);
    trial_add_box(trial, (hs_vec3){1.9, -1, 0}, (hs_vec3){2.1, 1, 1.6});
    trial_assert_reached(trial);
    trial_destroy(trial);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_goal_straight_above_behind_a_ceiling_is_reached),
        cmocka_unit_test(a_goal_straight_below_is_reached),
        cmocka_unit_test(a_goal_straight_behind_is_reached_after_turning_to_look),
        cmocka_unit_test(a_sealed_goal_ends_in_a_hover),
        cmocka_unit_test(a_sealed_start_ends_in_a_hover),
        cmocka_unit_test(a_gap_narrower_than_the_vehicle_is_no_way_out),
        cmocka_unit_test(a_goal_in_a_wall_is_refused_with_the_reason),
        cmocka_unit_test(a_goal_against_a_wall_is_snapped_within_its_tolerance),
        cmocka_unit_test(a_vehicle_inside_its_margin_creeps_out),
        cmocka_unit_test(a_wall_too_near_to_measure_is_not_taken_on_trust),
        cmocka_unit_test(a_trap_larger_than_the_window_is_left),
        cmocka_unit_test(it_goes_back_through_a_door_that_has_left_the_map),
        cmocka_unit_test(a_window_above_the_view_is_flown_through),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
