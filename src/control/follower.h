/*
 * What the pipeline asks of a path follower, as a table of functions over its own state. The
 * control thread calls them: no allocation, no blocking, bounded work. A follower need not be
 * safe; the governor comes after it.
 */
#ifndef HS_CONTROL_FOLLOWER_H
#define HS_CONTROL_FOLLOWER_H

#include "control/braking.h"
#include "map/map.h"

struct hs_setpoint {
    hs_vec3 velocity;
    hs_vec3 acceleration; /* feed-forward; zero from a follower that has none */
    double yaw_rate;
};

struct hs_follow_task {
    const struct hs_state *state;
    const struct hs_map *map;
    const struct hs_braking *braking;
    const struct hs_path *path; /* at least one point */
    bool is_new_path;
    hs_vec3 last_command; /* as the governor left it */
    double period_s;
    const struct hs_goal *goal;
    const hs_vec3 *gaze; /* a point to face instead of the way ahead, or NULL */
};

struct hs_follower {
    void *self;
    struct hs_setpoint (*follow)(void *self, const struct hs_follow_task *task);
};

#endif
