#include "tests/support/sample_file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tests/support/check.h"

int sample_file_setup(void **state)
{
    char *path = strdup("/tmp/horus-sample-XXXXXX");
    *state = path;
    return path != NULL ? close(mkstemp(path)) : -1;
}

int sample_file_teardown(void **state)
{
    int result = unlink(*state);
    free(*state);
    return result;
}

/* Writes over the old contents: emptying a file first makes ext4 flush it to disk on closing. */
static FILE *begin(void **state)
{
    FILE *stream = fopen(*state, "r+b");
    assert_non_null(stream);
    return stream;
}

static const char *finish(void **state, FILE *stream)
{
    long size = ftell(stream);
    assert_int_equal(fclose(stream), 0);
    assert_int_equal(truncate(*state, size), 0);
    return *state;
}

const char *sample_bytes(void **state, const void *bytes, size_t size)
{
    FILE *stream = begin(state);
    assert_int_equal(fwrite(bytes, 1, size, stream), size);
    return finish(state, stream);
}

const char *sample_text(void **state, const char *text)
{
    return sample_bytes(state, text, strlen(text));
}

static void put_unit(FILE *stream, uint32_t unit, size_t unit_bytes, bool big_endian)
{
    for (size_t i = 0; i < unit_bytes; i++) {
        fputc((int)(unit >> 8 * (big_endian ? unit_bytes - 1 - i : i) & 0xff), stream);
    }
}

const char *sample_wide(void **state, const char *text, size_t unit_bytes, bool big_endian,
                        bool marked)
{
    FILE *stream = begin(state);
    if (marked) {
        put_unit(stream, 0xfeff, unit_bytes, big_endian);
    }
    for (; *text != '\0'; text++) {
        put_unit(stream, (unsigned char)*text, unit_bytes, big_endian);
    }
    return finish(state, stream);
}

const char *sample_damaged(void **state, const void *bytes, size_t size, struct hs_random *random)
{
    const unsigned char *original = bytes;
    int length = (int)size;
    int kept = hs_random_below(random, 8) == 0 ? hs_random_below(random, length) : length;
    FILE *stream = begin(state);
    for (int i = 0; i < kept; i++) {
        switch (hs_random_below(random, 2 * length)) {
        case 0:
            fputc(hs_random_below(random, 256), stream);
            break;
        case 1:
            fputc(original[hs_random_below(random, length)], stream);
            break;
        case 2:
            break;
        case 3:
            fputc(original[i], stream);
            fputc(original[i], stream);
            break;
        default:
            fputc(original[i], stream);
        }
    }
    return finish(state, stream);
}

void assert_message(const struct hs_error *error, const char *start, const char *cause)
{
    if (strncmp(error->text, start, strlen(start)) != 0 ||
        strstr(error->text + strlen(start), cause) == NULL) {
        fail_msg("wanted \"%s\", then \"%s\", but got: %s", start, cause, error->text);
    }
}
