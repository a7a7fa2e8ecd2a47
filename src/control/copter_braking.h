/*
 * A multicopter whose autopilot shapes velocity commands under limits on acceleration and jerk,
 * as ArduCopter does. The shaper's state cannot be measured, so the model runs its own copy on the
 * commands that were sent; a vehicle that is still speeding up or turning is predicted as such.
 */
#ifndef HS_CONTROL_COPTER_BRAKING_H
#define HS_CONTROL_COPTER_BRAKING_H

#include "control/braking.h"

/* Stops that take longer are not predicted, so they are not allowed. */
#define HS_COPTER_LONGEST_STOP_S 8.0

struct hs_copter_limits {
    double accel_mps2, climb_accel_mps2;
    double jerk_mps3;
    double lag_s; /* of level velocity behind the shaper's */
};

struct hs_copter_braking {
    struct hs_copter_limits limits;
    hs_vec3 velocity, acceleration; /* the shaper's */
    hs_vec3 lead;                   /* of that velocity over the vehicle's */
};

/* At rest. The table borrows `model`. */
struct hs_braking hs_copter_braking(struct hs_copter_braking *model,
                                    const struct hs_copter_limits *limits);

#endif
