#include "plan/roadmap.h"

enum {
    NEAREST_WORK = 8,
    WORK_PER_NEIGHBOUR = 1,
    SPARE_EDGES = 64,
};

/* Edges must be gentle, so a node's useful neighbours lie beside it rather than above. */
#define HEIGHT_WEIGHT 2.5

/* Looking for a change costs in proportion to the ground under an edge's box, up to a limit. */
#define CHANGE_M2_PER_WORK 250.0
#define MOST_CHANGE_WORK 160.0

bool hs_roadmap_init(struct hs_roadmap *roadmap, struct hs_arena *arena, struct hs_space *space,
                     int max_nodes)
{
    *roadmap =
        (struct hs_roadmap){.space = space, .edge_capacity = max_nodes * HS_ROADMAP_EDGES_PER_NODE};
    hs_kd_tree_init(&roadmap->tree, arena, max_nodes, HEIGHT_WEIGHT);
    roadmap->nodes = hs_arena_alloc(arena, (size_t)max_nodes, sizeof *roadmap->nodes);
    roadmap->edges = hs_arena_alloc(arena, (size_t)roadmap->edge_capacity, sizeof *roadmap->edges);
    return !arena->failed;
}

void hs_roadmap_clear(struct hs_roadmap *roadmap)
{
    roadmap->tree.count = 0;
    roadmap->edge_count = 0;
    roadmap->lopsided = false;
}

bool hs_roadmap_is_full(const struct hs_roadmap *roadmap)
{
    return roadmap->lopsided || roadmap->tree.count == roadmap->tree.capacity ||
           roadmap->edge_count + SPARE_EDGES > roadmap->edge_capacity;
}

int hs_roadmap_add_node(struct hs_roadmap *roadmap, hs_vec3 point)
{
    if (hs_roadmap_is_full(roadmap)) {
        return HS_ROADMAP_NONE;
    }
    int node = hs_kd_tree_add(&roadmap->tree, point);
    if (node < 0) {
        roadmap->lopsided = true;
        return HS_ROADMAP_NONE;
    }
    roadmap->nodes[node] = (struct hs_roadmap_node){point, HS_ROADMAP_NONE};
    return node;
}

void hs_roadmap_add_edge(struct hs_roadmap *roadmap, int a, int b, double cost)
{
    if (roadmap->edge_count == roadmap->edge_capacity) {
        return;
    }
    int edge = roadmap->edge_count++;
    roadmap->edges[edge] = (struct hs_roadmap_edge){
        .ends = {a, b},
        .next = {roadmap->nodes[a].first_edge, roadmap->nodes[b].first_edge},
        .cost = (float)cost,
        .priced_at = isnan(cost) ? 0 : hs_memory_map_version(roadmap->space->macro->memory),
    };
    roadmap->nodes[a].first_edge = edge;
    roadmap->nodes[b].first_edge = edge;
}

int hs_roadmap_nearest(struct hs_roadmap *roadmap, hs_vec3 point, struct hs_neighbour *found,
                       int capacity)
{
    roadmap->space->work += NEAREST_WORK + WORK_PER_NEIGHBOUR * capacity;
    return hs_kd_tree_nearest(&roadmap->tree, point, found, capacity);
}

bool hs_roadmap_price_is_current(struct hs_roadmap *roadmap, int edge)
{
    const struct hs_roadmap_edge *link = &roadmap->edges[edge];
    struct hs_space *space = roadmap->space;
    if (link->priced_at == 0) {
        return false;
    }
    struct hs_box near = hs_box_around(roadmap->nodes[link->ends[0]].point,
                                       roadmap->nodes[link->ends[1]].point, space->ample_m);
    hs_vec3 size = hs_sub(near.max, near.min);
    space->work += (int64_t)hs_min(size.x * size.y / CHANGE_M2_PER_WORK, MOST_CHANGE_WORK);
    return !hs_memory_map_changed(space->macro->memory, &near, link->priced_at);
}

double hs_roadmap_price(struct hs_roadmap *roadmap, int edge)
{
    struct hs_roadmap_edge *link = &roadmap->edges[edge];
    if (!hs_roadmap_price_is_current(roadmap, edge)) {
        link->cost = (float)hs_space_leg(roadmap->space, roadmap->nodes[link->ends[0]].point,
                                         roadmap->nodes[link->ends[1]].point)
                         .cost;
    }
    link->priced_at = hs_memory_map_version(roadmap->space->macro->memory);
    return link->cost;
}
