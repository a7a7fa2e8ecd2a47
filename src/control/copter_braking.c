#include "control/copter_braking.h"

#define STEP_S 0.04

/* Within these of its final glide, the rest of a stop is a straight line of known length. */
#define GLIDE_MPS2 0.04
#define LEVELLED_MPS 0.04

/* A stop path gets a point where the vehicle has strayed this far from the straight line. */
#define CHORD_M 0.02

/* A vehicle that stays this near is not moving. */
#define STILL_M 0.004

static inline double gain_of(double limit_mps2, double jerk_mps3)
{
    return hs_min(jerk_mps3 / limit_mps2, 0.5 / STEP_S);
}

/* The acceleration that the shaper moves towards: in proportion to the error, up to the limit. */
static inline hs_vec3 shaped(hs_vec3 acceleration, hs_vec3 error, double limit_mps2,
                             double jerk_mps3, double dt_s)
{
    hs_vec3 wanted = hs_limit(hs_scale(error, gain_of(limit_mps2, jerk_mps3)), limit_mps2);
    return hs_add(acceleration, hs_limit(hs_sub(wanted, acceleration), jerk_mps3 * dt_s));
}

/* One trapezoidal step of at most STEP_S. */
static inline void advance(struct hs_copter_braking *model, hs_vec3 command, double dt_s)
{
    const struct hs_copter_limits *limits = &model->limits;
    hs_vec3 before = model->acceleration;
    hs_vec3 error = hs_sub(command, hs_advance(model->velocity, before, dt_s));
    hs_vec3 level = shaped((hs_vec3){before.x, before.y, 0}, (hs_vec3){error.x, error.y, 0},
                           limits->accel_mps2, limits->jerk_mps3, dt_s);
    hs_vec3 upright = shaped((hs_vec3){0, 0, before.z}, (hs_vec3){0, 0, error.z},
                             limits->climb_accel_mps2, limits->jerk_mps3, dt_s);
    model->acceleration = hs_add(level, upright);

    hs_vec3 mean = hs_lerp(before, model->acceleration, 0.5);
    model->velocity = hs_advance(model->velocity, mean, dt_s);
    hs_vec3 settled = {mean.x * limits->lag_s, mean.y * limits->lag_s, 0};
    model->lead = hs_lerp(model->lead, settled, hs_min(dt_s / (limits->lag_s + dt_s / 2), 1));
}

static void commanded(void *self, hs_vec3 velocity, double elapsed_s)
{
    elapsed_s = hs_clamp(elapsed_s, 0, HS_COPTER_LONGEST_STOP_S);
    int steps = (int)ceil(elapsed_s / STEP_S);
    for (int step = 0; step < steps; step++) {
        advance(self, velocity, elapsed_s / steps);
    }
}

/* A predicted flight, written down as few points as keep it within CHORD_M. */
struct tracer {
    struct hs_copter_braking model;
    struct hs_path *path;
    hs_vec3 position;
    hs_vec3 heading; /* in which it left the last point */
    double progress_m;
    bool overflowed;
};

static inline hs_vec3 velocity_of(const struct hs_copter_braking *model)
{
    return hs_sub(model->velocity, model->lead);
}

static inline void move_to(struct tracer *tracer, hs_vec3 next)
{
    hs_vec3 offset = hs_sub(next, hs_path_end(tracer->path));
    double progress_m = hs_dot(offset, tracer->heading);
    double aside2 = hs_dot(offset, offset) - progress_m * progress_m;
    if (tracer->progress_m > 0 && (aside2 > CHORD_M * CHORD_M || progress_m < tracer->progress_m)) {
        tracer->overflowed |= !hs_path_append(tracer->path, tracer->position);
        offset = hs_sub(next, tracer->position);
        tracer->progress_m = 0;
    }
    if (tracer->progress_m > 0) {
        tracer->progress_m = progress_m;
    } else if (hs_dot(offset, offset) > STILL_M * STILL_M) {
        tracer->heading = hs_unit(offset);
        tracer->progress_m = hs_norm(offset);
    }
    tracer->position = next;
}

