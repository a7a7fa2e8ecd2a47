#include "geom/random.h"
#include "geom/volume.h"
#include "tests/support/check.h"

enum shape_kind {
    SPHERE,
    CYLINDER,
    BOX,
    STAR,
    SHAPE_KINDS
};

/* A solid as the oracle knows it. `half.x` is the radius of the round ones. */
struct shape {
    enum shape_kind kind;
    hs_vec3 centre;
    hs_vec3 half;
    double yaw_rad;
    int corner_count;
    struct hs_corner corners[HS_VOLUME_MAX_CORNERS];
    struct hs_volume volume;
};

static const double EPSILON_M = 1e-6;

/* Concave, and wound either way. */
static void make_star(struct shape *shape, struct hs_random *random)
{
    shape->corner_count = 3 + hs_random_below(random, HS_VOLUME_MAX_CORNERS - 2);
    double turn_rad = (hs_random_below(random, 2) ? 2 : -2) * HS_PI / shape->corner_count;
    for (int i = 0; i < shape->corner_count; i++) {
        double reach_m = hs_random_between(random, 0.3, 3);
        double angle_rad = shape->yaw_rad + i * turn_rad;
        shape->corners[i] = (struct hs_corner){shape->centre.x + reach_m * cos(angle_rad),
                                               shape->centre.y + reach_m * sin(angle_rad)};
    }
    shape->volume =
        hs_volume_prism(shape->corners, shape->corner_count, shape->centre.z - shape->half.z,
                        shape->centre.z + shape->half.z);
}

/* Every kind in turn, and every other round at UTM coordinates. */
static struct shape random_shape(int index, struct hs_random *random)
{
    struct shape shape = {.kind = (enum shape_kind)(index % SHAPE_KINDS)};
    shape.centre = index / SHAPE_KINDS % 2 ? (hs_vec3){512700.3, 5403547.7, 295} : (hs_vec3){0};
    shape.half = hs_random_in_box(random, &(struct hs_box){{0.1, 0.1, 0.1}, {2.5, 2.5, 2.5}});
    shape.yaw_rad = hs_random_between(random, -HS_PI, HS_PI);
    if (shape.kind == SPHERE) {
        shape.volume = hs_volume_sphere(shape.centre, shape.half.x);
    } else if (shape.kind == CYLINDER) {
        hs_vec3 base = hs_sub(shape.centre, (hs_vec3){0, 0, shape.half.z});
        shape.volume = hs_volume_cylinder(base, shape.half.x, 2 * shape.half.z);
    } else if (shape.kind == BOX) {
        shape.volume = hs_volume_box(shape.centre, hs_scale(shape.half, 2), shape.yaw_rad);
    } else {
        make_star(&shape, random);
    }
    assert_null(hs_volume_fault(&shape.volume));
    return shape;
}

static hs_vec3 random_point(const struct shape *shape, struct hs_random *random)
{
    struct hs_box near = hs_box_around(shape->centre, shape->centre, 4);
    return hs_random_in_box(random, &near);
}

/* The edges of a polygon turn once around a point inside it. */
static double star_distance(const struct shape *shape, hs_vec3 point)
{
    double turned_rad = 0;
    double least_m = INFINITY;
    for (int i = 0; i < shape->corner_count; i++) {
        struct hs_corner from = shape->corners[i];
        struct hs_corner to = shape->corners[(i + 1) % shape->corner_count];
        hs_vec3 a = {from.x - point.x, from.y - point.y, 0};
        hs_vec3 b = {to.x - point.x, to.y - point.y, 0};
        turned_rad += atan2(hs_cross(a, b).z, hs_dot(a, b));
        least_m = fmin(least_m, hs_segment_distance(a, b, (hs_vec3){0}));
    }
    return fabs(turned_rad) > HS_PI ? 0 : least_m;
}

