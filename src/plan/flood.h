/*
 * Which cells can be reached at all, by a flood fill over columns of bits. No move cuts a corner,
 * so steps through the six faces reach whatever the 26 moves do.
 * One thread at a time. Only hs_flood_create allocates; nothing blocks.
 */
#ifndef HS_PLAN_FLOOD_H
#define HS_PLAN_FLOOD_H

#include "plan/grid.h"

struct hs_flood;

/* For grids of this one's size. NULL when there is no memory. */
struct hs_flood *hs_flood_create(struct hs_arena *arena, const struct hs_grid *grid);

/*
 * `goal` if it can be reached from `start`, which must be unblocked. Otherwise the reachable cell
 * nearest to it; of several, the one nearest `start`. The goal may be anywhere.
 * Visits a word at most once for each vertical run of unblocked cells in it.
 */
struct hs_cell hs_flood_nearest(struct hs_flood *flood, const struct hs_grid *grid,
                                struct hs_cell start, struct hs_cell goal);

#endif
