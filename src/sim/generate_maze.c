/* A spanning tree of cells, dug depth first for long dead ends, with a few walls more removed. */
#include "sim/generate_site.h"

#define VOXEL_M 0.1
#define PITCH_M 2.5
#define WALL_M 0.2
#define HEIGHT_M 3.5
#define CRUISE_M 1.5

enum {
    SIDE = 6,
    CELLS = SIDE * SIDE,
    LOOPS = 3,
    MIN_MOVES = 14, /* from corner to corner, which takes 10 without walls */
    MAX_DRAWS = 200,
};

/* Cell (x, y) is x + SIDE * y. */
struct maze {
    bool open_east[CELLS], open_north[CELLS];
};

/* Returns how many there are. */
static int list_neighbours(int cell, int neighbours[4])
{
    int count = 0;
    if (cell % SIDE > 0) {
        neighbours[count++] = cell - 1;
    }
    if (cell % SIDE < SIDE - 1) {
        neighbours[count++] = cell + 1;
    }
    if (cell >= SIDE) {
        neighbours[count++] = cell - SIDE;
    }
    if (cell < CELLS - SIDE) {
        neighbours[count++] = cell + SIDE;
    }
    return count;
}

static bool *opening(struct maze *maze, int a, int b)
{
    int low = a < b ? a : b;
    int high = a < b ? b : a;
    return high == low + 1 ? &maze->open_east[low] : &maze->open_north[low];
}

static void dig_tree(struct maze *maze, struct hs_random *random)
{
    bool reached[CELLS] = {false};
    int trail[CELLS] = {hs_random_below(random, CELLS)};
    reached[trail[0]] = true;
    for (int depth = 0; depth >= 0;) {
        int choices[4];
        int neighbours = list_neighbours(trail[depth], choices);
        int fresh = 0;
        for (int i = 0; i < neighbours; i++) {
            if (!reached[choices[i]]) {
                choices[fresh++] = choices[i];
            }
        }
        if (fresh == 0) {
            depth--;
            continue;
        }
        int next = choices[hs_random_below(random, fresh)];
        *opening(maze, trail[depth], next) = true;
        reached[next] = true;
        trail[++depth] = next;
    }
}

/* The tree leaves 25 of the 60 inner walls, so each loop takes a few tries. */
static void dig_loops(struct maze *maze, struct hs_random *random)
{
    for (int loops = 0; loops < LOOPS;) {
        int cell = hs_random_below(random, CELLS);
        int choices[4] = {0};
        int neighbours = list_neighbours(cell, choices);
        bool *open = opening(maze, cell, choices[hs_random_below(random, neighbours)]);
        loops += !*open;
        *open = true;
    }
}

/* The fewest moves from the first cell to the last. */
static int solve(struct maze *maze)
{
    int moves[CELLS] = {0};
    int queue[CELLS] = {0};
    for (int next = 0, queued = 1; next < queued; next++) {
        int cell = queue[next];
        int choices[4];
        int neighbours = list_neighbours(cell, choices);
        for (int i = 0; i < neighbours; i++) {
            if (choices[i] != 0 && moves[choices[i]] == 0 && *opening(maze, cell, choices[i])) {
                moves[choices[i]] = moves[cell] + 1;
                queue[queued++] = choices[i];
            }
        }
    }
    return moves[CELLS - 1];
}

/* One that cannot be solved by only ever moving towards the goal. */
static struct maze draw_maze(struct hs_random *random)
{
    struct maze maze = {0};
    for (int draws = 0; draws < MAX_DRAWS && solve(&maze) < MIN_MOVES; draws++) {
        maze = (struct maze){0};
        dig_tree(&maze, random);
        dig_loops(&maze, random);
    }
    return maze;
}

/* From one corner of the cells to another, east or north of it. */
static void build_wall(struct hs_site *site, int west, int south, int east, int north)
{
    hs_site_block(site, west * PITCH_M - WALL_M / 2, south * PITCH_M - WALL_M / 2,
                  east * PITCH_M + WALL_M / 2, north * PITCH_M + WALL_M / 2, HEIGHT_M);
}

void hs_generate_maze(struct hs_site *site)
{
    struct maze maze = draw_maze(&site->random);
    hs_vec3 far_corner = {SIDE * PITCH_M, SIDE * PITCH_M, HEIGHT_M};
    struct hs_box extent = hs_box_around((hs_vec3){0, 0, 0}, far_corner, WALL_M);
    hs_site_open(site, VOXEL_M, extent, hs_site_between(site, -0.3, 0.3));
    site->scene.start = (hs_vec3){PITCH_M / 2, PITCH_M / 2, CRUISE_M};
    site->scene.goal = (hs_vec3){far_corner.x - PITCH_M / 2, far_corner.y - PITCH_M / 2, CRUISE_M};
    site->scene.floor_m = 0.8;
    site->scene.ceiling_m = 2.2;

    build_wall(site, 0, 0, SIDE, 0);
    build_wall(site, 0, 0, 0, SIDE);
    for (int cell = 0; cell < CELLS; cell++) {
        int x = cell % SIDE;
        int y = cell / SIDE;
        if (!maze.open_east[cell]) {
            build_wall(site, x + 1, y, x + 1, y + 1);
        }
        if (!maze.open_north[cell]) {
            build_wall(site, x, y + 1, x + 1, y + 1);
        }
    }
}
