#include "map/health.h"

/* A frame that keeps less than this of the usual share of returns has probably failed. */
#define COLLAPSE 0.125

/* How fast, per frame, the usual share follows the actual one. */
#define FOLLOW 0.1

/* The most that a fast turn takes out of the view from one frame to the next. */
#define FADED_SHARE 0.04

/* A sensor that has dropped out must return more than speckle to be believed again. */
#define RECOVERED_SHARE 0.02

bool hs_health_judge(struct hs_health *health, const struct hs_sensor_model *sensor,
                     double return_share, hs_vec3 position)
{
    bool collapsed = return_share < COLLAPSE * health->usual_share;
    bool sudden = health->last_share > FADED_SHARE && return_share < COLLAPSE * health->last_share;
    health->dropped_out = (health->dropped_out || sudden) && return_share < RECOVERED_SHARE;
    health->usual_share += FOLLOW * (return_share - health->usual_share);
    health->last_share = return_share;
    health->is_blank = return_share < sensor->min_return_share;
    if (health->is_blank) {
        return health->faded &&
               hs_distance(position, health->last_return_position) < sensor->open_sky_m;
    }
    health->faded = return_share <= FADED_SHARE && !health->dropped_out;
    health->last_return_position = position;
    return !collapsed && !health->dropped_out;
}

void hs_health_refute(struct hs_health *health)
{
    health->faded = false;
}
