#include "format/pcd.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static const double TOLERANCE_M = 0.001;

static bool floats_suffice(const struct hs_points *points)
{
    for (size_t i = 0; i < points->count; i++) {
        hs_vec3 point = points->xyz[i];
        double loss_x = point.x - (float)point.x;
        double loss_y = point.y - (float)point.y;
        double loss_z = point.z - (float)point.z;
        if (hs_norm((hs_vec3){loss_x, loss_y, loss_z}) >= TOLERANCE_M) {
            return false;
        }
    }
    return true;
}

static bool write_point(FILE *stream, hs_vec3 point, bool as_floats)
{
    float narrow[] = {(float)point.x, (float)point.y, (float)point.z};
    double wide[] = {point.x, point.y, point.z};
    return as_floats ? fwrite(narrow, sizeof narrow, 1, stream) == 1
                     : fwrite(wide, sizeof wide, 1, stream) == 1;
}

bool hs_points_write_pcd(const char *path, const struct hs_points *points, struct hs_error *error)
{
    FILE *stream = fopen(path, "wbe");
    if (stream == NULL) {
        return hs_fail(error, "%s: cannot create: %s", path, strerror(errno));
    }
    bool as_floats = floats_suffice(points);
    bool ok = fprintf(stream,
                      "VERSION 0.7\n"
                      "FIELDS x y z\n"
                      "SIZE %s\n"
                      "TYPE F F F\n"
                      "COUNT 1 1 1\n"
                      "WIDTH %zu\n"
                      "HEIGHT 1\n"
                      "VIEWPOINT 0 0 0 1 0 0 0\n"
                      "POINTS %zu\n"
                      "DATA binary\n",
                      as_floats ? "4 4 4" : "8 8 8", points->count, points->count) > 0;
    for (size_t i = 0; ok && i < points->count; i++) {
        ok = write_point(stream, points->xyz[i], as_floats);
    }
    if (fclose(stream) != 0 || !ok) {
        return hs_fail(error, "%s: cannot write: %s", path, strerror(errno));
    }
    return true;
}
