/* Sensor frames rendered beforehand along a flight that moves, turns, tilts and climbs. */
#ifndef HS_PERF_RECORDING_H
#define HS_PERF_RECORDING_H

#include "map/mapper.h"

enum {
    HS_RECORDING_FRAMES = 300, /* ten seconds */
    HS_RECORDING_WIDTH = 640,
    HS_RECORDING_HEIGHT = 480,
};

enum hs_recording_place {
    HS_RECORDING_ROOM,
    HS_RECORDING_FOREST,
};

struct hs_recording {
    struct hs_sensor_model sensor;
    struct hs_frame frames[HS_RECORDING_FRAMES];
    struct hs_depth_image images[HS_RECORDING_FRAMES];
    struct hs_cloud clouds[HS_RECORDING_FRAMES];
};

/* Up to 190 MB from the arena, and the same each time. Ends the program when there is no memory. */
const struct hs_recording *hs_recording_render(struct hs_arena *arena,
                                               enum hs_recording_place place, bool lidar);

#endif
