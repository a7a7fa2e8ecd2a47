/*
 * The graph of a probabilistic roadmap. An edge is priced when a search first needs it, and again
 * only after the map has changed beside it; that is how the roadmap is repaired.
 * One thread. Only init allocates.
 */
#ifndef HS_PLAN_ROADMAP_H
#define HS_PLAN_ROADMAP_H

#include "plan/kd_tree.h"
#include "plan/space.h"

enum {
    HS_ROADMAP_NONE = -1,
    HS_ROADMAP_EDGES_PER_NODE = 12, /* on average */
};

struct hs_roadmap_node {
    hs_vec3 point;
    int first_edge;
};

/* In the edge lists of both its ends. */
struct hs_roadmap_edge {
    int ends[2];
    int next[2];
    float cost;
    uint32_t priced_at; /* a version of the map; 0 for never */
};

struct hs_roadmap {
    struct hs_space *space;
    struct hs_kd_tree tree; /* same indices as `nodes`, and the count */
    struct hs_roadmap_node *nodes;
    struct hs_roadmap_edge *edges;
    int edge_count, edge_capacity;
    bool lopsided; /* the tree has refused a node for its depth */
};

bool hs_roadmap_init(struct hs_roadmap *roadmap, struct hs_arena *arena, struct hs_space *space,
                     int max_nodes);
void hs_roadmap_clear(struct hs_roadmap *roadmap);

/* Whether it should be cleared: a node might no longer get its edges. */
bool hs_roadmap_is_full(const struct hs_roadmap *roadmap);

/* HS_ROADMAP_NONE when it does not fit. */
int hs_roadmap_add_node(struct hs_roadmap *roadmap, hs_vec3 point);

/* `cost` is the present price, or NAN to leave it for later. */
void hs_roadmap_add_edge(struct hs_roadmap *roadmap, int a, int b, double cost);

int hs_roadmap_nearest(struct hs_roadmap *roadmap, hs_vec3 point, struct hs_neighbour *found,
                       int capacity);

bool hs_roadmap_price_is_current(struct hs_roadmap *roadmap, int edge);

/* Prices the edge if need be. */
double hs_roadmap_price(struct hs_roadmap *roadmap, int edge);

#endif
