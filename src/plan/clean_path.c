#include "plan/clean_path.h"

enum {
    MAX_SKIP = 32
};

/* Costs are sampled, so a straighter line may look this much dearer and still be taken. */
#define COST_TOLERANCE 1.02

double hs_clean_path(const struct hs_window *window, struct hs_path *path)
{
    hs_vec3 *points = path->points;
    double cost_to[HS_PATH_MAX_POINTS] = {0};
    for (int index = 1; index < path->count; index++) {
        cost_to[index] =
            cost_to[index - 1] + hs_window_line_cost(window, points[index - 1], points[index]);
    }

    double total = 0;
    int kept = 1;
    for (int anchor = 0; anchor + 1 < path->count;) {
        hs_vec3 from = points[anchor];
        int next = hs_min_int(path->count - 1, anchor + MAX_SKIP);
        double cost = hs_window_line_cost(window, from, points[next]);
        while (next > anchor + 1 && (cost > COST_TOLERANCE * (cost_to[next] - cost_to[anchor]) ||
                                     !hs_window_is_clear(window, from, points[next]))) {
            next--;
            cost = hs_window_line_cost(window, from, points[next]);
        }
        total += cost;
        points[kept++] = points[next];
        anchor = next;
    }
    path->count = hs_min_int(kept, path->count);
    return total;
}
