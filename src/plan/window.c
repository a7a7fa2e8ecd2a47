#include "plan/window.h"

#include <stdlib.h>
#include <string.h>

#include "map/macro_map.h"

enum {
    UNSEEN_PENALTY = 1,
    VETO_VOXELS = 2, /* a veto covers what is not free this far each way */
};

#define EVERY_BYTE UINT64_C(0x0101010101010101)

/* Beyond the governor's radius, in voxels, so that tracking errors are not vetoed. */
#define SLACK_VOXELS 0.2

/* The gap, along one axis, from a voxel's centre to the cube this many voxels away. */
static double axis_gap(int offset)
{
    return hs_max(abs(offset) - 0.5, 0);
}

static void measure_ball(struct hs_window *window)
{
    double radius = window->radius_m / window->limits.voxel_m;
    int pad = window->pad;
    int count = 0;
    for (int height = pad; height >= 0; height--) {
        for (int y = -pad; y <= pad; y++) {
            for (int x = -pad; x <= pad; x++) {
                double spare2 =
                    radius * radius - axis_gap(x) * axis_gap(x) - axis_gap(y) * axis_gap(y);
                if (spare2 > 0 && hs_min_int(hs_floor(sqrt(spare2) + 0.5), pad) == height) {
                    window->ball_offsets[count++] = y * window->extent.side + x;
                }
            }
        }
        window->ball_reaching[height] = count;
    }
}

/* Falls from `most`, where the vehicle only just fits, to nothing at the reach of the field. */
static void price_clearance(struct hs_window *window, int most)
{
    double fits = hs_min(window->radius_m / window->limits.voxel_m + 0.5, HS_CLEARANCE_REACH - 1);
    for (int distance2 = 0; distance2 <= HS_CLEARANCE_FAR; distance2++) {
        double share = (HS_CLEARANCE_REACH - sqrt(distance2)) / (HS_CLEARANCE_REACH - fits);
        share = hs_min(share, 1);
        window->penalties[distance2] =
            (uint8_t)hs_min(round(most * share * share), HS_GRID_MAX_PENALTY - UNSEEN_PENALTY);
    }
}

bool hs_window_init(struct hs_window *window, struct hs_arena *arena,
                    const struct hs_plan_limits *limits, int side, int height,
                    int clearance_penalty)
{
    *window = (struct hs_window){
        .limits = *limits,
        .radius_m = limits->radius_m + SLACK_VOXELS * limits->voxel_m,
        .extent = {.voxel_m = limits->voxel_m, .side = HS_TILE},
    };
    window->pad = hs_min_int(hs_floor(window->radius_m / limits->voxel_m + 0.5), HS_WINDOW_MAX_PAD);
    while (window->extent.side < side + 2 * window->pad) {
        window->extent.side *= 2;
    }
    measure_ball(window);
    price_clearance(window, clearance_penalty);
    size_t columns = hs_extent_columns(&window->extent);
    window->grid = hs_grid_create(arena, side, side, height);
    window->obstacles = hs_arena_alloc(arena, columns, sizeof(uint64_t));
    window->not_free = hs_arena_alloc(arena, columns, sizeof(uint64_t));
    window->blind = hs_arena_alloc(arena, columns, sizeof(uint64_t));
    window->blocked = hs_arena_alloc(arena, columns, sizeof(uint64_t));
    window->unseen = hs_arena_alloc(arena, columns, sizeof(uint64_t));
    return window->grid != NULL && !arena->failed;
}

static int padded_side(const struct hs_window *window)
{
    return window->grid->nx + 2 * window->pad;
}

/* Where the grid's column (x, y) is in the padded arrays. */
static int padded_index(const struct hs_window *window, int x, int y)
{
    return (y + window->pad) * window->extent.side + x + window->pad;
}

