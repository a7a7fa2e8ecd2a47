#include "format/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MIB = 1 << 20,
    PIPE_FIRST_BYTES = 1 << 16
};

static bool refuse_size(const struct hs_file *file, size_t limit_mib, struct hs_error *error)
{
    return hs_fail(error, "%s: is larger than the limit of %zu MiB", file->path, limit_mib);
}

static bool read_to_end(int descriptor, size_t expected_bytes, size_t limit_mib,
                        struct hs_file *file, struct hs_error *error)
{
    size_t capacity = 0;
    while (file->size <= limit_mib * MIB) {
        if (file->size == capacity) {
            /* The spare byte lets a regular file end without a second allocation. */
            capacity = capacity == 0 ? expected_bytes + 1 : capacity * 2;
            char *grown = realloc(file->bytes, capacity);
            if (grown == NULL) {
                return hs_fail(error, "%s: not enough memory to read it", file->path);
            }
            file->bytes = grown;
        }
        ssize_t got = read(descriptor, file->bytes + file->size, capacity - file->size);
        if (got == 0) {
            return true;
        }
        if (got > 0) {
            file->size += (size_t)got;
        } else if (errno != EINTR) {
            return hs_fail(error, "%s: cannot read: %s", file->path, strerror(errno));
        }
    }
    return refuse_size(file, limit_mib, error);
}

static bool read_opened(int descriptor, size_t limit_mib, struct hs_file *file,
                        struct hs_error *error)
{
    struct stat status;
    if (fstat(descriptor, &status) != 0 || fcntl(descriptor, F_SETFL, 0) != 0) {
        return hs_fail(error, "%s: cannot read: %s", file->path, strerror(errno));
    }
    if (S_ISDIR(status.st_mode)) {
        return hs_fail(error, "%s: is a directory, not a file", file->path);
    }
    if (S_ISFIFO(status.st_mode)) {
        return read_to_end(descriptor, PIPE_FIRST_BYTES, limit_mib, file, error);
    }
    if (!S_ISREG(status.st_mode)) {
        return hs_fail(error, "%s: is a device, not a file", file->path);
    }
    if ((size_t)status.st_size > limit_mib * MIB) {
        return refuse_size(file, limit_mib, error);
    }
    return read_to_end(descriptor, (size_t)status.st_size, limit_mib, file, error);
}

bool hs_file_read(const char *path, size_t limit_mib, struct hs_file *file, struct hs_error *error)
{
    *file = (struct hs_file){.path = path};
    /* Without O_NONBLOCK, opening a pipe that nobody writes to would wait for ever. */
    int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (descriptor < 0) {
        return hs_fail(error, "%s: cannot open: %s", path, strerror(errno));
    }
    bool ok = read_opened(descriptor, limit_mib, file, error);
    close(descriptor);
    if (!ok) {
        hs_file_free(file);
    }
    return ok;
}

void hs_file_free(struct hs_file *file)
{
    free(file->bytes);
    file->bytes = NULL;
    file->size = 0;
}
