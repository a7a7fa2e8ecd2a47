#include "cli/live.h"

#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "cli/live_map.h"
#include "rt/clock.h"
#include "rt/ring.h"

enum {
    SAMPLE_SLOTS = 2048,
    WIDEST_MAP = 100,
    TALLEST_MAP = 22,
    NARROWEST_MAP = 30,
    SHORTEST_MAP = 6,
    SPARE_ROWS = 4, /* the status line, and a little of what was printed before */
};

#define FRAME_NS INT64_C(80000000)

/* A line that wrapped would put the count of lines out, so wrapping is off while drawing. */
#define WRAP_OFF "\033[?7l"
#define WRAP_ON "\033[?7h"
#define ERASE_BELOW "\033[J"

struct hs_live {
    const struct hs_flight_plan *plan;
    struct hs_arena arena;
    struct hs_ring *samples;
    struct hs_thread thread;
    atomic_bool stopping;

    /* The drawing thread's. */
    struct hs_live_map map;
    struct hs_sample newest;
    bool has_sample;
    int rows_drawn; /* above the line that the cursor is on */
};

static const char *variable(const char *name)
{
    const char *value = getenv(name);
    return value != NULL && value[0] != '\0' ? value : NULL;
}

static bool speaks_utf8(void)
{
    const char *const names[] = {"LC_ALL", "LC_CTYPE", "LANG"};
    for (size_t i = 0; i < sizeof names / sizeof names[0]; i++) {
        const char *locale = variable(names[i]);
        if (locale != NULL) {
            return strcasestr(locale, "UTF-8") != NULL || strcasestr(locale, "UTF8") != NULL;
        }
    }
    return false;
}

static bool is_in_background(void)
{
    pid_t foreground = tcgetpgrp(STDERR_FILENO);
    return foreground > 0 && foreground != getpgrp();
}

static void print_status(const struct hs_live *live, FILE *frame)
{
    const struct hs_sample *sample = &live->newest;
    struct hs_status status = sample->command.status;
    bool is_clear = sample->clearance_m >= HS_FLIGHT_CLEARANCE_LIMIT_M;
    fprintf(frame, "%5.1f s  %4.1f m/s  %5.1f m to go  %s%.2f m clear  %s", sample->time_s,
            hs_norm(sample->velocity), hs_distance(sample->position, live->plan->goal.position),
            is_clear ? ">" : " ", sample->clearance_m, hs_mode_name(status.mode));
    if (status.mode == HS_MODE_HOLDING || status.mode == HS_MODE_FAILED) {
        fprintf(frame, ": %s", hs_reason_name(status.reason));
    }
}

static void compose(struct hs_live *live, bool is_last, FILE *frame)
{
    struct winsize size;
    if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_col == 0) {
        size = (struct winsize){.ws_row = 24, .ws_col = 80};
    }
    int columns = hs_clamp_int(size.ws_col - 1, 0, WIDEST_MAP);
    int rows = hs_clamp_int(size.ws_row - SPARE_ROWS, 0, TALLEST_MAP);

    fputs(WRAP_OFF "\r", frame);
    if (live->rows_drawn > 0) {
        fprintf(frame, "\033[%dA", live->rows_drawn);
    }
    bool has_map = columns >= NARROWEST_MAP && rows >= SHORTEST_MAP &&
                   hs_live_map_print(&live->map, &live->newest, columns, rows, frame);
    live->rows_drawn = has_map ? rows : 0;
    if (!is_last) {
        print_status(live, frame);
    }
    fputs(ERASE_BELOW WRAP_ON, frame);
}

static void draw(struct hs_live *live, bool is_last)
{
    for (size_t waiting = hs_ring_waiting(live->samples); waiting > 0; waiting--) {
        live->has_sample = hs_ring_pop(live->samples, &live->newest);
        hs_live_map_add(&live->map, &live->newest);
    }
    if (!live->has_sample || is_in_background()) {
        live->rows_drawn = 0;
        return;
    }
    /* One write for the whole frame, so that it does not flicker. */
    char *bytes = NULL;
    size_t size = 0;
    FILE *frame = open_memstream(&bytes, &size);
    if (frame != NULL) {
        compose(live, is_last, frame);
        if (fclose(frame) == 0) {
            fwrite(bytes, 1, size, stderr);
        }
        free(bytes);
    }
}

static void keep_drawing(void *context)
{
    struct hs_live *live = context;
    while (!atomic_load(&live->stopping)) {
        draw(live, false);
        hs_clock_sleep_until(hs_clock_now_ns() + FRAME_NS);
    }
    draw(live, true);
}

struct hs_live *hs_live_start(const struct hs_flight_plan *plan)
{
    const char *terminal = variable("TERM");
    if (!isatty(STDERR_FILENO) || (terminal != NULL && strcmp(terminal, "dumb") == 0)) {
        return NULL;
    }
    struct hs_arena arena = {0};
    struct hs_live *live = hs_arena_alloc(&arena, 1, sizeof *live);
    struct hs_ring *samples = hs_ring_create(&arena, SAMPLE_SLOTS, sizeof(struct hs_sample));
    if (live != NULL && samples != NULL) {
        live->plan = plan;
        live->arena = arena;
        live->samples = samples;
        hs_live_map_init(&live->map, plan, speaks_utf8(), variable("NO_COLOR") == NULL);
        struct hs_thread_spec spec = {"live-view", HS_ANY_CPU, 0, keep_drawing, live};
        if (hs_thread_start(&live->thread, &spec) == 0) {
            return live;
        }
    }
    hs_arena_release(&arena);
    return NULL;
}

void hs_live_show(struct hs_live *live, const struct hs_sample *sample)
{
    if (live != NULL) {
        hs_ring_push(live->samples, sample);
    }
}

void hs_live_stop(struct hs_live *live)
{
    if (live != NULL) {
        atomic_store(&live->stopping, true);
        hs_thread_join(&live->thread);
        hs_live_map_free(&live->map);
        struct hs_arena arena = live->arena; /* `live` itself is in it */
        hs_arena_release(&arena);
    }
}
