/*
 * Gaussian noise for whole rows of rays. Drawing a number for each ray would cost more than casting
 * it, so a row is a stretch, chosen at random, of a long table that is drawn once from the seed.
 */
#ifndef HS_SIM_RAYCAST_NOISE_H
#define HS_SIM_RAYCAST_NOISE_H

#include "geom/random.h"
#include "sim/raycast_fan.h"

enum {
    HS_NOISE_STARTS = 1 << 16
};

struct hs_noise {
    float values[HS_NOISE_STARTS + HS_FAN_MAX_SIDE];
};

/* Mean 0 and deviation 1. Values `width` or more apart are independent; nearer ones are alike. */
void hs_noise_init(struct hs_noise *noise, int width, struct hs_random *random);

/* HS_FAN_MAX_SIDE values. */
static inline const float *hs_noise_row(const struct hs_noise *noise, struct hs_random *random)
{
    return noise->values + hs_random_below(random, HS_NOISE_STARTS);
}

#endif
