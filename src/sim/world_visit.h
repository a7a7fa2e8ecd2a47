/* A world's solid voxels, one by one, for drawing. Any thread; neither blocks nor allocates. */
#ifndef HS_SIM_WORLD_VISIT_H
#define HS_SIM_WORLD_VISIT_H

#include "sim/world.h"

/* Calls `visit` with the centre of each solid voxel that overlaps `box`, in no set order. */
void hs_world_visit(const struct hs_world *world, struct hs_box box,
                    void (*visit)(void *context, hs_vec3 centre), void *context);

#endif
