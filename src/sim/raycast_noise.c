#include "sim/raycast_noise.h"

/* Box and Muller's transform. */
static double gaussian(struct hs_random *random)
{
    double radius = sqrt(-2 * log(1 - hs_random_between(random, 0, 1)));
    return radius * cos(hs_random_between(random, 0, 2 * HS_PI));
}

void hs_noise_init(struct hs_noise *noise, int width, struct hs_random *random)
{
    const int count = HS_NOISE_STARTS + HS_FAN_MAX_SIDE;
    for (int i = 0; i < count; i++) {
        noise->values[i] = 0;
    }

    /* Each draw is spread over `width` neighbours, so each value is the sum of that many. */
    for (int first = 1 - width; first < count; first++) {
        float share = (float)(gaussian(random) / sqrt(width));
        for (int i = first < 0 ? 0 : first; i < first + width && i < count; i++) {
            noise->values[i] += share;
        }
    }
}
