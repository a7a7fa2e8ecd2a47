/* OctoMap, as a peer for the mapping benchmark. One thread; every call may allocate. */
#ifndef HS_PERF_OCTOMAP_PEER_H
#define HS_PERF_OCTOMAP_PEER_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

struct hs_octomap_peer;

struct hs_octomap_peer *hs_octomap_peer_create(double voxel_m);
void hs_octomap_peer_destroy(struct hs_octomap_peer *peer);

/* Packed x, y, z triples in the world. Discretised: one ray to each voxel that holds any. */
void hs_octomap_peer_insert(struct hs_octomap_peer *peer, const float *xyz, size_t count,
                            const float origin[3], double range_m);

/* Calls `visit` with the centre of each occupied voxel. */
void hs_octomap_peer_visit(struct hs_octomap_peer *peer,
                           void (*visit)(void *context, double x, double y, double z),
                           void *context);

#ifdef __cplusplus
}
#endif

#endif
