/*
 * How a quadcopter under ArduCopter 4.6.3, in GUIDED with default parameters, follows velocity and
 * yaw-rate commands. Fitted to step responses of that autopilot's simulator, in still air. Like the
 * autopilot it caps no speed. Pure and constant-time; copy the structure to try out a future.
 */
#ifndef HS_SIM_COPTER_H
#define HS_SIM_COPTER_H

#include "geom/pose.h"

#define HS_COPTER_RADIUS_M 0.25

struct hs_copter {
    hs_vec3 position, velocity, acceleration; /* east-north-up */
    double yaw_rad;                           /* in [-pi, pi] */
    double yaw_rate;                          /* rad/s */

    /* The autopilot's own state: the smoothed command that the airframe follows. */
    hs_vec3 target_velocity, target_acceleration;
    double target_yaw_rate, target_yaw_acceleration, yaw_acceleration;
};

/* Hovering at rest. */
void hs_copter_init(struct hs_copter *copter, hs_vec3 position, double yaw_rad);

/* Holds finite commands for `dt_s`, which is above 0 and at most 0.02. */
void hs_copter_step(struct hs_copter *copter, hs_vec3 velocity_command, double yaw_rate_command,
                    double dt_s);

/* The body tilted so that its thrust gives the present acceleration. */
hs_quat hs_copter_attitude(const struct hs_copter *copter);

#endif
