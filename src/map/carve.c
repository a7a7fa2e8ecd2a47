/* Finds the voxels that a view sees through. */
#include "map/gaps.h"

enum {
    PLANES = 5, /* four sides and the far end */
};

/* Free space ends this many standard deviations short of a return. */
#define NOISE_SIGMAS 2.0F

/* Inside is dot(normal, point in the view) >= offset. */
struct plane {
    hs_vec3 normal;
    double offset;
};

/* Turns each cell's nearest return into the depth that a free voxel's centre must stay under. */
static void limit_depths(const struct hs_observation *observation, const struct hs_view *view,
                         double voxel_m)
{
    const struct hs_sensor_model *sensor = &observation->sensor;
    const struct hs_intrinsics *cells = &view->cells;
    float gap_range_m = observation->healthy ? (float)sensor->no_return_range_m : 0;
    float clear_range_m = (float)sensor->clear_range_m;
    float margin_m = (float)(voxel_m / 2) + NOISE_SIGMAS * (float)sensor->noise_m;
    float margin_per_m2 = NOISE_SIGMAS * (float)sensor->noise_per_m2;
    float max_range_m = (float)sensor->max_range_m;
    float step = (float)(1 / cells->fx);
    for (int v = 0; v < cells->height; v++) {
        float down = (float)((v + 0.5 - cells->cy) / cells->fy);
        for (int u = 0; u < cells->width; u++) {
            int cell = v * cells->width + u;
            float right = ((float)u + 0.5F - (float)cells->cx) * step;
            float range_m = view->has_gap[cell] ? gap_range_m : clear_range_m;
            range_m = view->has_gap[cell] & HS_GAP_UNTRUSTED ? 0 : range_m;
            float by_range = range_m / sqrtf(1 + right * right + down * down);
            float depth = view->depth_m[cell] < max_range_m ? view->depth_m[cell] : max_range_m;
            float by_return = depth - margin_m - margin_per_m2 * depth * depth;
            view->depth_m[cell] = by_return < by_range ? by_return : by_range;
        }
    }
}

/* Half a voxel inside the edges, so that what lies just out of view is not in a free voxel. */
static void view_planes(const struct hs_view *view, double voxel_m, double far_m,
                        struct plane planes[PLANES])
{
    const struct hs_intrinsics *cells = &view->cells;
    double inset_m = voxel_m / 2;
    double seam_m = -1e-6; /* views that meet overlap a little, whatever the rounding */
    planes[0] = (struct plane){hs_unit((hs_vec3){cells->cx, cells->fx, 0}),
                               view->open_left ? seam_m : inset_m};
    planes[1] = (struct plane){hs_unit((hs_vec3){view->width - cells->cx, -cells->fx, 0}),
                               view->open_right ? seam_m : inset_m};
    planes[2] = (struct plane){hs_unit((hs_vec3){cells->cy, 0, cells->fy}), inset_m};
    planes[3] =
        (struct plane){hs_unit((hs_vec3){view->height - cells->cy, 0, -cells->fy}), inset_m};
    planes[4] = (struct plane){{-1, 0, 0}, -far_m};
}

/* The columns that the view can reach. */
static struct hs_patch view_patch(const struct hs_observation *observation,
                                  const struct hs_extent *extent, const struct hs_view *view)
{
    const struct hs_intrinsics *cells = &view->cells;
    struct hs_box box = {view->pose.position, view->pose.position};
    for (int corner = 0; corner < 4; corner++) {
        hs_vec3 ray = {1, (cells->cx - (corner & 1 ? view->width : 0)) / cells->fx,
                       (cells->cy - (corner & 2 ? view->height : 0)) / cells->fy};
        hs_vec3 far = hs_pose_apply(&view->pose, hs_scale(ray, observation->sensor.clear_range_m));
        box = (struct hs_box){hs_lower(box.min, far), hs_upper(box.max, far)};
    }
    struct hs_voxel low = hs_voxel_at(box.min, extent->voxel_m);
    struct hs_voxel high = hs_voxel_at(box.max, extent->voxel_m);
    struct hs_patch whole = observation->patch;
    return (struct hs_patch){hs_max_int(low.x - extent->origin.x, whole.x_low),
                             hs_max_int(low.y - extent->origin.y, whole.y_low),
                             hs_min_int(high.x - extent->origin.x, whole.x_high),
                             hs_min_int(high.y - extent->origin.y, whole.y_high)};
}

