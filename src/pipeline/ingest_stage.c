/* Places a frame with the pose at its capture, integrates it and publishes a snapshot. */
#include "pipeline/pose_history.h"
#include "pipeline/stages.h"
#include "rt/clock.h"

struct ingest {
    struct hs_wiring *wiring;
    struct hs_mapper *mapper;
    struct hs_pose_history poses;
    int64_t max_pose_gap_ns;
    int64_t newest_frame_ns;
};

static uint16_t take_states(struct ingest *ingest)
{
    struct hs_ring *ring = ingest->wiring->states[HS_STAGE_INGEST];
    size_t waiting = hs_ring_waiting(ring);
    struct hs_state state;
    for (size_t index = 0; index < waiting && hs_ring_pop(ring, &state); index++) {
        hs_pose_history_add(&ingest->poses, &state);
    }
    return (uint16_t)waiting;
}

/* Only engage orders come here. */
static uint16_t take_orders(struct ingest *ingest, hs_vec3 position)
{
    struct hs_order order;
    uint16_t taken = hs_wiring_take_newest(ingest->wiring->orders[HS_STAGE_INGEST], &order);
    if (taken > 0) {
        hs_mapper_trust_start(ingest->mapper, position);
    }
    return taken;
}

/* With the pool empty the readers keep the last snapshot; the next copy catches up. */
static void publish(struct ingest *ingest, struct hs_step_event *event)
{
    struct hs_wiring *wiring = ingest->wiring;
    struct hs_map *snapshot = hs_snapshots_acquire(wiring->maps);
    if (snapshot == NULL) {
        hs_wiring_count(wiring, HS_MISHAP_SNAPSHOT_POOL_EMPTY);
        return;
    }
    hs_map_copy(snapshot, hs_mapper_map(ingest->mapper));
    event->map_version = snapshot->version;
    hs_snapshots_publish(wiring->maps, snapshot);
    hs_wiring_wake(wiring, HS_STAGE_LOCAL);
}

static void use_frame(struct ingest *ingest, const struct hs_frame_message *message,
                      struct hs_step_event *event)
{
    struct hs_frame frame = {.stamp_ns = message->stamp_ns};
    if (message->stamp_ns <= ingest->newest_frame_ns) {
        hs_wiring_count(ingest->wiring, HS_MISHAP_FRAME_OUT_OF_ORDER);
        return;
    }
    if (!hs_pose_history_at(&ingest->poses, frame.stamp_ns, ingest->max_pose_gap_ns, &frame.body)) {
        hs_wiring_count(ingest->wiring, HS_MISHAP_FRAME_WITHOUT_POSE);
        return;
    }
    ingest->newest_frame_ns = message->stamp_ns;
    event->taken[1] = take_orders(ingest, frame.body.position);

    struct hs_depth_image image = message->image;
    struct hs_cloud cloud = {message->point_count, (const float *)message->data};
    image.pixels = message->data;
    frame.depth = message->is_cloud ? NULL : &image;
    frame.cloud = &cloud;
    if (!hs_mapper_integrate(ingest->mapper, &frame)) {
        hs_wiring_count(ingest->wiring, HS_MISHAP_FRAME_UNHEALTHY);
    }
    publish(ingest, event);
}

static void step(void *context, int64_t now_ns)
{
    struct ingest *ingest = context;
    struct hs_wiring *wiring = ingest->wiring;
    struct hs_step_event event = {.stage = HS_STAGE_INGEST, .now_ns = now_ns};
    /* The frame first, so that every pose which was pushed before it is taken too. */
    const struct hs_frame_message *message = hs_ring_peek(wiring->frames);
    event.taken[0] = take_states(ingest);
    if (message != NULL) {
        event.taken[2] = 1;
        use_frame(ingest, message, &event);
        hs_ring_release(wiring->frames);
    }
    if (hs_ring_waiting(wiring->frames) > 0) {
        hs_wiring_wake(wiring, HS_STAGE_INGEST);
    }
    hs_wiring_send(wiring, wiring->events[HS_STAGE_INGEST], &event);
}

struct hs_stage_handle hs_ingest_stage_create(const struct hs_stage_setup *setup)
{
    const struct hs_config *config = setup->config;
    struct hs_sensor_model sensor = hs_config_sensor(config);
    struct hs_mapper *mapper = hs_mapper_create(
        setup->arena, &config->map, &sensor, hs_config_plan_limits(config).radius_m,
        (size_t)config->sensor.max_points, hs_map_kernels_best());
    struct ingest *ingest = hs_arena_alloc(setup->arena, 1, sizeof *ingest);
    if (mapper == NULL || ingest == NULL) {
        return (struct hs_stage_handle){0};
    }
    ingest->wiring = setup->wiring;
    ingest->mapper = mapper;
    ingest->max_pose_gap_ns = hs_nanoseconds(config->safety.pose_timeout_s);
    ingest->newest_frame_ns = -1;
    return (struct hs_stage_handle){ingest, step};
}
