/*
 * The yardstick: textbook A* with a binary heap, a closed set, costs in doubles and the exact 3D
 * octile heuristic, under the move rules of plan/astar.h. Its memory is set aside beforehand.
 */
#ifndef HS_PERF_BASELINE_ASTAR_H
#define HS_PERF_BASELINE_ASTAR_H

#include "plan/astar.h"

struct hs_baseline;

/* For grids of this one's size. NULL when there is no memory. */
struct hs_baseline *hs_baseline_create(struct hs_arena *arena, const struct hs_grid *grid);

/* The least cost in cells between two unblocked cells, or infinity. Takes no notice of a budget. */
double hs_baseline_search(struct hs_baseline *baseline, const struct hs_grid *grid,
                          const struct hs_astar_query *query);

#endif
