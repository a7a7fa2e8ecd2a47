/*
 * A way can be closed only because part of it lies above or below the sensor's view, too near to
 * be seen. The cure is to step back and look. One thread. No allocation; bounded work.
 */
#ifndef HS_PLAN_VIEWPOINT_H
#define HS_PLAN_VIEWPOINT_H

#include "plan/window.h"

enum {
    HS_LOOKS_REMEMBERED = 16
};

/* Starts as `{0}`. */
struct hs_look {
    bool active;
    hs_vec3 subject, viewpoint;
    int64_t began_ns, unsettled_ns;

    /* A place is looked at only so often, so that a true dead end is reported as one. */
    hs_vec3 past_subjects[HS_LOOKS_REMEMBERED];
    hs_vec3 past_viewpoints[HS_LOOKS_REMEMBERED];
    int64_t past_ns[HS_LOOKS_REMEMBERED];
    unsigned looks;
};

/* Begins a look, if unseen space near the obstruction has a viewpoint in the window. */
void hs_look_begin(struct hs_look *look, const struct hs_window *window, const struct hs_map *map,
                   hs_vec3 vehicle, hs_vec3 obstruction, int64_t now_ns);

/* Ends it once the vehicle is at the end of `way` and has turned, or when it takes too long. */
void hs_look_update(struct hs_look *look, const struct hs_state *state, const struct hs_path *way,
                    int64_t now_ns);

#endif
