/* What goes into a pipeline. Everything is checked here, so that the stages can trust it. */
#include "map/macro_map.h"
#include "map/observation.h"
#include "pipeline/stages.h"
#include "rt/clock.h"

#define MAX_SPEED_MPS 200.0
#define HOVER_MPS 0.3
#define MAX_GOAL_TOLERANCE_M 100.0

/* Keeps every difference of two stamps within an int64_t. */
#define MAX_STAMP_NS (INT64_MAX / 2)

/* Real lenses differ a little from their data sheets. */
#define BEAM_TOLERANCE 1.1

/* The widest that a pinhole image reaches from its axis, as a slope: about 80 degrees. */
#define MAX_IMAGE_SLOPE 6.0

static bool is_stamp(int64_t stamp_ns)
{
    return stamp_ns >= 0 && stamp_ns <= MAX_STAMP_NS;
}

enum hs_mishap hs_pipeline_push_state(struct hs_pipeline *pipeline, const struct hs_state *state,
                                      int64_t now_ns)
{
    struct hs_wiring *wiring = &pipeline->wiring;
    /* Written so that NaN fails. */
    bool valid = is_stamp(state->stamp_ns) && hs_mappable(state->pose.position) &&
                 fabs(hs_quat_norm(state->pose.attitude) - 1) < 0.01 &&
                 hs_norm(state->velocity) <= MAX_SPEED_MPS && fabs(state->yaw_rate) < 100;
    if (!valid) {
        return hs_wiring_count(wiring, HS_MISHAP_POSE_INVALID);
    }
    /* It would shut out every true pose until its time came, and then pass for a fresh one. */
    if (state->stamp_ns - HS_CLOCK_SKEW_NS > now_ns) {
        return hs_wiring_count(wiring, HS_MISHAP_POSE_FROM_FUTURE);
    }
    if (state->stamp_ns <= pipeline->newest_state_ns) {
        return hs_wiring_count(wiring, HS_MISHAP_POSE_OUT_OF_ORDER);
    }
    pipeline->newest_state_ns = state->stamp_ns;

    struct hs_state exact = *state;
    exact.pose.attitude = hs_quat_unit(state->pose.attitude);
    for (int stage = 0; stage < HS_STAGE_COUNT; stage++) {
        hs_wiring_send(wiring, wiring->states[stage], &exact);
    }
    /* Pairs with hs_pipeline_engage: an order that names this pose comes after it. */
    bool hovers = hs_norm(state->velocity) <= HOVER_MPS;
    atomic_store(&pipeline->hovering_ns, hovers ? state->stamp_ns : -1);
    if (atomic_fetch_sub(&wiring->poses_until_wake, 1) == 1) {
        hs_wiring_wake(wiring, HS_STAGE_INGEST);
    }
    return HS_MISHAP_NONE;
}

static size_t pixel_bytes(const struct hs_depth_image *image)
{
    return image->format == HS_DEPTH_U16 ? sizeof(uint16_t) : sizeof(float);
}

static bool is_axis(int pixels, double focal, double centre)
{
    return pixels > 0 && isfinite(focal) && centre >= 0 && centre <= pixels - 1 &&
           hs_max(centre + 1, pixels - centre) <= MAX_IMAGE_SLOPE * focal;
}

static enum hs_mishap check_image(const struct hs_config *config,
                                  const struct hs_depth_image *image)
{
    const struct hs_intrinsics *lens = &image->intrinsics;
    bool has_unit = image->format == HS_DEPTH_F32 ||
                    (image->format == HS_DEPTH_U16 && image->unit_m >= 1e-6 && image->unit_m <= 1);
    if (image->pixels == NULL || !has_unit || !is_axis(lens->width, lens->fx, lens->cx) ||
        !is_axis(lens->height, lens->fy, lens->cy) ||
        image->row_bytes < (size_t)lens->width * pixel_bytes(image)) {
        return HS_MISHAP_FRAME_INVALID;
    }
    if (lens->width > HS_MAX_IMAGE_SIDE || lens->height > HS_MAX_IMAGE_SIDE ||
        lens->width * lens->height > config->sensor.max_points) {
        return HS_MISHAP_FRAME_TOO_LARGE;
    }
    if (1 / hs_min(lens->fx, lens->fy) > BEAM_TOLERANCE * hs_config_sensor(config).beam_rad) {
        return HS_MISHAP_FRAME_TOO_COARSE;
    }
    return HS_MISHAP_NONE;
}

