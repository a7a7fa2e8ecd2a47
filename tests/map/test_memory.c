#include "map/memory.h"
#include "tests/map/rig.h"
#include "tests/map/voxels.h"

enum {
    SPECKS = 600,
    MANY_BLOCKS = 4096,
};

struct speck {
    hs_vec3 centre;
    bool firm;
};

/* A memory, and a map that is written by hand. */
struct store {
    struct hs_arena arena;
    struct hs_map map;
    struct hs_memory_map *memory;
};

static struct store store_of(int blocks, double note_range_m)
{
    struct store store = {0};
    store.map = map_around(&store.arena, some_site(0));
    store.memory = hs_memory_map_create(&store.arena, RIG_VOXEL_M, blocks, note_range_m);
    assert_non_null(store.memory);
    return store;
}

/* Shows the memory a map that knows one voxel, in `layer`, and returns that voxel's centre. */
static hs_vec3 show(struct store *store, hs_vec3 point, enum hs_layer layer, hs_vec3 vehicle)
{
    struct hs_map *map = &store->map;
    struct hs_voxel voxel = hs_voxel_at(point, RIG_VOXEL_M);
    /* Anywhere in the map's height, which seldom lines up with the blocks. */
    int z = (voxel.z - (voxel.x * 7 & 56)) & -HS_TILE;
    map->extent.origin = (struct hs_voxel){(voxel.x - 20) & -HS_TILE, (voxel.y - 20) & -HS_TILE, z};
    for (enum hs_layer each = 0; each < HS_LAYER_COUNT; each++) {
        voxel_set(map, each, voxel, each == layer || (each >= HS_LAYER_HIT && each < layer));
    }
    hs_memory_map_absorb(store->memory, map, vehicle);
    for (enum hs_layer each = 0; each < HS_LAYER_COUNT; each++) {
        voxel_set(map, each, voxel, false);
    }
    return hs_voxel_centre(voxel, RIG_VOXEL_M);
}

static bool holds(const struct hs_memory_map *memory, hs_vec3 centre, bool firm_only)
{
    hs_vec3 nearest;
    return hs_memory_map_nearest(memory, centre, 0.01, firm_only, &nearest);
}

static void scatter(struct store *store, hs_vec3 site, struct hs_random *random,
                    struct speck *specks)
{
    for (int index = 0; index < SPECKS; index++) {
        /* In pairs, so that columns and blocks are shared. */
        hs_vec3 point = index % 2 ? specks[index - 1].centre : random_near(random, site, 5);
        point.z += hs_random_between(random, 0.1, 1);
        bool firm = hs_random_below(random, 2);
        hs_vec3 centre = show(store, point, firm ? HS_LAYER_FIRM : HS_LAYER_OCCUPIED, point);
        specks[index] = (struct speck){centre, firm};
    }
}

static double least_m(const struct speck *specks, hs_vec3 from, hs_vec3 to, bool firm_only,
                      double limit_m)
{
    for (const struct speck *speck = specks; speck < specks + SPECKS; speck++) {
        if (speck->firm || !firm_only) {
            limit_m = hs_min(limit_m, hs_segment_distance(from, to, speck->centre));
        }
    }
    return limit_m;
}

static void check_room(const struct store *store, const struct speck *specks, hs_vec3 from,
                       hs_vec3 to, double limit_m)
{
    double any_m = least_m(specks, from, to, false, limit_m);
    double firm_m = least_m(specks, from, to, true, limit_m);
    struct hs_room room = hs_memory_map_room(store->memory, from, to, limit_m, 0);
    assert_near(room.any_m, any_m, 1e-6);
    assert_near(room.firm_m, firm_m, 1e-6);
    if (any_m < limit_m) {
        assert_true(holds(store->memory, room.nearest, false));
        assert_near(hs_segment_distance(from, to, room.nearest), any_m, 1e-6);
    }

    /* Giving up early never hides that there is too little. */
    room = hs_memory_map_room(store->memory, from, to, limit_m, limit_m / 2);
    assert_int_equal(room.firm_m < limit_m / 2, firm_m < limit_m / 2);
    assert_true(firm_m < limit_m / 2 || fabs(room.any_m - any_m) < 1e-6);
}

