#include "tests/support/program.h"

#include <fcntl.h>
#include <ftw.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "format/points.h"
#include "tests/support/check.h"

enum {
    MAX_ARGUMENTS = 600,
    GROUND_SIDE = 120,
    PILLAR_SIDE = 4,
    PILLAR_HEIGHT = 30,
    LONGEST_WAIT_MS = 120000,
};

char *read_text(const char *path)
{
    FILE *stream = fopen(path, "rb");
    assert_non_null(stream);
    assert_int_equal(fseek(stream, 0, SEEK_END), 0);
    size_t size = (size_t)ftell(stream);
    rewind(stream);
    char *text = calloc(size + 1, 1);
    assert_int_equal(fread(text, 1, size, stream), size);
    fclose(stream);
    return text;
}

void write_text(const char *path, const char *text)
{
    FILE *stream = fopen(path, "wb");
    assert_non_null(stream);
    fputs(text, stream);
    assert_int_equal(fclose(stream), 0);
}

void write_yard(const char *path, hs_vec3 origin)
{
    const int ground = GROUND_SIDE * GROUND_SIDE;
    const int count = ground + PILLAR_SIDE * PILLAR_SIDE * PILLAR_HEIGHT;
    struct hs_points points = {calloc((size_t)count, sizeof(hs_vec3)), (size_t)count, 0};
    for (int i = 0; i < count; i++) {
        div_t flat = div(i, GROUND_SIDE);
        div_t column = div(i - ground, PILLAR_SIDE);
        div_t row = div(column.quot, PILLAR_SIDE);
        hs_vec3 voxel = i < ground ? (hs_vec3){flat.rem - 40, flat.quot - 60, 0}
                                   : (hs_vec3){column.rem + 18, row.rem - 2, row.quot + 1};
        points.xyz[i] = hs_advance(origin, voxel, 0.1);
    }
    struct hs_error error;
    assert_true(hs_points_write_pcd(path, &points, &error));
    hs_points_free(&points);
}

bool exists(const char *path)
{
    return access(path, F_OK) == 0;
}

void wait_until_exists(const char *path)
{
    for (int waited_ms = 0; waited_ms < LONGEST_WAIT_MS && !exists(path); waited_ms++) {
        usleep(1000);
    }
    assert_true(exists(path));
}

int program_setup(void **state)
{
    struct program *program = calloc(1, sizeof *program);
    const char *path = getenv("HORUS");
    *state = program;
    program->path = realpath(path != NULL ? path : "build/horus", NULL);
    program->home = realpath(".", NULL);
    program->directory = strdup("/tmp/horus-program-XXXXXX");
    if (program->path == NULL || mkdtemp(program->directory) == NULL ||
        chdir(program->directory) != 0) {
        print_error("cannot find the program, or make a directory for it\n");
        return -1;
    }
    write_text(QUICK, "camera = { width = 106; height = 60; };\n"
                      "sensor = { min_obstacle_m = 0.4; max_points = 8192; };\n"
                      "map = { side = 128; };\n"
                      "local = { side = 48; height = 16; };\n"
                      "global = { memory_mb = 2; };\n"
                      "rt = { local_hz = 20; };\n"
                      "vehicle = { speed_mps = 2; };\n");
    write_yard(YARD, (hs_vec3){0, 0, 0});
    return 0;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status;
    (void)kind;
    (void)walk;
    return remove(path);
}

int program_teardown(void **state)
{
    struct program *program = *state;
    bool ok = chdir(program->home) == 0 &&
              nftw(program->directory, remove_entry, 8, FTW_DEPTH | FTW_PHYS) == 0;
    free(program->path);
    free(program->home);
    free(program->directory);
    free(program->out);
    free(program->err);
    free(program);
    return ok ? 0 : -1;
}

void program_start(void **state, const char *const *arguments, int terminal)
{
    struct program *program = *state;
    char *line[MAX_ARGUMENTS + 2] = {program->path};
    for (int i = 0; i < MAX_ARGUMENTS && arguments[i] != NULL; i++) {
        line[i + 1] = (char *)arguments[i];
    }
    const int flags = O_WRONLY | O_CREAT | O_TRUNC;
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "stdout", flags, 0600);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "stderr", flags, 0600);
    if (terminal != -1) {
        posix_spawn_file_actions_adddup2(&actions, terminal, STDERR_FILENO);
    }
    assert_int_equal(posix_spawn(&program->process, line[0], &actions, NULL, line, environ), 0);
    posix_spawn_file_actions_destroy(&actions);
}

const struct program *program_finish(void **state)
{
    struct program *program = *state;
    int status;
    assert_int_equal(waitpid(program->process, &status, 0), program->process);
    program->status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
    free(program->out);
    free(program->err);
    program->out = read_text("stdout");
    program->err = read_text("stderr");
    return program;
}

void assert_exit(const struct program *program, int status)
{
    if (program->status != status) {
        fail_msg("exit %d, not %d:\n%s%s", program->status, status, program->err, program->out);
    }
}

void assert_holds(const char *text, const char *part)
{
    if (strstr(text, part) == NULL) {
        fail_msg("wanted \"%s\" in: %.600s", part, text);
    }
}

void assert_refused(const struct program *program, const char *cause)
{
    assert_holds(program->err, cause);
    assert_exit(program, 2);
    assert_string_equal(program->out, "");
}

json_t *read_json(const char *path)
{
    json_error_t error;
    json_t *root = json_load_file(path, JSON_REJECT_DUPLICATES, &error);
    if (root == NULL) {
        fail_msg("%s:%d: %s", path, error.line, error.text);
    }
    return root;
}

json_t *json_at(json_t *root, const char *keys)
{
    for (const char *key = keys; *key != '\0'; key += *key == '.') {
        size_t length = strcspn(key, ".");
        root = json_object_getn(root, key, length);
        key += length;
    }
    if (root == NULL) {
        fail_msg("there is no %s", keys);
    }
    return root;
}

double number_at(json_t *root, const char *keys)
{
    json_t *value = json_at(root, keys);
    if (!json_is_number(value)) {
        fail_msg("%s is not a number", keys);
    }
    return json_number_value(value);
}

const char *text_at(json_t *root, const char *keys)
{
    const char *text = json_string_value(json_at(root, keys));
    assert_non_null(text);
    return text;
}
