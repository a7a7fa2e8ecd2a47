#include "plan/astar_moves.h"

void hs_moves_init(struct hs_moves *moves, const struct hs_grid *grid, int climb_penalty)
{
    static const int32_t length_by_axes[] = {0, HS_LENGTH_1, HS_LENGTH_2, HS_LENGTH_3};
    for (int slot = 0; slot < HS_MOVE_SLOTS; slot++) {
        struct hs_cell step = hs_move_from((struct hs_cell){0, 0, 0}, slot);
        int32_t length = length_by_axes[(step.x != 0) + (step.y != 0) + (step.z != 0)];
        int32_t climb_cost = step.z != 0 ? climb_penalty * HS_LENGTH_1 : 0;
        moves->offset[slot] = step.x * grid->stride_x + step.y * grid->stride_y + step.z;
        moves->length[slot] = length;
        moves->base_cost[slot] = length * HS_PENALTY_SCALE + climb_cost;
    }
}

uint64_t hs_moves_legal(const struct hs_moves *moves, const uint8_t *cost)
{
    uint64_t blocked = 0;
    for (int slot = 0; slot < HS_MOVE_SLOTS; slot++) {
        blocked |= (uint64_t)(cost[moves->offset[slot]] > HS_GRID_MAX_PENALTY) << slot;
    }
    return hs_moves_unobstructed(blocked);
}

int hs_relax_plain(const struct hs_moves *moves, const uint8_t *costs, int32_t *best,
                   const int32_t *cells, int count, int32_t *improved)
{
    int improved_count = 0;
    for (int i = 0; i < count; i++) {
        int32_t from = cells[i];
        int32_t so_far = best[from];
        for (uint64_t legal = hs_moves_legal(moves, &costs[from]); legal != 0; legal &= legal - 1) {
            int slot = __builtin_ctzll(legal);
            int32_t to = from + moves->offset[slot];
            int32_t offer = so_far + hs_move_cost(moves, slot, costs[to]);
            if (offer < best[to]) {
                best[to] = offer;
                improved[improved_count++] = to;
            }
        }
    }
    return improved_count;
}

hs_relax_fn *hs_relax_select(void)
{
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2")) {
        return hs_relax_avx2;
    }
#endif
    return hs_relax_plain;
}
