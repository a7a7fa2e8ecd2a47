/* The expected figures are step responses of the ArduCopter 4.6.3 simulator. */
#include "geom/random.h"
#include "sim/copter.h"
#include "tests/support/check.h"

#define STEP_S 0.005

enum channel {
    EAST,
    UP,
    YAW
};

struct response {
    double rise63_s, rise90_s;
    double overshoot;
    double stop; /* the furthest travel after a command of zero, in m or rad */
};

static void drive(struct hs_copter *copter, enum channel channel, double command)
{
    hs_vec3 velocity = {channel == EAST ? command : 0, 0, channel == UP ? command : 0};
    hs_copter_step(copter, velocity, channel == YAW ? command : 0, STEP_S);
}

static double rate_of(const struct hs_copter *copter, enum channel channel)
{
    const double rates[] = {copter->velocity.x, copter->velocity.z, copter->yaw_rate};
    return rates[channel];
}

static struct response respond(enum channel channel, double command)
{
    struct response response = {INFINITY, INFINITY, 0, 0};
    struct hs_copter copter;
    hs_copter_init(&copter, (hs_vec3){0, 0, 0}, 0);
    for (int step = 1; step <= 1400; step++) {
        drive(&copter, channel, command);
        double reached = rate_of(&copter, channel) / command;
        response.rise63_s = hs_min(response.rise63_s, reached >= 0.63 ? step * STEP_S : INFINITY);
        response.rise90_s = hs_min(response.rise90_s, reached >= 0.9 ? step * STEP_S : INFINITY);
        response.overshoot = hs_max(response.overshoot, reached - 1);
    }
    struct hs_copter before = copter;
    for (int step = 1; step <= 1400; step++) {
        drive(&copter, channel, 0);
        double travel = hs_distance(copter.position, before.position) +
                        hs_wrap_angle(copter.yaw_rad - before.yaw_rad);
        response.stop = hs_max(response.stop, travel);
    }
    assert_near(rate_of(&copter, channel), 0, 1e-3);
    return response;
}

static void check_response(enum channel channel, double command, struct response measured,
                           struct response tolerance)
{
    struct response model = respond(channel, command);
    assert_near(model.rise63_s, measured.rise63_s, tolerance.rise63_s);
    assert_near(model.rise90_s, measured.rise90_s, tolerance.rise90_s);
    assert_near(model.overshoot, measured.overshoot, tolerance.overshoot);
    assert_near(model.stop, measured.stop, tolerance.stop);
}

static void level_steps_match_the_autopilot(void **state)
{
    (void)state;
    const struct response tolerance = {0.06, 0.15, 0.02, 0.15};
    check_response(EAST, 1, (struct response){0.74, 1.30, 0, 0.72}, tolerance);
    check_response(EAST, 3, (struct response){1.08, 1.66, 0, 3.08}, tolerance);
    check_response(EAST, 5, (struct response){1.58, 2.32, 0, 7.05}, tolerance);
}

static void climbs_and_descents_match_the_autopilot(void **state)
{
    (void)state;
    const struct response tolerance = {0.05, 0.05, 0.02, 0.08};
    for (int sign = -1; sign <= 1; sign += 2) {
        check_response(UP, sign * 1, (struct response){0.80, 1.04, 0.08, 0.65}, tolerance);
        check_response(UP, sign * 2, (struct response){1.36, 1.90, 0.03, 2.22}, tolerance);
    }
}

static void turns_match_the_autopilot(void **state)
{
    (void)state;
    const struct response tolerance = {0.03, 0.03, 0.04, 0.02};
    check_response(YAW, 0.5, (struct response){0.30, 0.38, 0.23, 0.12}, tolerance);
    check_response(YAW, 1, (struct response){0.36, 0.44, 0.20, 0.30}, tolerance);
}

static void the_yaw_rate_saturates(void **state)
{
    (void)state;
    struct hs_copter copter;
    hs_copter_init(&copter, (hs_vec3){0, 0, 0}, 0);
    for (int step = 0; step < 2000; step++) {
        drive(&copter, YAW, -3);
        assert_between(copter.yaw_rad, -HS_PI, HS_PI);
    }
    assert_near(copter.yaw_rate, -1.05, 1e-3);
}

static void random_commands_give_a_consistent_track_at_any_step(void **state)
{
    (void)state;
    const struct hs_box commands = {{-5, -5, -2}, {5, 5, 2}};
    struct hs_random random = {1};
    struct hs_copter coarse;
    hs_copter_init(&coarse, (hs_vec3){512700, 5403547, 295}, 1);
    struct hs_copter fine = coarse;
    hs_vec3 command = {0, 0, 0};
    for (int step = 0; step < 20000; step++) {
        if (hs_random_below(&random, 40) == 0) {
            command = hs_random_in_box(&random, &commands);
        }
        struct hs_copter before = coarse;
        hs_copter_step(&coarse, command, command.z, 0.02);
        for (int part = 0; part < 4; part++) {
            hs_copter_step(&fine, command, command.z, STEP_S);
        }
        hs_vec3 mean_velocity = hs_lerp(before.velocity, coarse.velocity, 0.5);
        assert_at(coarse.position, hs_advance(before.position, mean_velocity, 0.02), 1e-4);
        assert_at(coarse.position, fine.position, 1e-6);
        assert_between(hs_norm_xy(coarse.acceleration), 0, 2.5 + 1e-9);
        assert_between(coarse.acceleration.z, -1.4, 1.4);
    }
}

static void thrust_points_along_the_acceleration_at_any_heading(void **state)
{
    (void)state;
    struct hs_copter copter;
    hs_copter_init(&copter, (hs_vec3){0, 0, 0}, 2);
    for (int step = 0; step < 600; step++) {
        hs_copter_step(&copter, (hs_vec3){4, -3, 1}, 1, STEP_S);
        hs_quat attitude = hs_copter_attitude(&copter);
        hs_vec3 thrust = hs_unit(hs_add(copter.acceleration, (hs_vec3){0, 0, 9.80665}));
        assert_at(hs_rotate(attitude, (hs_vec3){0, 0, 1}), thrust, 1e-9);
        assert_near(hs_wrap_angle(hs_quat_yaw(attitude) - copter.yaw_rad), 0, 1e-9);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(level_steps_match_the_autopilot),
        cmocka_unit_test(climbs_and_descents_match_the_autopilot),
        cmocka_unit_test(turns_match_the_autopilot),
        cmocka_unit_test(the_yaw_rate_saturates),
        cmocka_unit_test(random_commands_give_a_consistent_track_at_any_step),
        cmocka_unit_test(thrust_points_along_the_acceleration_at_any_heading),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
