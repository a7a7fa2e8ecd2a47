/* Trees at random, but for an unmarked, winding trail that keeps the goal reachable. */
#include "sim/generate_site.h"

#define VOXEL_M 0.1
#define CROSSING_M 40.0
#define HALF_WIDTH_M 18.0
#define OVERHANG_M 4.5 /* the furthest that any part of a tree gets from its foot */
#define TOP_M 11.0
#define CRUISE_M 1.6
#define TRUNK_SPACING_M 1.6
#define TRAIL_RADIUS_M 0.9 /* 0.6 m of clearance, and what voxels add to a shape */
#define GLADE_RADIUS_M 1.6 /* at the start and the goal */

enum {
    MAX_TREES = 190,
    MAX_TRIES = 2000,
    TRAIL_POINTS = 41,
};

struct forest {
    struct hs_site *site;
    hs_vec3 trail[TRAIL_POINTS];
    hs_vec3 feet[MAX_TREES];
    int tree_count;
};

/* A trunk or a branch, tapering from one end to the other. */
struct limb {
    hs_vec3 from, to;
    double from_radius_m, to_radius_m;
};

static void lay_trail(struct forest *forest)
{
    struct hs_site *site = forest->site;
    double start_y = hs_site_between(site, -4, 4);
    double goal_y = hs_site_between(site, -4, 4);
    double bow_m = hs_site_between(site, -6, 6);
    double wave_m = hs_site_between(site, 1.5, 2.5);
    int bends = 4 + hs_random_below(&site->random, 3);
    site->scene.start = (hs_vec3){0, start_y, CRUISE_M};
    site->scene.goal = (hs_vec3){CROSSING_M, goal_y, CRUISE_M};
    for (int i = 0; i < TRAIL_POINTS; i++) {
        double along = (double)i / (TRAIL_POINTS - 1);
        forest->trail[i] = hs_lerp(site->scene.start, site->scene.goal, along);
        forest->trail[i].y += bow_m * sin(HS_PI * along) + wave_m * sin(bends * HS_PI * along);
    }
}

static bool ball_fits(const struct forest *forest, hs_vec3 centre, double radius_m)
{
    const hs_vec3 *trail = forest->trail;
    for (int i = 1; i < TRAIL_POINTS; i++) {
        if (hs_segment_distance(trail[i - 1], trail[i], centre) < radius_m + TRAIL_RADIUS_M) {
            return false;
        }
    }
    return hs_distance(centre, trail[0]) >= radius_m + GLADE_RADIUS_M &&
           hs_distance(centre, trail[TRAIL_POINTS - 1]) >= radius_m + GLADE_RADIUS_M;
}

/* Adds a limb as a row of overlapping balls, unless any of them is in the way. */
static bool grow_limb(struct forest *forest, const struct limb *limb)
{
    int steps = (int)ceil(hs_distance(limb->from, limb->to) / limb->to_radius_m);
    for (int step = 0; step <= steps; step++) {
        hs_vec3 centre = hs_lerp(limb->from, limb->to, (double)step / steps);
        if (!ball_fits(forest, centre, limb->from_radius_m)) {
            return false;
        }
    }
    for (int step = 0; step <= steps; step++) {
        double along = (double)step / steps;
        double radius_m = limb->from_radius_m + along * (limb->to_radius_m - limb->from_radius_m);
        hs_site_ball(forest->site, hs_lerp(limb->from, limb->to, along), radius_m);
    }
    return true;
}

/* `level_m` towards a random bearing, and `up_m`. */
static hs_vec3 any_way(struct hs_site *site, double level_m, double up_m)
{
    double bearing_rad = hs_site_between(site, -HS_PI, HS_PI);
    return (hs_vec3){level_m * cos(bearing_rad), level_m * sin(bearing_rad), up_m};
}

static void grow_branches(struct forest *forest, const struct limb *trunk)
{
    struct hs_site *site = forest->site;
    for (int left = 2 + hs_random_below(&site->random, 3); left > 0; left--) {
        hs_vec3 fork = hs_lerp(trunk->from, trunk->to, hs_site_between(site, 0.2, 0.75));
        double reach_m = hs_site_between(site, 0.8, 1.8);
        double rise_m = reach_m * hs_site_between(site, 0.1, 0.9);
        hs_vec3 tip = hs_add(fork, any_way(site, reach_m, rise_m));
        grow_limb(forest, &(struct limb){fork, tip, 0.11, 0.08});
    }
}

/* The trunks are tall enough for this to stay above the band. */
static void grow_crown(struct hs_site *site, hs_vec3 top)
{
    double radius_m = hs_site_between(site, 0.7, 1.2);
    hs_site_ball(site, top, radius_m);
    for (int lobe = 0; lobe < 3; lobe++) {
        hs_vec3 offset = any_way(site, 0.8 * radius_m, hs_site_between(site, -0.6, 0.2));
        hs_site_ball(site, hs_add(top, offset), 0.65 * radius_m);
    }
}

static bool has_room(const struct forest *forest, hs_vec3 foot)
{
    for (int i = 0; i < forest->tree_count; i++) {
        if (hs_distance(forest->feet[i], foot) < TRUNK_SPACING_M) {
            return false;
        }
    }
    return true;
}

static void try_tree(struct forest *forest, hs_vec3 foot)
{
    struct hs_site *site = forest->site;
    double height_m = hs_site_between(site, 5.5, 9);
    double lean_m = hs_site_chance(site, 0.25) ? hs_site_between(site, 1, 2.2) : 0.15;
    double girth = hs_site_between(site, 0, 1);
    double radius_m = 0.14 + 0.3 * girth * girth;
    struct limb trunk = {foot, hs_add(foot, any_way(site, lean_m, height_m)), radius_m,
                         0.7 * radius_m};
    if (!has_room(forest, foot) || !grow_limb(forest, &trunk)) {
        return;
    }
    forest->feet[forest->tree_count++] = foot;
    if (hs_site_chance(site, 0.4)) {
        grow_branches(forest, &trunk);
    }
    if (hs_site_chance(site, 0.6)) {
        grow_crown(site, trunk.to);
    }
}

void hs_generate_forest(struct hs_site *site)
{
    struct hs_box plot = {{1, -HALF_WIDTH_M, 0}, {CROSSING_M - 1, HALF_WIDTH_M, 0}};
    struct hs_box extent = hs_box_around(plot.min, plot.max, OVERHANG_M);
    extent.max.z = TOP_M;
    hs_site_open(site, VOXEL_M, extent, 0);
    site->scene.floor_m = 0.8;
    site->scene.ceiling_m = 3.0;

    struct forest forest = {.site = site};
    lay_trail(&forest);
    for (int tries = 0; tries < MAX_TRIES && forest.tree_count < MAX_TREES; tries++) {
        try_tree(&forest, hs_random_in_box(&site->random, &plot));
    }
}
