#include "pipeline/pose_history.h"

#include "rt/clock.h"

/* Covers a frame that overtakes a 30 Hz pose. Tilt is not carried on, so it is kept short. */
#define CARRY_ON_NS INT64_C(35000000)

/* Within this a copter's tilt strays no more than about 2 degrees from a steady change. */
#define MAX_GAP_NS INT64_C(150000000)

void hs_pose_history_add(struct hs_pose_history *history, const struct hs_state *state)
{
    history->states[history->added++ % HS_POSE_HISTORY] = *state;
}

int64_t hs_pose_history_newest_ns(const struct hs_pose_history *history)
{
    size_t added = history->added;
    return added > 0 ? history->states[(added - 1) % HS_POSE_HISTORY].stamp_ns : -1;
}

static struct hs_pose carried_on(const struct hs_state *state, double elapsed_s)
{
    hs_quat turn = hs_quat_from_euler(0, 0, state->yaw_rate * elapsed_s);
    return (struct hs_pose){hs_advance(state->pose.position, state->velocity, elapsed_s),
                            hs_quat_multiply(turn, state->pose.attitude)};
}

bool hs_pose_history_at(const struct hs_pose_history *history, int64_t stamp_ns,
                        struct hs_pose *pose)
{
    const struct hs_state *later = NULL;
    for (size_t age = 1; age <= HS_POSE_HISTORY && age <= history->added; age++) {
        const struct hs_state *state = &history->states[(history->added - age) % HS_POSE_HISTORY];
        int64_t since_ns = stamp_ns - state->stamp_ns;
        if (since_ns < 0) {
            later = state;
        } else if (later == NULL) {
            *pose = carried_on(state, hs_seconds(since_ns));
            return since_ns <= CARRY_ON_NS;
        } else {
            int64_t gap_ns = later->stamp_ns - state->stamp_ns;
            *pose =
                hs_pose_interpolate(&state->pose, &later->pose, (double)since_ns / (double)gap_ns);
            return since_ns == 0 || gap_ns <= MAX_GAP_NS;
        }
    }
    return false;
}
