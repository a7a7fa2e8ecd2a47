/*
 * A flood fill settles where the path can end, so A* never drains the grid to learn that it cannot
 * get there. The queue orders cells only to within a bucket. The result is exact all the same: a
 * cell that improves after its expansion is expanded again, and the search goes on until no cell is
 * left that could improve the target. Newest-first order in a bucket breaks ties toward the target.
 */
#include "plan/astar.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "plan/astar_moves.h"
#include "plan/bucket_queue.h"
#include "plan/flood.h"
#include "plan/wavefront.h"

enum {
    BUCKET_WIDTH = 256, /* about an eighteenth of a cell */
    BATCH = 8,          /* cells expanded together, so that their loads overlap */

    UNREACHED_BYTE = 0x7f,
    UNREACHED = 0x7f7f7f7f,
    MAX_COST = 400000 * HS_LENGTH_1 * HS_PENALTY_SCALE,

    /* What one move can add to cost plus estimate. */
    MAX_RISE = HS_LENGTH_3 * (2 * HS_PENALTY_SCALE + HS_GRID_MAX_PENALTY) +
               2 * HS_LENGTH_1 * HS_ASTAR_MAX_CLIMB_PENALTY,
};

_Static_assert(MAX_RISE / BUCKET_WIDTH + 2 <= HS_BUCKET_RING, "a move stays within the ring");
_Static_assert(MAX_COST + BUCKET_WIDTH + MAX_RISE < UNREACHED, "costs cannot overflow");

/* Divides a grid index exactly, with a multiplication. */
struct divisor {
    uint64_t multiplier;
    int shift;
};

/* The cost of the best path through an empty grid, which never exceeds the true one. */
struct estimator {
    struct divisor by_stride_x, by_stride_y;
    int columns_per_x, stride_y;
    struct hs_cell target; /* counted from the border */
    int32_t climb_cost;
};

struct hs_astar {
    hs_relax_fn *relax;
    struct hs_moves moves;
    struct hs_bucket_queue queue;
    int32_t *best; /* by grid index: the cheapest known way from the start, or UNREACHED */
    bool *touched; /* by column: whether `best` or the queue has anything to clear there */

    struct hs_flood *flood;
    struct hs_wavefront *wavefront;
    uint64_t *reached;    /* the cells that have a `best`, as the wavefront's shore */
    struct hs_cell *path; /* no path has a cell twice */
};

struct hs_astar *hs_astar_create(struct hs_arena *arena, const struct hs_grid *grid)
{
    struct hs_astar *astar = hs_arena_alloc(arena, 1, sizeof *astar);
    if (astar == NULL) {
        return NULL;
    }
    size_t cells = (size_t)grid->nx * (size_t)grid->ny * (size_t)grid->nz;
    astar->relax = hs_relax_select();
    astar->best = hs_arena_alloc(arena, (size_t)grid->index_count, sizeof *astar->best);
    astar->touched = hs_arena_alloc(arena, (size_t)grid->word_stride_z, sizeof *astar->touched);
    astar->flood = hs_flood_create(arena, grid);
    astar->wavefront = hs_wavefront_create(arena, grid);
    astar->reached = hs_arena_alloc(arena, (size_t)grid->word_count, sizeof *astar->reached);
    astar->path = hs_arena_alloc(arena, cells, sizeof *astar->path);
    if (!hs_bucket_queue_init(&astar->queue, arena, (uint32_t)grid->index_count) ||
        astar->best == NULL || astar->touched == NULL || astar->flood == NULL ||
        astar->wavefront == NULL || astar->reached == NULL || astar->path == NULL) {
        return NULL;
    }
    memset(astar->best, UNREACHED_BYTE, (size_t)grid->index_count * sizeof *astar->best);
    return astar;
}

static struct divisor make_divisor(int value)
{
    int shift = __builtin_ctz(HS_GRID_MAX_CELLS) + 32 - __builtin_clz((unsigned)value);
    return (struct divisor){(UINT64_C(1) << shift) / (uint64_t)value + 1, shift};
}

static inline int divide(int32_t index, struct divisor divisor)
{
    return (int)((uint64_t)index * divisor.multiplier >> divisor.shift);
}

static inline int least(int a, int b)
{
    return a < b ? a : b;
}

static inline int greatest(int a, int b)
{
    return a > b ? a : b;
}

