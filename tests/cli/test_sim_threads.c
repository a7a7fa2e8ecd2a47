/* `horus sim` on real threads, with signals and with a terminal. */
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "tests/support/check.h"
#include "tests/support/program.h"

/* Slow enough to be under way for minutes. */
#define SIM "sim", "--config", QUICK, "--world", YARD, ROUTE, "--set", "vehicle.speed_mps=0.1"
#define BRIEFLY "--set", "sim.timeout_s=1"

struct terminal {
    int screen, device;
};

static struct terminal open_terminal(const char *locale)
{
    struct terminal terminal = {posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC), -1};
    assert_int_equal(unlockpt(terminal.screen), 0);
    terminal.device = open(ptsname(terminal.screen), O_RDWR | O_NOCTTY | O_CLOEXEC);
    assert_true(terminal.device >= 0);
    setenv("TERM", "xterm", 1);
    setenv("LC_ALL", locale, 1);
    return terminal;
}

/* All that is shown until the program ends. The caller frees it. */
static char *read_terminal(struct terminal terminal)
{
    close(terminal.device);
    char *shown;
    size_t size;
    FILE *stream = open_memstream(&shown, &size);
    char bytes[4096];
    for (ssize_t got; (got = read(terminal.screen, bytes, sizeof bytes)) > 0;) {
        fwrite(bytes, 1, (size_t)got, stream);
    }
    fclose(stream);
    close(terminal.screen);
    return shown;
}

static void threads_measure_wake_ups_and_tell_a_loss_once(void **state)
{
    const struct program *run =
        run_horus(state, SIM, BRIEFLY, "--set", "rt.local_cpu=1023", "--set", "rt.global_cpu=1023",
                  "--json", "--out", "timed");
    assert_exit(run, 1);
    assert_holds(run->err, "not pinned");
    assert_null(strstr(strstr(run->err, "not pinned") + 1, "not pinned"));
    assert_null(strchr(run->err, '\033'));

    json_t *summary = read_json("stdout");
    assert_true(json_is_false(json_at(summary, "realtime.pinned")));
    json_t *control = json_at(summary, "stages.control");
    assert_between(number_at(control, "wake_us.p99"), number_at(control, "wake_us.p50"),
                   number_at(control, "wake_us.max"));
    assert_true(number_at(control, "deadline_misses") >= 0);
    assert_true(number_at(control, "page_faults") >= 0);
    assert_true(number_at(control, "voluntary_switches") > 0);
    json_decref(summary);
}

static void with_rt_strict_a_loss_is_a_refusal(void **state)
{
    assert_refused(run_horus(state, SIM, "--set", "rt.local_cpu=1023", "--set", "rt.strict=true",
                             "--out", "strict"),
                   "rt.strict is set");
    assert_false(exists("strict"));
}

static void check_interruption(void **state, int signal_number, const char *out)
{
    program_start(state, ARGUMENTS(SIM, "--json", "--out", out), -1);
    wait_until_exists(out); /* by then the program holds its signals */
    const struct program *program = *state;
    assert_int_equal(kill(program->process, signal_number), 0);
    assert_exit(program_finish(state), 1);
    json_t *summary = read_json("stdout");
    assert_string_equal(text_at(summary, "outcome"), "interrupted");
    json_decref(summary);
}

static void a_signal_ends_the_flight_and_the_outputs_are_still_written(void **state)
{
    check_interruption(state, SIGINT, "int");
    check_interruption(state, SIGTERM, "term");
    assert_true(exists("int/track.csv") && exists("term/report.html"));
}

static void a_terminal_shows_a_map_and_a_status_line(void **state)
{
    struct terminal terminal = open_terminal("C.UTF-8");
    program_start(state, ARGUMENTS(SIM, BRIEFLY, "--json", "--out", "shown"), terminal.device);
    char *shown = read_terminal(terminal);
    assert_exit(program_finish(state), 1);
    assert_holds(shown, " m to go ");
    assert_holds(shown, "G");
    assert_holds(shown, "⣿"); /* the pillar */
    free(shown);
    json_decref(read_json("stdout"));
}

static void a_stopped_terminal_holds_up_neither_the_flight_nor_its_outputs(void **state)
{
    struct terminal terminal = open_terminal("C");
    assert_int_equal(tcflow(terminal.device, TCOOFF), 0);
    program_start(state, ARGUMENTS(SIM, "--lockstep", "--set=sim.timeout_s=5", "--out", "stopped"),
                  terminal.device);
    wait_until_exists("stopped/report.html");
    assert_int_equal(tcflow(terminal.device, TCOON), 0);
    char *shown = read_terminal(terminal);
    assert_exit(program_finish(state), 1);
    assert_holds(shown, "#");
    for (const char *byte = shown; *byte != '\0'; byte++) {
        assert_in_range((unsigned char)*byte, 1, 127);
    }
    free(shown);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_measure_wake_ups_and_tell_a_loss_once),
        cmocka_unit_test(with_rt_strict_a_loss_is_a_refusal),
        cmocka_unit_test(a_signal_ends_the_flight_and_the_outputs_are_still_written),
        cmocka_unit_test(a_terminal_shows_a_map_and_a_status_line),
        cmocka_unit_test(a_stopped_terminal_holds_up_neither_the_flight_nor_its_outputs),
    };
    return cmocka_run_group_tests(tests, program_setup, program_teardown);
}
