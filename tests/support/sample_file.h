/* One temporary file for a group of cmocka tests, kept in the group's state. */
#ifndef HS_TESTS_SAMPLE_FILE_H
#define HS_TESTS_SAMPLE_FILE_H

#include <stddef.h>

#include "format/error.h"
#include "geom/random.h"

int sample_file_setup(void **state);
int sample_file_teardown(void **state);

/* These replace the file's contents and return its path. */
const char *sample_bytes(void **state, const void *bytes, size_t size);
const char *sample_text(void **state, const char *text);

/* `text` is Latin-1, written as UTF-16 or UTF-32. */
const char *sample_wide(void **state, const char *text, size_t unit_bytes, bool big_endian,
                        bool marked);

/* The bytes with a few changed, dropped or repeated, and sometimes cut off. */
const char *sample_damaged(void **state, const void *bytes, size_t size, struct hs_random *random);

/* Fails the test unless the message starts with `start` and goes on to hold `cause`. */
void assert_message(const struct hs_error *error, const char *start, const char *cause);

#endif
