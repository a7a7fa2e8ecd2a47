/* Why something was refused, in a sentence for the user. Not for real-time threads. */
#ifndef HS_FORMAT_ERROR_H
#define HS_FORMAT_ERROR_H

#include <stdbool.h>

struct hs_error {
    char text[512];
};

/* Sets the text, cut to fit. The arguments may include `error->text` itself. */
void hs_error_set(struct hs_error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* `return hs_fail(error, "...", ...);` A macro, so that static analysis sees the false. */
#define hs_fail(error, ...) (hs_error_set((error), __VA_ARGS__), false)

#endif
