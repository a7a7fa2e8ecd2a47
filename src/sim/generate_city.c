/*
 * Blocks between streets, which run east, and avenues, which run north. Some stretches are built
 * over, but never those of one route: along the start's street, an avenue, and the goal's street.
 */
#include "sim/generate_site.h"

#define VOXEL_M 0.15
#define TOP_M 15.0
#define CRUISE_M 2.0
#define MAX_SPLIT_M 1.5 /* from the middle of a block to the line between its lots */
#define KERB_M 0.6      /* from a block to its poles */

enum {
    COLUMNS = 5,
    ROWS = 4,
};

struct stretch {
    double low, high;
};

/* Avenue i lies after column i, and street j after row j. */
struct city {
    struct hs_site *site;
    struct stretch columns[COLUMNS], rows[ROWS];
    int start_street, goal_street, route_avenue;
};

static void lay_out(struct hs_site *site, struct stretch *blocks, int count)
{
    double at_m = 0;
    for (int i = 0; i < count; i++) {
        blocks[i] = (struct stretch){at_m, at_m + hs_site_between(site, 8.5, 12)};
        at_m = blocks[i].high + hs_site_between(site, 4.2, 6.2);
    }
}

static double middle(struct stretch stretch)
{
    return (stretch.low + stretch.high) / 2;
}

static double road_middle(const struct stretch *blocks, int road)
{
    return (blocks[road].high + blocks[road + 1].low) / 2;
}

/* Over a road and far enough into both blocks to meet a building, whichever lot is a yard. */
static struct stretch across_road(const struct stretch *blocks, int road)
{
    return (struct stretch){middle(blocks[road]) - MAX_SPLIT_M,
                            middle(blocks[road + 1]) + MAX_SPLIT_M};
}

static void build(struct hs_site *site, struct stretch x, struct stretch y, double height_m)
{
    hs_site_block(site, x.low, y.low, x.high, y.high, height_m);
}

/* Half of a block along one axis, perhaps set back from the road. */
static struct stretch lot(struct hs_site *site, struct stretch block, double split_m, int half)
{
    double setback_m = hs_site_chance(site, 0.3) ? hs_site_between(site, 0.4, 1) : 0;
    return half == 0 ? (struct stretch){block.low + setback_m, split_m}
                     : (struct stretch){split_m, block.high - setback_m};
}

/* A round tower on a square, or up to four buildings of different heights. */
static void build_block(struct hs_site *site, struct stretch x, struct stretch y)
{
    if (hs_site_chance(site, 0.1)) {
        double radius_m = 0.45 * hs_min(x.high - x.low, y.high - y.low);
        hs_site_column(site, (hs_vec3){middle(x), middle(y), 0}, radius_m, TOP_M - 1);
        return;
    }
    double split_x = middle(x) + hs_site_between(site, -MAX_SPLIT_M, MAX_SPLIT_M);
    double split_y = middle(y) + hs_site_between(site, -MAX_SPLIT_M, MAX_SPLIT_M);
    int yard = hs_random_below(&site->random, 12);
    for (int quarter = 0; quarter < 4; quarter++) {
        struct stretch lot_x = lot(site, x, split_x, quarter % 2);
        struct stretch lot_y = lot(site, y, split_y, quarter / 2);
        if (quarter != yard) {
            build(site, lot_x, lot_y, hs_site_between(site, 5.5, 12));
        }
    }
}

static void build_poles(struct hs_site *site, struct stretch x, struct stretch y)
{
    for (int side = 0; side < 4; side++) {
        double along = hs_site_between(site, 0.1, 0.9);
        hs_vec3 foot = {x.low + along * (x.high - x.low), y.low + along * (y.high - y.low), 0};
        if (side < 2) {
            foot.x = side == 0 ? x.low - KERB_M : x.high + KERB_M;
        } else {
            foot.y = side == 2 ? y.low - KERB_M : y.high + KERB_M;
        }
        hs_site_column(site, foot, 0.1, 6);
    }
}

/* Where along a block to close the road beside it: towards the goal, so the dead end is deep. */
static struct stretch closure(struct hs_site *site, struct stretch block)
{
    double end_m = block.high - hs_site_between(site, 1, 2.5);
    return (struct stretch){end_m - 3, end_m};
}

/* The start's street always ends beyond the route's turn, so going straight on does not work. */
static bool street_is_closed(struct city *city, int street, int column)
{
    bool before_turn = column <= city->route_avenue;
    if (street == (before_turn ? city->start_street : city->goal_street)) {
        return false;
    }
    return (street == city->start_street && column == city->route_avenue + 1) ||
           hs_site_chance(city->site, 0.3);
}

static void close_roads(struct city *city)
{
    struct hs_site *site = city->site;
    for (int street = 0; street < ROWS - 1; street++) {
        for (int column = 0; column < COLUMNS; column++) {
            if (street_is_closed(city, street, column)) {
                struct stretch x = closure(site, city->columns[column]);
                build(site, x, across_road(city->rows, street), 5.5);
            }
        }
    }
    for (int avenue = 0; avenue < COLUMNS - 1; avenue++) {
        for (int row = 0; row < ROWS; row++) {
            if (avenue != city->route_avenue && hs_site_chance(site, 0.2)) {
                struct stretch y = closure(site, city->rows[row]);
                build(site, across_road(city->columns, avenue), y, 5.5);
            }
        }
    }
}

void hs_generate_city(struct hs_site *site)
{
    const int streets = ROWS - 1;
    struct city city = {.site = site};
    lay_out(site, city.columns, COLUMNS);
    lay_out(site, city.rows, ROWS);
    city.start_street = hs_random_below(&site->random, streets);
    city.goal_street =
        (city.start_street + 1 + hs_random_below(&site->random, streets - 1)) % streets;
    city.route_avenue = hs_random_below(&site->random, COLUMNS - 1);

    hs_vec3 far_corner = {city.columns[COLUMNS - 1].high, city.rows[ROWS - 1].high, TOP_M};
    struct hs_box extent = hs_box_around((hs_vec3){0, 0, 0}, far_corner, 2 * KERB_M);
    hs_site_open(site, VOXEL_M, extent, hs_site_between(site, -0.2, 0.2));
    site->scene.start = (hs_vec3){2, road_middle(city.rows, city.start_street), CRUISE_M};
    site->scene.goal =
        (hs_vec3){far_corner.x - 2, road_middle(city.rows, city.goal_street), CRUISE_M};
    site->scene.floor_m = 1.0;
    site->scene.ceiling_m = 4.0;

    for (int row = 0; row < ROWS; row++) {
        for (int column = 0; column < COLUMNS; column++) {
            build_block(site, city.columns[column], city.rows[row]);
            build_poles(site, city.columns[column], city.rows[row]);
        }
    }
    close_roads(&city);
}
