/* `horus sim --lockstep`, against the command-line contract. */
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "tests/support/check.h"
#include "tests/support/program.h"

#define SIM "sim", "--lockstep", "--config", QUICK
#define BRIEFLY "--set", "sim.timeout_s=1"

enum column {
    T,
    X,
    Y,
    Z,
    YAW,
    CLEARANCE = 12,
    NUMBER_COLUMNS
};

struct track {
    double first[NUMBER_COLUMNS], last[NUMBER_COLUMNS];
    double length_m, least_clearance_m;
};

static hs_vec3 position(const double *row)
{
    return (hs_vec3){row[X], row[Y], row[Z]};
}

/* Also checks the header, and that the rows are finite and come at 50 Hz. */
static struct track read_track(const char *path)
{
    const char *header = "t,x,y,z,yaw,vx,vy,vz,cmd_vx,cmd_vy,cmd_vz,cmd_yaw_rate,clearance,mode,"
                         "reason,governed\n";
    char *text = read_text(path);
    assert_memory_equal(text, header, strlen(header));
    struct track track = {.least_clearance_m = INFINITY};
    char *next = text + strlen(header);
    for (int count = 0; *next != '\0'; count++, next = strchr(next, '\n') + 1) {
        double row[NUMBER_COLUMNS];
        for (int column = 0; column < NUMBER_COLUMNS; column++, next++) {
            row[column] = strtod(next, &next);
            assert_true(isfinite(row[column]) && *next == ',');
        }
        assert_near(row[T], count * 0.02, 1e-9);
        if (count == 0) {
            memcpy(track.first, row, sizeof row);
        } else {
            track.length_m += hs_distance(position(track.last), position(row));
        }
        track.least_clearance_m = hs_min(track.least_clearance_m, row[CLEARANCE]);
        memcpy(track.last, row, sizeof row);
    }
    free(text);
    return track;
}

static bool same_text(const char *path_a, const char *path_b)
{
    char *a = read_text(path_a);
    char *b = read_text(path_b);
    bool same = strcmp(a, b) == 0;
    free(a);
    free(b);
    return same;
}

static void check_lockstep_stage(json_t *stage)
{
    assert_true(number_at(stage, "steps") > 0);
    assert_between(number_at(stage, "cpu_us.p99"), number_at(stage, "cpu_us.p50"),
                   number_at(stage, "cpu_us.max"));
    for (const char *const *key =
             ARGUMENTS("deadline_misses", "wake_us", "response_us", "page_faults", "cycles",
                       "voluntary_switches", "involuntary_switches", "instructions");
         *key != NULL; key++) {
        assert_true(json_is_null(json_at(stage, *key)));
    }
}

static void a_flight_writes_what_the_contract_says(void **state)
{
    const struct program *run = run_horus(state, SIM, "--world", YARD, ROUTE, "--band=0.5,2",
                                          "--vehicle=quad", "--vehicles=1", "--out", "a/b/c");
    assert_exit(run, 0);
    assert_string_equal(run->err, "");
    assert_holds(run->out, "Reached the goal");
    assert_holds(run->out, "\ncontrol ");
    assert_holds(run->out, "a/b/c/report.html");
    assert_true(exists("a/b/c/report.html"));
    assert_false(exists("a/b/c/world.pcd"));

    struct track track = read_track("a/b/c/track.csv");
    assert_at(position(track.first), ((hs_vec3){-1, 0, 1}), 0);
    assert_at(position(track.last), ((hs_vec3){4, 0, 1}), 0.3);
    json_t *summary = read_json("a/b/c/summary.json");
    assert_near(number_at(summary, "format_version"), 1, 0);
    assert_string_equal(text_at(summary, "outcome"), "reached");
    assert_string_equal(text_at(summary, "reason"), "at_goal");
    assert_near(number_at(summary, "duration_s"), track.last[T], 1e-9);
    assert_near(number_at(summary, "length_m"), track.length_m, 0.02);
    assert_near(number_at(summary, "min_clearance_m"), track.least_clearance_m, 2e-4);
    assert_near(number_at(summary, "mishaps.pose_invalid"), 0, 0);
    assert_true(json_is_null(json_at(summary, "realtime")));
    assert_int_equal(json_object_size(json_at(summary, "stages")), 4);
    for (const char *const *name = ARGUMENTS("ingest", "local", "global", "control"); *name != NULL;
         name++) {
        check_lockstep_stage(json_at(json_at(summary, "stages"), *name));
    }
    json_decref(summary);
}

static void lockstep_repeats_its_track_byte_for_byte(void **state)
{
    assert_exit(run_horus(state, SIM, "--world", YARD, ROUTE, "--out", "one"), 0);
    assert_exit(run_horus(state, SIM, "--world=yard.pcd", "--start=-1,0,1", "--goal= 4, 0, 1",
                          "--out=two/"),
                0);
    assert_true(same_text("one/track.csv", "two/track.csv"));
    assert_exit(run_horus(state, SIM, "--world", YARD, ROUTE, "--out", "two", BRIEFLY), 1);
    assert_false(same_text("one/track.csv", "two/track.csv"));
}

