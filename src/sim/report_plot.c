#include "sim/report_plot.h"

#include <math.h>
#include <stdarg.h>
#include <stdint.h>

/* Shapes are in whole units, this many to a side: finer than any screen, and short to write. */
#define UNITS 10000.0

double hs_plot_x(const struct hs_plot *plot, double x)
{
    return UNITS * (x - plot->x.low) / hs_range_size(plot->x);
}

double hs_plot_y(const struct hs_plot *plot, double y)
{
    return UNITS * (plot->y.high - y) / hs_range_size(plot->y);
}

static double percent(double units)
{
    return 100 * units / UNITS;
}

void hs_plot_open(const struct hs_plot *plot, const char *class, double aspect,
                  const char *description)
{
    bool has_long_labels = fmax(fabs(plot->y.low), fabs(plot->y.high)) >= 1000;
    fprintf(plot->stream, "<div class=\"plot %s%s\"><div", class, has_long_labels ? " wide" : "");
    if (aspect > 0) {
        fprintf(plot->stream, " style=\"aspect-ratio:%.4f\"", aspect);
    }
    fprintf(plot->stream,
            "><svg role=\"img\" aria-label=\"%s\">\n"
            "<svg class=\"shapes\" viewBox=\"0 0 %.0f %.0f\" preserveAspectRatio=\"none\">\n",
            description, UNITS, UNITS);
}

void hs_plot_end_shapes(const struct hs_plot *plot)
{
    fputs("</svg>\n", plot->stream);
}

void hs_plot_close(const struct hs_plot *plot, const char *x_title)
{
    fprintf(plot->stream, "</svg></div><p>%s</p></div>\n", x_title);
}

void hs_plot_point(const struct hs_plot *plot, double x, double y)
{
    fprintf(plot->stream, "%.0f,%.0f ", hs_plot_x(plot, x), hs_plot_y(plot, y));
}

void hs_plot_extent(const struct hs_plot *plot, struct hs_range x, struct hs_range y)
{
    double left = hs_plot_x(plot, x.low);
    double top = hs_plot_y(plot, y.high);
    fprintf(plot->stream, " x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\"", left, top,
            hs_plot_x(plot, x.high) - left, hs_plot_y(plot, y.low) - top);
}

void hs_plot_tick_x(const struct hs_plot *plot, double x, const char *label, bool minor)
{
    double at = percent(hs_plot_x(plot, x));
    fprintf(plot->stream,
            "<line class=\"grid\" x1=\"%.2f%%\" x2=\"%.2f%%\" y2=\"100%%\"/>"
            "<text class=\"x%s\" x=\"%.2f%%\" y=\"100%%\" dy=\"16\">%s</text>\n",
            at, at, minor ? " minor" : "", at, label);
}

static void print_level_line(const struct hs_plot *plot, const char *class, double at)
{
    fprintf(plot->stream, "<line class=\"%s\" x2=\"100%%\" y1=\"%.2f%%\" y2=\"%.2f%%\"/>", class,
            at, at);
}

void hs_plot_tick_y(const struct hs_plot *plot, double y, const char *label)
{
    double at = percent(hs_plot_y(plot, y));
    print_level_line(plot, "grid", at);
    fprintf(plot->stream, "<text class=\"y\" x=\"-6\" y=\"%.2f%%\" dy=\"4\">%s</text>\n", at,
            label);
}

double hs_round_step(double least)
{
    double power = pow(10, floor(log10(least)));
    const double factors[] = {1, 2, 5};
    for (size_t i = 0; i < sizeof factors / sizeof factors[0]; i++) {
        if (factors[i] * power >= least) {
            return factors[i] * power;
        }
    }
    return 10 * power;
}

static void print_ticks(const struct hs_plot *plot, bool is_x, int count)
{
    struct hs_range range = is_x ? plot->x : plot->y;
    double step = hs_round_step(hs_range_size(range) / count);
    int64_t first = (int64_t)ceil(range.low / step);
    int64_t last = (int64_t)floor(range.high / step);
    for (int64_t tick = first; tick <= last; tick++) {
        double value = (double)tick * step;
        char label[32];
        snprintf(label, sizeof label, "%.12g", value);
        if (is_x) {
            hs_plot_tick_x(plot, value, label, tick % 2 != 0);
        } else {
            hs_plot_tick_y(plot, value, label);
        }
    }
}

void hs_plot_ticks(const struct hs_plot *plot, int x_count, int y_count)
{
    print_ticks(plot, true, x_count);
    print_ticks(plot, false, y_count);
}

void hs_plot_rule_y(const struct hs_plot *plot, double y, const char *class, const char *label)
{
    if (y < plot->y.low || y > plot->y.high) {
        return;
    }
    double at = percent(hs_plot_y(plot, y));
    fprintf(plot->stream, "<g class=\"%s\">", class);
    print_level_line(plot, "rule", at);
    fprintf(plot->stream,
            "<text class=\"note end\" x=\"100%%\" dx=\"-6\" y=\"%.2f%%\" dy=\"-5\">%s</text></g>\n",
            at, label);
}

void hs_plot_pin(const struct hs_plot *plot, double x, double y, const char *format, ...)
{
    fprintf(plot->stream, "<svg x=\"%.2f%%\" y=\"%.2f%%\">", percent(hs_plot_x(plot, x)),
            percent(hs_plot_y(plot, y)));
    va_list arguments;
    va_start(arguments, format);
    vfprintf(plot->stream, format, arguments);
    va_end(arguments);
    fputs("</svg>\n", plot->stream);
}

void hs_plot_key(FILE *stream, const char *class, const char *format, ...)
{
    fprintf(stream, "<li><i class=\"%s\"></i>", class);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stream, format, arguments);
    va_end(arguments);
    fputs("</li>\n", stream);
}