/* NULL, with the mishap counted and set, unless the frame is sound and there is room for it. */
static struct hs_frame_message *begin_frame(struct hs_wiring *wiring, int64_t stamp_ns,
                                            enum hs_mishap *mishap)
{
    if (*mishap == HS_MISHAP_NONE && !is_stamp(stamp_ns)) {
        *mishap = HS_MISHAP_FRAME_INVALID;
    }
    if (*mishap == HS_MISHAP_NONE) {
        struct hs_frame_message *message = hs_ring_reserve(wiring->frames);
        if (message != NULL) {
            *message = (struct hs_frame_message){.stamp_ns = stamp_ns};
            return message;
        }
        *mishap = HS_MISHAP_FRAME_QUEUE_FULL;
        /* The oldest frame may be waiting for a pose that will never come. */
        hs_wiring_wake(wiring, HS_STAGE_INGEST);
    }
    hs_wiring_count(wiring, *mishap);
    return NULL;
}

static void send_frame(struct hs_wiring *wiring)
{
    hs_ring_commit(wiring->frames);
    hs_wiring_wake(wiring, HS_STAGE_INGEST);
}

enum hs_mishap hs_pipeline_push_depth(struct hs_pipeline *pipeline,
                                      const struct hs_depth_image *image, int64_t stamp_ns)
{
    enum hs_mishap mishap = check_image(&pipeline->config, image);
    struct hs_frame_message *message = begin_frame(&pipeline->wiring, stamp_ns, &mishap);
    if (message == NULL) {
        return mishap;
    }
    size_t row_bytes = (size_t)image->intrinsics.width * pixel_bytes(image);
    for (size_t row = 0; row < (size_t)image->intrinsics.height; row++) {
        memcpy(message->data + row * row_bytes,
               (const char *)image->pixels + row * image->row_bytes, row_bytes);
    }
    message->image = *image;
    message->image.row_bytes = row_bytes;
    message->image.pixels = NULL;
    send_frame(&pipeline->wiring);
    return HS_MISHAP_NONE;
}

enum hs_mishap hs_pipeline_push_cloud(struct hs_pipeline *pipeline, const struct hs_cloud *cloud,
                                      int64_t stamp_ns)
{
    enum hs_mishap mishap = HS_MISHAP_NONE;
    if (cloud->count > (size_t)pipeline->config.sensor.max_points) {
        mishap = HS_MISHAP_FRAME_TOO_LARGE;
    } else if (cloud->count > 0 && cloud->xyz == NULL) {
        mishap = HS_MISHAP_FRAME_INVALID;
    }
    struct hs_frame_message *message = begin_frame(&pipeline->wiring, stamp_ns, &mishap);
    if (message == NULL) {
        return mishap;
    }
    if (cloud->count > 0) {
        memcpy(message->data, cloud->xyz, cloud->count * 3 * sizeof(float));
    }
    message->is_cloud = true;
    message->point_count = cloud->count;
    send_frame(&pipeline->wiring);
    return HS_MISHAP_NONE;
}

