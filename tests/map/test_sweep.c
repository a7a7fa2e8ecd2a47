#include "map/sweep.h"
#include "tests/map/voxels.h"

enum {
    CUBES = 150
};

#define VOXEL_M 0.1
#define TOUCH_M 1.01e-4

/* The same scattered cubes, as the hit layer and as holes in the free layer. */
struct scatter {
    struct hs_arena arena;
    struct hs_map map;
    hs_vec3 centres[CUBES];
    struct hs_box bounds;
};

static void scatter_cubes(struct scatter *scatter, hs_vec3 site, struct hs_random *random)
{
    scatter->arena = (struct hs_arena){0};
    scatter->map = map_around(&scatter->arena, site);
    struct hs_map *map = &scatter->map;
    memset(map->layers[HS_LAYER_FREE], 0xff, hs_extent_columns(&map->extent) * sizeof(uint64_t));
    for (int index = 0; index < CUBES; index++) {
        int number = hs_random_below(random, voxel_count(&map->extent));
        struct hs_voxel voxel = voxel_number(&map->extent, number);
        voxel_set(map, HS_LAYER_HIT, voxel, true);
        voxel_set(map, HS_LAYER_FREE, voxel, false);
        scatter->centres[index] = hs_voxel_centre(voxel, VOXEL_M);
    }
    hs_vec3 corner = hs_voxel_corner(map->extent.origin, VOXEL_M);
    scatter->bounds = (struct hs_box){corner, hs_advance(corner, (hs_vec3){1, 1, 1}, 6.4)};
}

static double gap_to_cube_m(hs_vec3 centre, hs_vec3 point)
{
    struct hs_box cube = hs_box_around(centre, centre, VOXEL_M / 2);
    return hs_distance(hs_box_nearest(&cube, point), point);
}

static double gap_m(const struct scatter *scatter, bool walled, hs_vec3 point)
{
    double least_m = HUGE_VAL;
    if (walled) {
        hs_vec3 walls =
            hs_lower(hs_sub(point, scatter->bounds.min), hs_sub(scatter->bounds.max, point));
        least_m = hs_max(hs_min(hs_min(walls.x, walls.y), walls.z), 0);
    }
    for (int index = 0; index < CUBES; index++) {
        least_m = hs_min(least_m, gap_to_cube_m(scatter->centres[index], point));
    }
    return least_m;
}

static struct hs_solids solids_of(const struct scatter *scatter, bool walled)
{
    return walled ? hs_solids_not_free(&scatter->map) : hs_solids_hit(&scatter->map);
}

/* Returns whether the ball was stopped. */
static bool check_sweep(const struct scatter *scatter, bool walled, hs_vec3 from, hs_vec3 to,
                        double radius_m)
{
    struct hs_solids solids = solids_of(scatter, walled);
    struct hs_contact contact = hs_sweep(&solids, from, to, radius_m);
    hs_vec3 end = hs_advance(from, hs_unit(hs_sub(to, from)), contact.distance_m);
    for (int sample = 0; sample <= 200; sample++) {
        assert_true(gap_m(scatter, walled, hs_lerp(from, end, sample / 200.0)) > radius_m - 1e-7);
    }
    if (contact.touched) {
        assert_between(contact.distance_m, 0, hs_distance(from, to));
        assert_near(gap_to_cube_m(contact.voxel, end), radius_m, TOUCH_M);
        assert_false(hs_map_has(&scatter->map, HS_LAYER_FREE, contact.voxel));
    } else {
        assert_at(end, to, 1e-7);
    }
    return contact.touched;
}