static struct estimator make_estimator(const struct hs_grid *grid, struct hs_cell target,
                                       int climb_penalty)
{
    return (struct estimator){
        .by_stride_x = make_divisor(grid->stride_x),
        .by_stride_y = make_divisor(grid->stride_y),
        .columns_per_x = grid->word_stride_x,
        .stride_y = grid->stride_y,
        .target = {target.x + 1, target.y + 1, target.z + 1},
        .climb_cost = climb_penalty * HS_LENGTH_1,
    };
}

static inline int32_t estimate(const struct estimator *estimator, int32_t index)
{
    int x = divide(index, estimator->by_stride_x);
    int column = divide(index, estimator->by_stride_y);
    int dx = abs(x - estimator->target.x);
    int dy = abs(column - x * estimator->columns_per_x - estimator->target.y);
    int dz = abs(index - column * estimator->stride_y - estimator->target.z);

    int longest = greatest(greatest(dx, dy), dz);
    int shortest = least(least(dx, dy), dz);
    int middle = dx + dy + dz - longest - shortest;
    int32_t length = HS_LENGTH_1 * longest + (HS_LENGTH_2 - HS_LENGTH_1) * middle +
                     (HS_LENGTH_3 - HS_LENGTH_2) * shortest;
    return length * HS_PENALTY_SCALE + dz * estimator->climb_cost;
}

static void enqueue(struct hs_astar *astar, const struct estimator *estimator, const int32_t *cells,
                    int count)
{
    for (int i = 0; i < count; i++) {
        int32_t index = cells[i];
        uint32_t total = (uint32_t)(astar->best[index] + estimate(estimator, index));
        hs_bucket_queue_put(&astar->queue, (uint32_t)index, total / BUCKET_WIDTH);
        astar->touched[divide(index, estimator->by_stride_y)] = true;
    }
}

/* Takes up to BATCH cells from the lowest bucket, dropping those that cannot get under `bound`. */
static int take_batch(struct hs_astar *astar, const struct estimator *estimator, int32_t bound,
                      int32_t *batch)
{
    int count = 0;
    while (count < BATCH) {
        int32_t index = (int32_t)hs_bucket_queue_take(&astar->queue);
        if (index == 0) {
            break;
        }
        if (bound == UNREACHED || astar->best[index] + estimate(estimator, index) < bound) {
            batch[count++] = index;
        }
    }
    return count;
}

/*
 * Whether the way to `target` was proved the cheapest. Every pass of the loop takes a cell from the
 * queue, and an expansion puts at most 26 there.
 */
static bool explore(struct hs_astar *astar, const struct hs_grid *grid,
                    const struct hs_astar_query *query, int *expansions)
{
    const struct estimator estimator = make_estimator(grid, query->goal, query->climb_penalty);
    const int32_t *best_to_goal = &astar->best[hs_grid_index(grid, query->goal)];
    int32_t start = hs_grid_index(grid, query->start);

    astar->best[start] = 0;
    hs_bucket_queue_restart(&astar->queue, (uint32_t)estimate(&estimator, start) / BUCKET_WIDTH);
    enqueue(astar, &estimator, &start, 1);

    while (hs_bucket_queue_advance(&astar->queue)) {
        int32_t lowest_total = (int32_t)astar->queue.lowest * BUCKET_WIDTH;
        if (lowest_total >= *best_to_goal) {
            return true;
        }
        if (lowest_total > MAX_COST) {
            return false;
        }
        int32_t batch[BATCH];
        int32_t improved[BATCH * HS_MOVE_SLOTS];
        int taken = take_batch(astar, &estimator, *best_to_goal, batch);
        int count = least(taken, query->max_expansions - *expansions);
        enqueue(astar, &estimator, improved,
                astar->relax(&astar->moves, grid->costs, astar->best, batch, count, improved));
        *expansions += count;
        if (count < taken) {
            return false;
        }
    }
    return *best_to_goal != UNREACHED;
}

/* Undoes a search, at a cost in proportion to the columns that it touched. */
static void clear(struct hs_astar *astar, const struct hs_grid *grid)
{
    bool *end = astar->touched + grid->word_stride_z;
    bool *column = astar->touched;
    while ((column = memchr(column, true, (size_t)(end - column))) != NULL) {
        uint32_t first = (uint32_t)((column - astar->touched) * grid->stride_y);
        uint32_t count = 0;
        for (; *column; column++) { /* a border column ends every run */
            *column = false;
            count += (uint32_t)grid->stride_y;
        }
        memset(&astar->best[first], UNREACHED_BYTE, count * sizeof *astar->best);
        hs_bucket_queue_forget(&astar->queue, first, count);
    }
}

