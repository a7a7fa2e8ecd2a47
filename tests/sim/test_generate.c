#include <string.h>

#include "sim/generate.h"
#include "tests/support/check.h"

#define SEEDS 20
#define CLEARANCE_M 0.6
#define CELL_M 0.2

/* A level sheet of cells at the start's height, with a cell at the start. */
struct sheet {
    hs_vec3 origin;
    int columns, rows;
};

static hs_vec3 cell_centre(const struct sheet *sheet, int cell)
{
    int row = cell / sheet->columns;
    return hs_advance(sheet->origin, (hs_vec3){cell % sheet->columns, row, 0}, CELL_M);
}

/*
 * The length of a way along the sheet's axes, or infinity. Each cell is half a step clearer than
 * asked, so all that lies between two cells is clear too.
 */
static double flood(const struct hs_scene *scene, double clearance_m)
{
    struct hs_box bounds = hs_world_bounds(scene->world);
    int start_column = (int)((scene->start.x - bounds.min.x) / CELL_M);
    int start_row = (int)((scene->start.y - bounds.min.y) / CELL_M);
    struct sheet sheet = {
        .origin = hs_advance(scene->start, (hs_vec3){start_column, start_row, 0}, -CELL_M),
        .columns = (int)((bounds.max.x - bounds.min.x) / CELL_M),
        .rows = (int)((bounds.max.y - bounds.min.y) / CELL_M),
    };
    int cells = sheet.columns * sheet.rows;
    int *steps = test_calloc((size_t)cells, sizeof *steps);
    int *queue = test_calloc((size_t)cells, sizeof *queue);
    queue[0] = start_column + start_row * sheet.columns;
    steps[queue[0]] = 1;
    double needed_m = clearance_m + CELL_M / 2;
    double length_m = INFINITY;
    for (int next = 0, queued = 1; next < queued && isinf(length_m); next++) {
        int cell = queue[next];
        hs_vec3 centre = cell_centre(&sheet, cell);
        int column = cell % sheet.columns;
        if (column == 0 || column == sheet.columns - 1 ||
            hs_world_clearance(scene->world, centre, needed_m) < needed_m) {
            continue;
        }
        if (hs_distance(centre, scene->goal) < CELL_M) {
            length_m = steps[cell] * CELL_M;
        }
        const int around[] = {cell - 1, cell + 1, cell - sheet.columns, cell + sheet.columns};
        for (int i = 0; i < 4; i++) {
            if (around[i] >= 0 && around[i] < cells && steps[around[i]] == 0) {
                steps[around[i]] = steps[cell] + 1;
                queue[queued++] = around[i];
            }
        }
    }
    test_free(steps);
    test_free(queue);
    return length_m;
}

static double least_clearance(const struct hs_world *world, hs_vec3 from, hs_vec3 to)
{
    double least_m = 1;
    for (int step = 0; step <= 2000; step++) {
        least_m = hs_world_clearance(world, hs_lerp(from, to, step / 2000.0), least_m);
    }
    return least_m;
}

static void check_scene(const struct hs_scene *scene)
{
    assert_between(scene->floor_m, CLEARANCE_M, scene->ceiling_m - 1);
    assert_between(scene->start.z, scene->floor_m, scene->ceiling_m);
    assert_between(scene->goal.z, scene->floor_m, scene->ceiling_m);
    assert_between(hs_world_clearance(scene->world, scene->start, 2), 1, 2);
    assert_between(hs_world_clearance(scene->world, scene->goal, 2), 1, 2);
    assert_between(least_clearance(scene->world, scene->start, scene->goal), 0, 0.02);
}

static void check_seeds(const char *kind, double min_apart_m, double max_apart_m, double min_way_m)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        struct hs_error error;
        struct hs_scene scene;
        assert_true(hs_generate(kind, seed, &scene, &error));
        check_scene(&scene);
        assert_between(hs_distance(scene.start, scene.goal), min_apart_m, max_apart_m);
        assert_between(flood(&scene, CLEARANCE_M), min_way_m, 250);
        hs_world_destroy(scene.world);
    }
}

static void every_forest_can_be_crossed_but_not_straight(void **state)
{
    (void)state;
    check_seeds("forest", 40, 41, 40);
}

static void every_city_can_be_crossed_but_not_straight(void **state)
{
    (void)state;
    check_seeds("city", 55, 85, 60);
}

