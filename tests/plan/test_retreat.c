/* Backing out of a dead end along the flown track. */
#include "plan/retreat.h"
#include "tests/support/check.h"

#define STEP_NS INT64_C(10000000)

/* East for `east_m`, then half a metre north. Returns where it ends. */
static hs_vec3 fly_in(struct hs_retreat *retreat, double east_m, int64_t *now_ns)
{
    struct hs_path way;
    hs_path_begin(&way, (hs_vec3){0});
    hs_path_append(&way, (hs_vec3){east_m, 0, 0});
    hs_path_append(&way, (hs_vec3){east_m, 0.5, 0});
    for (int step = 0; step * 0.01 <= east_m + 0.5; step++) {
        hs_retreat_note(retreat, hs_path_at(&way, step * 0.01).point, false, *now_ns += STEP_NS);
        assert_false(retreat->active);
    }
    return hs_path_end(&way);
}

static int wait_at_dead_end(struct hs_retreat *retreat, hs_vec3 vehicle, int64_t *now_ns)
{
    int steps = 0;
    for (; !retreat->active && steps < 1000; steps++) {
        hs_retreat_note(retreat, vehicle, true, *now_ns += STEP_NS);
    }
    return steps;
}

static void it_backs_round_the_corner_that_it_came_by(void **state)
{
    (void)state;
    struct hs_retreat retreat = {0};
    int64_t now_ns = 0;
    hs_vec3 vehicle = fly_in(&retreat, 20, &now_ns);
    assert_in_range(wait_at_dead_end(&retreat, vehicle, &now_ns), 60, 300);
    for (int step = 0; retreat.active && step < 500; step++) {
        struct hs_path path;
        hs_retreat_plan(&retreat, vehicle, now_ns += STEP_NS, &path);
        assert_at(path.points[0], vehicle, 0);
        vehicle = hs_path_at(&path, 0.005).point;
        assert_between(hs_min(fabs(vehicle.y), fabs(vehicle.x - 20)), 0, 0.06);
    }
    assert_false(retreat.active);
    assert_between(vehicle.x, 18, 19.6);
}

static void a_retreat_that_gets_nowhere_ends_and_is_not_repeated(void **state)
{
    (void)state;
    struct hs_retreat retreat = {0};
    struct hs_path path;
    int64_t now_ns = 0;
    hs_vec3 vehicle = fly_in(&retreat, 1, &now_ns);
    wait_at_dead_end(&retreat, vehicle, &now_ns);
    for (int step = 0; retreat.active && step < 2000; step++) {
        hs_retreat_plan(&retreat, vehicle, now_ns += STEP_NS, &path);
    }
    assert_false(retreat.active);
    assert_int_equal(wait_at_dead_end(&retreat, vehicle, &now_ns), 1000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_backs_round_the_corner_that_it_came_by),
        cmocka_unit_test(a_retreat_that_gets_nowhere_ends_and_is_not_repeated),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
