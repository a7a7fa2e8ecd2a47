/*
 * A flood fill settles where the path can end, so A* never drains the grid to learn that it cannot
 * get there. The queue orders cells only to within a bucket. The result is exact all the same: a
 * cell that improves after its expansion is expanded again, and the search goes on until no cell is
 * left that could improve the goal. Newest-first order in a bucket breaks ties toward the goal.
 * Where the cost is the same all around a cell, only the moves that carry on are tried.
 */
#include "plan/astar.h"

#include <math.h>
#include <string.h>

#include "plan/astar_moves.h"
#include "plan/bucket_queue.h"
#include "plan/flood.h"
#include "plan/wavefront.h"

enum {
    BUCKET_WIDTH = 512, /* about a ninth of a cell */
    PAGE_CELLS = 64,    /* the unit in which a search is cleared away */

    MAX_CORRIDOR_RADIUS = 4,
    MAX_CORRIDOR_EXPANSIONS = 8192,

    UNREACHED_BYTE = 0x7f,
    UNREACHED = 0x7f7f7f7f,
    FENCED = -1, /* no move improves on this, so the search stays out */
    MAX_COST = 400000 * HS_LENGTH_1 * HS_PENALTY_SCALE,

    /* What one move can add to cost plus estimate. */
    MAX_RISE = HS_LENGTH_3 * (2 * HS_PENALTY_SCALE + HS_GRID_MAX_PENALTY) +
               2 * HS_LENGTH_1 * HS_ASTAR_MAX_CLIMB_PENALTY,
};

_Static_assert((int)PAGE_CELLS >= HS_GRID_WORD_BITS, "a word spans two pages at most");
_Static_assert(MAX_RISE / BUCKET_WIDTH + 2 <= HS_BUCKET_RING, "a move stays within the ring");
_Static_assert(MAX_COST + BUCKET_WIDTH + MAX_RISE < UNREACHED, "costs cannot overflow");

struct hs_astar {
    struct hs_moves moves;
    struct hs_improved improved;
    hs_expand_fn *expand;
    struct hs_bucket_queue queue;
    int32_t *best;       /* by grid index: the cheapest known way from the start, or UNREACHED */
    uint8_t *entered_by; /* by grid index: the slot of that way's last move */
    bool *touched;       /* by page: whether `best` or the queue has anything to clear there */
    size_t page_count;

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
    astar->page_count = (size_t)grid->index_count / PAGE_CELLS + 1;
    size_t indices = astar->page_count * PAGE_CELLS;
    astar->expand = hs_expand_select();
    hs_moves_init(&astar->moves, grid);

    astar->best = hs_arena_alloc(arena, indices, sizeof *astar->best);
    astar->entered_by = hs_arena_alloc(arena, indices, sizeof *astar->entered_by);
    astar->touched = hs_arena_alloc(arena, astar->page_count, sizeof *astar->touched);
    astar->flood = hs_flood_create(arena, grid);
    astar->wavefront = hs_wavefront_create(arena, grid);
    astar->reached = hs_arena_alloc(arena, (size_t)grid->word_count, sizeof *astar->reached);
    astar->path = hs_arena_alloc(arena, cells, sizeof *astar->path);
    if (!hs_bucket_queue_init(&astar->queue, arena, (uint32_t)indices) || astar->best == NULL ||
        astar->entered_by == NULL || astar->touched == NULL || astar->flood == NULL ||
        astar->wavefront == NULL || astar->reached == NULL || astar->path == NULL) {
        return NULL;
    }
    memset(astar->best, UNREACHED_BYTE, indices * sizeof *astar->best);
    return astar;
}

static inline int least(int a, int b)
{
    return a < b ? a : b;
}

static inline int greatest(int a, int b)
{
    return a > b ? a : b;
}

static void enqueue_improved(struct hs_astar *astar)
{
    /* Copies, which the compiler can keep in registers across the stores. */
    struct hs_bucket_queue queue = astar->queue;
    const int32_t *best = astar->best;
    uint8_t *entered_by = astar->entered_by;
    bool *touched = astar->touched;
    int count = astar->improved.count;

    for (int i = 0; i < count; i++) {
        hs_arrival arrival = astar->improved.arrival[i];
        uint32_t index = hs_arrival_index(arrival);
        uint32_t total = (uint32_t)(best[index] + astar->improved.estimate[i]);
        hs_bucket_queue_put(&queue, index, total / BUCKET_WIDTH);
        entered_by[index] = hs_arrival_slot(arrival);
        touched[index / PAGE_CELLS] = true;
    }
}