static void place(struct hs_window *window, const struct hs_window_contents *contents)
{
    const struct hs_grid *grid = window->grid;
    double voxel_m = window->limits.voxel_m;
    int map_z = contents->map->extent.origin.z;
    struct hs_voxel centre = hs_voxel_at(contents->centre, voxel_m);
    window->origin = (struct hs_voxel){
        centre.x - grid->nx / 2, centre.y - grid->ny / 2,
        hs_clamp_int(centre.z - grid->nz / 2, map_z, map_z + HS_MAP_HEIGHT - grid->nz)};
    window->extent.origin.z = map_z;
    window->shift = hs_voxel_corner(
        (struct hs_voxel){window->origin.x - window->pad, window->origin.y - window->pad, 0},
        voxel_m);
}

static void gather_obstacles(struct hs_window *window, const struct hs_window_contents *contents)
{
    const struct hs_map *map = contents->map;
    const struct hs_sight *sight = &window->limits.sight;
    hs_vec3 vehicle = contents->vehicle;
    for (int row = -window->pad; row < window->grid->ny + window->pad; row++) {
        for (int along = -window->pad; along < window->grid->nx + window->pad; along++) {
            struct hs_voxel voxel = {window->origin.x + along, window->origin.y + row, 0};
            uint64_t not_free = UINT64_MAX;
            uint64_t obstacles = 0;
            if (hs_extent_has_column(&map->extent, voxel.x, voxel.y)) {
                size_t column = hs_column_index(&map->extent, voxel.x, voxel.y);
                not_free = ~map->layers[HS_LAYER_FREE][column];
                obstacles = map->layers[HS_LAYER_HIT][column];
            }
            hs_vec3 centre = hs_voxel_centre(voxel, window->limits.voxel_m);
            double distance_m = hs_norm_xy(hs_sub(centre, vehicle));
            uint64_t in_sight =
                hs_extent_heights(&window->extent, vehicle.z + hs_sight_bottom_m(sight, distance_m),
                                  vehicle.z + hs_sight_top_m(sight, distance_m));
            int index = padded_index(window, along, row);
            window->not_free[index] = not_free;
            window->blind[index] = not_free & ~in_sight & ~obstacles;
            window->obstacles[index] = obstacles | window->blind[index];
        }
    }
}

static void add_volume_to_tile(struct hs_window *window, const struct hs_volume *volume, int x_low,
                               int y_low)
{
    double voxel_m = window->limits.voxel_m;
    double guard_m = HS_VOLUME_GUARD_VOXELS * voxel_m;
    double low_m = 0;
    double high_m = 0;
    int side = padded_side(window);
    hs_vec3 corner =
        hs_add(window->shift, hs_voxel_corner((struct hs_voxel){x_low, y_low, 0}, voxel_m));
    double half_m = HS_TILE * voxel_m / 2;
    if (!hs_volume_span(volume, corner.x + half_m, corner.y + half_m, guard_m + 1.5 * half_m,
                        &low_m, &high_m)) {
        return;
    }
    for (int y = y_low; y < y_low + HS_TILE && y < side; y++) {
        for (int x = x_low; x < x_low + HS_TILE && x < side; x++) {
            hs_vec3 centre =
                hs_add(window->shift, hs_voxel_centre((struct hs_voxel){x, y, 0}, voxel_m));
            int index = y * window->extent.side + x;
            if (hs_volume_span(volume, centre.x, centre.y, guard_m, &low_m, &high_m)) {
                uint64_t bits = hs_extent_heights(&window->extent, low_m, high_m);
                window->obstacles[index] |= bits;
                window->blind[index] &= ~bits;
            }
        }
    }
}

static void add_volume(struct hs_window *window, const struct hs_volume *volume)
{
    for (int y = 0; y < padded_side(window); y += HS_TILE) {
        for (int x = 0; x < padded_side(window); x += HS_TILE) {
            add_volume_to_tile(window, volume, x, y);
        }
    }
}