static double footprint_distance(const struct shape *shape, hs_vec3 point)
{
    hs_vec3 offset = hs_sub(point, shape->centre);
    if (shape->kind == CYLINDER) {
        return fmax(hs_norm_xy(offset) - shape->half.x, 0);
    }
    if (shape->kind == STAR) {
        return star_distance(shape, point);
    }
    double forward = offset.x * cos(shape->yaw_rad) + offset.y * sin(shape->yaw_rad);
    double left = offset.y * cos(shape->yaw_rad) - offset.x * sin(shape->yaw_rad);
    return hypot(fmax(fabs(forward) - shape->half.x, 0), fmax(fabs(left) - shape->half.y, 0));
}

/* `combine` is hypot for the true distance, and fmax for growth with square rims. */
static double oracle_distance(const struct shape *shape, hs_vec3 point,
                              double (*combine)(double, double))
{
    if (shape->kind == SPHERE) {
        return fmax(hs_distance(point, shape->centre) - shape->half.x, 0);
    }
    return combine(footprint_distance(shape, point),
                   fmax(fabs(point.z - shape->centre.z) - shape->half.z, 0));
}

static void nearest_is_on_the_solid_at_the_true_distance(void **state)
{
    (void)state;
    struct hs_random random = {1};
    for (int i = 0; i < 20000; i++) {
        struct shape shape = random_shape(i, &random);
        hs_vec3 point = random_point(&shape, &random);
        hs_vec3 nearest = hs_volume_nearest(&shape.volume, point);
        double distance_m = oracle_distance(&shape, point, hypot);
        assert_near(hs_distance(nearest, point), distance_m, distance_m > 0 ? EPSILON_M : 0);
        assert_near(oracle_distance(&shape, nearest, hypot), 0, EPSILON_M);
        assert_at(hs_box_nearest(&shape.volume.bounds, nearest), nearest, EPSILON_M);
    }
}

static void blocks_agrees_with_sampling_the_segment(void **state)
{
    (void)state;
    const int samples = 200;
    struct hs_random random = {2};
    int blocked_count = 0;
    for (int i = 0; i < 4000; i++) {
        struct shape shape = random_shape(i, &random);
        hs_vec3 from = random_point(&shape, &random);
        hs_vec3 end = random_point(&shape, &random);
        /* Slanted, level, upright, short and of no length. */
        const hs_vec3 ends[] = {
            end, {end.x, end.y, from.z}, {from.x, from.y, end.z}, hs_lerp(from, end, 0.1), from};
        hs_vec3 to = ends[i % 5];
        double radius_m = i % 3 == 0 ? 0 : hs_random_between(&random, 0, 1.5);
        double least_m = INFINITY;
        for (int k = 0; k <= samples; k++) {
            hs_vec3 sample = hs_lerp(from, to, (double)k / samples);
            least_m = fmin(least_m, oracle_distance(&shape, sample, fmax));
        }
        if (hs_volume_blocks(&shape.volume, from, to, radius_m)) {
            assert_between(least_m, 0, radius_m + hs_distance(from, to) / samples / 2 + EPSILON_M);
            blocked_count++;
        } else {
            assert_true(least_m > radius_m);
        }
    }
    assert_in_range(blocked_count, 500, 3500);
}

static void span_agrees_with_sampling_the_line(void **state)
{
    (void)state;
    struct hs_random random = {3};
    for (int i = 0; i < 4000; i++) {
        struct shape shape = random_shape(i, &random);
        hs_vec3 point = random_point(&shape, &random);
        double radius_m = i % 3 == 0 ? 0 : hs_random_between(&random, 0, 1.5);
        double z_low = 0;
        double z_high = 0;
        bool crossed = hs_volume_span(&shape.volume, point.x, point.y, radius_m, &z_low, &z_high);
        for (int k = -50; k <= 50; k++) {
            point.z = shape.centre.z + 0.09 * k;
            assert_int_equal(crossed && point.z >= z_low && point.z <= z_high,
                             oracle_distance(&shape, point, fmax) <= radius_m);
        }
    }
}

