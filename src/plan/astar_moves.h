/*
 * The 26 moves: which are legal, what they cost, and the kernel that tries them all from a cell.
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
};

/* By slot. Costs are in units of 1 / (HS_LENGTH_1 * HS_PENALTY_SCALE) of a cell. */
struct hs_moves {
    int32_t offset[HS_MOVE_SLOTS]; /* in hs_grid_index() */
    int32_t length[HS_MOVE_SLOTS]; /* the cost of each point of penalty */
    int32_t base_cost[HS_MOVE_SLOTS];
};

void hs_moves_init(struct hs_moves *moves, const struct hs_grid *grid, int climb_penalty);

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

/*
 * Expands `count` cells in turn: wherever a legal move is a cheaper way to a neighbour, lowers the
 * neighbour's `best` and appends its index to `improved`, in slot order. Returns how many it
 * appended. `improved` needs room for HS_MOVE_SLOTS a cell. `costs` and `best` go by grid index.
 */
typedef int hs_relax_fn(const struct hs_moves *moves, const uint8_t *costs, int32_t *best,
                        const int32_t *cells, int count, int32_t *improved);

hs_relax_fn hs_relax_plain;
#if defined(__x86_64__)
hs_relax_fn hs_relax_avx2;
#endif

/* The fastest kernel that this processor runs. All give the same results. */
hs_relax_fn *hs_relax_select(void);

#endif