static void the_room_around_a_segment_is_the_least_distance_to_any_voxel(void **state)
{
    (void)state;
    struct hs_random random = {1};
    for (int site = 0; site < 3; site++) {
        struct store store = store_of(MANY_BLOCKS, 100);
        struct speck specks[SPECKS];
        scatter(&store, some_site(site), &random, specks);
        for (int trial = 0; trial < 3000; trial++) {
            hs_vec3 from = random_near(&random, some_site(site), 6);
            hs_vec3 end = random_near(&random, from, trial % 7 ? 3 : 40);
            const hs_vec3 ends[] = {end,
                                    from,
                                    {from.x, from.y, end.z},
                                    {end.x, from.y, from.z},
                                    {from.x, end.y, from.z},
                                    {end.x, nextafter(from.y, 0), end.z}};
            check_room(&store, specks, from, ends[trial % 6],
                       hs_random_between(&random, 0.02, 1.5));
        }
        hs_arena_release(&store.arena);
    }
}

static void the_nearest_voxel_is_the_nearest_of_all(void **state)
{
    (void)state;
    struct hs_random random = {2};
    for (int site = 0; site < 3; site++) {
        struct store store = store_of(MANY_BLOCKS, 100);
        struct speck specks[SPECKS];
        scatter(&store, some_site(site), &random, specks);
        for (int trial = 0; trial < 3000; trial++) {
            hs_vec3 point = random_near(&random, some_site(site), 6);
            double limit_m = hs_random_between(&random, 0.05, 3);
            bool firm_only = trial % 2;
            double expected_m = least_m(specks, point, point, firm_only, limit_m);
            hs_vec3 nearest;
            bool found = hs_memory_map_nearest(store.memory, point, limit_m, firm_only, &nearest);
            assert_int_equal(found, expected_m < limit_m);
            if (found) {
                assert_near(hs_distance(nearest, point), expected_m, 1e-6);
                assert_true(holds(store.memory, nearest, firm_only));
            }
        }
        hs_arena_release(&store.arena);
    }
}

static void a_box_has_changed_if_anything_in_it_came_or_went(void **state)
{
    (void)state;
    struct hs_random random = {3};
    for (int site = 0; site < 3; site++) {
        struct store store = store_of(MANY_BLOCKS, 100);
        hs_vec3 centres[200];
        uint32_t versions[200];
        for (int index = 0; index < 200; index++) {
            versions[index] = hs_memory_map_version(store.memory);
            hs_vec3 point =
                index < 150 ? random_near(&random, some_site(site), 30) : centres[index - 150];
            centres[index] =
                show(&store, point, index < 150 ? HS_LAYER_FIRM : HS_LAYER_FREE, point);
            assert_true(hs_memory_map_version(store.memory) > versions[index]);
        }
        for (int trial = 0; trial < 3000; trial++) {
            hs_vec3 point =
                trial % 2 ? centres[trial % 200] : random_near(&random, some_site(site), 30);
            struct hs_box box =
                hs_box_around(point, random_near(&random, point, trial % 9 ? 2 : 300), 0);
            int since = hs_random_below(&random, 200);
            double nearest_m = HUGE_VAL;
            bool inside = false;
            for (int index = since; index < 200; index++) {
                hs_vec3 gap = hs_sub(hs_box_nearest(&box, centres[index]), centres[index]);
                inside = inside || hs_norm(gap) == 0;
                nearest_m = hs_min(nearest_m, hs_norm_xy(gap));
            }
            if (hs_memory_map_changed(store.memory, &box, versions[since])) {
                /* Change is dated coarsely, on a grid that wraps round after 200 m. */
                assert_true(nearest_m < 3.5 || hs_distance(box.min, box.max) > 100);
            } else {
                assert_false(inside);
            }
        }
        hs_arena_release(&store.arena);
    }
}

static void seeing_the_same_again_is_no_change(void **state)
{
    (void)state;
    struct store store = store_of(MANY_BLOCKS, 100);
    const hs_vec3 point = {1, 2, 3};
    show(&store, point, HS_LAYER_FIRM, point);
    uint32_t version = hs_memory_map_version(store.memory);
    show(&store, point, HS_LAYER_FIRM, point);
    show(&store, (hs_vec3){9, 9, 9}, HS_LAYER_FREE, point);
    struct hs_box box = hs_box_around(point, point, 1);
    assert_false(hs_memory_map_changed(store.memory, &box, version));
    hs_memory_map_touch(store.memory, &box);
    assert_true(hs_memory_map_changed(store.memory, &box, version));
    hs_arena_release(&store.arena);
}

