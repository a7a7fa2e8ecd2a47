/* A flight from above, in terminal characters, with north up. One thread; allocates. */
#ifndef HS_CLI_LIVE_MAP_H
#define HS_CLI_LIVE_MAP_H

#include <stdio.h>

#include "sim/flight.h"
#include "sim/raster.h"

enum {
    HS_LIVE_TRAIL_POINTS = 4096
};

/* Private. */
struct hs_live_map {
    const struct hs_flight_plan *plan;
    bool braille, coloured;

    hs_vec3 trail[HS_LIVE_TRAIL_POINTS]; /* thinned out when full */
    int trail_count;
    double trail_spacing_m;

    struct hs_box wanted; /* around the start, the goal and the trail */
    struct hs_raster dots;
    double level_m; /* the height at which `dots` cuts the world */
};

/* Without `braille` it prints only ASCII. */
void hs_live_map_init(struct hs_live_map *map, const struct hs_flight_plan *plan, bool braille,
                      bool coloured);

void hs_live_map_add(struct hs_live_map *map, const struct hs_sample *sample);

/* Prints `rows` lines with the vehicle at `sample`. False, and prints nothing, without memory. */
bool hs_live_map_print(struct hs_live_map *map, const struct hs_sample *sample, int columns,
                       int rows, FILE *stream);

void hs_live_map_free(struct hs_live_map *map);

#endif
