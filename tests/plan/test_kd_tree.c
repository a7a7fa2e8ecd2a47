#include "geom/random.h"
#include "plan/kd_tree.h"
#include "tests/support/check.h"

enum {
    POINTS = 1500, /* fewer than a query may visit, so answers are exact */
    WANTED = 12,
};

static double distance2(const struct hs_kd_tree *tree, hs_vec3 a, hs_vec3 b)
{
    hs_vec3 gap = hs_sub(a, b);
    gap.z *= tree->z_weight;
    return hs_dot(gap, gap);
}

static void check_query(const struct hs_kd_tree *tree, const hs_vec3 *points, hs_vec3 point,
                        int wanted)
{
    struct hs_neighbour found[WANTED];
    bool listed[POINTS] = {0};
    int count = hs_kd_tree_nearest(tree, point, found, wanted);
    assert_int_equal(count, wanted < tree->count ? wanted : tree->count);
    double furthest2 = 0;
    for (int rank = 0; rank < count; rank++) {
        assert_false(listed[found[rank].index]);
        listed[found[rank].index] = true;
        assert_near(found[rank].distance2, distance2(tree, points[found[rank].index], point), 1e-6);
        assert_true(found[rank].distance2 >= furthest2);
        furthest2 = found[rank].distance2;
    }
    for (int index = 0; index < tree->count; index++) {
        assert_true(listed[index] || distance2(tree, points[index], point) > furthest2 - 1e-6);
    }
}

static void the_nearest_points_are_those_of_a_full_scan_as_the_tree_grows(void **state)
{
    (void)state;
    const struct hs_box sites[] = {{{-20, -20, 0}, {20, 20, 5}},
                                   {{512300, 9876500, 7}, {512400, 9876600, 7}},
                                   {{0, 0, 0}, {6, 6, 6}}};
    struct hs_random random = {1};
    for (int site = 0; site < 3; site++) {
        struct hs_arena arena = {0};
        struct hs_kd_tree tree;
        hs_vec3 points[POINTS];
        assert_true(hs_kd_tree_init(&tree, &arena, POINTS, 1 + site));
        for (int index = 0; index < POINTS; index++) {
            hs_vec3 point = hs_random_in_box(&random, &sites[site]);
            check_query(&tree, points, point, 1 + index % WANTED);
            /* On a lattice there are many ties and repeats. */
            points[index] =
                site == 2 ? (hs_vec3){floor(point.x), floor(point.y), floor(point.z)} : point;
            assert_int_equal(hs_kd_tree_add(&tree, points[index]), index);
        }
        assert_int_equal(hs_kd_tree_add(&tree, sites[site].min), -1);
        assert_int_equal(hs_kd_tree_nearest(&tree, sites[site].min, NULL, 0), 0);
        hs_arena_release(&arena);
    }
}

static void a_branch_that_grows_too_deep_is_refused_and_the_rest_still_works(void **state)
{
    (void)state;
    struct hs_arena arena = {0};
    struct hs_kd_tree tree;
    hs_vec3 points[POINTS];
    assert_true(hs_kd_tree_init(&tree, &arena, POINTS, 1));
    /* A comb: each step along the spine leaves a tooth for a query to come back to. */
    for (int index = 0; index < POINTS; index++) {
        points[tree.count] = (hs_vec3){index % 2 ? index + 1 : index - 1.5, 0, 0};
        hs_kd_tree_add(&tree, points[tree.count]);
    }
    assert_between(tree.count, 500, POINTS - 1);
    points[tree.count] = (hs_vec3){-50, 0, 0};
    assert_true(hs_kd_tree_add(&tree, points[tree.count]) > 0);
    check_query(&tree, points, (hs_vec3){5000, 0, 0}, WANTED);
    check_query(&tree, points, (hs_vec3){-60, 0, 0}, WANTED);
    hs_arena_release(&arena);
}

static void a_query_visits_a_bounded_number_of_points(void **state)
{
    (void)state;
    enum {
        MANY = 3 * HS_KD_MAX_VISITS
    };
    static struct hs_neighbour found[MANY];
    struct hs_arena arena = {0};
    struct hs_kd_tree tree;
    struct hs_random random = {2};
    const struct hs_box site = {{0, 0, 0}, {50, 50, 5}};
    assert_true(hs_kd_tree_init(&tree, &arena, MANY, 1));
    for (int index = 0; index < MANY; index++) {
        hs_kd_tree_add(&tree, hs_random_in_box(&random, &site));
    }
    assert_int_equal(hs_kd_tree_nearest(&tree, site.min, found, MANY), HS_KD_MAX_VISITS);
    hs_arena_release(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_nearest_points_are_those_of_a_full_scan_as_the_tree_grows),
        cmocka_unit_test(a_branch_that_grows_too_deep_is_refused_and_the_rest_still_works),
        cmocka_unit_test(a_query_visits_a_bounded_number_of_points),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
