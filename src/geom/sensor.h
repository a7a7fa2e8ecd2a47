/* What a range sensor delivers. The structures borrow their data; none owns it. */
#ifndef HS_GEOM_SENSOR_H
#define HS_GEOM_SENSOR_H

#include <stddef.h>

/*
 * A pinhole camera. The ray through the centre of pixel (u, v) is, in the sensor's
 * forward-left-up frame, (1, -(u - cx) / fx, -(v - cy) / fy).
 */
struct hs_intrinsics {
    int width, height;
    double fx, fy, cx, cy;
};

enum hs_depth_format {
    HS_DEPTH_U16, /* `unit_m` metres a count; 0 is no return */
    HS_DEPTH_F32, /* metres; 0, NaN and +infinity are no return, below 0 is too near */
};

/* Depth is measured along the optical axis. Row 0 is the top. */
struct hs_depth_image {
    struct hs_intrinsics intrinsics;
    enum hs_depth_format format;
    double unit_m;
    size_t row_bytes;
    const void *pixels;
};

/* Packed x, y, z triples in the sensor's frame. (0, 0, 0) and non-finite points are no return. */
struct hs_cloud {
    size_t count;
    const float *xyz;
};

#endif
