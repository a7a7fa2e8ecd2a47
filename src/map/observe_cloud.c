/*
 * Point clouds: the sensor's field of view is cut into pinhole views, each inside it, and the
 * points are pooled into their cells. From there a cloud is carved just as a depth image is.
 */
#include "map/observation.h"

enum {
    MAX_VIEWS = 8
};

/* Anything narrower is one view, which is what a depth camera's cloud really is. */
#define WIDEST_VIEW_RAD 1.75

/* A cell this many beams wide holds at least one, wherever in the view it lies. */
#define BEAMS_A_CELL 2.0

struct layout {
    int views;
    double view_rad;
    struct hs_intrinsics cells; /* of each view */
};

static struct layout layout_of(const struct hs_sensor_model *sensor)
{
    struct layout layout = {.views = 1};
    if (sensor->hfov_rad > WIDEST_VIEW_RAD) {
        layout.views = hs_min_int(hs_ceil(sensor->hfov_rad / (2 * HS_PI) * MAX_VIEWS), MAX_VIEWS);
    }
    layout.view_rad = sensor->hfov_rad / layout.views;

    double span = 2 * tan(layout.view_rad / 2);
    double height = tan(sensor->up_rad) + tan(sensor->down_rad);
    /* Evenly angled beams are furthest apart on the image plane at its edge. */
    double sideways = cos(layout.view_rad / 2);
    double upward = cos(hs_max(sensor->up_rad, sensor->down_rad));
    double cell_rad = BEAMS_A_CELL * sensor->beam_rad;
    struct hs_intrinsics *cells = &layout.cells;
    cells->width = hs_max_int(hs_floor(span * sideways * sideways / cell_rad), 1);
    cells->height = hs_max_int(hs_floor(height * upward * upward / cell_rad), 1);
    cells->fx = cells->width / span;
    cells->fy = cells->height / height;
    cells->cx = cells->width / 2.0;
    cells->cy = cells->fy * tan(sensor->up_rad);
    return layout;
}

size_t hs_cloud_cells(const struct hs_sensor_model *sensor)
{
    struct layout layout = layout_of(sensor);
    return (size_t)layout.views * (size_t)layout.cells.width * (size_t)layout.cells.height;
}

/* The direction of a view's axis in the sensor's frame. */
static double view_yaw(const struct layout *layout, int view)
{
    return (view - (layout->views - 1) / 2.0) * layout->view_rad;
}

static bool is_return(hs_vec3 point)
{
    return hs_finite(point) && hs_dot(point, point) > 0;
}

static hs_vec3 cloud_point(const struct hs_cloud *cloud, size_t index)
{
    const float *xyz = cloud->xyz + 3 * index;
    return (hs_vec3){xyz[0], xyz[1], xyz[2]};
}

static void mark_returns(struct hs_observation *observation, const struct hs_extent *extent,
                         const struct hs_pose *pose, const struct hs_cloud *cloud)
{
    const struct hs_sensor_model *sensor = &observation->sensor;
    double per_metre = 1 / extent->voxel_m;
    hs_vec3 corner = hs_voxel_corner(extent->origin, extent->voxel_m);
    hs_vec3 origin = hs_scale(hs_sub(pose->position, corner), per_metre);
    hs_vec3 forward = hs_rotate(pose->attitude, (hs_vec3){per_metre, 0, 0});
    hs_vec3 left = hs_rotate(pose->attitude, (hs_vec3){0, per_metre, 0});
    hs_vec3 up = hs_rotate(pose->attitude, (hs_vec3){0, 0, per_metre});
    for (size_t index = 0; index < cloud->count; index++) {
        hs_vec3 point = cloud_point(cloud, index);
        double range_m = hs_norm(point);
        if (!(range_m >= sensor->min_range_m && range_m <= sensor->max_range_m)) {
            continue;
        }
        hs_vec3 end = hs_advance(origin, forward, point.x);
        end = hs_advance(hs_advance(end, left, point.y), up, point.z);
        if (end.x >= 0 && end.x < extent->side && end.y >= 0 && end.y < extent->side &&
            end.z >= 0 && end.z < HS_MAP_HEIGHT) {
            observation->hits[(int)end.y * extent->side + (int)end.x] |= UINT64_C(1) << (int)end.z;
        }
    }
}

/* Where a point falls among the cells of a view, and its depth along the view's axis. */
struct spot {
    double u, v;
    float depth_m;
};

static struct spot project(const struct hs_intrinsics *cells, hs_vec3 axis, hs_vec3 point)
{
    double ahead = hs_dot(point, axis);
    return (struct spot){cells->cx - cells->fx * hs_cross(axis, point).z / ahead,
                         cells->cy - cells->fy * point.z / ahead, (float)ahead};
}

