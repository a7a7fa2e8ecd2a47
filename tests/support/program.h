/* Runs the real program, $HORUS or else build/horus, in a temporary working directory. */
#ifndef HS_TESTS_PROGRAM_H
#define HS_TESTS_PROGRAM_H

#include <jansson.h>
#include <stdbool.h>
#include <sys/types.h>

#include "geom/vec3.h"

/* A small camera and map, so that a flight costs little. Pass it as --config. */
#define QUICK "quick.cfg"

/* Ground, and a pillar at (2, 0) that stands between the ends of ROUTE. */
#define YARD "yard.pcd"
#define ROUTE "--start", "-1,0,1", "--goal", "4,0,1"

/* What the last run left. The texts last until the next run. */
struct program {
    char *path, *home, *directory;
    pid_t process;
    int status;
    char *out, *err;
};

/* For a group of tests. Enters the directory, and writes QUICK and YARD there. */
int program_setup(void **state);
int program_teardown(void **state);

/* `arguments` ends with NULL. `terminal` takes the place of stderr unless it is -1. */
void program_start(void **state, const char *const *arguments, int terminal);
const struct program *program_finish(void **state);

#define ARGUMENTS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define run_horus(state, ...)                                                                      \
    (program_start(state, ARGUMENTS(__VA_ARGS__), -1), program_finish(state))

/* Fails the test unless the run exited so. */
void assert_exit(const struct program *program, int status);

/* Likewise unless it exited 2 with `cause` on stderr and nothing on stdout. */
void assert_refused(const struct program *program, const char *cause);

void assert_holds(const char *text, const char *part);

/* The caller frees it. */
char *read_text(const char *path);
void write_text(const char *path, const char *text);
void write_yard(const char *path, hs_vec3 origin);
bool exists(const char *path);
void wait_until_exists(const char *path);

/* The caller passes it to json_decref. */
json_t *read_json(const char *path);

/* Follows keys such as "stages.local.steps". These fail the test when there is no such value. */
json_t *json_at(json_t *root, const char *keys);
double number_at(json_t *root, const char *keys);
const char *text_at(json_t *root, const char *keys);

#endif