static void every_maze_has_a_winding_way_through(void **state)
{
    (void)state;
    check_seeds("maze", 17, 18, 26);
}

static void every_trap_has_a_long_way_round(void **state)
{
    (void)state;
    check_seeds("trap", 6, 32, 25);
}

static void a_maze_is_enclosed_and_its_corridors_are_narrow(void **state)
{
    (void)state;
    struct hs_error error;
    struct hs_scene scene;
    assert_true(hs_generate("maze", 1, &scene, &error));
    assert_true(isinf(flood(&scene, 1.1)));
    scene.goal = (hs_vec3){-8, -8, scene.start.z};
    assert_true(isinf(flood(&scene, 0.05)));
    hs_world_destroy(scene.world);
}

static const char *const KINDS[] = {"forest", "city", "maze", "trap"};

static struct hs_points surface_of(const char *kind, uint64_t seed, struct hs_scene *scene)
{
    struct hs_error error;
    struct hs_points points;
    assert_true(hs_generate(kind, seed, scene, &error));
    assert_true(hs_world_surface_points(scene->world, &points, &error));
    return points;
}

static void the_ground_reaches_well_past_obstacles_that_top_the_band(void **state)
{
    (void)state;
    for (size_t kind = 0; kind < 4; kind++) {
        struct hs_scene scene;
        struct hs_points points = surface_of(KINDS[kind], 3, &scene);
        struct hs_box built = {scene.start, scene.start};
        for (size_t i = 0; i < points.count; i++) {
            hs_vec3 point = points.xyz[i];
            if (point.z > 0) {
                built = (struct hs_box){hs_lower(built.min, point), hs_upper(built.max, point)};
            }

            /* What reaches the band's top goes on, so there is no ledge to be tempted over. */
            if (kind > 0 && point.z > 0 && point.z < scene.ceiling_m) {
                point.z = scene.ceiling_m + 1;
                assert_true(hs_world_clearance(scene.world, point, 0.01) == 0);
            }
        }
        hs_vec3 south_west = {built.min.x - 12, built.min.y - 12, 0.5};
        hs_vec3 north_east = {built.max.x + 12, built.max.y + 12, 0.5};
        assert_near(hs_world_clearance(scene.world, south_west, 1), 0.5, 1e-9);
        assert_near(hs_world_clearance(scene.world, north_east, 1), 0.5, 1e-9);
        assert_true(built.max.z > scene.ceiling_m + 1);
        hs_points_free(&points);
        hs_world_destroy(scene.world);
    }
}

static void the_seed_decides_the_world(void **state)
{
    (void)state;
    for (size_t kind = 0; kind < 4; kind++) {
        struct hs_scene scenes[3];
        struct hs_points points[3];
        for (uint64_t i = 0; i < 3; i++) {
            points[i] = surface_of(KINDS[kind], i / 2, &scenes[i]);
        }
        assert_int_equal(points[0].count, points[1].count);
        assert_memory_equal(points[0].xyz, points[1].xyz, points[0].count * sizeof(hs_vec3));
        assert_at(scenes[0].goal, scenes[1].goal, 0);
        assert_int_not_equal(points[0].count, points[2].count);
        for (size_t i = 0; i < 3; i++) {
            hs_points_free(&points[i]);
            hs_world_destroy(scenes[i].world);
        }
    }
}

static void an_unknown_kind_is_refused_with_the_choices(void **state)
{
    (void)state;
    struct hs_error error;
    struct hs_scene scene;
    assert_false(hs_generator_exists("jungle"));
    assert_false(hs_generate("jungle", 1, &scene, &error));
    assert_null(scene.world);
    for (size_t kind = 0; kind < 4; kind++) {
        assert_true(hs_generator_exists(KINDS[kind]));
        assert_non_null(strstr(error.text, KINDS[kind]));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_forest_can_be_crossed_but_not_straight),
        cmocka_unit_test(every_city_can_be_crossed_but_not_straight),
        cmocka_unit_test(every_maze_has_a_winding_way_through),
        cmocka_unit_test(every_trap_has_a_long_way_round),
        cmocka_unit_test(a_maze_is_enclosed_and_its_corridors_are_narrow),
        cmocka_unit_test(the_ground_reaches_well_past_obstacles_that_top_the_band),
        cmocka_unit_test(the_seed_decides_the_world),
        cmocka_unit_test(an_unknown_kind_is_refused_with_the_choices),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
