/*
 * Reads the points of a scan: PCD (ascii, binary, binary_compressed) or OctoMap .bt.
 * Blocks and allocates, so not for real-time threads.
 */
#ifndef HS_FORMAT_POINTS_H
#define HS_FORMAT_POINTS_H

#include <stddef.h>

#include "format/error.h"
#include "geom/vec3.h"

enum {
    HS_POINTS_MAX = 50 * 1000 * 1000,
    HS_POINTS_MAX_FILE_MIB = 1024
};

struct hs_points {
    hs_vec3 *xyz; /* the finite points only */
    size_t count;
    double voxel_m; /* .bt: each point is the centre of a solid cube this wide; otherwise 0 */
};

/*
 * Tells the format from the content. A well-formed file may hold no points. On failure `points`
 * is empty and `error` names the file and the cause.
 */
bool hs_points_read(const char *path, struct hs_points *points, struct hs_error *error);

/* Writes a binary PCD: floats, or doubles when floats would move a point by a millimetre. */
bool hs_points_write_pcd(const char *path, const struct hs_points *points, struct hs_error *error);

void hs_points_free(struct hs_points *points);

#endif
