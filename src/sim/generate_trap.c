/* Three walls with the goal behind the far one. The near side is open, or has one door. */
#include "sim/generate_site.h"

#define VOXEL_M 0.1
#define WALL_M 0.3
#define HEIGHT_M 4.5
#define CRUISE_M 1.5
#define MAX_APPROACH_M 6.0

/* Closes the near side but for `gap_m` about y = `middle_m`. */
static void build_front(struct hs_site *site, double half_width_m, double middle_m, double gap_m)
{
    hs_site_block(site, 0, -half_width_m, WALL_M, middle_m - gap_m / 2, HEIGHT_M);
    hs_site_block(site, 0, middle_m + gap_m / 2, WALL_M, half_width_m, HEIGHT_M);
}

void hs_generate_trap(struct hs_site *site)
{
    double depth_m = hs_site_between(site, 12, 20);
    double half_width_m = hs_site_between(site, 12, 20) / 2;
    struct hs_box extent = {{-MAX_APPROACH_M, -half_width_m, 0},
                            {depth_m + MAX_APPROACH_M, half_width_m, HEIGHT_M}};
    hs_site_open(site, VOXEL_M, extent, hs_site_between(site, -HS_PI, HS_PI));

    /* The straight line runs through the opening, so that going in looks right. */
    double line_y = hs_site_between(site, -2.5, 2.5);
    double start_x = hs_site_chance(site, 0.3) ? depth_m * hs_site_between(site, 0.4, 0.7)
                                               : -hs_site_between(site, 3, MAX_APPROACH_M);
    double goal_x = depth_m + hs_site_between(site, 3, MAX_APPROACH_M);
    site->scene.start = (hs_vec3){start_x, line_y, CRUISE_M};
    site->scene.goal = (hs_vec3){goal_x, line_y, CRUISE_M};
    site->scene.floor_m = 0.8;
    site->scene.ceiling_m = 3.0;

    hs_site_block(site, 0, -half_width_m, depth_m, WALL_M - half_width_m, HEIGHT_M);
    hs_site_block(site, 0, half_width_m - WALL_M, depth_m, half_width_m, HEIGHT_M);
    hs_site_block(site, depth_m - WALL_M, -half_width_m, depth_m, half_width_m, HEIGHT_M);
    if (hs_site_chance(site, 0.5)) {
        build_front(site, half_width_m, line_y, hs_site_between(site, 1.9, 2.6));
    } else if (hs_site_chance(site, 0.5)) {
        /* Lips that turn back a vehicle following the side wall out. */
        build_front(site, half_width_m, 0, 2 * half_width_m - hs_site_between(site, 3, 5));
    }
}
