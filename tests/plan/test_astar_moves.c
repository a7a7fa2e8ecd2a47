#include "plan/astar_moves.h"

#include <stdlib.h>
#include <string.h>

#include "geom/random.h"
#include "tests/support/check.h"
#include "tests/support/grid_oracle.h"

static const double UNITS_PER_CELL = HS_LENGTH_1 * HS_PENALTY_SCALE;

static struct hs_cell random_cell(const struct hs_grid *grid, struct hs_random *random)
{
    int x = hs_random_below(random, grid->nx);
    int y = hs_random_below(random, grid->ny);
    int z = hs_random_below(random, grid->nz);
    return (struct hs_cell){x, y, z};
}

/* One cell in eight is blocked, by any byte that means so. */
static struct hs_grid *random_grid(struct hs_arena *arena, struct hs_random *random)
{
    int nx = 1 + hs_random_below(random, 9);
    int ny = 1 + hs_random_below(random, 9);
    int nz = 1 + hs_random_below(random, 9);
    struct hs_grid *grid = hs_grid_create(arena, nx, ny, nz);
    assert_non_null(grid);
    for (int i = 0; i < nx * ny * nz; i++) {
        bool blocked = hs_random_below(random, 8) == 0;
        hs_grid_column(grid, i / nz / ny, i / nz % ny)[i % nz] =
            (uint8_t)(blocked ? 64 + hs_random_below(random, 192) : hs_random_below(random, 64));
    }
    return grid;
}

static void legal_moves_and_their_costs_match_the_oracle(void **state)
{
    (void)state;
    struct hs_random random = {1};
    for (int round = 0; round < 2000; round++) {
        struct hs_arena arena = {0};
        struct hs_grid *grid = random_grid(&arena, &random);
        struct hs_cell from = random_cell(grid, &random);
        int climb_penalty = hs_random_below(&random, 256);
        struct hs_moves moves;
        hs_moves_init(&moves, grid);
        hs_moves_aim(&moves, from, climb_penalty);

        uint64_t legal = hs_moves_legal(&moves, &grid->costs[hs_grid_index(grid, from)]);
        for (int slot = 0; slot < HS_MOVE_SLOTS; slot++) {
            struct hs_cell to = hs_move_from(from, slot);
            double expected = hs_oracle_move_cost(grid, from, to, climb_penalty);
            assert_int_equal(legal >> slot & 1, isfinite(expected) != 0);
            if (isfinite(expected)) {
                assert_near(hs_move_cost(&moves, slot, hs_grid_cost(grid, to)) / UNITS_PER_CELL,
                            expected, 6e-5 * expected);
            }
        }
        hs_arena_release(&arena);
    }
}

/* The estimate reads only strides, so the largest grids need no memory here. */
static void the_estimate_is_the_octile_distance_on_grids_of_every_shape(void **state)
{
    (void)state;
    const struct hs_cell sizes[] = {{1, 1, 1},       {31, 31, 31},    {250, 510, 511},
                                    {8192, 4090, 1}, {1, 2700, 8192}, {8192, 1, 4000}};
    struct hs_random random = {2};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        struct hs_grid grid = {.nx = sizes[i].x, .ny = sizes[i].y, .nz = sizes[i].z};
        grid.stride_y = grid.nz + 1;
        grid.stride_x = grid.stride_y * (grid.ny + 1);
        struct hs_moves moves;
        hs_moves_init(&moves, &grid);
        struct hs_cell from = {grid.nx - 1, grid.ny - 1, grid.nz - 1};
        for (int round = 0; round < 5000; round++, from = random_cell(&grid, &random)) {
            struct hs_cell to = random_cell(&grid, &random);
            hs_moves_aim(&moves, to, 255);
            hs_vec3 apart = {abs(from.x - to.x), abs(from.y - to.y), abs(from.z - to.z)};
            double longest = hs_max(hs_max(apart.x, apart.y), apart.z);
            double shortest = hs_min(hs_min(apart.x, apart.y), apart.z);
            double middle = apart.x + apart.y + apart.z - longest - shortest;
            double length = HS_LENGTH_3 * shortest + HS_LENGTH_2 * (middle - shortest) +
                            HS_LENGTH_1 * (longest - middle);
            assert_near(hs_moves_estimate(&moves, hs_grid_index(&grid, from)),
                        HS_PENALTY_SCALE * length + 255 * HS_LENGTH_1 * apart.z, 0);
        }
    }
}

static void the_selected_kernel_equals_its_plain_twin(void **state)
{
    (void)state;
    struct hs_random random = {3};
    for (int round = 0; round < 3000; round++) {
        struct hs_arena arena = {0};
        struct hs_grid *grid = random_grid(&arena, &random);
        struct hs_moves moves;
        hs_moves_init(&moves, grid);
        hs_moves_aim(&moves, random_cell(grid, &random), round % 256);

        size_t best_bytes = (size_t)grid->index_count * sizeof(int32_t);
        int32_t *plain_best = hs_arena_alloc(&arena, 1, best_bytes);
        int32_t *tuned_best = hs_arena_alloc(&arena, 1, best_bytes);
        for (int i = 0; i < grid->index_count; i++) {
            plain_best[i] = tuned_best[i] = hs_random_below(&random, 200000);
        }
        int32_t cells[HS_EXPAND_BATCH];
        int count = round % (HS_EXPAND_BATCH + 1);
        for (int i = 0; i < count; i++) {
            cells[i] = hs_grid_index(grid, random_cell(grid, &random));
        }

        struct hs_improved plain = {0};
        struct hs_improved tuned = {0};
        hs_expand_plain(&moves, grid->costs, plain_best, cells, count, &plain);
        hs_expand_select()(&moves, grid->costs, tuned_best, cells, count, &tuned);
        assert_int_equal(tuned.count, plain.count);
        assert_memory_equal(tuned.arrival, plain.arrival, (size_t)plain.count * sizeof(int32_t));
        assert_memory_equal(tuned.estimate, plain.estimate, (size_t)plain.count * sizeof(int32_t));
        assert_int_equal(memcmp(tuned_best, plain_best, best_bytes), 0);
        hs_arena_release(&arena);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(legal_moves_and_their_costs_match_the_oracle),
        cmocka_unit_test(the_estimate_is_the_octile_distance_on_grids_of_every_shape),
        cmocka_unit_test(the_selected_kernel_equals_its_plain_twin),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
