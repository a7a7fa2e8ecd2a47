/* What a grid search must compute, written plainly and sharing no code with it. These allocate. */
#ifndef HS_TESTS_GRID_ORACLE_H
#define HS_TESTS_GRID_ORACLE_H

#include "plan/astar.h"

/* In cells. Infinite unless the cells are neighbours with nothing blocked in their bounding box. */
double hs_oracle_move_cost(const struct hs_grid *grid, struct hs_cell from, struct hs_cell to,
                           int climb_penalty);

/* NULL when the path leaves the start by legal moves at the cost it states, or else its fault. */
const char *hs_oracle_path_fault(const struct hs_grid *grid, const struct hs_astar_query *query,
                                 const struct hs_astar_result *result);

/* The same, and the outcome, the last cell and the cost must also agree with Dijkstra's. */
const char *hs_oracle_result_fault(const struct hs_grid *grid, const struct hs_astar_query *query,
                                   const struct hs_astar_result *result);

#endif
