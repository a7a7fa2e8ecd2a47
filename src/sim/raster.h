/* A flat picture of a world: a byte for each square cell. Not for real-time threads. */
#ifndef HS_SIM_RASTER_H
#define HS_SIM_RASTER_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

struct hs_raster {
    int columns, rows;
    double cell_m, left_m, bottom_m;
    uint8_t *cells; /* row 0 is at the bottom */
};

struct hs_colour {
    uint8_t red, green, blue, alpha;
};

/* Gives zeroed cells to a raster whose other fields are set. False without memory. */
bool hs_raster_allocate(struct hs_raster *raster);
void hs_raster_free(struct hs_raster *raster);

static inline uint8_t *hs_raster_cell(const struct hs_raster *raster, int column, int row)
{
    return raster->cells + (size_t)row * (size_t)raster->columns + (size_t)column;
}

/* NULL outside the raster. */
uint8_t *hs_raster_at(const struct hs_raster *raster, double across_m, double up_m);

/* Keeps the larger value. Does nothing outside the raster. */
void hs_raster_raise(struct hs_raster *raster, double across_m, double up_m, uint8_t value);

/*
 * Prints a `data:` URI of a PNG with `zoom` pixels to a cell's side. Every cell must index
 * `palette`. False without memory.
 */
bool hs_raster_print_uri(const struct hs_raster *raster, int zoom, const struct hs_colour *palette,
                         int colours, FILE *stream);

#endif
