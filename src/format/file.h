/* A whole file in memory. Blocks and allocates, so not for real-time threads. */
#ifndef HS_FORMAT_FILE_H
#define HS_FORMAT_FILE_H

#include <stddef.h>

#include "format/error.h"

struct hs_file {
    const char *path; /* borrowed, for messages */
    char *bytes;
    size_t size;
};

/* Reads a regular file or a pipe of at most `limit_mib`. On failure there is nothing to free. */
bool hs_file_read(const char *path, size_t limit_mib, struct hs_file *file, struct hs_error *error);

void hs_file_free(struct hs_file *file);

#endif
