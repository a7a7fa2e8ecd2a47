#include "plan/astar_moves.h"

#include <stdlib.h>

_Static_assert(HS_GRID_MAX_CELLS - 1 <= UINT32_MAX >> HS_SLOT_BITS, "an index fits an arrival");

/* Exact for any index below HS_GRID_MAX_CELLS, as the rounding adds less than 1 / value to it. */
static struct hs_divisor make_divisor(int value)
{
    int shift = __builtin_ctz(HS_GRID_MAX_CELLS) + 32 - __builtin_clz((unsigned)value);
    return (struct hs_divisor){(uint32_t)((UINT64_C(1) << shift) / (uint64_t)value + 1), shift};
}

static int32_t divide(int32_t index, struct hs_divisor divisor)
{
    return (int32_t)((uint64_t)index * divisor.multiplier >> divisor.shift);
}

static bool carries_on(int slot, int next_slot)
{
    struct hs_cell step = hs_move_from((struct hs_cell){0, 0, 0}, slot);
    struct hs_cell next = hs_move_from((struct hs_cell){0, 0, 0}, next_slot);
    return (next.x == 0 || next.x == step.x) && (next.y == 0 || next.y == step.y) &&
           (next.z == 0 || next.z == step.z) && next_slot != HS_MOVE_NONE;
}

void hs_moves_init(struct hs_moves *moves, const struct hs_grid *grid)
{
    static const int32_t length_by_axes[] = {0, HS_LENGTH_1, HS_LENGTH_2, HS_LENGTH_3};
    *moves = (struct hs_moves){
        .stride_x = grid->stride_x,
        .stride_y = grid->stride_y,
        .by_stride_x = make_divisor(grid->stride_x),
        .by_stride_y = make_divisor(grid->stride_y),
    };
    for (int slot = 0; slot < HS_MOVE_SLOTS; slot++) {
        struct hs_cell step = hs_move_from((struct hs_cell){0, 0, 0}, slot);
        moves->offset[slot] = step.x * grid->stride_x + step.y * grid->stride_y + step.z;
        moves->length[slot] = length_by_axes[(step.x != 0) + (step.y != 0) + (step.z != 0)];
        moves->arrival[slot] = (uint32_t)moves->offset[slot] << HS_SLOT_BITS | (uint32_t)slot;
    }
    for (int slot = 0; slot < HS_MOVE_SLOTS; slot++) {
        struct hs_onward *onward = &moves->onward[slot];
        for (int next = 0; next < HS_MOVE_SLOTS; next++) {
            if (carries_on(slot, next)) {
                onward->arrival[onward->count++] = moves->arrival[next];
            }
        }
    }
    for (unsigned byte = 0; byte < 256; byte++) {
        uint8_t *number = moves->set_bits[byte];
        for (unsigned bits = byte; bits != 0; bits &= bits - 1) {
            *number++ = (uint8_t)__builtin_ctz(bits);
        }
    }
}

void hs_moves_aim(struct hs_moves *moves, struct hs_cell target, int climb_penalty)
{
    moves->target = (struct hs_cell){target.x + 1, target.y + 1, target.z + 1};
    moves->climb_cost = climb_penalty * HS_LENGTH_1;
    for (int slot = 0; slot < HS_MOVE_SLOTS; slot++) {
        bool climbs = hs_move_from((struct hs_cell){0, 0, 0}, slot).z != 0;
        moves->base_cost[slot] =
            moves->length[slot] * HS_PENALTY_SCALE + (climbs ? moves->climb_cost : 0);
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

int32_t hs_moves_estimate(const struct hs_moves *moves, int32_t index)
{
    int32_t x = divide(index, moves->by_stride_x);
    int32_t in_slab = index - x * moves->stride_x;
    int32_t y = divide(in_slab, moves->by_stride_y);
    int32_t z = in_slab - y * moves->stride_y;
    int32_t dx = abs(x - moves->target.x);
    int32_t dy = abs(y - moves->target.y);
    int32_t dz = abs(z - moves->target.z);

    int32_t wide = dx > dy ? dx : dy;
    int32_t narrow = dx < dy ? dx : dy;
    int32_t longest = wide > dz ? wide : dz;
    int32_t shortest = narrow < dz ? narrow : dz;
    int32_t middle = dx + dy + dz - longest - shortest;
    int32_t length = HS_LENGTH_1 * longest + (HS_LENGTH_2 - HS_LENGTH_1) * middle +
                     (HS_LENGTH_3 - HS_LENGTH_2) * shortest;
    return length * HS_PENALTY_SCALE + dz * moves->climb_cost;
}

/* Two flat loops, since a branch on the number of moves or on their success is often mispredicted.
 */
void hs_expand_onward(const struct hs_moves *restrict moves, const uint8_t *costs, int32_t *best,
                      const hs_arrival *cells, int count, struct hs_improved *restrict improved)
{
    hs_arrival *end = improved->arrival;
    for (int i = 0; i < count; i++) {
        const struct hs_onward *onward = &moves->onward[hs_arrival_slot(cells[i])];
        hs_arrival origin = hs_arrival_index(cells[i]) << HS_SLOT_BITS;
        for (int j = 0; j < 8; j++) {
            end[j] = origin + onward->arrival[j];
        }
        end += onward->count;
    }

    int found = 0;
    for (const hs_arrival *tried = improved->arrival; tried < end; tried++) {
        int32_t to = (int32_t)hs_arrival_index(*tried);
        int slot = hs_arrival_slot(*tried);
        int32_t known = best[to];
        int32_t offer = best[to - moves->offset[slot]] + hs_move_cost(moves, slot, costs[to]);
        offer |= -(costs[to] > HS_GRID_MAX_PENALTY) & INT32_MAX; /* only the border can be */
        best[to] = offer < known ? offer : known;
        improved->arrival[found] = *tried;
        found += offer < known;
    }
    improved->count = found;
}

void hs_expand_plain(const struct hs_moves *moves, const uint8_t *costs, int32_t *best,
                     const int32_t *cells, int count, struct hs_improved *improved)
{
    int found = improved->count;
    for (int i = 0; i < count; i++) {
        int32_t from = cells[i];
        int32_t so_far = best[from];
        for (uint64_t legal = hs_moves_legal(moves, &costs[from]); legal != 0; legal &= legal - 1) {
            int slot = __builtin_ctzll(legal);
            int32_t to = from + moves->offset[slot];
            int32_t offer = so_far + hs_move_cost(moves, slot, costs[to]);
            if (offer < best[to]) {
                best[to] = offer;
                improved->arrival[found++] = (uint32_t)to << HS_SLOT_BITS | (uint32_t)slot;
            }
        }
    }
    for (int i = 0; i < found; i++) {
        improved->estimate[i] =
            hs_moves_estimate(moves, (int32_t)hs_arrival_index(improved->arrival[i]));
    }
    improved->count = found;
}

hs_expand_fn *hs_expand_select(void)
{
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2")) {
        return hs_expand_avx2;
    }
#endif
    return hs_expand_plain;
}
