/*
 * Deals with a vehicle that the governor holds back. If the cause is an unknown voxel that turning
 * could show, it asks for a look. If the vehicle stays held, it names the voxel as a veto for the
 * planners. The control thread; constant time.
 */
#ifndef HS_CONTROL_LOOKOUT_H
#define HS_CONTROL_LOOKOUT_H

#include "control/governor.h"
#include "map/sensor_model.h"

/* Starts with `sight` set and the rest zero. */
struct hs_lookout {
    struct hs_sight sight;
    bool gazing;
    hs_vec3 gaze;
    double gazed_s; /* without turning */
    double held_s;
    double rest_s; /* until it may ask for a look again */
};

/* Call after each verdict. True when `veto` has been set. */
bool hs_lookout_update(struct hs_lookout *lookout, const struct hs_map *map,
                       const struct hs_state *state, hs_vec3 wanted,
                       const struct hs_verdict *verdict, double elapsed_s, hs_vec3 *veto);

void hs_lookout_reset(struct hs_lookout *lookout);

#endif
