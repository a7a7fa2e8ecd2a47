/* Reads a volume file: the known obstacles of a site. Blocks and allocates; not for real time. */
#ifndef HS_FORMAT_VOLUMES_H
#define HS_FORMAT_VOLUMES_H

#include <stddef.h>

#include "format/error.h"
#include "geom/volume.h"

enum {
    HS_VOLUMES_VERSION = 1,
    HS_VOLUMES_MAX = 1024
};

/*
 * Every volume is free of faults. The caller passes `*volumes` to free(); it is NULL when the list
 * is empty and on failure, when `error` names the file, the line and the cause.
 */
bool hs_volumes_read(const char *path, struct hs_volume **volumes, size_t *count,
                     struct hs_error *error);

#endif
