#include "plan/kd_tree.h"

enum {
    MAX_DEPTH = 512
};

struct hs_kd_node {
    double at[3];
    int children[2]; /* 0, the root, stands for none */
    int axis;
};

bool hs_kd_tree_init(struct hs_kd_tree *tree, struct hs_arena *arena, int capacity, double z_weight)
{
    *tree = (struct hs_kd_tree){.capacity = capacity, .z_weight = z_weight};
    tree->nodes = hs_arena_alloc(arena, (size_t)capacity, sizeof *tree->nodes);
    return tree->nodes != NULL;
}

/* Flight space is flat, so a node's first child picks the axis on which the two differ most. */
static int widest_axis(const double a[3], const double b[3])
{
    int widest = 0;
    for (int axis = 1; axis < 3; axis++) {
        widest = fabs(a[axis] - b[axis]) > fabs(a[widest] - b[widest]) ? axis : widest;
    }
    return widest;
}

int hs_kd_tree_add(struct hs_kd_tree *tree, hs_vec3 point)
{
    if (tree->count == tree->capacity) {
        return -1;
    }
    struct hs_kd_node *added = &tree->nodes[tree->count];
    *added = (struct hs_kd_node){.at = {point.x, point.y, point.z * tree->z_weight}};
    if (tree->count == 0) {
        return tree->count++;
    }
    struct hs_kd_node *node = tree->nodes;
    for (int depth = 1; depth < MAX_DEPTH; depth++) {
        if (node->children[0] == 0 && node->children[1] == 0) {
            node->axis = widest_axis(node->at, added->at);
        }
        int *child = &node->children[added->at[node->axis] >= node->at[node->axis]];
        if (*child == 0) {
            *child = tree->count;
            return tree->count++;
        }
        node = &tree->nodes[*child];
    }
    return -1;
}

/* Inserts into the sorted list, dropping the furthest when it is full. Returns the new count. */
static int keep(struct hs_neighbour *found, int count, int capacity, struct hs_neighbour neighbour)
{
    if (count == capacity && neighbour.distance2 >= found[count - 1].distance2) {
        return count;
    }
    int slot = count < capacity ? count++ : count - 1;
    for (; slot > 0 && found[slot - 1].distance2 > neighbour.distance2; slot--) {
        found[slot] = found[slot - 1];
    }
    found[slot] = neighbour;
    return count;
}

int hs_kd_tree_nearest(const struct hs_kd_tree *tree, hs_vec3 point, struct hs_neighbour *found,
                       int capacity)
{
    const double at[3] = {point.x, point.y, point.z * tree->z_weight};
    /* Subtrees still to visit, each with the least distance that its points can have. */
    struct hs_neighbour pending[MAX_DEPTH + 1];
    pending[0] = (struct hs_neighbour){0};
    int waiting = tree->count > 0 && capacity > 0;
    int count = 0;
    for (int visits = 0; waiting > 0 && visits < HS_KD_MAX_VISITS;) {
        struct hs_neighbour next = pending[--waiting];
        if (count == capacity && next.distance2 >= found[count - 1].distance2) {
            continue;
        }
        visits++;
        const struct hs_kd_node *node = &tree->nodes[next.index];
        hs_vec3 gap = {at[0] - node->at[0], at[1] - node->at[1], at[2] - node->at[2]};
        count = keep(found, count, capacity, (struct hs_neighbour){next.index, hs_dot(gap, gap)});

        double across = at[node->axis] - node->at[node->axis];
        int near = node->children[across >= 0];
        int far = node->children[across < 0];
        if (far != 0) {
            pending[waiting++] =
                (struct hs_neighbour){far, hs_max(next.distance2, across * across)};
        }
        if (near != 0) {
            pending[waiting++] = (struct hs_neighbour){near, next.distance2};
        }
    }
    return count;
}