static void add_veto(struct hs_window *window, hs_vec3 point)
{
    struct hs_voxel voxel = hs_voxel_at(hs_sub(point, window->shift), window->limits.voxel_m);
    int z = voxel.z - window->extent.origin.z;
    uint64_t heights = hs_bits_between(z - VETO_VOXELS, z + VETO_VOXELS);
    int last = padded_side(window) - 1;
    for (int y = hs_max_int(voxel.y - VETO_VOXELS, 0); y <= hs_min_int(voxel.y + VETO_VOXELS, last);
         y++) {
        for (int x = hs_max_int(voxel.x - VETO_VOXELS, 0);
             x <= hs_min_int(voxel.x + VETO_VOXELS, last); x++) {
            int index = y * window->extent.side + x;
            window->obstacles[index] |= window->not_free[index] & heights;
        }
    }
}

/*
 * Sets the cells in which the ball would touch a solid, for a stride of columns. Works from the
 * ball's tallest columns to its shortest, growing the result a voxel up and down between heights.
 */
static void grow_stride(const struct hs_window *window, const uint64_t *solids, uint64_t *grown)
{
    uint64_t touched[HS_WINDOW_STRIDE] = {0};
    int next = 0;
    for (int height = window->pad; height >= 0; height--) {
#pragma GCC unroll 8
        for (int x = 0; x < HS_WINDOW_STRIDE; x++) {
            touched[x] |= touched[x] << 1 | touched[x] >> 1;
        }
        for (; next < window->ball_reaching[height]; next++) {
            const uint64_t *beside = solids + window->ball_offsets[next];
#pragma GCC unroll 8
            for (int x = 0; x < HS_WINDOW_STRIDE; x++) {
                touched[x] |= beside[x];
            }
        }
    }
    memcpy(grown, touched, sizeof touched);
}

static void grow(const struct hs_window *window, const uint64_t *solids, uint64_t *grown)
{
    for (int y = 0; y < window->grid->ny; y++) {
        for (int x = 0; x < window->grid->nx; x += HS_WINDOW_STRIDE) {
            int index = padded_index(window, x, y);
            grow_stride(window, solids + index, grown + index);
        }
    }
}

/* The heights in the band, and those between it and a vehicle that is outside it. */
static uint64_t allowed_heights(const struct hs_window *window, hs_vec3 vehicle)
{
    struct hs_band band = window->limits.band;
    double half_m = window->limits.voxel_m / 2;
    double middle_m = hs_clamp(vehicle.z, band.floor_m, band.ceiling_m);
    return hs_extent_heights(&window->extent, band.floor_m, band.ceiling_m) |
           hs_extent_heights(&window->extent, hs_min(vehicle.z, middle_m) - half_m,
                             hs_max(vehicle.z, middle_m) + half_m);
}

/* Byte n of the result, in memory order, is bit n of `bits`. */
static uint64_t bytes_of_bits(uint64_t bits)
{
    _Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "bytes are packed lowest first");
    uint64_t picked = ((bits & 0xff) * EVERY_BYTE) & 0x8040201008040201U;
    return ((picked + 0x7f * EVERY_BYTE) >> 7) & EVERY_BYTE;
}

/* The costs of eight cells, one above another. */
static uint64_t price_stride(const struct hs_window *window, const uint8_t *clearance,
                             uint64_t open, uint64_t unseen)
{
    uint64_t distances;
    memcpy(&distances, clearance, sizeof distances);
    uint64_t costs = 0;
    if ((open & 0xff) != 0 && distances != HS_CLEARANCE_FAR * EVERY_BYTE) {
#pragma GCC unroll 8
        for (int z = 0; z < HS_WINDOW_STRIDE; z++) {
            costs |= (uint64_t)window->penalties[clearance[z]] << (8 * z);
        }
    }
    return (costs + UNSEEN_PENALTY * bytes_of_bits(unseen)) |
           HS_GRID_BLOCKED * bytes_of_bits(~open);
}

