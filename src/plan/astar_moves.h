/*
 * The 26 moves: which are legal, what they cost, and the kernels that try them from a cell.
 * Any thread may call; nothing allocates or blocks.
 *
 * A move is numbered by its slot, 12 (dx + 1) + 4 (dy + 1) + (dz + 1). That makes nine rows of
 * four, each of them one load from a column. The fourth slot of a row, and the centre, are not
 * moves.
 */
#ifndef HS_PLAN_ASTAR_MOVES_H
#define HS_PLAN_ASTAR_MOVES_H

#include <stdint.h>

#include "plan/grid.h"

enum {
    /* 396 / 280 and 485 / 280 exceed the roots of 2 and 3 by 5.1e-5 and 5.3e-5 of their values. */
    HS_LENGTH_1 = 280,
    HS_LENGTH_2 = 396,
    HS_LENGTH_3 = 485,
    HS_PENALTY_SCALE = 16,

    HS_MOVE_SLOTS = 36,
    HS_MOVE_NONE = 17, /* the centre */
    HS_SLOT_BITS = 6,
    HS_EXPAND_BATCH = 16, /* cells expanded together, so that their loads overlap */
};

/* Divides a grid index exactly: index * multiplier >> shift. */
struct hs_divisor {
    uint32_t multiplier;
    int shift;
};

/* A grid index above HS_SLOT_BITS, and below them the slot of the move that entered that cell. */
typedef uint32_t hs_arrival;

static inline uint32_t hs_arrival_index(hs_arrival arrival)
{
    return arrival >> HS_SLOT_BITS;
}

static inline uint8_t hs_arrival_slot(hs_arrival arrival)
{
    return arrival & ((1U << HS_SLOT_BITS) - 1);
}

/* The moves that carry on from another: along some or all of its axes, and the same way. */
struct hs_onward {
    hs_arrival arrival[8]; /* 1, 3 or 7 of them, from index 0 */
    int count;
};

/* Costs are in units of 1 / (HS_LENGTH_1 * HS_PENALTY_SCALE) of a cell. */
struct hs_moves {
    int32_t offset[HS_MOVE_SLOTS]; /* in hs_grid_index() */
    int32_t length[HS_MOVE_SLOTS]; /* the cost of each point of penalty */
    int32_t base_cost[HS_MOVE_SLOTS];
    hs_arrival arrival[HS_MOVE_SLOTS]; /* from index 0 */
    struct hs_onward onward[HS_MOVE_SLOTS];

    int32_t stride_x, stride_y;
    struct hs_divisor by_stride_x, by_stride_y;
    struct hs_cell target; /* counted from the border */
    int32_t climb_cost;

    uint8_t set_bits[256][8]; /* the numbers of each byte's set bits, for packing vector lanes */
};

/* Once for a size of grid. */
void hs_moves_init(struct hs_moves *moves, const struct hs_grid *grid);

/* Before each search. */
void hs_moves_aim(struct hs_moves *moves, struct hs_cell target, int climb_penalty);

static inline int32_t hs_move_cost(const struct hs_moves *moves, int slot, uint8_t penalty)
{
    return moves->base_cost[slot] + moves->length[slot] * penalty;
}

/* Where a move leads. */
static inline struct hs_cell hs_move_from(struct hs_cell cell, int slot)
{
    return (struct hs_cell){cell.x + slot / 12 - 1, cell.y + slot / 4 % 3 - 1,
                            cell.z + slot % 4 - 1};
}

/* From a bit for each slot whose cell is blocked, a bit for each slot that is a legal move. */
static inline uint64_t hs_moves_unobstructed(uint64_t blocked)
{
    const uint64_t no_dz = 0x222222222U;
    const uint64_t no_dy = 0x0f00f00f0U;
    const uint64_t no_dx = 0x000fff000U;
    const uint64_t moves = 0x777757777U;

    /* A blocked cell is in the box of each move that goes as it does, and along more axes too. */
    blocked |= (blocked & no_dz) << 1 | (blocked & no_dz) >> 1;
    blocked |= (blocked & no_dy) << 4 | (blocked & no_dy) >> 4;
    blocked |= (blocked & no_dx) << 12 | (blocked & no_dx) >> 12;
    return moves & ~blocked;
}

/* A bit for each legal move from the cell whose byte `cost` points to. */
uint64_t hs_moves_legal(const struct hs_moves *moves, const uint8_t *cost);

/* The cost from a cell to the target through an empty grid, which never exceeds the true one. */
int32_t hs_moves_estimate(const struct hs_moves *moves, int32_t index);

/* The cells to which an expansion found a cheaper way, in order. A cell may be there twice. */
struct hs_improved {
    hs_arrival arrival[HS_EXPAND_BATCH * HS_MOVE_SLOTS];
    int32_t estimate[HS_EXPAND_BATCH * HS_MOVE_SLOTS];
    int count;
};

/*
 * Expands cells that are not rough, by the onward moves only. With one cost all around, any other
 * neighbour is reached from the previous cell for less, or for the same by a shorter last move.
 * Lowers `best` where a move is a cheaper way, and starts `improved` afresh, without estimates.
 * `costs` and `best` go by grid index.
 */
void hs_expand_onward(const struct hs_moves *moves, const uint8_t *costs, int32_t *best,
                      const hs_arrival *cells, int count, struct hs_improved *improved);

/*
 * Expands any cells in turn, by every legal move. Adds to `improved`, then fills in all of its
 * estimates. It has room for HS_EXPAND_BATCH cells expanded by this and hs_expand_onward together.
 */
typedef void hs_expand_fn(const struct hs_moves *moves, const uint8_t *costs, int32_t *best,
                          const int32_t *cells, int count, struct hs_improved *improved);

hs_expand_fn hs_expand_plain;
#if defined(__x86_64__)
hs_expand_fn hs_expand_avx2;
#endif

/* The fastest kernel that this processor runs. All give the same results. */
hs_expand_fn *hs_expand_select(void);

#endif
