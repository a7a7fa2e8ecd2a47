#include "format/octomap.h"

#include <inttypes.h>
#include <stdint.h>
#include <stdlib.h>

#include "format/text.h"

/* The tree has 16 levels, and its root is centred on the origin. */
enum {
    ROOT_VOXELS = 1 << 16
};

static const double MIN_VOXEL_M = 1e-6;
static const double MAX_VOXEL_M = 1e3;

enum child_state {
    CHILD_UNKNOWN,
    CHILD_FREE,
    CHILD_OCCUPIED,
    CHILD_INNER,
};

struct header {
    double nodes;
    double voxel_m;
    struct hs_span body;
};

/* The lowest corner and the width, in voxels. */
struct cube {
    int x, y, z, width;
};

struct walk {
    const char *path;
    struct hs_span rest;
    uint64_t nodes;
    uint64_t occupied_voxels; /* at most 2^48 */
    struct hs_points *points; /* NULL while only counting */
};

bool hs_octomap_recognise(const struct hs_file *file)
{
    return hs_span_starts_with(hs_lines_of(file).rest, "# Octomap OcTree");
}

static bool check_header(const char *path, const struct header *header, struct hs_error *error)
{
    if (!(header->voxel_m >= MIN_VOXEL_M && header->voxel_m <= MAX_VOXEL_M)) {
        return hs_fail(error, "%s: the header needs 'res', a voxel size from %g to %g m", path,
                       MIN_VOXEL_M, MAX_VOXEL_M);
    }
    if (!(header->nodes >= 0)) {
        return hs_fail(error, "%s: the header needs 'size', the number of nodes", path);
    }
    return true;
}

static bool parse_header(const struct hs_file *file, struct header *header, struct hs_error *error)
{
    struct hs_lines lines = hs_lines_of(file);
    if (hs_span_starts_with(lines.rest, "# Octomap OcTree file")) {
        return hs_fail(error, "%s: is an OctoMap .ot file; make a .bt of it with convert_octree",
                       file->path);
    }
    *header = (struct header){.nodes = NAN, .voxel_m = NAN};
    struct hs_span line;
    while (hs_lines_next_content(&lines, &line)) {
        struct hs_span key;
        hs_span_next_word(&line, &key);
        if (hs_span_is(key, "data")) {
            header->body = lines.rest;
            return check_header(file->path, header, error);
        }
        if (lines.rest.length == 0) {
            break;
        }
        double *number = hs_span_is(key, "size")  ? &header->nodes
                         : hs_span_is(key, "res") ? &header->voxel_m
                                                  : NULL;
        struct hs_span value = hs_span_trim(line);
        if (number != NULL && !hs_span_to_number(value, number)) {
            return hs_fail(error, "%s:%d: %s must be a number, not '%s'", file->path, lines.number,
                           hs_span_show(key).text, hs_span_show(value).text);
        }
    }
    return hs_fail(error, "%s: is cut off: the header has no 'data' line", file->path);
}

static void add_voxels(struct hs_points *points, struct cube cube)
{
    for (int z = cube.z; z < cube.z + cube.width; z++) {
        for (int y = cube.y; y < cube.y + cube.width; y++) {
            for (int x = cube.x; x < cube.x + cube.width; x++) {
                hs_vec3 centre = {x + 0.5, y + 0.5, z + 0.5};
                points->xyz[points->count++] = hs_scale(centre, points->voxel_m);
            }
        }
    }
}

static struct cube child_cube(struct cube parent, int child)
{
    int half = parent.width / 2;
    return (struct cube){parent.x + (child & 1) * half, parent.y + (child >> 1 & 1) * half,
                         parent.z + (child >> 2) * half, half};
}

/* Recurses at most 16 deep, as each level halves the cube. */
static bool walk_inner_node(struct walk *walk, struct cube cube, struct hs_error *error)
{
    if (cube.width == 1) {
        return hs_fail(error, "%s: is damaged: the tree is deeper than 16 levels", walk->path);
    }
    if (walk->rest.length < 2) {
        return hs_fail(error, "%s: is cut off: the tree ends after %" PRIu64 " nodes", walk->path,
                       walk->nodes);
    }
    int states = (uint8_t)walk->rest.start[0] | (uint8_t)walk->rest.start[1] << 8;
    walk->rest = hs_span_after(walk->rest, 2);

    for (int child = 0; child < 8; child++) {
        enum child_state state = (enum child_state)(states >> (2 * child) & 3);
        struct cube part = child_cube(cube, child);
        walk->nodes += state != CHILD_UNKNOWN;
        if (state == CHILD_INNER && !walk_inner_node(walk, part, error)) {
            return false;
        }
        if (state == CHILD_OCCUPIED) {
            uint64_t width = (uint64_t)part.width;
            walk->occupied_voxels += width * width * width;
            if (walk->points != NULL) {
                add_voxels(walk->points, part);
            }
        }
    }
    return true;
}

static bool walk_tree(struct walk *walk, struct hs_error *error)
{
    struct cube root = {-ROOT_VOXELS / 2, -ROOT_VOXELS / 2, -ROOT_VOXELS / 2, ROOT_VOXELS};
    walk->nodes = 1;
    return walk_inner_node(walk, root, error);
}

bool hs_octomap_parse(const struct hs_file *file, struct hs_points *points, struct hs_error *error)
{
    struct header header;
    if (!parse_header(file, &header, error)) {
        return false;
    }
    points->voxel_m = header.voxel_m;
    if (header.nodes == 0 && header.body.length < 2) {
        return true;
    }

    /* Two bytes can claim 2^48 voxels, so count before allocating. */
    struct walk count = {.path = file->path, .rest = header.body};
    if (!walk_tree(&count, error)) {
        return false;
    }
    if ((double)count.nodes != header.nodes) {
        return hs_fail(error, "%s: is damaged: the header says %s nodes but the tree has %" PRIu64,
                       file->path, hs_number_show(header.nodes).text, count.nodes);
    }
    if (count.occupied_voxels > HS_POINTS_MAX) {
        return hs_fail(error, "%s: has %" PRIu64 " occupied voxels, over the limit of %d",
                       file->path, count.occupied_voxels, HS_POINTS_MAX);
    }
    if (count.occupied_voxels == 0) {
        return true;
    }

    points->xyz = malloc(count.occupied_voxels * sizeof *points->xyz);
    if (points->xyz == NULL) {
        return hs_fail(error, "%s: not enough memory for %" PRIu64 " voxels", file->path,
                       count.occupied_voxels);
    }
    struct walk fill = {.path = file->path, .rest = header.body, .points = points};
    return walk_tree(&fill, error);
}
