#include <stdio.h>

#include "format/cfg.h"
#include "tests/support/check.h"
#include "tests/support/sample_file.h"

static void load(struct hs_cfg *cfg, const char *path)
{
    struct hs_error error;
    if (!hs_cfg_load(cfg, path, 2, &error)) {
        fail_msg("%s", error.text);
    }
}

static void assert_x_is(const char *path, double expected, unsigned line)
{
    struct hs_cfg cfg;
    load(&cfg, path);
    const config_setting_t *node = config_lookup(&cfg.tree, "x");
    assert_int_equal(config_setting_type(node), CONFIG_TYPE_FLOAT);
    assert_near(config_setting_get_float(node), expected, 0);
    assert_int_equal(config_setting_source_line(node), line);
    assert_null(config_lookup(&cfg.tree, "version"));
    hs_cfg_free(&cfg);
}

static void assert_refused(const char *path, const char *cause)
{
    struct hs_cfg cfg;
    struct hs_error error;
    assert_false(hs_cfg_load(&cfg, path, 2, &error));
    assert_message(&error, path, cause);
}

static void numbers_keep_their_value(void **state)
{
    assert_x_is(sample_text(state, "x = 5;"), 5, 1);
    assert_x_is(sample_text(state, "x = 4294967297;"), 4294967297.0, 1);
    assert_x_is(sample_text(state, "x = 99999999999999999999999"), 1e23, 1);
    assert_x_is(sample_text(state, "x: 0xffffffffL,"), 4294967295.0, 1);
    assert_x_is(sample_text(state, "x=010"), 10, 1);
    assert_x_is(sample_text(state, "x = -.5e-1"), -0.05, 1);
}

static void comments_and_line_ends_keep_the_line_numbers(void **state)
{
    assert_x_is(sample_text(state, "x = 1; # no line end"), 1, 1);
    assert_x_is(sample_text(state, "/* \" {\r\n @include */ // /*\r\nx = 1/* */;"), 1, 3);
    assert_x_is(sample_text(state, "# caf\xe9\rversion = 2\r\xc2\xa0x = 1//"), 1, 3);
    assert_x_is(sample_text(state, "\xef\xbb\xbfx = 1;"), 1, 1);
    assert_x_is(sample_wide(state, "\r\nx = 1;\r\n", 2, false, true), 1, 2);
}

static void arrays_may_mix_numbers_and_end_in_a_comma(void **state)
{
    struct hs_cfg cfg;
    load(&cfg, sample_text(state, "x = [1, 2.5, -3, # last\n];"));
    double numbers[3] = {0};
    assert_false(hs_cfg_to_numbers(config_lookup(&cfg.tree, "x"), 2, numbers));
    assert_true(hs_cfg_to_numbers(config_lookup(&cfg.tree, "x"), 3, numbers));
    assert_true(numbers[0] == 1 && numbers[1] == 2.5 && numbers[2] == -3);
    hs_cfg_free(&cfg);
}

static void strings_are_left_alone(void **state)
{
    struct hs_cfg cfg;
    load(&cfg, sample_text(state, "x = \"a#[1,]/*\\\"\"\n \"//\\\\\";"));
    assert_string_equal(config_setting_get_string(config_lookup(&cfg.tree, "x")), "a#[1,]/*\"//\\");
    hs_cfg_free(&cfg);
}

static void mistakes_are_refused_with_the_line(void **state)
{
    static const char *const cases[][2] = {
        {"\nx = 1e999;", ":2: x: '1e999' is not a finite number"},
        {"x = nan;", ":1: x: 'nan' is not a finite number"},
        {"x = .;", ":1: x: '.' is not a number"},
        {"x = 2.5m;", ":1: x: '2.5m' is not a number"},
        {"x = 2,5;", ":1: '5' is not a name; write a decimal as 2.5"},
        {"x = fast;", ":1: x: 'fast' is not a number, true, false or \"text"},
        {"x = \xe2\x80\x9cq\xe2\x80\x9d;", "plain double quotes"},
        {"x = 1;\n/* open\ny = 2;\n", ":2: the comment that opens here is never closed"},
        {"x = \"open;\ny = \"b\";", ":1: '\"open;' has no closing quote"},
        {"\n@include \"/tmp\"", ":2: '@include' is not supported"},
        {"g = {\nx = 1;\n", ":1: the '{' here is never closed"},
        {"x = [1,\n2);", ":2: ')' does not close the '[' of line 1"},
        {"x = 1; }", ":1: '}' closes nothing"},
        {"x = [1 2];", ":1: '2' needs a comma"},
        {"x = [1,, 2];", ":1: ',' needs a value before it"},
        {"x = [1; 2];", ":1: ';' is inside a list"},
        {"x = ({} {});", ":1: '{' needs a comma before it"},
        {"x = ;", ":1: ';' needs a value before it"},
        {"g = { x = };", ":1: syntax error in 'g = { x = };'"},
        {"= 1;", ":1: '=' needs a name before it"},
        {"g\n{ x = 1; }", ":1: 'g' must be followed by = and a value"},
        {"", "is empty"},
        {"x =\ny = 1;", ":1: 'x' must be followed by = and a value"},
        {"x =", ":1: 'x' must be followed by = and a value"},
        {"[map]\nx = 1", ":1: '[' needs NAME = before it"},
        {"g.x = 1;", ":1: 'g.x' is not a name; write group.key as group = {"},
        {"\"x\" = 1;", ":1: '\"x\"' is out of place"},
        {"x = \"a\";\nx = \"b\";", ":2: duplicate setting name in 'x = \"b\";'"},
        {"x = (((((((((((((((((", ":1: brackets nest deeper than the limit of 16"},
        {"\nversion = 3;", ":2: version 3 needs a newer Horus; this one reads up to version 2"},
        {"version = 4294967297;", "needs a newer Horus"},
        {"version = 1.5;", ":1: version must be a whole number from 1, not 1.5"},
        {"version = \"1\";", "not the text \"1\""},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_refused(sample_text(state, cases[i][0]), cases[i][1]);
    }
}

static void a_zero_byte_does_not_end_the_file_quietly(void **state)
{
    assert_refused(sample_bytes(state, "x = 1;\0 y = 2;", 14), ":1: '\\x00' is not a name");
    assert_refused(sample_bytes(state, "x = \"\0\";", 8), "holds a zero byte");
}

static void too_many_settings_are_refused(void **state)
{
    FILE *stream = fopen(*state, "w");
    assert_non_null(stream);
    for (int i = 0; i <= 10000; i++) {
        fprintf(stream, "x%d = 1;\n", i);
    }
    fclose(stream);
    assert_refused(*state, ":10001: there are more than the limit of 10000");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_keep_their_value),
        cmocka_unit_test(comments_and_line_ends_keep_the_line_numbers),
        cmocka_unit_test(arrays_may_mix_numbers_and_end_in_a_comma),
        cmocka_unit_test(strings_are_left_alone),
        cmocka_unit_test(mistakes_are_refused_with_the_line),
        cmocka_unit_test(a_zero_byte_does_not_end_the_file_quietly),
        cmocka_unit_test(too_many_settings_are_refused),
    };
    return cmocka_run_group_tests(tests, sample_file_setup, sample_file_teardown);
}