static inline void fly(struct tracer *tracer, hs_vec3 command, double dt_s)
{
    hs_vec3 before = velocity_of(&tracer->model);
    advance(&tracer->model, command, dt_s);
    hs_vec3 twice_mean = hs_add(before, velocity_of(&tracer->model));
    move_to(tracer, hs_advance(tracer->position, twice_mean, dt_s / 2));
}

static double glide_s(const struct hs_copter_limits *limits)
{
    return 1 / gain_of(limits->accel_mps2, limits->jerk_mps3);
}

static double ease_s(const struct hs_copter_limits *limits)
{
    return limits->lag_s + hs_max(glide_s(limits), limits->climb_accel_mps2 / limits->jerk_mps3);
}

/* Under no limit any more, the shaper's velocity decays exponentially and keeps its direction. */
static inline bool is_gliding(const struct hs_copter_braking *model, double gain)
{
    hs_vec3 off = hs_advance(model->acceleration, model->velocity, gain);
    return off.x * off.x + off.y * off.y < GLIDE_MPS2 * GLIDE_MPS2 &&
           fabs(model->velocity.z) < LEVELLED_MPS && fabs(model->acceleration.z) < 5 * LEVELLED_MPS;
}

static bool stop_path(const void *self, const struct hs_state *state, hs_vec3 command,
                      double hold_s, struct hs_path *path)
{
    const struct hs_copter_braking *model = self;
    struct tracer tracer = {.model = *model, .path = path, .position = state->pose.position};
    /* The measured velocity is the truth; only what cannot be measured comes from the copy. */
    tracer.model.velocity = hs_add(state->velocity, model->lead);
    hs_path_begin(path, state->pose.position);

    int held = (int)ceil(hs_min(hold_s, HS_COPTER_LONGEST_STOP_S) / STEP_S);
    for (int step = 0; step < held; step++) {
        fly(&tracer, command, hold_s / held);
    }
    const int most = (int)(HS_COPTER_LONGEST_STOP_S / STEP_S);
    double gain = 1 / glide_s(&model->limits);
    for (int step = 0; step < most && !is_gliding(&tracer.model, gain); step++) {
        fly(&tracer, (hs_vec3){0}, STEP_S);
    }
    hs_vec3 rest = hs_advance(tracer.position, tracer.model.velocity, glide_s(&model->limits));
    move_to(&tracer, hs_advance(rest, velocity_of(&tracer.model), model->limits.lag_s));
    if (tracer.progress_m > 0) {
        tracer.overflowed |= !hs_path_append(path, tracer.position);
    }
    return is_gliding(&tracer.model, gain) && !tracer.overflowed;
}

/* Level and upright motion stop apart, so the slower of the two sets the pace. */
static double accel_along(const struct hs_copter_limits *limits, hs_vec3 direction)
{
    double level = hs_norm_xy(direction) / limits->accel_mps2;
    double upright = fabs(direction.z) / limits->climb_accel_mps2;
    return 1 / hs_max(hs_max(level, upright), 1e-9);
}

static double stop_distance_m(const void *self, hs_vec3 velocity, double hold_s)
{
    const struct hs_copter_limits *limits = &((const struct hs_copter_braking *)self)->limits;
    double speed = hs_norm(velocity);
    return speed * (hold_s + ease_s(limits)) +
           speed * speed / (2 * accel_along(limits, hs_unit(velocity)));
}

static double speed_to_stop_within(const void *self, hs_vec3 direction, double distance_m,
                                   double hold_s)
{
    const struct hs_copter_limits *limits = &((const struct hs_copter_braking *)self)->limits;
    double wait_s = hold_s + ease_s(limits);
    distance_m = hs_max(distance_m, 0);
    return 2 * distance_m /
           (wait_s + sqrt(wait_s * wait_s + 2 * distance_m / accel_along(limits, direction)));
}

struct hs_braking hs_copter_braking(struct hs_copter_braking *model,
                                    const struct hs_copter_limits *limits)
{
    *model = (struct hs_copter_braking){.limits = *limits};
    return (struct hs_braking){model, commanded, stop_path, stop_distance_m, speed_to_stop_within};
}
