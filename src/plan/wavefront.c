#include "plan/wavefront.h"

#include <string.h>

/*
 * A cell's level is its number of steps from the source. A legal move changes it by 3 at most, so
 * the level modulo 8 is enough to tell by how much.
 */
enum {
    LEVEL_BITS = 3,
    LEVEL_PERIOD = 1 << LEVEL_BITS,
    MAX_DROP = 3,
};

/* The cells of one level. */
struct front {
    uint64_t *bits; /* by hs_grid_word(); all 0 between spreads */
    int *words;     /* those that are not 0, with room for one more */
    int count;
};

struct hs_wavefront {
    uint64_t *dry;                  /* unblocked, and not reached yet */
    uint64_t (*levels)[LEVEL_BITS]; /* a word for each binary digit */
    struct front fronts[2];
};

struct hs_wavefront *hs_wavefront_create(struct hs_arena *arena, const struct hs_grid *grid)
{
    struct hs_wavefront *wave = hs_arena_alloc(arena, 1, sizeof *wave);
    if (wave == NULL) {
        return NULL;
    }
    size_t words = (size_t)grid->word_count;
    wave->dry = hs_arena_alloc(arena, words, sizeof *wave->dry);
    wave->levels = hs_arena_alloc(arena, words, sizeof *wave->levels);
    bool complete = wave->dry != NULL && wave->levels != NULL;
    for (int i = 0; i < 2; i++) {
        struct front *front = &wave->fronts[i];
        front->bits = hs_arena_alloc(arena, words, sizeof *front->bits);
        front->words = hs_arena_alloc(arena, words + 1, sizeof *front->words);
        complete = complete && front->bits != NULL && front->words != NULL;
    }
    return complete ? wave : NULL;
}

/* Has no branch, since one would go either way at random. */
static inline void wet(uint64_t *dry, struct front *front, int word, uint64_t bits)
{
    uint64_t gained = bits & dry[word];
    uint64_t had = front->bits[word];
    dry[word] &= ~gained;
    front->bits[word] = had | gained;
    front->words[front->count] = word;
    front->count += (gained != 0) & (had == 0);
}

static void record_level(struct hs_wavefront *wave, int word, uint64_t bits, unsigned level)
{
#pragma GCC unroll 3
    for (int digit = 0; digit < LEVEL_BITS; digit++) {
        wave->levels[word][digit] |= bits & -(uint64_t)(level >> digit & 1);
    }
}

/* Records a front's level and makes the next front. Says whether it touches the shore. */
static bool advance(struct hs_wavefront *wave, const struct hs_grid *shared_grid, unsigned level,
                    const uint64_t *shore)
{
    /* Copies, which the compiler can keep in registers across the stores. */
    const struct hs_grid grid = *shared_grid;
    const struct front front = wave->fronts[level % 2];
    struct front next = wave->fronts[(level + 1) % 2];
    uint64_t *dry = wave->dry;

    uint64_t ashore = 0;
    next.count = 0;
    for (int i = 0; i < front.count; i++) {
        int word = front.words[i];
        uint64_t bits = front.bits[word];
        front.bits[word] = 0;
        ashore |= bits & shore[word];
        record_level(wave, word, bits, level);

        wet(dry, &next, word, bits << 1 | bits >> 1);
        wet(dry, &next, word - 1, bits);
        wet(dry, &next, word + 1, bits);
        wet(dry, &next, word - grid.word_stride_x, bits);
        wet(dry, &next, word + grid.word_stride_x, bits);
        if (word >= grid.word_stride_z) {
            wet(dry, &next, word - grid.word_stride_z, bits << (HS_GRID_WORD_BITS - 1));
        }
        if (word + grid.word_stride_z < grid.word_count) {
            wet(dry, &next, word + grid.word_stride_z, bits >> (HS_GRID_WORD_BITS - 1));
        }
    }
    wave->fronts[(level + 1) % 2] = next;
    return ashore != 0;
}