static int cell_at(double position, int cells)
{
    return hs_clamp_int((int)position, 0, cells - 1);
}

/*
 * A surface may run on unseen as far as the next beam, which is at most half a cell away. So a
 * return limits the four cells around it.
 */
static void limit_cells(const struct hs_intrinsics *cells, struct spot spot, float *depth_m)
{
    if (!(spot.depth_m > 0 && spot.u > -0.5 && spot.u < cells->width + 0.5 && spot.v > -0.5 &&
          spot.v < cells->height + 0.5)) {
        return;
    }
    const int us[2] = {cell_at(spot.u - 0.5, cells->width), cell_at(spot.u + 0.5, cells->width)};
    const int vs[2] = {cell_at(spot.v - 0.5, cells->height), cell_at(spot.v + 0.5, cells->height)};
    for (int corner = 0; corner < 4; corner++) {
        float *nearest_m = &depth_m[vs[corner / 2] * cells->width + us[corner % 2]];
        *nearest_m = spot.depth_m < *nearest_m ? spot.depth_m : *nearest_m;
    }
}

/* Returns the share of cells that hold a return. */
static double pool_returns(struct hs_observation *observation, const struct layout *layout,
                           const struct hs_cloud *cloud)
{
    const struct hs_intrinsics *cells = &layout->cells;
    ptrdiff_t view_cells = (ptrdiff_t)cells->width * cells->height;
    ptrdiff_t total = layout->views * view_cells;
    for (ptrdiff_t cell = 0; cell < total; cell++) {
        observation->depth_m[cell] = INFINITY;
        observation->has_gap[cell] = 1;
    }
    hs_vec3 axes[MAX_VIEWS] = {0};
    for (int view = 0; view < layout->views; view++) {
        axes[view] = (hs_vec3){cos(view_yaw(layout, view)), sin(view_yaw(layout, view)), 0};
    }

    int filled = 0;
    for (size_t index = 0; index < cloud->count; index++) {
        hs_vec3 point = cloud_point(cloud, index);
        int view = 0;
        for (int other = 1; other < layout->views; other++) {
            view = hs_dot(point, axes[other]) > hs_dot(point, axes[view]) ? other : view;
        }
        if (!is_return(point) || hs_dot(point, axes[view]) <= 0) {
            continue;
        }
        struct spot spot = project(cells, axes[view], point);
        limit_cells(cells, spot, observation->depth_m + view * view_cells);
        if (spot.u < 0.5 || spot.u > cells->width - 0.5) {
            int next = (view + (spot.u < 0.5 ? 1 : layout->views - 1)) % layout->views;
            limit_cells(cells, project(cells, axes[next], point),
                        observation->depth_m + next * view_cells);
        }
        if (spot.u >= 0 && spot.u < cells->width && spot.v >= 0 && spot.v < cells->height) {
            int cell = (view * cells->height + (int)spot.v) * cells->width + (int)spot.u;
            filled += observation->has_gap[cell];
            observation->has_gap[cell] = 0;
        }
    }
    return filled / (double)total;
}

void hs_observe_cloud(struct hs_observation *observation, const struct hs_map *map,
                      const struct hs_pose *body, const struct hs_cloud *cloud)
{
    const struct hs_sensor_model *sensor = &observation->sensor;
    struct hs_pose pose = hs_observation_begin(observation, map, body);
    struct hs_box reach = hs_box_around(pose.position, pose.position, sensor->max_range_m);
    hs_observation_cover(observation, &map->extent, &reach);
    mark_returns(observation, &map->extent, &pose, cloud);

    struct layout layout = layout_of(sensor);
    double return_share = pool_returns(observation, &layout, cloud);
    hs_observation_judge(observation, return_share);

    bool all_round = sensor->hfov_rad >= 2 * HS_PI - sensor->beam_rad;
    for (int index = 0; index < layout.views; index++) {
        hs_quat turn = hs_quat_from_euler(0, 0, view_yaw(&layout, index));
        int first = index * layout.cells.width * layout.cells.height;
        struct hs_view view = {
            .pose = {pose.position, hs_quat_multiply(pose.attitude, turn)},
            .cells = layout.cells,
            .width = layout.cells.width,
            .height = layout.cells.height,
            .open_left = all_round || index < layout.views - 1,
            .open_right = all_round || index > 0,
            .depth_m = observation->depth_m + first,
            .has_gap = observation->has_gap + first,
        };
        hs_observation_carve(observation, map, &view);
    }
    hs_observation_end(observation, map);
}
