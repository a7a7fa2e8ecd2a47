#include <stdio.h>
#include <stdlib.h>

#include "format/file.h"
#include "format/volumes.h"
#include "tests/support/check.h"
#include "tests/support/sample_file.h"

#define ONE(fields) "volumes = (\n{ " fields " }\n);"
#define PRISM(corners) ONE("shape = \"prism\"; bottom_m = 0; top_m = 1;\ncorners = " corners)

static const char EXAMPLE[] = "config/volumes/example.cfg";

static struct hs_volume *read_volumes(const char *path, size_t expected_count)
{
    struct hs_volume *volumes;
    size_t count;
    struct hs_error error;
    if (!hs_volumes_read(path, &volumes, &count, &error)) {
        fail_msg("%s", error.text);
    }
    assert_int_equal(count, expected_count);
    return volumes;
}

static void assert_refused(const char *path, const char *cause)
{
    struct hs_volume *volumes;
    size_t count;
    struct hs_error error;
    assert_false(hs_volumes_read(path, &volumes, &count, &error));
    assert_null(volumes);
    assert_int_equal(count, 0);
    assert_message(&error, path, cause);
}

static bool holds(const struct hs_volume *volume, double x, double y, double z)
{
    hs_vec3 point = {x, y, z};
    return hs_volume_blocks(volume, point, point, 0);
}

static void the_example_holds_what_its_comments_say(void **state)
{
    (void)state;
    struct hs_volume *volumes = read_volumes(EXAMPLE, 4);
    assert_true(holds(&volumes[0], 14.5, 5.45, 2.9) && !holds(&volumes[0], 14.5, 2.55, 2.9));
    assert_true(holds(&volumes[1], 20.4, -6, 17.9) && !holds(&volumes[1], 20, -6, -0.1));
    assert_true(holds(&volumes[2], 6, -8, 7.4) && !holds(&volumes[2], 8, -8, 7));
    assert_true(holds(&volumes[3], 30, 13, 8.9) && !holds(&volumes[3], 35, 7, 1));
    free(volumes);
}

static void a_box_needs_no_yaw_and_keeps_utm_precision(void **state)
{
    const char *text = ONE("shape = \"box\"; centre = [512700.01, 5403547, 3]; size_m = [2, 4, 6]");
    struct hs_volume *volumes = read_volumes(sample_text(state, text), 1);
    assert_at(volumes[0].bounds.max, ((hs_vec3){512701.01, 5403549, 6}), 1e-6);
    free(volumes);
}

static void a_closed_ring_loses_its_repeated_corner(void **state)
{
    const char *text = PRISM("[[0, 0], [1, 0], [0, 1], [0, 0]]");
    struct hs_volume *volumes = read_volumes(sample_text(state, text), 1);
    assert_int_equal(volumes[0].corner_count, 3);
    free(volumes);
}

static void mistakes_are_refused_with_the_line(void **state)
{
    static const char *const cases[][2] = {
        {"version = 1;", "has no list of volumes"},
        {"version = 2; volumes = ();", ":1: version 2 needs a newer Horus"},
        {"volume = ();", ":1: unknown key 'volume'; the nearest of version|volumes is 'volumes'"},
        {"volumes = {};", ":1: volumes must be a list"},
        {"volumes = (5);", ":1: a volume must be a group"},
        {ONE("radius_m = 1"), ":2: this volume needs 'shape'"},
        {ONE("shape = \"cone\""), ":2: shape must be one of box|cylinder|sphere|prism"},
        {ONE("shape = 1"), ":2: shape must be one of"},
        {ONE("shape = \"sphere\";\ncenter = [0, 0, 0]"), ":3: unknown key 'center'"},
        {ONE("shape = \"sphere\"; centre = [0, 0, 0]"), ":2: this sphere needs 'radius_m'"},
        {ONE("shape = \"sphere\"; centre = [0, 0]"),
         ":2: centre must be [x, y, z], not a list of 2"},
        {ONE("shape = \"sphere\"; centre = [0, 0, 1e9]"),
         ":2: centre must be from -1e+08 to 1e+08"},
        {ONE("shape = \"sphere\"; centre = [0, 0, 0]; radius_m = \"1\""), "must be a number"},
        {ONE("shape = \"box\"; centre = [0, 0, 0];\nsize_m = [1, -1, 1]"),
         ":3: size_m must be above"},
        {ONE("shape = \"prism\"; corners = ([0, 0], [1, 0], [0, 1]); bottom_m = 2; top_m = 1"),
         ":2: top_m (1) must be above bottom_m (2)"},
        {PRISM("5"), ":3: corners must be a list"},
        {PRISM("([0, 0], [1, 0])"), ":3: a prism needs 3 to 32 corners, not 2"},
        {PRISM("([0, 0],\n[1, 0, 0])"), ":4: a corner must be [x, y]"},
        {PRISM("([0, 0], [1, 1], [1, 0], [0, 1])"), ":2: this prism crosses"},
        {PRISM("([0, 0], [1, 1], [2, 2])"), ":2: this prism has no extent"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_refused(sample_text(state, cases[i][0]), cases[i][1]);
    }
}

static const char *write_prisms(void **state, int count, int corner_count)
{
    FILE *stream = fopen(*state, "w");
    assert_non_null(stream);
    fputs("volumes = (", stream);
    for (int i = 0; i < count; i++) {
        fputs("{ shape = \"prism\"; bottom_m = 0; top_m = 1; corners = (", stream);
        for (int k = 0; k < corner_count; k++) {
            fprintf(stream, "[%d, %d],", k, k * k);
        }
        fputs(") },\n", stream);
    }
    fputs(");", stream);
    fclose(stream);
    return *state;
}

static void the_limits_are_exact(void **state)
{
    assert_null(read_volumes(write_prisms(state, 0, 3), 0));
    free(read_volumes(write_prisms(state, HS_VOLUMES_MAX, HS_VOLUME_MAX_CORNERS), HS_VOLUMES_MAX));
    assert_refused(write_prisms(state, HS_VOLUMES_MAX + 1, 3), "1025 volumes, over the limit");
    assert_refused(write_prisms(state, 1, HS_VOLUME_MAX_CORNERS + 1), "3 to 32 corners, not 33");
}

static void damage_gives_usable_volumes_or_a_message(void **state)
{
    struct hs_file example;
    struct hs_error error;
    assert_true(hs_file_read(EXAMPLE, 1, &example, &error));
    struct hs_random random = {1};
    for (int i = 0; i < 2000; i++) {
        const char *path = sample_damaged(state, example.bytes, example.size, &random);
        struct hs_volume *volumes;
        size_t count;
        if (!hs_volumes_read(path, &volumes, &count, &error)) {
            assert_message(&error, path, ":");
        }
        for (size_t k = 0; k < count; k++) {
            assert_null(hs_volume_fault(&volumes[k]));
        }
        free(volumes);
    }
    hs_file_free(&example);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_example_holds_what_its_comments_say),
        cmocka_unit_test(a_box_needs_no_yaw_and_keeps_utm_precision),
        cmocka_unit_test(a_closed_ring_loses_its_repeated_corner),
        cmocka_unit_test(mistakes_are_refused_with_the_line),
        cmocka_unit_test(the_limits_are_exact),
        cmocka_unit_test(damage_gives_usable_volumes_or_a_message),
    };
    return cmocka_run_group_tests(tests, sample_file_setup, sample_file_teardown);
}