static void touching_an_edge_or_corner_blocks(void **state)
{
    (void)state;
    struct hs_volume box = hs_volume_box((hs_vec3){0}, (hs_vec3){2, 2, 2}, 0);
    assert_true(hs_volume_blocks(&box, (hs_vec3){-5, 1, 0}, (hs_vec3){5, 1, 0}, 0));
    assert_true(hs_volume_blocks(&box, (hs_vec3){-5, 0, 1}, (hs_vec3){5, 0, 1}, 0));
    assert_true(hs_volume_blocks(&box, (hs_vec3){-5, -5, 0}, (hs_vec3){5, 5, 0}, 0));
    assert_true(hs_volume_blocks(&box, (hs_vec3){0, 2, 0}, (hs_vec3){2, 0, 0}, 0));
    assert_false(hs_volume_blocks(&box, (hs_vec3){2, 1, 0}, (hs_vec3){5, 1, 0}, 0.5));
}

static void a_segment_that_is_not_finite_is_blocked(void **state)
{
    (void)state;
    struct hs_volume sphere = hs_volume_sphere((hs_vec3){0}, 1);
    hs_vec3 far = {9, 9, 9};
    assert_true(hs_volume_blocks(&sphere, far, (hs_vec3){9, NAN, 9}, 0));
    assert_true(hs_volume_blocks(&sphere, (hs_vec3){INFINITY, 9, 9}, far, 0));
    assert_true(hs_volume_blocks(&sphere, far, far, NAN));
}

static void assert_fault(struct hs_volume volume, const char *expected)
{
    const char *fault = hs_volume_fault(&volume);
    assert_string_equal(fault != NULL ? fault : "none", expected);
}

static void unusable_solids_have_a_fault(void **state)
{
    (void)state;
    hs_vec3 origin = {0};
    assert_fault((struct hs_volume){0}, "has no extent");
    assert_fault(hs_volume_sphere(origin, -1), "has no extent");
    assert_fault(hs_volume_sphere(origin, NAN), "is not finite");
    assert_fault(hs_volume_sphere((hs_vec3){0, INFINITY, 0}, 1), "is not finite");
    assert_fault(hs_volume_cylinder(origin, 1, -1), "has no extent");
    assert_fault(hs_volume_cylinder(origin, 0, 1), "has no extent");
    assert_fault(hs_volume_box(origin, (hs_vec3){-1, 1, 1}, 0.3), "has no extent");
    assert_fault(hs_volume_box(origin, (hs_vec3){1, NAN, 1}, 0), "is not finite");
    assert_fault(hs_volume_box(origin, (hs_vec3){1, 1, 1}, NAN), "is not finite");
}

static void unusable_polygons_have_a_fault(void **state)
{
    (void)state;
    static const struct {
        struct hs_corner corners[5];
        int count;
        const char *fault;
    } cases[] = {
        {{{0, 0}, {1, 0}, {2, 0}, {0, 2}}, 4, "none"},
        {{{0, 0}, {1, 1}}, 2, "needs 3 to 32 corners"},
        {{{0, 0}}, HS_VOLUME_MAX_CORNERS + 1, "needs 3 to 32 corners"},
        {{{0, 0}, {NAN, 0}, {1, 1}, {0, 1}}, 4, "is not finite"},
        {{{0.1, 0.3}, {0.2, 0.6}, {0.7, 2.1}}, 3, "has no extent"},
        {{{0, 0}, {1, 1}, {1, 0}, {0, 1}}, 4, "crosses or touches itself"},
        {{{0, 0}, {2, 0}, {1, 0}, {1, 1}}, 4, "crosses or touches itself"},
        {{{0, 0}, {1, 0}, {1, 0}, {1, 1}, {0, 1}}, 5, "crosses or touches itself"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_fault(hs_volume_prism(cases[i].corners, cases[i].count, 0, 1), cases[i].fault);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nearest_is_on_the_solid_at_the_true_distance),
        cmocka_unit_test(blocks_agrees_with_sampling_the_segment),
        cmocka_unit_test(span_agrees_with_sampling_the_line),
        cmocka_unit_test(touching_an_edge_or_corner_blocks),
        cmocka_unit_test(a_segment_that_is_not_finite_is_blocked),
        cmocka_unit_test(unusable_solids_have_a_fault),
        cmocka_unit_test(unusable_polygons_have_a_fault),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
