/* A simulated flight for a test: the default config, a world built from boxes, and a judge. */
#ifndef HS_TESTS_TRIAL_H
#define HS_TESTS_TRIAL_H

#include "sim/flight.h"

struct trial {
    struct hs_config config;
    struct hs_settings settings;
    struct hs_world *world;
    struct hs_flight_plan plan; /* in lockstep, facing east */
    struct hs_flight *flight;

    /* Called at each sample, after the judge. */
    void (*script)(struct trial *trial, struct hs_flight_moment *moment);
    void *script_state;

    /* The least clearance on any stop from any command, judged on ground truth. */
    double least_stop_clearance_m;
};

/* The defaults with "KEY=VALUE" assignments, ended by NULL. Fails the test if they are refused. */
void trial_config(struct hs_config *config, const char *const *assignments);

/* Flat ground at z = 0, 80 m across, and a band from 0.6 to 2.4 m. */
struct trial *trial_create(hs_vec3 start, hs_vec3 goal);

/* With a generator's world, start, goal and band. */
struct trial *trial_generate(const char *kind, uint64_t seed);

void trial_set(struct trial *trial, const char *assignment);
void trial_add_box(struct trial *trial, hs_vec3 min, hs_vec3 max);

/* From the ground to 4 m, 0.2 m thick, along x or y. */
void trial_add_wall(struct trial *trial, double x0, double y0, double x1, double y1);

const struct hs_flight *trial_fly(struct trial *trial);
const struct hs_sample *trial_last_sample(const struct trial *trial);

/* No collision, no command from which braking would touch anything, and at rest at the end. */
void trial_assert_safe(const struct trial *trial);

/* Flies, and asserts that the flight was safe and ended at the goal. */
const struct hs_flight *trial_assert_reached(struct trial *trial);

void trial_destroy(struct trial *trial);

#endif
