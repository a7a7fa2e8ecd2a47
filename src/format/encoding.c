#include "format/text.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct encoding {
    size_t unit_bytes;
    bool big_endian;
};

enum {
    BYTE_ORDER_MARK = 0xfeff,
    HIGH_SURROGATE = 0xd800,
    LOW_SURROGATE = 0xdc00,
    SURROGATE_COUNT = 0x400,
    LAST_CODE_POINT = 0x10ffff
};

static uint32_t unit_at(const struct hs_file *file, size_t offset, struct encoding encoding)
{
    uint32_t unit = 0;
    for (size_t i = 0; i < encoding.unit_bytes; i++) {
        size_t place = encoding.big_endian ? i : encoding.unit_bytes - 1 - i;
        unit = unit << 8 | (uint8_t)file->bytes[offset + place];
    }
    return unit;
}

static bool is_ascii(uint32_t unit)
{
    return unit >= '\t' && unit < 0x7f;
}

/* With no mark, two wide ASCII characters tell: UTF-8 text never holds a zero byte. */
static bool is_encoded_as(const struct hs_file *file, struct encoding encoding)
{
    if (file->size < encoding.unit_bytes) {
        return false;
    }
    uint32_t first = unit_at(file, 0, encoding);
    return first == BYTE_ORDER_MARK || (file->size >= 2 * encoding.unit_bytes && is_ascii(first) &&
                                        is_ascii(unit_at(file, encoding.unit_bytes, encoding)));
}

static size_t put_utf8(uint32_t code, char *out)
{
    static const uint8_t lead[] = {0x00, 0xc0, 0xe0, 0xf0};
    size_t following = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    for (size_t i = following; i > 0; i--) {
        out[i] = (char)(0x80 | (code & 0x3f));
        code >>= 6;
    }
    out[0] = (char)(lead[following] | code);
    return following + 1;
}

/* Advances `offset` over one character. False if it is cut off or not Unicode. */
static bool take_code_point(const struct hs_file *file, struct encoding encoding, size_t *offset,
                            uint32_t *code)
{
    size_t left = file->size - *offset;
    if (left < encoding.unit_bytes) {
        return false;
    }
    *code = unit_at(file, *offset, encoding);
    *offset += encoding.unit_bytes;
    uint32_t high = *code - HIGH_SURROGATE;
    if (high >= 2 * SURROGATE_COUNT) {
        return *code <= LAST_CODE_POINT;
    }
    if (high >= SURROGATE_COUNT || left < 2 * encoding.unit_bytes) {
        return false;
    }
    uint32_t low = unit_at(file, *offset, encoding) - LOW_SURROGATE;
    *offset += encoding.unit_bytes;
    *code = 0x10000 + high * SURROGATE_COUNT + low;
    return low < SURROGATE_COUNT;
}

static bool transcode(struct hs_file *file, struct encoding encoding, struct hs_error *error)
{
    /* At worst, two bytes of UTF-16 become three. */
    char *utf8 = malloc(file->size + file->size / 2);
    if (utf8 == NULL) {
        return hs_fail(error, "%s: not enough memory to decode it", file->path);
    }
    size_t size = 0;
    for (size_t offset = 0; offset < file->size;) {
        uint32_t code;
        if (!take_code_point(file, encoding, &offset, &code)) {
            free(utf8);
            return hs_fail(error, "%s: its UTF-%zu text is damaged or cut off near byte %zu",
                           file->path, 8 * encoding.unit_bytes, offset);
        }
        if (code != BYTE_ORDER_MARK) {
            size += put_utf8(code, utf8 + size);
        }
    }
    free(file->bytes);
    file->bytes = utf8;
    file->size = size;
    return true;
}

bool hs_text_decode(struct hs_file *file, struct hs_error *error)
{
    /* UTF-32 comes first, because its little-endian mark begins with that of UTF-16. */
    static const struct encoding wide[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    for (size_t i = 0; i < sizeof wide / sizeof *wide; i++) {
        if (is_encoded_as(file, wide[i])) {
            return transcode(file, wide[i], error);
        }
    }
    static const char utf8_mark[] = "\xef\xbb\xbf";
    if (hs_span_starts_with(hs_lines_of(file).rest, utf8_mark)) {
        file->size -= strlen(utf8_mark);
        memmove(file->bytes, file->bytes + strlen(utf8_mark), file->size);
    }
    return true;
}
