#include "tests/support/grid_oracle.h"

#include <math.h>
#include <stdlib.h>

double hs_oracle_move_cost(const struct hs_grid *grid, struct hs_cell from, struct hs_cell to,
                           int climb_penalty)
{
    int dx = abs(to.x - from.x);
    int dy = abs(to.y - from.y);
    int dz = abs(to.z - from.z);
    if (dx > 1 || dy > 1 || dz > 1 || dx + dy + dz == 0) {
        return INFINITY;
    }
    for (int corner = 0; corner < 8; corner++) {
        struct hs_cell cell = {corner & 1 ? to.x : from.x, corner & 2 ? to.y : from.y,
                               corner & 4 ? to.z : from.z};
        if (hs_grid_blocked(grid, cell)) {
            return INFINITY;
        }
    }
    return sqrt(dx + dy + dz) * (1 + hs_grid_cost(grid, to) / 16.0) + dz * climb_penalty / 16.0;
}

const char *hs_oracle_path_fault(const struct hs_grid *grid, const struct hs_astar_query *query,
                                 const struct hs_astar_result *result)
{
    if (result->count < 1 || !hs_cell_equal(result->cells[0], query->start)) {
        return "the path does not begin at the start";
    }
    double cost = 0;
    for (int i = 1; i < result->count; i++) {
        cost +=
            hs_oracle_move_cost(grid, result->cells[i - 1], result->cells[i], query->climb_penalty);
    }
    if (isinf(cost)) {
        return "a move is illegal";
    }
    return fabs(cost - result->cost) <= 1e-9 * cost ? NULL : "the stated cost is wrong";
}

static int number_of(const struct hs_grid *grid, struct hs_cell cell)
{
    return (cell.x * grid->ny + cell.y) * grid->nz + cell.z;
}

static struct hs_cell cell_of(const struct hs_grid *grid, int number)
{
    return (struct hs_cell){number / grid->nz / grid->ny, number / grid->nz % grid->ny,
                            number % grid->nz};
}

/* The cost from the start to every cell. The caller frees it. */
static double *dijkstra(const struct hs_grid *grid, const struct hs_astar_query *query, int cells)
{
    double *costs = calloc((size_t)cells, sizeof *costs);
    int *open = calloc((size_t)cells, sizeof *open);
    if (costs == NULL || open == NULL) {
        abort();
    }
    for (int i = 0; i < cells; i++) {
        costs[i] = INFINITY;
    }
    open[0] = number_of(grid, query->start);
    costs[open[0]] = 0;
    for (int open_count = 1; open_count > 0;) {
        int cheapest = 0;
        for (int i = 1; i < open_count; i++) {
            cheapest = costs[open[i]] < costs[open[cheapest]] ? i : cheapest;
        }
        struct hs_cell from = cell_of(grid, open[cheapest]);
        open[cheapest] = open[--open_count];

        for (int i = 0; i < 27; i++) {
            struct hs_cell to = {from.x + i / 9 - 1, from.y + i / 3 % 3 - 1, from.z + i % 3 - 1};
            double cost = costs[number_of(grid, from)] +
                          hs_oracle_move_cost(grid, from, to, query->climb_penalty);
            if (isfinite(cost) && cost < costs[number_of(grid, to)]) {
                if (isinf(costs[number_of(grid, to)])) {
                    open[open_count++] = number_of(grid, to);
                }
                costs[number_of(grid, to)] = cost;
            }
        }
    }
    free(open);
    return costs;
}

static double distance_squared(struct hs_cell a, struct hs_cell b)
{
    return pow((double)a.x - b.x, 2) + pow((double)a.y - b.y, 2) + pow((double)a.z - b.z, 2);
}

const char *hs_oracle_result_fault(const struct hs_grid *grid, const struct hs_astar_query *query,
                                   const struct hs_astar_result *result)
{
    if (hs_grid_blocked(grid, query->start)) {
        bool refused = result->outcome == HS_ASTAR_BAD_START && result->count == 0;
        return refused ? NULL : "a bad start was not refused";
    }
    const char *fault = hs_oracle_path_fault(grid, query, result);
    if (fault != NULL) {
        return fault;
    }

    int cells = grid->nx * grid->ny * grid->nz;
    double *costs = dijkstra(grid, query, cells);
    double nearest = INFINITY;
    for (int i = 0; i < cells; i++) {
        if (isfinite(costs[i])) {
            nearest = fmin(nearest, distance_squared(cell_of(grid, i), query->goal));
        }
    }
    struct hs_cell end = result->cells[result->count - 1];
    bool optimal = result->cost <= costs[number_of(grid, end)] * (1 + 6e-5);
    free(costs);

    bool budget_left = result->expansions < query->max_expansions - query->max_expansions / 4;
    if (distance_squared(end, query->goal) != nearest) {
        return "the path does not end as near the goal as it can";
    }
    if (result->outcome == HS_ASTAR_BAD_START ||
        (result->outcome == HS_ASTAR_UNREACHABLE) != (nearest > 0) ||
        (result->outcome == HS_ASTAR_DETOUR && budget_left)) {
        return "the outcome is wrong";
    }
    if (!optimal && (result->outcome == HS_ASTAR_OPTIMAL || budget_left)) {
        return "the path is not the cheapest";
    }
    return result->expansions <= query->max_expansions ? NULL : "the budget was exceeded";
}
