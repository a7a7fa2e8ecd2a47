#include "format/error.h"

#include <stdarg.h>
#include <stdio.h>

void hs_error_set(struct hs_error *error, const char *format, ...)
{
    struct hs_error fresh;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.text, sizeof fresh.text, format, arguments);
    va_end(arguments);
    *error = fresh;
}
