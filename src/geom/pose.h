/* Rotations and rigid poses. The world is east-north-up; a body is forward-left-up. Pure. */
#ifndef HS_GEOM_POSE_H
#define HS_GEOM_POSE_H

#include "geom/vec3.h"

/* A unit quaternion. */
typedef struct hs_quat {
    double w, x, y, z;
} hs_quat;

/* Takes points of a child frame into its parent. */
struct hs_pose {
    hs_vec3 position;
    hs_quat attitude;
};

/* Yaw about z, then pitch about the new y (positive is nose down), then roll about the new x. */
hs_quat hs_quat_from_euler(double roll_rad, double pitch_rad, double yaw_rad);
hs_quat hs_quat_multiply(hs_quat a, hs_quat b);
hs_quat hs_quat_inverse(hs_quat q);
double hs_quat_norm(hs_quat q);
hs_quat hs_quat_unit(hs_quat q);

/* The heading of the forward axis: 0 is east, positive is towards north. */
double hs_quat_yaw(hs_quat q);
hs_vec3 hs_rotate(hs_quat q, hs_vec3 v);

hs_vec3 hs_pose_apply(const struct hs_pose *pose, hs_vec3 point);
struct hs_pose hs_pose_compose(const struct hs_pose *parent, const struct hs_pose *child);

/* Between two poses that are close in time; turns the short way round. */
struct hs_pose hs_pose_interpolate(const struct hs_pose *a, const struct hs_pose *b,
                                   double fraction);

#endif
