#include "format/points.h"

#include <stdlib.h>

#include "format/octomap.h"
#include "format/pcd.h"
#include "format/text.h"

static bool parse(const struct hs_file *file, struct hs_points *points, struct hs_error *error)
{
    if (file->size == 0) {
        return hs_fail(error, "%s: is empty", file->path);
    }
    if (hs_octomap_recognise(file)) {
        return hs_octomap_parse(file, points, error);
    }
    if (hs_pcd_recognise(file)) {
        return hs_pcd_parse(file, points, error);
    }
    struct hs_lines lines = hs_lines_of(file);
    struct hs_span first;
    if (!hs_lines_next_content(&lines, &first)) {
        return hs_fail(error, "%s: is empty or cut off: it has only comments and blank lines",
                       file->path);
    }
    return hs_fail(error, "%s: is neither a PCD nor an OctoMap .bt file: line %d is '%s'",
                   file->path, lines.number, hs_span_show(first).text);
}

bool hs_points_read(const char *path, struct hs_points *points, struct hs_error *error)
{
    *points = (struct hs_points){0};
    struct hs_file file;
    if (!hs_file_read(path, HS_POINTS_MAX_FILE_MIB, &file, error)) {
        return false;
    }
    bool ok = hs_text_decode(&file, error) && parse(&file, points, error);
    hs_file_free(&file);
    if (!ok) {
        hs_points_free(points);
    }
    return ok;
}

void hs_points_free(struct hs_points *points)
{
    free(points->xyz);
    *points = (struct hs_points){0};
}