static void a_goal_not_reached_exits_1_and_json_prints_only_the_summary(void **state)
{
    const struct program *run = run_horus(state, SIM, "--world", YARD, ROUTE, BRIEFLY, "--set",
                                          "vehicle.speed_mps=9", "--json", "--out", "late");
    assert_exit(run, 1);
    assert_holds(run->err, "top speed is capped");
    assert_true(same_text("stdout", "late/summary.json"));
    json_t *summary = read_json("stdout");
    assert_string_equal(text_at(summary, "outcome"), "timeout");
    assert_between(number_at(summary, "speed_limit_mps"), 0.1, 8);
    json_decref(summary);
}

static void a_goal_in_a_volume_is_unreachable(void **state)
{
    write_text("ball.cfg", "volumes = ({shape = \"sphere\"; centre = [4, 0, 1]; radius_m = 2;});");
    const struct program *run =
        run_horus(state, SIM, "--world", YARD, ROUTE, "--volumes", "ball.cfg", "--set",
                  "flight.volumes_file=absent.cfg", "--out", "ball");
    assert_exit(run, 1);
    assert_holds(run->out, "unreachable: the goal is inside an obstacle");
    json_t *summary = read_json("ball/summary.json");
    assert_string_equal(text_at(summary, "outcome"), "unreachable");
    json_decref(summary);
}

static void yaw_heading_and_utm_coordinates_reach_the_track(void **state)
{
    write_yard("utm.pcd", (hs_vec3){512700, 5403500, 300});
    assert_exit(run_horus(state, SIM, "--world", "utm.pcd", "--start", "512699.123,5403501.456,301",
                          "--goal", "512699.123,5403500,301", "--yaw", "-90", "--heading", "330",
                          "--out", "utm"),
                0);
    struct track track = read_track("utm/track.csv");
    assert_at(position(track.first), ((hs_vec3){512699.123, 5403501.456, 301}), 1e-4);
    assert_near(track.first[YAW], hs_radians(-90), 1e-4);
    assert_near(track.last[YAW], hs_radians(-30), hs_radians(8));
}

static void check_band(const struct program *run, double floor_m, double ceiling_m)
{
    assert_exit(run, 1);
    json_t *summary = read_json("maze/summary.json");
    assert_near(number_at(summary, "scenario.floor_m"), floor_m, 0);
    assert_near(number_at(summary, "scenario.ceiling_m"), ceiling_m, 0);
    json_decref(summary);
}

static void the_band_comes_from_the_option_then_the_settings_then_the_generator(void **state)
{
#define MAZE SIM, BRIEFLY, "--world", "maze", "--out", "maze"
    assert_exit(run_horus(state, MAZE), 1);
    json_t *summary = read_json("maze/summary.json");
    double floor_m = number_at(summary, "scenario.floor_m");
    json_decref(summary);
    assert_between(floor_m, 0, 2);
    check_band(run_horus(state, MAZE, "--set", "flight.ceiling_m=2.75"), floor_m, 2.75);
    check_band(run_horus(state, MAZE, "--set", "flight.floor_m=9", "--band", "0.25,2.5"), 0.25,
               2.5);
}

static void a_generated_world_can_be_flown_again_from_its_own_directory(void **state)
{
    assert_exit(run_horus(state, SIM, BRIEFLY, "--world", "trap", "--seed", "3", "--out", "trap"),
                1);
    struct stat before;
    struct stat after;
    assert_int_equal(stat("trap/world.pcd", &before), 0);
    assert_exit(run_horus(state, SIM, "--world", "trap/world.pcd", "--start", "0,0,30", "--goal",
                          "0,0,30", "--out", "trap"),
                0);
    assert_int_equal(stat("trap/world.pcd", &after), 0);
    assert_true(before.st_ino == after.st_ino && before.st_size == after.st_size);
    assert_memory_equal(&before.st_mtim, &after.st_mtim, sizeof before.st_mtim);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_flight_writes_what_the_contract_says),
        cmocka_unit_test(lockstep_repeats_its_track_byte_for_byte),
        cmocka_unit_test(a_goal_not_reached_exits_1_and_json_prints_only_the_summary),
        cmocka_unit_test(a_goal_in_a_volume_is_unreachable),
        cmocka_unit_test(yaw_heading_and_utm_coordinates_reach_the_track),
        cmocka_unit_test(the_band_comes_from_the_option_then_the_settings_then_the_generator),
        cmocka_unit_test(a_generated_world_can_be_flown_again_from_its_own_directory),
    };
    return cmocka_run_group_tests(tests, program_setup, program_teardown);
}
