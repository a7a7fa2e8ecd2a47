#include "perf/octomap_peer.h"

#include <octomap/OcTree.h>

struct hs_octomap_peer {
    octomap::OcTree tree;
};

hs_octomap_peer *hs_octomap_peer_create(double voxel_m)
{
    return new hs_octomap_peer{octomap::OcTree(voxel_m)};
}

void hs_octomap_peer_destroy(hs_octomap_peer *peer)
{
    delete peer;
}

void hs_octomap_peer_insert(hs_octomap_peer *peer, const float *xyz, size_t count,
                            const float origin[3], double range_m)
{
    octomap::Pointcloud cloud;
    cloud.reserve(count);
    for (const float *point = xyz; point < xyz + 3 * count; point += 3) {
        cloud.push_back(point[0], point[1], point[2]);
    }
    const bool lazy = false;
    const bool discretise = true;
    peer->tree.insertPointCloud(cloud, {origin[0], origin[1], origin[2]}, range_m, lazy,
                                discretise);
}

void hs_octomap_peer_visit(hs_octomap_peer *peer,
                           void (*visit)(void *context, double x, double y, double z),
                           void *context)
{
    peer->tree.expand();
    for (auto leaf = peer->tree.begin_leafs(); leaf != peer->tree.end_leafs(); ++leaf) {
        if (peer->tree.isNodeOccupied(*leaf)) {
            visit(context, leaf.getX(), leaf.getY(), leaf.getZ());
        }
    }
}
