/*
 * A legal path in bounded time, whatever the grid: a breadth-first wave through the faces of the
 * cells, a column of bits at a time, and a walk back down it that prefers cheap moves.
 * One thread at a time. Only hs_wavefront_create allocates; nothing blocks.
 */
#ifndef HS_PLAN_WAVEFRONT_H
#define HS_PLAN_WAVEFRONT_H

#include "plan/astar_moves.h"
#include "plan/grid.h"

struct hs_wavefront;

/* For grids of this one's size. NULL when there is no memory. */
struct hs_wavefront *hs_wavefront_create(struct hs_arena *arena, const struct hs_grid *grid);

/*
 * Spreads from `source` until it first touches the shore: the cells for which `shore`, laid out
 * like the grid's `open`, has a bit. Of those it touches together, returns the one with the least
 * `rank`, by grid index. Some of the shore must be reachable. Visits each cell at most once.
 */
struct hs_cell hs_wavefront_spread(struct hs_wavefront *wave, const struct hs_grid *grid,
                                   struct hs_cell source, const uint64_t *shore,
                                   const int32_t *rank);

/*
 * Writes the cells after `from`, which the last spread reached, up to and including its source.
 * Returns how many: at most the number of steps that the wave took to get to `from`.
 */
int hs_wavefront_descend(const struct hs_wavefront *wave, const struct hs_grid *grid,
                         const struct hs_moves *moves, struct hs_cell from, struct hs_cell *cells);

#endif
