/* Reads the points of a scan: PCD (ascii, binary, binary_compressed) or OctoMap .bt. */
#ifndef HS_FORMAT_POINTS_H
#define HS_FORMAT_POINTS_H

#include <stddef.h>

#include "format/error.h"
#include "geom/vec3.h"

struct hs_points {
    hs_vec3 *xyz; /* the finite points only */
    size_t count;
    double voxel_m; /* .bt: each point is the centre of a solid cube this wide; otherwise 0 */
};

/* Tells the format from the content. On failure `points` is empty and `error` names the cause. */
bool hs_points_read(const char *path, struct hs_points *points, struct hs_error *error);

/* Writes a binary PCD. */
bool hs_points_write_pcd(const char *path, const struct hs_points *points, struct hs_error *error);

void hs_points_free(struct hs_points *points);

#endif
