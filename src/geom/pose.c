#include "geom/pose.h"

hs_quat hs_quat_from_euler(double roll_rad, double pitch_rad, double yaw_rad)
{
    hs_quat roll = {cos(roll_rad / 2), sin(roll_rad / 2), 0, 0};
    hs_quat pitch = {cos(pitch_rad / 2), 0, sin(pitch_rad / 2), 0};
    hs_quat yaw = {cos(yaw_rad / 2), 0, 0, sin(yaw_rad / 2)};
    return hs_quat_multiply(yaw, hs_quat_multiply(pitch, roll));
}

hs_quat hs_quat_multiply(hs_quat a, hs_quat b)
{
    return (hs_quat){
        a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z,
        a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
        a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
        a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w,
    };
}

hs_quat hs_quat_inverse(hs_quat q)
{
    return (hs_quat){q.w, -q.x, -q.y, -q.z};
}

static double quat_dot(hs_quat a, hs_quat b)
{
    return a.w * b.w + a.x * b.x + a.y * b.y + a.z * b.z;
}

double hs_quat_norm(hs_quat q)
{
    return sqrt(quat_dot(q, q));
}

hs_quat hs_quat_unit(hs_quat q)
{
    double norm = hs_quat_norm(q);
    return (hs_quat){q.w / norm, q.x / norm, q.y / norm, q.z / norm};
}

double hs_quat_yaw(hs_quat q)
{
    hs_vec3 forward = hs_rotate(q, (hs_vec3){1, 0, 0});
    return atan2(forward.y, forward.x);
}

hs_vec3 hs_rotate(hs_quat q, hs_vec3 v)
{
    hs_vec3 axis = {q.x, q.y, q.z};
    hs_vec3 twice = hs_scale(hs_cross(axis, v), 2);
    return hs_add(hs_advance(v, twice, q.w), hs_cross(axis, twice));
}

hs_vec3 hs_pose_apply(const struct hs_pose *pose, hs_vec3 point)
{
    return hs_add(pose->position, hs_rotate(pose->attitude, point));
}

struct hs_pose hs_pose_compose(const struct hs_pose *parent, const struct hs_pose *child)
{
    return (struct hs_pose){hs_pose_apply(parent, child->position),
                            hs_quat_multiply(parent->attitude, child->attitude)};
}

struct hs_pose hs_pose_interpolate(const struct hs_pose *a, const struct hs_pose *b,
                                   double fraction)
{
    hs_quat p = a->attitude;
    hs_quat q = b->attitude;
    double keep = 1 - fraction;
    double take = quat_dot(p, q) < 0 ? -fraction : fraction;
    hs_quat mixed = {keep * p.w + take * q.w, keep * p.x + take * q.x, keep * p.y + take * q.y,
                     keep * p.z + take * q.z};
    return (struct hs_pose){hs_lerp(a->position, b->position, fraction), hs_quat_unit(mixed)};
}