/* The height, in voxels, at which a plane crosses column (x, y) is `at + x * east + y * north`. */
struct crossing {
    double at, east, north;
    bool is_floor; /* the inside is above it */
};

/* `corner` is the first voxel's centre in the view; `steps` lead one voxel east, north and up. */
static struct crossing crossing_of(const struct plane *plane, hs_vec3 corner,
                                   const hs_vec3 steps[3])
{
    double slope = hs_dot(plane->normal, steps[2]);
    double per_slope = fabs(slope) > 1e-12 ? 1 / slope : 1e12;
    return (struct crossing){(plane->offset - hs_dot(plane->normal, corner)) * per_slope,
                             -hs_dot(plane->normal, steps[0]) * per_slope,
                             -hs_dot(plane->normal, steps[1]) * per_slope, per_slope > 0};
}

static inline uint64_t voxels_in_view(const struct crossing crossings[PLANES], int x, int y)
{
    double low = 0;
    double high = HS_MAP_HEIGHT - 1;
#pragma GCC unroll 5
    for (const struct crossing *plane = crossings; plane < crossings + PLANES; plane++) {
        double height = plane->at + y * plane->north + x * plane->east;
        if (plane->is_floor) {
            low = hs_max(low, height);
        } else {
            high = hs_min(high, height);
        }
    }
    return low <= high ? hs_bits_between(hs_ceil(low), hs_floor(high)) : 0;
}

static void carve_columns(struct hs_observation *observation, const struct hs_extent *extent,
                          const struct hs_view *view, const struct hs_view_axes *axes)
{
    double voxel_m = extent->voxel_m;
    hs_vec3 first = hs_sub(hs_voxel_centre(extent->origin, voxel_m), view->pose.position);
    hs_vec3 corner = hs_in_view(axes, first);
    hs_vec3 east = hs_in_view(axes, (hs_vec3){voxel_m, 0, 0});
    hs_vec3 north = hs_in_view(axes, (hs_vec3){0, voxel_m, 0});
    hs_vec3 rise = hs_in_view(axes, (hs_vec3){0, 0, voxel_m});
    const struct hs_intrinsics *cells = &view->cells;
    const struct hs_free_image image = {
        view->depth_m,    cells->width,
        cells->height,    (float)cells->fx,
        (float)cells->fy, (float)cells->cx,
        (float)cells->cy, {(float)rise.x, (float)rise.y, (float)rise.z}};

    struct plane planes[PLANES];
    struct crossing crossings[PLANES];
    view_planes(view, voxel_m, observation->sensor.clear_range_m, planes);
    for (int plane = 0; plane < PLANES; plane++) {
        crossings[plane] = crossing_of(&planes[plane], corner, (hs_vec3[]){east, north, rise});
    }

    struct hs_patch patch = view_patch(observation, extent, view);
    for (int y = patch.y_low; y <= patch.y_high; y++) {
        for (int x = patch.x_low; x <= patch.x_high; x++) {
            uint64_t voxels = voxels_in_view(crossings, x, y);
            if (voxels == 0) {
                continue;
            }
            size_t column = hs_column_index(extent, extent->origin.x + x, extent->origin.y + y);
            hs_vec3 base = hs_advance(hs_advance(corner, north, y), east, x);
            const float start[3] = {(float)base.x, (float)base.y, (float)base.z};
            observation->misses[y * extent->side + x] |=
                observation->kernels->carve(&image, start, voxels & ~observation->settled[column]);
        }
    }
}

void hs_observation_carve(struct hs_observation *observation, const struct hs_map *map,
                          const struct hs_view *view)
{
    struct hs_view_axes axes = hs_view_axes_of(view);
    hs_limit_gaps(observation, map, view);
    limit_depths(observation, view, map->extent.voxel_m);
    carve_columns(observation, &map->extent, view, &axes);
}
