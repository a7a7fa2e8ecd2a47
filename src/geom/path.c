#include "geom/path.h"

#include <string.h>

#define SAME_POINT_M 1e-6

void hs_path_begin(struct hs_path *path, hs_vec3 first)
{
    path->count = 1;
    path->timed = false;
    path->points[0] = first;
}

bool hs_path_append(struct hs_path *path, hs_vec3 point)
{
    if (path->count > 0 && hs_distance(hs_path_end(path), point) < SAME_POINT_M) {
        return true;
    }
    return hs_path_insert(path, path->count, point);
}

bool hs_path_insert(struct hs_path *path, int index, hs_vec3 point)
{
    if (path->count == HS_PATH_MAX_POINTS) {
        return false;
    }
    memmove(&path->points[index + 1], &path->points[index],
            (size_t)(path->count - index) * sizeof point);
    path->points[index] = point;
    path->count++;
    path->timed = false;
    return true;
}

void hs_path_remove(struct hs_path *path, int index, int count)
{
    path->count -= count;
    memmove(&path->points[index], &path->points[index + count],
            (size_t)(path->count - index) * sizeof(hs_vec3));
    path->timed = false;
}

double hs_path_length(const struct hs_path *path)
{
    double length_m = 0;
    for (int index = 1; index < path->count; index++) {
        length_m += hs_distance(path->points[index - 1], path->points[index]);
    }
    return length_m;
}

struct hs_place hs_path_at(const struct hs_path *path, double along_m)
{
    struct hs_place place = {.point = path->points[0]};
    for (int segment = 0; segment + 1 < path->count && along_m > place.along_m; segment++) {
        hs_vec3 next = path->points[segment + 1];
        double length_m = hs_distance(place.point, next);
        double left_m = along_m - place.along_m;
        if (left_m < length_m) {
            return (struct hs_place){segment, along_m,
                                     hs_lerp(place.point, next, left_m / length_m)};
        }
        place = (struct hs_place){segment, place.along_m + length_m, next};
    }
    return place;
}

struct hs_place hs_path_nearest(const struct hs_path *path, hs_vec3 point, double from_m,
                                double to_m)
{
    struct hs_place best = hs_path_at(path, from_m);
    struct hs_place start = best;
    double least_m = hs_distance(best.point, point);
    while (start.segment + 1 < path->count && start.along_m < to_m) {
        hs_vec3 next = path->points[start.segment + 1];
        hs_vec3 direction = hs_unit(hs_sub(next, start.point));
        double length_m = hs_distance(start.point, next);
        double step_m = hs_clamp(hs_dot(hs_sub(point, start.point), direction), 0,
                                 hs_min(length_m, to_m - start.along_m));
        hs_vec3 foot = hs_advance(start.point, direction, step_m);
        if (hs_distance(foot, point) < least_m) {
            least_m = hs_distance(foot, point);
            best = (struct hs_place){start.segment, start.along_m + step_m, foot};
        }
        start = (struct hs_place){start.segment + 1, start.along_m + length_m, next};
    }
    return best;
}
