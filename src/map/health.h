/*
 * Whether to believe a frame's rays that had no return. A failed sensor and open sky give the same
 * blank frame; what tells them apart is how it came about. Pure, and constant-time.
 */
#ifndef HS_MAP_HEALTH_H
#define HS_MAP_HEALTH_H

#include "map/sensor_model.h"

/* Starts as `{0}`, believing no blank frame. */
struct hs_health {
    double usual_share; /* of rays that return */
    double last_share;
    bool dropped_out; /* the returns went in one frame, and have not come back */
    bool is_blank;    /* the last frame was */
    bool faded;       /* returns were leaving the view before the frames went blank */
    hs_vec3 last_return_position;
};

/*
 * A frame with returns is healthy unless their share has just collapsed. A blank one is healthy
 * only if the returns faded out first, and only within the sensor's `open_sky_m` of that place.
 */
bool hs_health_judge(struct hs_health *health, const struct hs_sensor_model *sensor,
                     double return_share, hs_vec3 position);

/* A blank frame missed a known obstacle: believe no more until returns come back. */
void hs_health_refute(struct hs_health *health);

#endif