/* Cells to expand together. */
struct batch {
    hs_arrival smooth[HS_EXPAND_BATCH];
    int32_t rough[HS_EXPAND_BATCH];
    int smooth_count, rough_count;
};

/* Takes up to `room` cells from the lowest bucket, dropping those that cannot get under `bound`. */
static void take_batch(struct hs_astar *astar, const uint8_t *rough, int32_t bound, int room,
                       struct batch *batch)
{
    struct hs_bucket_queue queue = astar->queue;
    int smooth_count = 0;
    int rough_count = 0;
    while (smooth_count + rough_count < room) {
        uint32_t index = hs_bucket_queue_take(&queue);
        if (index == 0) {
            break;
        }
        if (bound != UNREACHED &&
            astar->best[index] + hs_moves_estimate(&astar->moves, (int32_t)index) >= bound) {
            continue;
        }
        /* Written to both lists and counted in one, to spare a branch. */
        uint8_t slot = astar->entered_by[index];
        bool smooth = (rough[index] == 0) & (slot != HS_MOVE_NONE);
        batch->smooth[smooth_count] = index << HS_SLOT_BITS | slot;
        batch->rough[rough_count] = (int32_t)index;
        smooth_count += smooth;
        rough_count += !smooth;
    }
    batch->smooth_count = smooth_count;
    batch->rough_count = rough_count;
}

static void enqueue_start(struct hs_astar *astar, int32_t start)
{
    uint32_t bucket = (uint32_t)hs_moves_estimate(&astar->moves, start) / BUCKET_WIDTH;
    astar->best[start] = 0;
    astar->entered_by[start] = HS_MOVE_NONE;
    astar->touched[start / PAGE_CELLS] = true;
    hs_bucket_queue_restart(&astar->queue, bucket);
    hs_bucket_queue_put(&astar->queue, (uint32_t)start, bucket);
}

/*
 * Whether the way to the goal was proved the cheapest before `*expansions` got to `limit`. Every
 * pass of the loop takes a cell from the queue, and an expansion puts at most 26 there.
 */
static bool explore(struct hs_astar *astar, const struct hs_grid *grid,
                    const struct hs_astar_query *query, int limit, int *expansions)
{
    const int32_t *best_to_goal = &astar->best[hs_grid_index(grid, query->goal)];
    enqueue_start(astar, hs_grid_index(grid, query->start));
    while (hs_bucket_queue_advance(&astar->queue)) {
        int32_t lowest_total = (int32_t)astar->queue.lowest * BUCKET_WIDTH;
        if (lowest_total >= *best_to_goal) {
            return true;
        }
        if (lowest_total > MAX_COST) {
            return false;
        }
        /* With no budget left, taking one more cell tells whether any was needed. */
        int left = limit - *expansions;
        struct batch batch;
        take_batch(astar, grid->rough, *best_to_goal, least(greatest(left, 1), HS_EXPAND_BATCH),
                   &batch);
        if (batch.smooth_count + batch.rough_count > left) {
            return false;
        }
        hs_expand_onward(&astar->moves, grid->costs, astar->best, batch.smooth, batch.smooth_count,
                         &astar->improved);
        astar->expand(&astar->moves, grid->costs, astar->best, batch.rough, batch.rough_count,
                      &astar->improved);
        enqueue_improved(astar);
        *expansions += batch.smooth_count + batch.rough_count;
    }
    return *best_to_goal != UNREACHED;
}

/* Undoes a search, at a cost in proportion to the pages that it touched. */
static void clear(struct hs_astar *astar)
{
    bool *end = astar->touched + astar->page_count;
    bool *page = astar->touched;
    while ((page = memchr(page, true, (size_t)(end - page))) != NULL) {
        uint32_t first = (uint32_t)(page - astar->touched) * PAGE_CELLS;
        uint32_t count = 0;
        for (; page < end && *page; page++) {
            *page = false;
            count += PAGE_CELLS;
        }
        memset(&astar->best[first], UNREACHED_BYTE, count * sizeof *astar->best);
        hs_bucket_queue_forget(&astar->queue, first, count);
    }
}

