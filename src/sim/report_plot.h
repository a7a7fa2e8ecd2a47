/*
 * Plots in inline SVG that stretch with the page while text, markers and line widths keep their
 * size. Call in this order: open, shapes, hs_plot_end_shapes, then ticks, rules and pins, close.
 * Class names are those of report_style.c. No text is escaped.
 */
#ifndef HS_SIM_REPORT_PLOT_H
#define HS_SIM_REPORT_PLOT_H

#include <stdbool.h>
#include <stdio.h>

struct hs_range {
    double low, high; /* low < high */
};

static inline double hs_range_size(struct hs_range range)
{
    return range.high - range.low;
}

struct hs_plot {
    FILE *stream;
    struct hs_range x, y;
};

/* `aspect` is width over height; with 0 the class gives the height. */
void hs_plot_open(const struct hs_plot *plot, const char *class, double aspect,
                  const char *description);
void hs_plot_end_shapes(const struct hs_plot *plot);
void hs_plot_close(const struct hs_plot *plot, const char *x_title);

/* Shapes are clipped to the plot. These give their coordinates. */
double hs_plot_x(const struct hs_plot *plot, double x);
double hs_plot_y(const struct hs_plot *plot, double y);

/* Prints a point of a `points` attribute. */
void hs_plot_point(const struct hs_plot *plot, double x, double y);

/* Prints the position and size attributes of a rectangle or an image. */
void hs_plot_extent(const struct hs_plot *plot, struct hs_range x, struct hs_range y);

/* A grid line and its label. A narrow page hides the label of a minor one. */
void hs_plot_tick_x(const struct hs_plot *plot, double x, const char *label, bool minor);
void hs_plot_tick_y(const struct hs_plot *plot, double y, const char *label);

/* At round numbers: at most `x_count` and `y_count` steps. */
void hs_plot_ticks(const struct hs_plot *plot, int x_count, int y_count);

/* A labelled line across the plot; nothing if it would lie outside. */
void hs_plot_rule_y(const struct hs_plot *plot, double y, const char *class, const char *label);

/* Prints `format` as SVG whose origin is at (x, y) and whose unit is a pixel. */
void hs_plot_pin(const struct hs_plot *plot, double x, double y, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* One entry of a legend, with a swatch of that class. */
void hs_plot_key(FILE *stream, const char *class, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The least of 1, 2 and 5 times a power of ten that is at least `least`, which is above 0. */
double hs_round_step(double least);

#endif
