#include "plan/viewpoint.h"

enum {
    DIRECTIONS = 24,
    MOST_LOOKS = 2, /* at one place */
};

#define FORGET_NS INT64_C(30000000000)
#define LONGEST_LOOK_NS INT64_C(10000000000)
#define SETTLE_NS INT64_C(400000000)
#define ARRIVED_M 0.15
#define TURNING_RADPS 0.2

/* A viewpoint in unknown space is as bad as one this much further away. */
#define UNSEEN_COST_M 1.5

static int looks_near(const struct hs_look *look, hs_vec3 subject, double within_m, int64_t now_ns)
{
    int count = 0;
    for (unsigned slot = 0; slot < HS_LOOKS_REMEMBERED && slot < look->looks; slot++) {
        count += now_ns - look->past_ns[slot] < FORGET_NS &&
                 hs_distance(look->past_subjects[slot], subject) < within_m;
    }
    return count;
}

/* On a level circle from which the whole vehicle, placed at the subject, would be in sight. */
static bool find_viewpoint(const struct hs_window *window, const struct hs_map *map,
                           hs_vec3 vehicle, hs_vec3 subject, hs_vec3 *viewpoint)
{
    const struct hs_plan_limits *limits = &window->limits;
    double height_m = fabs(subject.z - vehicle.z) + limits->radius_m;
    double range_m = hs_sight_blind_radius_m(&limits->sight, height_m) + limits->radius_m;
    struct hs_solids hits = hs_solids_hit(map);
    double least_m = INFINITY;
    for (int direction = 0; direction < DIRECTIONS; direction++) {
        double angle = 2 * HS_PI * direction / DIRECTIONS;
        hs_vec3 point = {subject.x + range_m * cos(angle), subject.y + range_m * sin(angle),
                         vehicle.z};
        struct hs_cell cell = hs_window_cell(window, point);
        if (hs_grid_blocked(window->grid, cell)) {
            continue;
        }
        double cost_m = hs_window_line_cost(window, vehicle, point) +
                        (hs_window_is_unseen(window, cell) ? UNSEEN_COST_M : 0);
        if (cost_m < least_m && !hs_sweep(&hits, point, subject, limits->voxel_m / 4).touched) {
            least_m = cost_m;
            *viewpoint = point;
        }
    }
    return isfinite(least_m);
}

void hs_look_begin(struct hs_look *look, const struct hs_window *window, const struct hs_map *map,
                   hs_vec3 vehicle, hs_vec3 obstruction, int64_t now_ns)
{
    double reach_m = window->radius_m + 2 * window->limits.voxel_m;
    look->active = hs_window_nearest_blind(window, obstruction, reach_m, &look->subject) &&
                   looks_near(look, look->subject, window->radius_m, now_ns) < MOST_LOOKS &&
                   find_viewpoint(window, map, vehicle, look->subject, &look->viewpoint);
    if (look->active) {
        look->began_ns = look->unsettled_ns = now_ns;
        look->past_subjects[look->looks % HS_LOOKS_REMEMBERED] = look->subject;
        look->past_ns[look->looks % HS_LOOKS_REMEMBERED] = now_ns;
        look->looks++;
    }
}

void hs_look_update(struct hs_look *look, const struct hs_state *state, const struct hs_path *way,
                    int64_t now_ns)
{
    if (hs_path_length(way) > ARRIVED_M || fabs(state->yaw_rate) > TURNING_RADPS) {
        look->unsettled_ns = now_ns;
    }
    look->active =
        now_ns - look->unsettled_ns < SETTLE_NS && now_ns - look->began_ns < LONGEST_LOOK_NS;
}
