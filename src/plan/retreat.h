/*
 * The way out of a pocket. Rounding to cells, or unseen space that is now too near, can close the
 * grid behind a vehicle; the track that it flew is open all the same.
 * One thread. No allocation; constant work.
 */
#ifndef HS_PLAN_RETREAT_H
#define HS_PLAN_RETREAT_H

#include <stdint.h>

#include "geom/path.h"

/* Starts as `{0}`. */
struct hs_retreat {
    struct hs_path track; /* the last metre or so, oldest first */
    bool active;
    int64_t since_ns; /* when it began, or else when the vehicle last had a way */
};

/* Call in every step that is not part of a retreat. Begins one after a while at a dead end. */
void hs_retreat_note(struct hs_retreat *retreat, hs_vec3 vehicle, bool at_dead_end, int64_t now_ns);

/* While active: the way back from the vehicle. Ends the retreat on arrival, or if it takes long. */
void hs_retreat_plan(struct hs_retreat *retreat, hs_vec3 vehicle, int64_t now_ns,
                     struct hs_path *path);

#endif