static void price_cells(struct hs_window *window, const struct hs_window_contents *contents)
{
    const struct hs_map *map = contents->map;
    const struct hs_extent extent = map->extent;
    struct hs_grid *grid = window->grid;
    int first = window->origin.z - extent.origin.z;
    int height = grid->nz;
    uint64_t allowed = allowed_heights(window, contents->vehicle);
    for (int y = 0; y < grid->ny; y++) {
        for (int x = 0; x < grid->nx; x++) {
            int index = padded_index(window, x, y);
            int map_x = window->origin.x + x;
            int map_y = window->origin.y + y;
            bool mapped = hs_extent_has_column(&extent, map_x, map_y);
            uint64_t open = mapped ? (allowed & ~window->blocked[index]) >> first : 0;
            uint64_t unseen = window->unseen[index] >> first;
            const uint8_t *clearance =
                map->clearance + hs_column_index(&extent, map_x, map_y) * HS_MAP_HEIGHT + first;
            uint8_t *column = hs_grid_column(grid, x, y);
            for (int z = 0; z < height; z += HS_WINDOW_STRIDE) {
                uint64_t costs = price_stride(window, clearance + z, open >> z, unseen >> z);
                memcpy(column + z, &costs, sizeof costs);
            }
        }
    }
    hs_grid_commit(grid);
}

void hs_window_fill(struct hs_window *window, const struct hs_window_contents *contents)
{
    place(window, contents);
    gather_obstacles(window, contents);
    for (int index = 0; index < contents->volume_count; index++) {
        add_volume(window, &contents->volumes[index]);
    }
    for (int index = 0; index < contents->veto_count; index++) {
        add_veto(window, contents->vetoes[index]);
    }
    grow(window, window->obstacles, window->blocked);
    grow(window, window->not_free, window->unseen);
    price_cells(window, contents);
}

struct hs_cell hs_window_cell(const struct hs_window *window, hs_vec3 point)
{
    struct hs_voxel voxel = hs_voxel_at(point, window->limits.voxel_m);
    struct hs_voxel origin = window->origin;
    return (struct hs_cell){voxel.x - origin.x, voxel.y - origin.y, voxel.z - origin.z};
}

hs_vec3 hs_window_point(const struct hs_window *window, struct hs_cell cell)
{
    struct hs_voxel origin = window->origin;
    struct hs_voxel voxel = {origin.x + cell.x, origin.y + cell.y, origin.z + cell.z};
    return hs_voxel_centre(voxel, window->limits.voxel_m);
}

bool hs_window_is_unseen(const struct hs_window *window, struct hs_cell cell)
{
    int bit = window->origin.z + cell.z - window->extent.origin.z;
    return (window->unseen[padded_index(window, cell.x, cell.y)] >> bit) & 1;
}

bool hs_window_nearest_blind(const struct hs_window *window, hs_vec3 point, double limit_m,
                             hs_vec3 *voxel)
{
    struct hs_solids solids = {&window->extent, window->blind, false};
    struct hs_contact nearest = hs_nearest_solid(&solids, hs_sub(point, window->shift), limit_m);
    *voxel = hs_add(nearest.voxel, window->shift);
    return nearest.touched;
}

bool hs_window_is_clear(const struct hs_window *window, hs_vec3 from, hs_vec3 to)
{
    struct hs_solids solids = {&window->extent, window->obstacles, false};
    from = hs_sub(from, window->shift);
    to = hs_sub(to, window->shift);
    double radius_m = hs_min(hs_nearest_solid(&solids, from, window->radius_m).distance_m,
                             hs_nearest_solid(&solids, to, window->radius_m).distance_m);
    radius_m = hs_max(radius_m - 1e-3, window->limits.body_m);
    return !hs_sweep(&solids, from, to, radius_m).touched;
}

double hs_window_line_cost(const struct hs_window *window, hs_vec3 from, hs_vec3 to)
{
    double length_m = hs_distance(from, to);
    int samples = hs_ceil(length_m / window->limits.voxel_m) + 1;
    int penalty = 0;
    for (int sample = 0; sample < samples; sample++) {
        hs_vec3 point = hs_lerp(from, to, (sample + 0.5) / samples);
        penalty += hs_min_int(hs_grid_cost(window->grid, hs_window_cell(window, point)),
                              HS_GRID_MAX_PENALTY);
    }
    return length_m * (1 + penalty / (16.0 * samples));
}
