#include "sim/raycast_fan.h"

#define PI ((float)HS_PI)

/* Stands for zero in a divisor. */
#define TINY_M 1e-6F

/* In rays: covers the rounding of floats. */
#define WINDOW_MARGIN 0.02F

/* The most by which rough_atan2 is off. */
#define ATAN_ERROR_RAD 1e-4F

struct interval {
    float low, high;
};

hs_vec3 hs_fan_heading(const struct hs_fan *fan, int column)
{
    if (fan->kind == HS_FAN_PINHOLE) {
        return (hs_vec3){1, ((fan->columns - 1) / 2.0 - column) * fan->column_step, 0};
    }
    return (hs_vec3){cos(column * fan->column_step), sin(column * fan->column_step), 0};
}

double hs_fan_slope(const struct hs_fan *fan, int row)
{
    double up = ((fan->rows - 1) / 2.0 - row) * fan->row_step;
    return fan->kind == HS_FAN_PINHOLE ? up : tan(up);
}

static inline float least(float a, float b)
{
    return a < b ? a : b;
}

static inline float most(float a, float b)
{
    return a > b ? a : b;
}

/* The values that the product of (x, y, z) with a point of the box takes. */
static inline struct interval along(const struct hs_fan_box *box, float x, float y, float z)
{
    const float(*half)[3] = box->half;
    float middle = x * box->centre[0] + y * box->centre[1] + z * box->centre[2];
    float spread = fabsf(x * half[0][0] + y * half[0][1] + z * half[0][2]) +
                   fabsf(x * half[1][0] + y * half[1][1] + z * half[1][2]) +
                   fabsf(x * half[2][0] + y * half[2][1] + z * half[2][2]);
    return (struct interval){middle - spread, middle + spread};
}

/* The values of a / b, given those of a and of 1 / b, which is positive. */
static inline struct interval divide(struct interval a, struct interval inverse)
{
    return (struct interval){least(a.low * inverse.low, a.low * inverse.high),
                             most(a.high * inverse.low, a.high * inverse.high)};
}

/* Of `count` rays a step apart and centred on 0, the first the highest, those within `range`. */
static inline bool centred_rays(struct interval range, int count, float step, int *first, int *last)
{
    float middle = (float)(count - 1) / 2;
    float from = middle - range.high / step - WINDOW_MARGIN;
    float to = middle - range.low / step + WINDOW_MARGIN;

    /* Shifted by one, so that truncation rounds down. */
    *first = (int)(least(most(from, -1), (float)count) + 1);
    *last = (int)(least(most(to, -1), (float)(count - 1)) + 1) - 1;
    return *first <= *last;
}

/*
 * The tangents to the left (axis 1) or upward (axis 2) that the box covers. Measuring from the
 * plane through its centre keeps them tight for a long box seen end on.
 */
static inline struct interval tangents(const struct hs_fan_box *box, int axis, float edge,
                                       struct interval inverse_depth)
{
    float plane = least(most(box->centre[axis] / most(box->centre[0], TINY_M), -edge), edge);
    const float(*half)[3] = box->half;
    float middle = box->centre[axis] - plane * box->centre[0];
    float spread = fabsf(half[0][axis] - plane * half[0][0]) +
                   fabsf(half[1][axis] - plane * half[1][0]) +
                   fabsf(half[2][axis] - plane * half[2][0]);
    struct interval off =
        divide((struct interval){middle - spread, middle + spread}, inverse_depth);
    return (struct interval){plane + off.low, plane + off.high};
}

static bool pinhole_window(const struct hs_fan *fan, const struct hs_fan_box *box,
                           struct hs_fan_window *window)
{
    float spread = fabsf(box->half[0][0]) + fabsf(box->half[1][0]) + fabsf(box->half[2][0]);
    struct interval depth = {box->centre[0] - spread, box->centre[0] + spread};
    if (depth.high < TINY_M) {
        return false;
    }
    struct interval inverse = {1 / depth.high, 1 / most(depth.low, TINY_M)};
    float column_step = (float)fan->column_step;
    float row_step = (float)fan->row_step;
    struct interval left = tangents(box, 1, column_step * (float)fan->columns / 2, inverse);
    struct interval up = tangents(box, 2, row_step * (float)fan->rows / 2, inverse);
    window->min_depth_m = depth.low;
    return centred_rays(left, fan->columns, column_step, &window->first_column,
                        &window->last_column) &&
           centred_rays(up, fan->rows, row_step, &window->first_row, &window->last_row);
}

/* An odd polynomial fitted over one octant; several times quicker than atan2f. */
static inline float rough_atan2(float y, float x)
{
    float ratio = least(fabsf(x), fabsf(y)) / most(most(fabsf(x), fabsf(y)), TINY_M);
    float square = ratio * ratio;
    float angle =
        ratio * (0.9992150F + square * (-0.3211819F + square * (0.1462766F - square * 0.0389929F)));
    angle = fabsf(y) > fabsf(x) ? PI / 2 - angle : angle;
    return copysignf(x < 0 ? PI - angle : angle, y);
}

/* The columns within `spread_rad` of a bearing. */
static void sweep_columns(const struct hs_fan *fan, float bearing_rad, float spread_rad,
                          struct hs_fan_window *window)
{
    float step = (float)fan->column_step;

    /* A turn is added so that truncation rounds down. */
    int first = (int)((bearing_rad - spread_rad + 2 * PI) / step - WINDOW_MARGIN) + 1;
    int last = (int)((bearing_rad + spread_rad + 2 * PI) / step + WINDOW_MARGIN);
    int turn = first >= fan->columns ? fan->columns : 0;
    window->first_column = first - turn;
    window->last_column = last - turn;
}

static bool sweep_window(const struct hs_fan *fan, const struct hs_fan_box *box,
                         struct hs_fan_window *window)
{
    const float *centre = box->centre;
    float level_m = sqrtf(centre[0] * centre[0] + centre[1] * centre[1]);
    float x = level_m > TINY_M ? centre[0] / level_m : 1;
    float y = level_m > TINY_M ? centre[1] / level_m : 0;
    struct interval ahead = along(box, x, y, 0);
    struct interval up = along(box, 0, 0, 1);
    float aside_m = along(box, -y, x, 0).high;

    float near_m = most(ahead.low, TINY_M);
    float far_m = sqrtf(ahead.high * ahead.high + aside_m * aside_m);
    struct interval slope = divide(up, (struct interval){1 / far_m, 1 / near_m});
    struct interval elevation = {rough_atan2(slope.low, 1) - ATAN_ERROR_RAD,
                                 rough_atan2(slope.high, 1) + ATAN_ERROR_RAD};
    if (ahead.low > TINY_M) {
        float spread_rad = least(aside_m / near_m, PI / 2) + ATAN_ERROR_RAD;
        sweep_columns(fan, rough_atan2(y, x), spread_rad, window);
    } else {
        window->first_column = 0;
        window->last_column = fan->columns - 1;
    }
    window->min_depth_m = ahead.low;
    return window->first_column <= window->last_column &&
           centred_rays(elevation, fan->rows, (float)fan->row_step, &window->first_row,
                        &window->last_row);
}

bool hs_fan_window(const struct hs_fan *fan, const struct hs_fan_box *box,
                   struct hs_fan_window *window)
{
    return fan->kind == HS_FAN_PINHOLE ? pinhole_window(fan, box, window)
                                       : sweep_window(fan, box, window);
}
