/* Nearest neighbours among points that are only ever added. One thread; only init allocates. */
#ifndef HS_PLAN_KD_TREE_H
#define HS_PLAN_KD_TREE_H

#include "geom/vec3.h"
#include "rt/arena.h"

enum {
    HS_KD_MAX_VISITS = 2048 /* bounds a query; one that runs out returns the best it has seen */
};

struct hs_kd_tree {
    struct hs_kd_node *nodes;
    int count, capacity;
    double z_weight; /* heights count this many times over */
};

struct hs_neighbour {
    int index;
    double distance2; /* weighted */
};

bool hs_kd_tree_init(struct hs_kd_tree *tree, struct hs_arena *arena, int capacity,
                     double z_weight);

/* The point's index, counting from 0, or -1 when the tree is full or too deep there. */
int hs_kd_tree_add(struct hs_kd_tree *tree, hs_vec3 point);

/* Up to `capacity` points, nearest first. Returns how many. */
int hs_kd_tree_nearest(const struct hs_kd_tree *tree, hs_vec3 point, struct hs_neighbour *found,
                       int capacity);

#endif