/* A bit for each cell that has a `best`, from `base` to the top of its word. */
static uint64_t reached_bits(const struct hs_astar *astar, const struct hs_grid *grid,
                             struct hs_cell base)
{
    int first = hs_grid_index(grid, base);
    int last = first + least(grid->nz - base.z, HS_GRID_WORD_BITS) - 1;
    uint64_t bits = 0;
    if (astar->touched[first / PAGE_CELLS] || astar->touched[last / PAGE_CELLS]) {
        for (int index = last; index >= first; index--) {
            bits = bits << 1 | (astar->best[index] != UNREACHED);
        }
    }
    return bits;
}

/* The cell that the search reached which is fewest steps from `target`. */
static struct hs_cell meet_wavefront(struct hs_astar *astar, const struct hs_grid *grid,
                                     struct hs_cell target)
{
    for (int z = 0; z < grid->nz; z += HS_GRID_WORD_BITS) {
        for (int x = 0; x < grid->nx; x++) {
            for (int y = 0; y < grid->ny; y++) {
                struct hs_cell base = {x, y, z};
                astar->reached[hs_grid_word(grid, base)] = reached_bits(astar, grid, base);
            }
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
        int32_t so_far = astar->best[index + astar->moves.offset[slot]];
        int32_t cost = so_far + hs_move_cost(&astar->moves, slot, grid->costs[index]);
        if (so_far != FENCED && cost < least_cost) {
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

/* Lifts the fence from the cube around a cell. */
static void open_corridor(struct hs_astar *astar, const struct hs_grid *grid, struct hs_cell centre,
                          int radius)
{
    int bottom = greatest(centre.z - radius, 0);
    int height = least(centre.z + radius + 1, grid->nz) - bottom;
    for (int x = greatest(centre.x - radius, 0); x <= least(centre.x + radius, grid->nx - 1); x++) {
        for (int y = greatest(centre.y - radius, 0); y <= least(centre.y + radius, grid->ny - 1);
             y++) {
            memset(&astar->best[hs_grid_index(grid, (struct hs_cell){x, y, bottom})],
                   UNREACHED_BYTE, (size_t)height * sizeof *astar->best);
        }
    }
}

/*
 * The wavefront knows no penalties, so its path hugs obstacles. This replaces it with the cheapest
 * path in a corridor around it, as wide as the rest of the budget is likely to cover.
 */
static void refine(struct hs_astar *astar, const struct hs_grid *grid,
                   const struct hs_astar_query *query, int budget, struct hs_astar_result *result)
{
    int radius = MAX_CORRIDOR_RADIUS;
    while (radius > 0 && (2 * radius + 1) * (2 * radius + 1) > budget / result->count) {
        radius--;
    }
    if (radius == 0) {
        return;
    }
    size_t best_bytes = (size_t)grid->index_count * sizeof *astar->best;
    clear(astar);
    memset(astar->best, FENCED, best_bytes);
    for (int i = 0; i < result->count; i++) {
        open_corridor(astar, grid, astar->path[i], radius);
    }
    /* The move that makes another needless may be fenced off, so every cell counts as rough. */
    struct hs_grid all_rough = *grid;
    all_rough.rough = grid->inside;
    if (explore(astar, &all_rough, query, result->expansions + budget, &result->expansions)) {
        result->count = trace(astar, grid, query->goal);
    }
    memset(astar->best, UNREACHED_BYTE, best_bytes);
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
    hs_moves_aim(&astar->moves, feasible.goal, feasible.climb_penalty);

    int reserve = least(feasible.max_expansions / 4, MAX_CORRIDOR_EXPANSIONS);
    if (explore(astar, grid, &feasible, feasible.max_expansions - reserve, &result.expansions)) {
        result.outcome = HS_ASTAR_OPTIMAL;
        result.count = trace(astar, grid, feasible.goal);
    } else {
        struct hs_cell meeting = meet_wavefront(astar, grid, feasible.goal);
        result.outcome = HS_ASTAR_DETOUR;
        result.count = trace(astar, grid, meeting);
        result.count += hs_wavefront_descend(astar->wavefront, grid, &astar->moves, meeting,
                                             &astar->path[result.count]);
        refine(astar, grid, &feasible, reserve, &result);
    }
    if (!hs_cell_equal(feasible.goal, query->goal)) {
        result.outcome = HS_ASTAR_UNREACHABLE;
    }
    result.cost = path_cost(grid, astar->path, result.count, feasible.climb_penalty);
    clear(astar);
    return result;
}
