/* Seeded random numbers (SplitMix64): the same on every machine, and not for secrets. */
#ifndef HS_GEOM_RANDOM_H
#define HS_GEOM_RANDOM_H

#include <stdint.h>

#include "geom/vec3.h"

/* Any value is a good seed: `struct hs_random random = {seed};` */
struct hs_random {
    uint64_t state;
};

static inline uint64_t hs_random_bits(struct hs_random *random)
{
    random->state += 0x9e3779b97f4a7c15U;
    uint64_t mixed = random->state;
    mixed = (mixed ^ (mixed >> 30)) * 0xbf58476d1ce4e5b9U;
    mixed = (mixed ^ (mixed >> 27)) * 0x94d049bb133111ebU;
    return mixed ^ (mixed >> 31);
}

/* In [0, count). */
static inline int hs_random_below(struct hs_random *random, int count)
{
    return (int)(((hs_random_bits(random) >> 32) * (uint64_t)count) >> 32);
}

/* In [low, high). */
static inline double hs_random_between(struct hs_random *random, double low, double high)
{
    return low + (high - low) * ((double)(hs_random_bits(random) >> 11) * 0x1p-53);
}

static inline hs_vec3 hs_random_in_box(struct hs_random *random, const struct hs_box *box)
{
    /* Separate statements: C leaves the order of an initialiser's calls open. */
    double x = hs_random_between(random, box->min.x, box->max.x);
    double y = hs_random_between(random, box->min.y, box->max.y);
    double z = hs_random_between(random, box->min.z, box->max.z);
    return (hs_vec3){x, y, z};
}

#endif
