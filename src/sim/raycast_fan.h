/*
 * How a sensor spreads its rays, and which of them may meet a box. Pure and constant-time.
 *
 * In the sensor's forward-left-up frame the ray of a column and a row is heading + (0, 0, slope).
 * Depth is counted in lengths of that vector: along the axis for a pinhole, and level for a sweep.
 */
#ifndef HS_SIM_RAYCAST_FAN_H
#define HS_SIM_RAYCAST_FAN_H

#include "geom/vec3.h"

enum {
    HS_FAN_MAX_SIDE = 4096,
    HS_RAY_LANES = 8, /* columns that are worked on together */
};

enum hs_fan_kind {
    HS_FAN_PINHOLE, /* column 0 is on the left; steps are tangents */
    HS_FAN_SWEEP,   /* column 0 looks forward, and the rest turn left; steps are radians */
};

/* Row 0 is the highest, and the rows lie evenly about level. */
struct hs_fan {
    enum hs_fan_kind kind;
    int columns, rows;
    double column_step, row_step;
};

/* A box in the sensor's frame: its centre, and the three vectors from there to its faces. */
struct hs_fan_box {
    float centre[3];
    float half[3][3];
};

/* Inclusive. A sweep's columns run on past the last one, into a second turn. */
struct hs_fan_window {
    int first_column, last_column, first_row, last_row;
    float min_depth_m; /* no part of the box is nearer */
};

hs_vec3 hs_fan_heading(const struct hs_fan *fan, int column);
double hs_fan_slope(const struct hs_fan *fan, int row);

/* A window that holds every ray that meets the box. False when there is surely none. */
bool hs_fan_window(const struct hs_fan *fan, const struct hs_fan_box *box,
                   struct hs_fan_window *window);

#endif
