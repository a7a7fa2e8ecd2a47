#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "format/spelling.h"
#include "format/text.h"
#include "tests/support/check.h"
#include "tests/support/sample_file.h"

static void assert_span(struct hs_span span, const char *expected)
{
    assert_int_equal(span.length, strlen(expected));
    assert_memory_equal(span.start, expected, span.length);
}

static void assert_decodes_to(const char *path, const char *expected)
{
    struct hs_file file;
    struct hs_error error;
    assert_true(hs_file_read(path, 1, &file, &error));
    assert_true(hs_text_decode(&file, &error));
    assert_span(hs_lines_of(&file).rest, expected);
    hs_file_free(&file);
}

static void assert_unreadable(const char *path, const char *cause)
{
    struct hs_file file;
    struct hs_error error;
    assert_false(hs_file_read(path, 1, &file, &error));
    assert_null(file.bytes);
    assert_message(&error, path, cause);
}

static void what_is_not_a_small_file_is_refused(void **state)
{
    assert_unreadable("tests/absent", "No such file");
    assert_unreadable("tests", "is a directory");
    assert_unreadable("/dev/zero", "is a device");
    assert_int_equal(truncate(*state, (1 << 20) + 1), 0);
    assert_unreadable(*state, "limit of 1 MiB");
}

static void a_pipe_is_read_to_its_end(void **state)
{
    (void)state;
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    assert_int_equal(write(ends[1], "piped", 5), 5);
    close(ends[1]);
    char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", ends[0]);
    assert_decodes_to(path, "piped");
    close(ends[0]);
}

static void a_pipe_without_a_writer_reads_as_empty(void **state)
{
    char path[64];
    snprintf(path, sizeof path, "%s.fifo", (const char *)*state);
    assert_int_equal(mkfifo(path, 0600), 0);
    assert_decodes_to(path, "");
    unlink(path);
}

static void every_unicode_encoding_gives_the_same_text(void **state)
{
    for (int form = 0; form < 8; form++) {
        const char *path = sample_wide(state, "30\xb0\n", form & 1 ? 4 : 2, form & 2, form & 4);
        assert_decodes_to(path, "30\xc2\xb0\n");
    }
    assert_decodes_to(sample_text(state, "\xef\xbb\xbfx"), "x");
    assert_decodes_to(sample_bytes(state, "\xff\xfe\xac\x20\x3d\xd8\x81\xde", 8),
                      "\xe2\x82\xac\xf0\x9f\x9a\x81");
}

static void damaged_utf16_is_refused(void **state)
{
    static const char *const damaged[] = {"\xff\xfex", "\xff\xfe\x3d\xd8", "\xff\xfe\x81\xde",
                                          "\xff\xfe\x3d\xd8xx"};
    for (size_t i = 0; i < sizeof damaged / sizeof *damaged; i++) {
        struct hs_file file;
        struct hs_error error;
        assert_true(hs_file_read(sample_text(state, damaged[i]), 1, &file, &error));
        assert_false(hs_text_decode(&file, &error));
        assert_message(&error, file.path, "UTF-16 text is damaged");
        hs_file_free(&file);
    }
}

static void lines_end_in_any_convention(void **state)
{
    (void)state;
    struct hs_lines lines = {.rest = hs_span_of("a\nb\r\nc\r\rd")};
    static const char *const expected[] = {"a", "b", "c", "", "d"};
    struct hs_span line;
    for (int i = 0; i < 5; i++) {
        assert_true(hs_lines_next(&lines, &line));
        assert_span(line, expected[i]);
        assert_int_equal(lines.number, i + 1);
    }
    assert_false(hs_lines_next(&lines, &line));
}

static void pasted_spaces_are_trimmed(void **state)
{
    (void)state;
    assert_span(hs_span_trim(hs_span_of("\xc2\xa0\t x y \xe2\x80\x8b\x1a")), "x y");
}

static void shown_text_is_short_and_printable(void **state)
{
    (void)state;
    assert_string_equal(hs_span_show(hs_span_of("x\x1b[\xff")).text, "x\\x1b[\\xff");
    char noise[200];
    memset(noise, 1, sizeof noise);
    struct hs_phrase shown = hs_span_show((struct hs_span){noise, sizeof noise});
    assert_string_equal(shown.text + strlen(shown.text) - 7, "\\x01...");
}

static void shown_numbers_read_back_exactly(void **state)
{
    (void)state;
    assert_string_equal(hs_number_show(0.1).text, "0.1");
    struct hs_random random = {1};
    for (int i = 0; i < 5000; i++) {
        double fraction = hs_random_between(&random, -1, 1);
        double number = ldexp(fraction, hs_random_below(&random, 2000) - 1000);
        double back = 0;
        assert_true(hs_span_to_number(hs_span_of(hs_number_show(number).text), &back));
        assert_true(back == number);
    }
}

static void the_nearest_spelling_is_found(void **state)
{
    (void)state;
    const char *names = "radius_m|height_m|centre|size_m";
    assert_span(hs_spelling_nearest(hs_span_of("center"), names), "centre");
    assert_span(hs_spelling_nearest(hs_span_of("HEIGTH"), names), "height_m");
    assert_span(hs_spelling_nearest(hs_span_of("rad"), names), "radius_m");
    assert_int_equal(hs_choice_index(hs_span_of("size_m"), names), 3);
    assert_int_equal(hs_choice_index(hs_span_of("size"), names), -1);
    assert_span(hs_choice_at(names, 4), "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_is_not_a_small_file_is_refused),
        cmocka_unit_test(a_pipe_is_read_to_its_end),
        cmocka_unit_test(a_pipe_without_a_writer_reads_as_empty),
        cmocka_unit_test(every_unicode_encoding_gives_the_same_text),
        cmocka_unit_test(damaged_utf16_is_refused),
        cmocka_unit_test(lines_end_in_any_convention),
        cmocka_unit_test(pasted_spaces_are_trimmed),
        cmocka_unit_test(shown_text_is_short_and_printable),
        cmocka_unit_test(shown_numbers_read_back_exactly),
        cmocka_unit_test(the_nearest_spelling_is_found),
    };
    return cmocka_run_group_tests(tests, sample_file_setup, sample_file_teardown);
}
