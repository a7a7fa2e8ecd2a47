/* Recent poses, so that a late frame is placed where it was captured. One thread. */
#ifndef HS_PIPELINE_POSE_HISTORY_H
#define HS_PIPELINE_POSE_HISTORY_H

#include <stddef.h>

#include "geom/motion.h"

enum {
    HS_POSE_HISTORY = 512
};

/* Starts as `{0}`. */
struct hs_pose_history {
    struct hs_state states[HS_POSE_HISTORY];
    size_t added;
};

/* Stamps must rise. */
void hs_pose_history_add(struct hs_pose_history *history, const struct hs_state *state);

/* -1 when there is none. */
int64_t hs_pose_history_newest_ns(const struct hs_pose_history *history);

/*
 * Interpolates, or carries the newest pose on for a moment. False before the oldest pose, well
 * after the newest, and between two that are too far apart to tell how the vehicle moved.
 */
bool hs_pose_history_at(const struct hs_pose_history *history, int64_t stamp_ns,
                        struct hs_pose *pose);

#endif