/* To the control stage and one other: both or neither, so that they never disagree. */
static bool send_order(struct hs_wiring *wiring, enum hs_stage other, const struct hs_order *order,
                       struct hs_error *error)
{
    struct hs_ring *control = wiring->orders[HS_STAGE_CONTROL];
    if (hs_ring_reserve(control) == NULL || !hs_ring_push(wiring->orders[other], order)) {
        hs_wiring_count(wiring, HS_MISHAP_RING_FULL);
        return hs_fail(error, "the pipeline has not yet taken the orders before this one");
    }
    hs_ring_push(control, order);
    hs_wiring_wake(wiring, other);
    return true;
}

static bool send_goal_order(struct hs_pipeline *pipeline, struct hs_order order,
                            struct hs_error *error)
{
    order.goal_number = pipeline->goal_number + 1;
    if (!send_order(&pipeline->wiring, HS_STAGE_GLOBAL, &order, error)) {
        return false;
    }
    pipeline->goal_number = order.goal_number;
    return true;
}

bool hs_pipeline_engage(struct hs_pipeline *pipeline, int64_t now_ns, struct hs_error *error)
{
    int64_t pose_ns = atomic_load(&pipeline->hovering_ns);
    if (pose_ns < 0 || hs_seconds(now_ns - pose_ns) > pipeline->config.safety.pose_timeout_s) {
        return hs_fail(error, "engaging needs a recent pose of a hover, at %g m/s or less",
                       HOVER_MPS);
    }
    struct hs_order order = {.kind = HS_ORDER_ENGAGE, .pose_ns = pose_ns};
    return send_order(&pipeline->wiring, HS_STAGE_INGEST, &order, error);
}

bool hs_pipeline_set_goal(struct hs_pipeline *pipeline, const struct hs_goal *goal,
                          struct hs_error *error)
{
    struct hs_band band = pipeline->config.flight.band;
    if (!hs_mappable(goal->position)) {
        return hs_fail(error, "the goal must be finite, and within %.0f km of the origin",
                       HS_MAX_COORDINATE_M / 1000);
    }
    if (goal->position.z < band.floor_m || goal->position.z > band.ceiling_m) {
        return hs_fail(error, "the goal's height, %g m, is outside the band from %g to %g m",
                       goal->position.z, band.floor_m, band.ceiling_m);
    }
    if (!(goal->tolerance_m > 0 && goal->tolerance_m <= MAX_GOAL_TOLERANCE_M)) {
        return hs_fail(error, "the goal's tolerance must be above 0 and at most %g m",
                       MAX_GOAL_TOLERANCE_M);
    }
    if (goal->has_heading && !(isfinite(goal->heading_rad) && goal->heading_tolerance_rad > 0)) {
        return hs_fail(error, "the goal's heading must be finite, with a tolerance above 0");
    }
    return send_goal_order(pipeline, (struct hs_order){.kind = HS_ORDER_GOAL, .goal = *goal},
                           error);
}

bool hs_pipeline_cancel(struct hs_pipeline *pipeline, struct hs_error *error)
{
    return send_goal_order(pipeline, (struct hs_order){.kind = HS_ORDER_CANCEL}, error);
}

bool hs_pipeline_add_volume(struct hs_pipeline *pipeline, const struct hs_volume *volume,
                            struct hs_error *error)
{
    const char *fault = hs_volume_fault(volume);
    if (fault != NULL) {
        return hs_fail(error, "the volume cannot be used: %s", fault);
    }
    if (!hs_mappable(volume->bounds.min) || !hs_mappable(volume->bounds.max)) {
        return hs_fail(error, "the volume must lie within %.0f km of the origin",
                       HS_MAX_COORDINATE_M / 1000);
    }
    if (pipeline->volume_count == HS_MAX_VOLUMES) {
        return hs_fail(error, "the macro map is full: it holds %d volumes", HS_MAX_VOLUMES);
    }
    /* The ring holds that many too. */
    hs_ring_push(pipeline->wiring.volumes, volume);
    pipeline->volume_count++;
    hs_wiring_wake(&pipeline->wiring, HS_STAGE_GLOBAL);
    return true;
}
