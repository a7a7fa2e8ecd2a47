#include "plan/flood.h"

#include <string.h>

/* The arrays go by hs_grid_word(). */
struct hs_flood {
    uint64_t *dry;   /* unblocked, and not reached yet */
    uint64_t *fresh; /* reached, and not passed on yet; the word is pending unless this is 0 */
    int *pending;    /* a stack */
    int pending_count;
};

struct hs_flood *hs_flood_create(struct hs_arena *arena, const struct hs_grid *grid)
{
    struct hs_flood *flood = hs_arena_alloc(arena, 1, sizeof *flood);
    if (flood == NULL) {
        return NULL;
    }
    size_t words = (size_t)grid->word_count;
    flood->dry = hs_arena_alloc(arena, words, sizeof *flood->dry);
    flood->fresh = hs_arena_alloc(arena, words, sizeof *flood->fresh);
    flood->pending = hs_arena_alloc(arena, words, sizeof *flood->pending);
    return flood->dry != NULL && flood->fresh != NULL && flood->pending != NULL ? flood : NULL;
}

/* Grows `seeds`, which are among `room`, to the whole of each run of `room` that holds one. */
static uint64_t fill_runs(uint64_t seeds, uint64_t room)
{
    /* A carry runs upward by itself. Downward takes six doublings. */
    uint64_t filled = (((room + seeds) ^ room) | seeds) & room;
    if (filled != room) {
        for (int reach = 1; reach < HS_GRID_WORD_BITS; reach *= 2) {
            filled |= room & filled >> reach;
            room &= room >> reach;
        }
    }
    return filled;
}

static inline void wet(struct hs_flood *flood, int word, uint64_t bits)
{
    uint64_t seeds = bits & flood->dry[word];
    if (seeds == 0) {
        return;
    }
    if (flood->fresh[word] == 0) {
        flood->pending[flood->pending_count++] = word;
    }
    uint64_t filled = fill_runs(seeds, flood->dry[word]);
    flood->dry[word] &= ~filled;
    flood->fresh[word] |= filled;
}

static void pass_on(struct hs_flood *flood, const struct hs_grid *grid, int word)
{
    uint64_t bits = flood->fresh[word];
    flood->fresh[word] = 0;
    wet(flood, word - 1, bits);
    wet(flood, word + 1, bits);
    wet(flood, word - grid->word_stride_x, bits);
    wet(flood, word + grid->word_stride_x, bits);
    if (word >= grid->word_stride_z) {
        wet(flood, word - grid->word_stride_z, bits << (HS_GRID_WORD_BITS - 1));
    }
    if (word + grid->word_stride_z < grid->word_count) {
        wet(flood, word + grid->word_stride_z, bits >> (HS_GRID_WORD_BITS - 1));
    }
}

/* In doubles, because a goal outside the grid may be any distance away. */
static double distance_squared(struct hs_cell a, struct hs_cell b)
{
    double dx = (double)a.x - b.x;
    double dy = (double)a.y - b.y;
    double dz = (double)a.z - b.z;
    return dx * dx + dy * dy + dz * dz;
}

struct nearest {
    struct hs_cell start, goal, cell;
    double goal_distance_squared;
};

static inline void consider(struct nearest *nearest, struct hs_cell cell)
{
    double to_goal = distance_squared(cell, nearest->goal);
    if (to_goal < nearest->goal_distance_squared ||
        (to_goal == nearest->goal_distance_squared &&
         distance_squared(cell, nearest->start) <
             distance_squared(nearest->cell, nearest->start))) {
        nearest->cell = cell;
        nearest->goal_distance_squared = to_goal;
    }
}

/* Of a word's cells, only the first on either side of the goal's height can be the nearest. */
static void consider_word(struct nearest *nearest, struct hs_cell base, uint64_t reached)
{
    int64_t goal_bit = (int64_t)nearest->goal.z - base.z;
    uint64_t above = 0;
    if (goal_bit < HS_GRID_WORD_BITS) {
        above = reached & UINT64_MAX << (goal_bit > 0 ? goal_bit : 0);
    }
    uint64_t below = reached & ~above;
    if (above != 0) {
        consider(nearest, (struct hs_cell){base.x, base.y, base.z + __builtin_ctzll(above)});
    }
    if (below != 0) {
        int top = HS_GRID_WORD_BITS - 1 - __builtin_clzll(below);
        consider(nearest, (struct hs_cell){base.x, base.y, base.z + top});
    }
}

static struct hs_cell nearest_reached(const struct hs_flood *flood, const struct hs_grid *grid,
                                      struct hs_cell start, struct hs_cell goal)
{
    struct nearest nearest = {start, goal, start, distance_squared(start, goal)};
    for (int z = 0; z < grid->nz; z += HS_GRID_WORD_BITS) {
        for (int x = 0; x < grid->nx; x++) {
            for (int y = 0; y < grid->ny; y++) {
                struct hs_cell base = {x, y, z};
                int word = hs_grid_word(grid, base);
                consider_word(&nearest, base, grid->open[word] & ~flood->dry[word]);
            }
        }
    }
    return nearest.cell;
}

struct hs_cell hs_flood_nearest(struct hs_flood *flood, const struct hs_grid *grid,
                                struct hs_cell start, struct hs_cell goal)
{
    memcpy(flood->dry, grid->open, (size_t)grid->word_count * sizeof *flood->dry);
    wet(flood, hs_grid_word(grid, start), hs_grid_bit(start));
    while (flood->pending_count > 0) {
        pass_on(flood, grid, flood->pending[--flood->pending_count]);
    }
    if (!hs_grid_blocked(grid, goal) &&
        (flood->dry[hs_grid_word(grid, goal)] & hs_grid_bit(goal)) == 0) {
        return goal;
    }
    return nearest_reached(flood, grid, start, goal);
}
