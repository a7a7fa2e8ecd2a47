#include "plan/retreat.h"

enum {
    TRACK_POINTS = 24
};

#define SPACING_M 0.05
#define ARRIVED_M 0.03

/* Long enough for the dead end to be reported, so that the next route is another. */
#define PATIENCE_NS INT64_C(1100000000)
#define LONGEST_RETREAT_NS INT64_C(8000000000)

void hs_retreat_note(struct hs_retreat *retreat, hs_vec3 vehicle, bool at_dead_end, int64_t now_ns)
{
    struct hs_path *track = &retreat->track;
    if (!at_dead_end || track->count == 0) {
        retreat->since_ns = now_ns;
    }
    if (track->count == 0 || hs_distance(hs_path_end(track), vehicle) >= SPACING_M) {
        hs_path_remove(track, 0, track->count == TRACK_POINTS);
        hs_path_append(track, vehicle);
    }
    if (now_ns - retreat->since_ns > PATIENCE_NS && track->count > 1) {
        retreat->active = true;
        retreat->since_ns = now_ns;
    }
}

void hs_retreat_plan(struct hs_retreat *retreat, hs_vec3 vehicle, int64_t now_ns,
                     struct hs_path *path)
{
    struct hs_path *track = &retreat->track;
    /* Loops in the track are cut out: it resumes from the oldest point that is at hand. */
    for (int index = 1; index < track->count; index++) {
        if (hs_distance(track->points[index], vehicle) < 2 * SPACING_M) {
            track->count = index;
        }
    }
    hs_path_begin(path, vehicle);
    for (int index = track->count - 1; index >= 0; index--) {
        hs_path_append(path, track->points[index]);
    }
    if (hs_distance(track->points[0], vehicle) < ARRIVED_M ||
        now_ns - retreat->since_ns > LONGEST_RETREAT_NS) {
        *retreat = (struct hs_retreat){0};
    }
}
