#include "perf/baseline_astar.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum state {
    UNSEEN,
    OPEN,
    CLOSED,
};

struct entry {
    double total;
    int index;
};

/* All but the heap go by grid index. */
struct hs_baseline {
    uint8_t *state;
    double *cost;
    int *heap_position;
    struct entry *heap;
    int heap_count;
};

struct hs_baseline *hs_baseline_create(struct hs_arena *arena, const struct hs_grid *grid)
{
    struct hs_baseline *baseline = hs_arena_alloc(arena, 1, sizeof *baseline);
    if (baseline == NULL) {
        return NULL;
    }
    size_t count = (size_t)grid->index_count;
    baseline->state = hs_arena_alloc(arena, count, sizeof *baseline->state);
    baseline->cost = hs_arena_alloc(arena, count, sizeof *baseline->cost);
    baseline->heap_position = hs_arena_alloc(arena, count, sizeof *baseline->heap_position);
    baseline->heap = hs_arena_alloc(arena, count, sizeof *baseline->heap);
    return arena->failed ? NULL : baseline;
}

static void place(struct hs_baseline *baseline, int position, struct entry entry)
{
    baseline->heap[position] = entry;
    baseline->heap_position[entry.index] = position;
}

static void sift_up(struct hs_baseline *baseline, int position, struct entry entry)
{
    while (position > 0 && entry.total < baseline->heap[(position - 1) / 2].total) {
        place(baseline, position, baseline->heap[(position - 1) / 2]);
        position = (position - 1) / 2;
    }
    place(baseline, position, entry);
}

static int pop(struct hs_baseline *baseline)
{
    const struct entry *heap = baseline->heap;
    int index = heap[0].index;
    struct entry last = heap[--baseline->heap_count];
    int position = 0;
    for (int child = 1; child < baseline->heap_count; child = 2 * position + 1) {
        child += child + 1 < baseline->heap_count && heap[child + 1].total < heap[child].total;
        if (last.total <= heap[child].total) {
            break;
        }
        place(baseline, position, heap[child]);
        position = child;
    }
    place(baseline, position, last);
    return index;
}

/* Raised by a part in a billion, which breaks ties toward the goal. */
static double estimate(const struct hs_astar_query *query, struct hs_cell cell)
{
    int dx = abs(cell.x - query->goal.x);
    int dy = abs(cell.y - query->goal.y);
    int dz = abs(cell.z - query->goal.z);
    int wide = dx > dy ? dx : dy;
    int narrow = dx + dy - wide;
    int longest = wide > dz ? wide : dz;
    int shortest = narrow < dz ? narrow : dz;
    int middle = dx + dy + dz - longest - shortest;
    double length = longest + (sqrt(2) - 1) * middle + (sqrt(3) - sqrt(2)) * shortest;
    return (length + dz * query->climb_penalty / 16.0) * (1 + 1e-9);
}

static bool box_is_clear(const struct hs_grid *grid, int index, struct hs_cell step)
{
    const uint8_t *from = &grid->costs[index];
    int x = step.x * grid->stride_x;
    int y = step.y * grid->stride_y;
    int z = step.z;
    return (from[x] | from[y] | from[z] | from[x + y] | from[x + z] | from[y + z] |
            from[x + y + z]) <= HS_GRID_MAX_PENALTY;
}

static void expand(struct hs_baseline *baseline, const struct hs_grid *grid,
                   const struct hs_astar_query *query, int index)
{
    const double lengths[] = {0, 1, sqrt(2), sqrt(3)};
    struct hs_cell from = {index / grid->stride_x - 1, index % grid->stride_x / grid->stride_y - 1,
                           index % grid->stride_y - 1};
    baseline->state[index] = CLOSED;
#pragma GCC unroll 27
    for (int i = 0; i < 27; i++) {
        struct hs_cell step = {i / 9 - 1, i / 3 % 3 - 1, i % 3 - 1};
        int next = index + step.x * grid->stride_x + step.y * grid->stride_y + step.z;
        if (baseline->state[next] == CLOSED || !box_is_clear(grid, index, step)) {
            continue;
        }
        double length = lengths[abs(step.x) + abs(step.y) + abs(step.z)];
        double cost = baseline->cost[index] + length * (1 + grid->costs[next] / 16.0) +
                      abs(step.z) * query->climb_penalty / 16.0;
        if (baseline->state[next] == UNSEEN) {
            baseline->state[next] = OPEN;
            baseline->heap_position[next] = baseline->heap_count++;
        } else if (cost >= baseline->cost[next]) {
            continue;
        }
        struct hs_cell to = {from.x + step.x, from.y + step.y, from.z + step.z};
        baseline->cost[next] = cost;
        sift_up(baseline, baseline->heap_position[next],
                (struct entry){cost + estimate(query, to), next});
    }
}

double hs_baseline_search(struct hs_baseline *baseline, const struct hs_grid *grid,
                          const struct hs_astar_query *query)
{
    int start = hs_grid_index(grid, query->start);
    int goal = hs_grid_index(grid, query->goal);
    memset(baseline->state, UNSEEN, (size_t)grid->index_count);
    baseline->cost[start] = 0;
    baseline->heap_count = 1;
    place(baseline, 0, (struct entry){0, start});

    while (baseline->heap_count > 0) {
        int index = pop(baseline);
        if (index == goal) {
            return baseline->cost[goal];
        }
        expand(baseline, grid, query, index);
    }
    return INFINITY;
}