static void a_ball_stops_at_its_first_touch_and_not_before(void **state)
{
    (void)state;
    struct hs_random random = {1};
    int sweeps = 0;
    int touches = 0;
    for (int site = 0; site < 6; site++) {
        struct scatter scatter;
        scatter_cubes(&scatter, some_site(site), &random);
        bool walled = site >= 3;
        for (int trial = 0; trial < 900; trial++) {
            hs_vec3 from = random_near(&random, some_site(site), 3.5);
            hs_vec3 end = random_near(&random, from, 3);
            const hs_vec3 ends[] = {
                end, {end.x, end.y, from.z}, {from.x, from.y, end.z}, {end.x, from.y, from.z}};
            double radius_m = hs_random_between(&random, 0.01, trial % 5 ? 0.5 : 1.1);
            if (gap_m(&scatter, walled, from) > radius_m + TOUCH_M) {
                touches += check_sweep(&scatter, walled, from, ends[trial % 4], radius_m);
                sweeps++;
            }
        }
        hs_arena_release(&scatter.arena);
    }
    assert_between(touches, 500, sweeps - 500);
}

static void the_nearest_solid_is_the_nearest_of_all(void **state)
{
    (void)state;
    struct hs_random random = {2};
    for (int site = 0; site < 6; site++) {
        struct scatter scatter;
        scatter_cubes(&scatter, some_site(site), &random);
        struct hs_solids solids = solids_of(&scatter, site >= 3);
        for (int trial = 0; trial < 1500; trial++) {
            hs_vec3 point = random_near(&random, some_site(site), 4);
            double limit_m = hs_random_between(&random, 0.01, trial % 50 ? 0.8 : 2.8);
            double expected_m = gap_m(&scatter, site >= 3, point);
            struct hs_contact contact = hs_nearest_solid(&solids, point, limit_m);
            assert_int_equal(contact.touched, expected_m < limit_m);
            assert_near(contact.distance_m, hs_min(expected_m, limit_m), 1e-7);
            if (contact.touched) {
                assert_near(gap_to_cube_m(contact.voxel, point), expected_m, 1e-7);
            }
        }
        hs_arena_release(&scatter.arena);
    }
}

static void a_ball_that_overlaps_a_cube_may_only_move_away(void **state)
{
    (void)state;
    struct hs_arena arena = {0};
    struct hs_map map = map_around(&arena, some_site(0));
    voxel_set(&map, HS_LAYER_HIT, (struct hs_voxel){2, 0, 0}, true);
    struct hs_solids solids = hs_solids_hit(&map);
    const hs_vec3 from = {0, 0.05, 0.05};
    assert_false(hs_sweep(&solids, from, (hs_vec3){-1, 0.3, 0}, 0.35).touched);
    assert_false(hs_sweep(&solids, from, from, 0.35).touched);
    struct hs_contact contact = hs_sweep(&solids, from, (hs_vec3){0.1, 1, 0}, 0.35);
    assert_true(contact.touched);
    assert_near(contact.distance_m, 0, 0);

    const hs_vec3 inside = {0.25, 0.05, 0.05};
    assert_true(hs_sweep(&solids, inside, from, 0.35).touched);
    hs_arena_release(&arena);
}

static void a_ball_passes_a_gap_a_millimetre_wider_than_itself_and_no_narrower_one(void **state)
{
    (void)state;
    struct hs_arena arena = {0};
    struct hs_map map = map_around(&arena, some_site(0));
    voxel_set(&map, HS_LAYER_HIT, (struct hs_voxel){0, 3, 0}, true);
    voxel_set(&map, HS_LAYER_HIT, (struct hs_voxel){0, -4, 0}, true);
    struct hs_solids solids = hs_solids_hit(&map);
    const hs_vec3 from = {-50, 0, 0.05};
    const hs_vec3 to = {50, 0, 0.05};
    assert_false(hs_sweep(&solids, from, to, 0.2995).touched);
    assert_true(hs_sweep(&solids, from, to, 0.30001).touched);
    hs_arena_release(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_ball_stops_at_its_first_touch_and_not_before),
        cmocka_unit_test(the_nearest_solid_is_the_nearest_of_all),
        cmocka_unit_test(a_ball_that_overlaps_a_cube_may_only_move_away),
        cmocka_unit_test(a_ball_passes_a_gap_a_millimetre_wider_than_itself_and_no_narrower_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