static void single_hits_and_distant_smear_are_not_remembered(void **state)
{
    (void)state;
    struct store store = store_of(MANY_BLOCKS, 5);
    const hs_vec3 vehicle = {0, 0, 0};
    struct hs_random random = {4};
    struct hs_box box;
    assert_false(holds(store.memory, show(&store, ahead(2.05), HS_LAYER_HIT, vehicle), false));
    assert_false(holds(store.memory, show(&store, ahead(7.05), HS_LAYER_OCCUPIED, vehicle), false));
    assert_false(hs_memory_map_pick(store.memory, &random, &box));
    assert_true(holds(store.memory, show(&store, ahead(9.05), HS_LAYER_FIRM, vehicle), true));
    assert_true(hs_memory_map_pick(store.memory, &random, &box));
    assert_at(hs_box_nearest(&box, ahead(9.05)), ahead(9.05), 0);
    assert_true(holds(store.memory, show(&store, ahead(3.05), HS_LAYER_OCCUPIED, vehicle), false));
    assert_false(holds(store.memory, ahead(3.05), true));
    hs_arena_release(&store.arena);
}

static void a_full_memory_gives_up_distant_blocks_and_says_that_they_changed(void **state)
{
    (void)state;
    const int capacities[] = {1, 5, 64};
    for (int trial = 0; trial < 3; trial++) {
        const int blocks = capacities[trial];
        struct store store = store_of(blocks, 100);
        bool held[300];
        for (int step = 0; step < 300; step++) {
            uint32_t version = hs_memory_map_version(store.memory);
            show(&store, ahead(0.05 + step), HS_LAYER_FIRM, ahead(step));
            held[step] = true;
            int count = 0;
            for (int index = 0; index <= step; index++) {
                hs_vec3 centre = ahead(0.05 + index);
                if (held[index] && !holds(store.memory, centre, true)) {
                    assert_true(step - index >= hs_min_int(blocks, 8));
                    assert_true(hs_memory_map_changed(store.memory,
                                                      &(struct hs_box){centre, centre}, version));
                    held[index] = false;
                }
                count += held[index];
            }
            assert_int_equal(count, hs_min_int(step + 1, blocks));
        }
        assert_int_equal(hs_memory_map_blocks_reused(store.memory), 300 - blocks);
        hs_arena_release(&store.arena);
    }
}

static void what_leaves_the_map_is_remembered_until_it_is_seen_free(void **state)
{
    (void)state;
    struct rig rig = rig_with(rig_camera(), rig_params(64), hs_map_kernels_best());
    struct hs_memory_map *memory = hs_memory_map_create(&rig.arena, RIG_VOXEL_M, MANY_BLOCKS, 5);
    struct picture wall = wall_at(1.55F);
    rig_show(&rig, &wall, 4);
    hs_memory_map_absorb(memory, rig.map, rig.body.position);

    const hs_vec3 trip[] = {{0, 0, 5}, {-40, 3, 0}, {6.4, 0, 0}, ahead(0)};
    for (int leg = 0; leg < 4; leg++) {
        rig.body.position = trip[leg];
        rig_idle(&rig, 0.1);
        hs_memory_map_absorb(memory, rig.map, rig.body.position);
        assert_true(rig_unknown(&rig, ahead(1.55)));
        assert_true(holds(memory, ahead(1.55), true));
    }

    paint_middle(&wall, 40, 40, 2.55F);
    rig_show(&rig, &wall, 1);
    hs_memory_map_absorb(memory, rig.map, rig.body.position);
    assert_false(holds(memory, ahead(1.55), false));
    assert_true(holds(memory, (hs_vec3){1.55, 1.05, 0.05}, true));
    rig_release(&rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_room_around_a_segment_is_the_least_distance_to_any_voxel),
        cmocka_unit_test(the_nearest_voxel_is_the_nearest_of_all),
        cmocka_unit_test(a_box_has_changed_if_anything_in_it_came_or_went),
        cmocka_unit_test(seeing_the_same_again_is_no_change),
        cmocka_unit_test(single_hits_and_distant_smear_are_not_remembered),
        cmocka_unit_test(a_full_memory_gives_up_distant_blocks_and_says_that_they_changed),
        cmocka_unit_test(what_leaves_the_map_is_remembered_until_it_is_seen_free),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