/* The cell that the search reached which is fewest steps from `target`. */
static struct hs_cell meet_wavefront(struct hs_astar *astar, const struct hs_grid *grid,
                                     struct hs_cell target)
{
    memset(astar->reached, 0, (size_t)grid->word_count * sizeof *astar->reached);
    for (int column = 0; column < grid->word_stride_z; column++) {
        if (!astar->touched[column]) {
            continue;
        }
        struct hs_cell cell = hs_grid_cell_of_bit(grid, column, 0);
        const int32_t *best = &astar->best[hs_grid_index(grid, cell)];
        for (; cell.z < grid->nz; cell.z++) {
            astar->reached[hs_grid_word(grid, cell)] |=
                best[cell.z] != UNREACHED ? hs_grid_bit(cell) : 0;
        }
    }
    return hs_wavefront_spread(astar->wavefront, grid, target, astar->reached, astar->best);
}

/* The neighbour through which a reached cell, other than the start, is cheapest to get to. */
static struct hs_cell predecessor(const struct hs_astar *astar, const struct hs_grid *grid,
                                  struct hs_cell cell)
{
    int index = hs_grid_index(grid, cell);
    struct hs_cell cheapest = cell;
    int32_t least_cost = INT32_MAX;
    uint64_t legal = hs_moves_legal(&astar->moves, &grid->costs[index]);
    for (; legal != 0; legal &= legal - 1) {
        int slot = __builtin_ctzll(legal);
        /* A move and its reverse differ only in the cell whose penalty they pay. */
        int32_t cost = astar->best[index + astar->moves.offset[slot]] +
                       hs_move_cost(&astar->moves, slot, grid->costs[index]);
        if (cost < least_cost) {
            least_cost = cost;
            cheapest = hs_move_from(cell, slot);
        }
    }
    return cheapest;
}

/* Writes the path from the start to a reached cell. `best` falls at each step back, so it ends. */
static int trace(struct hs_astar *astar, const struct hs_grid *grid, struct hs_cell end)
{
    struct hs_cell *path = astar->path;
    int count = 1;
    path[0] = end;
    for (; astar->best[hs_grid_index(grid, path[count - 1])] != 0; count++) {
        path[count] = predecessor(astar, grid, path[count - 1]);
    }
    for (int low = 0, high = count - 1; low < high; low++, high--) {
        struct hs_cell swapped = path[low];
        path[low] = path[high];
        path[high] = swapped;
    }
    return count;
}

/* With true lengths, not the integers of the search. */
static double path_cost(const struct hs_grid *grid, const struct hs_cell *path, int count,
                        int climb_penalty)
{
    double sum = 0;
    for (int i = 1; i < count; i++) {
        bool climbs = path[i].z != path[i - 1].z;
        int axes = (path[i].x != path[i - 1].x) + (path[i].y != path[i - 1].y) + climbs;
        sum += sqrt(axes) * (HS_PENALTY_SCALE + hs_grid_cost(grid, path[i]));
        sum += climbs ? climb_penalty : 0;
    }
    return sum / HS_PENALTY_SCALE;
}

struct hs_astar_result hs_astar_search(struct hs_astar *astar, const struct hs_grid *grid,
                                       const struct hs_astar_query *query)
{
    struct hs_astar_result result = {.outcome = HS_ASTAR_BAD_START, .cells = astar->path};
    if (hs_grid_blocked(grid, query->start)) {
        return result;
    }
    const struct hs_astar_query feasible = {
        .start = query->start,
        .goal = hs_flood_nearest(astar->flood, grid, query->start, query->goal),
        .climb_penalty = least(greatest(query->climb_penalty, 0), HS_ASTAR_MAX_CLIMB_PENALTY),
        .max_expansions = greatest(query->max_expansions, 0),
    };
    hs_moves_init(&astar->moves, grid, feasible.climb_penalty);

    if (explore(astar, grid, &feasible, &result.expansions)) {
        result.outcome = HS_ASTAR_OPTIMAL;
        result.count = trace(astar, grid, feasible.goal);
    } else {
        struct hs_cell meeting = meet_wavefront(astar, grid, feasible.goal);
        result.outcome = HS_ASTAR_DETOUR;
        result.count = trace(astar, grid, meeting);
        result.count += hs_wavefront_descend(astar->wavefront, grid, &astar->moves, meeting,
                                             &astar->path[result.count]);
    }
    if (!hs_cell_equal(feasible.goal, query->goal)) {
        result.outcome = HS_ASTAR_UNREACHABLE;
    }
    result.cost = path_cost(grid, astar->path, result.count, feasible.climb_penalty);
    clear(astar, grid);
    return result;
}
