#include "sim/raster.h"

#include <png.h>
#include <stdlib.h>

bool hs_raster_allocate(struct hs_raster *raster)
{
    raster->cells = calloc((size_t)raster->rows, (size_t)raster->columns);
    return raster->cells != NULL;
}

void hs_raster_free(struct hs_raster *raster)
{
    free(raster->cells);
    raster->cells = NULL;
}

uint8_t *hs_raster_at(const struct hs_raster *raster, double across_m, double up_m)
{
    double column = (across_m - raster->left_m) / raster->cell_m;
    double row = (up_m - raster->bottom_m) / raster->cell_m;
    bool inside = column >= 0 && column < raster->columns && row >= 0 && row < raster->rows;
    return inside ? hs_raster_cell(raster, (int)column, (int)row) : NULL;
}

void hs_raster_raise(struct hs_raster *raster, double across_m, double up_m, uint8_t value)
{
    uint8_t *cell = hs_raster_at(raster, across_m, up_m);
    if (cell != NULL && *cell < value) {
        *cell = value;
    }
}

static void print_base64(const uint8_t *bytes, size_t size, FILE *stream)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t first = 0; first < size; first += 3) {
        uint32_t group = 0;
        for (size_t i = first; i < first + 3; i++) {
            group = group << 8 | (i < size ? bytes[i] : 0);
        }
        for (size_t digit = 0; digit < 4; digit++) {
            fputc(first + digit <= size ? digits[group >> (18 - 6 * digit) & 63] : '=', stream);
        }
    }
}

/* The top row comes first, as in a PNG. */
static void fill_pixels(const struct hs_raster *raster, int zoom, uint8_t *pixels)
{
    for (int y = raster->rows * zoom - 1; y >= 0; y--) {
        for (int x = 0; x < raster->columns * zoom; x++) {
            *pixels++ = *hs_raster_cell(raster, x / zoom, y / zoom);
        }
    }
}

bool hs_raster_print_uri(const struct hs_raster *raster, int zoom, const struct hs_colour *palette,
                         int colours, FILE *stream)
{
    png_image image = {
        .version = PNG_IMAGE_VERSION,
        .width = (png_uint_32)(raster->columns * zoom),
        .height = (png_uint_32)(raster->rows * zoom),
        .format = PNG_FORMAT_RGBA_COLORMAP,
        .colormap_entries = (png_uint_32)colours,
    };
    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image); /* NOLINT(bugprone-*): libpng's macro */
    uint8_t *pixels = calloc(image.height, image.width);
    uint8_t *file = malloc(size);
    bool ok = pixels != NULL && file != NULL;
    if (ok) {
        fill_pixels(raster, zoom, pixels);
        ok = png_image_write_to_memory(&image, file, &size, 0, pixels, 0, palette) != 0;
    }
    if (ok) {
        fputs("data:image/png;base64,", stream);
        print_base64(file, size, stream);
    }
    free(pixels);
    free(file);
    return ok;
}
