/* What the report's two views frame, and the obstacles in them as pictures. Allocates. */
#ifndef HS_SIM_REPORT_SCENERY_H
#define HS_SIM_REPORT_SCENERY_H

#include "sim/raster.h"
#include "sim/report_page.h"

/* The side view shows only what stands this near the track, seen from above. */
#define HS_SCENERY_REACH_M 1.5

enum {
    HS_SCENERY_SHADES = 16 /* a cell is 0 for nothing, and darker as it matters more */
};

struct hs_scenery {
    struct hs_raster top, side;
    bool side_along_y; /* else along x: whichever the flight spans more of */

    /* The top view's heights: those that the body flew at, and the wider slice that it shows. */
    struct hs_range flown_m, slice_m;
};

/* Call hs_scenery_free after a failure too, which is for want of memory. */
bool hs_scenery_draw(const struct hs_page *page, struct hs_scenery *scenery);
void hs_scenery_free(struct hs_scenery *scenery);

/* Prints an `image` element that fills its plot. False without memory. */
bool hs_scenery_print(const struct hs_raster *raster, const struct hs_plot *plot);

#endif