/* Returns a front's cells to the dry. */
static void withdraw(struct hs_wavefront *wave, const struct front *front)
{
    for (int i = 0; i < front->count; i++) {
        int word = front->words[i];
        wave->dry[word] |= front->bits[word];
        front->bits[word] = 0;
    }
}

struct hs_cell hs_wavefront_spread(struct hs_wavefront *wave, const struct hs_grid *grid,
                                   struct hs_cell source, const uint64_t *shore,
                                   const int32_t *rank)
{
    memcpy(wave->dry, grid->open, (size_t)grid->word_count * sizeof *wave->dry);
    memset(wave->levels, 0, (size_t)grid->word_count * sizeof *wave->levels);
    wave->fronts[0].count = 0;
    wet(wave->dry, &wave->fronts[0], hs_grid_word(grid, source), hs_grid_bit(source));

    /* Every level but the last has a cell of its own. */
    unsigned level = 0;
    while (!advance(wave, grid, level, shore) && wave->fronts[level % 2].count > 0) {
        level++;
    }
    withdraw(wave, &wave->fronts[(level + 1) % 2]);

    const struct front *last = &wave->fronts[level % 2];
    struct hs_cell landing = source;
    int32_t least_rank = INT32_MAX;
    for (int i = 0; i < last->count; i++) {
        int word = last->words[i];
        uint64_t touched = shore[word] & grid->open[word] & ~wave->dry[word];
        for (; touched != 0; touched &= touched - 1) {
            struct hs_cell cell = hs_grid_cell_of_bit(grid, word, __builtin_ctzll(touched));
            if (rank[hs_grid_index(grid, cell)] < least_rank) {
                least_rank = rank[hs_grid_index(grid, cell)];
                landing = cell;
            }
        }
    }
    return landing;
}

/* Modulo LEVEL_PERIOD. */
static int level_of(const struct hs_wavefront *wave, const struct hs_grid *grid,
                    struct hs_cell cell)
{
    int level = 0;
    for (int digit = 0; digit < LEVEL_BITS; digit++) {
        bool set = (wave->levels[hs_grid_word(grid, cell)][digit] & hs_grid_bit(cell)) != 0;
        level |= set << digit;
    }
    return level;
}

/* The slot of the move that costs least for each level it drops, or -1 at the source. */
static int best_move_down(const struct hs_wavefront *wave, const struct hs_grid *grid,
                          const struct hs_moves *moves, struct hs_cell from)
{
    const uint8_t *cost = &grid->costs[hs_grid_index(grid, from)];
    int level = level_of(wave, grid, from);
    int best_slot = -1;
    int32_t best_rate = INT32_MAX;
    for (uint64_t legal = hs_moves_legal(moves, cost); legal != 0; legal &= legal - 1) {
        int slot = __builtin_ctzll(legal);
        struct hs_cell to = hs_move_from(from, slot);
        bool reached = (wave->dry[hs_grid_word(grid, to)] & hs_grid_bit(to)) == 0;
        int drop = (level + LEVEL_PERIOD - level_of(wave, grid, to)) % LEVEL_PERIOD;
        if (reached && drop >= 1 && drop <= MAX_DROP) {
            int32_t rate = hs_move_cost(moves, slot, cost[moves->offset[slot]]) / drop;
            if (rate < best_rate) {
                best_rate = rate;
                best_slot = slot;
            }
        }
    }
    return best_slot;
}

int hs_wavefront_descend(const struct hs_wavefront *wave, const struct hs_grid *grid,
                         const struct hs_moves *moves, struct hs_cell from, struct hs_cell *cells)
{
    int cell_count = grid->nx * grid->ny * grid->nz;
    int count = 0;
    for (; count < cell_count - 1; count++) {
        int slot = best_move_down(wave, grid, moves, from);
        if (slot < 0) {
            break;
        }
        from = hs_move_from(from, slot);
        cells[count] = from;
    }
    return count;
}
