#include "pipeline/settings.h"

#include <string.h>

#include "pipeline/settings_value.h"

enum {
    COMMENT_COLUMNS = 100
};

static bool same_group(const struct hs_setting *a, const struct hs_setting *b)
{
    return hs_span_equal(hs_setting_group(a), hs_setting_group(b));
}

/* A group's rows need not be neighbours; it is printed where its first row stands. */
static bool opens_group(const struct hs_settings *settings, size_t row)
{
    for (size_t i = 0; i < row; i++) {
        if (same_group(&settings->table[i], &settings->table[row])) {
            return false;
        }
    }
    return true;
}

static const char *or_empty(const char *text)
{
    return text != NULL ? text : "";
}

static void print_comment(const char *text, FILE *stream)
{
    static const char margin[] = "    #";
    struct hs_lines lines = {.rest = hs_span_of(text)};
    for (struct hs_span line; hs_lines_next(&lines, &line);) {
        fputs(margin, stream);
        size_t column = strlen(margin);
        for (struct hs_span word; hs_span_next_word(&line, &word); column += 1 + word.length) {
            if (column + 1 + word.length > COMMENT_COLUMNS) {
                fprintf(stream, "\n%s", margin);
                column = strlen(margin);
            }
            fprintf(stream, " %.*s", (int)word.length, word.start);
        }
        fputc('\n', stream);
    }
}

static void print_setting(const struct hs_settings *settings, size_t row, FILE *stream)
{
    const struct hs_setting *setting = &settings->table[row];
    const char *unit = or_empty(setting->unit);
    print_comment(or_empty(setting->help), stream);
    fprintf(stream, "    # Takes %s%s%s.\n", hs_setting_allowed(setting).text,
            unit[0] != '\0' ? " " : "", unit);
    fprintf(stream, "    %s = %s;", hs_setting_key(setting),
            hs_setting_show(setting, settings->target).text);
    const char *origin = settings->origins[row];
    if (strcmp(origin, "default") != 0) {
        /* A line end in a path would end the comment. */
        fprintf(stream, " # from %.*s", (int)strcspn(origin, "\r\n"), origin);
    }
    fputc('\n', stream);
}

void hs_settings_print(const struct hs_settings *settings, FILE *stream)
{
    fprintf(stream, "version = %d;\n", HS_SETTINGS_VERSION);
    for (size_t first = 0; first < settings->count; first++) {
        if (!opens_group(settings, first)) {
            continue;
        }
        struct hs_span group = hs_setting_group(&settings->table[first]);
        fprintf(stream, "\n%.*s = {\n", (int)group.length, group.start);
        for (size_t row = first; row < settings->count; row++) {
            if (same_group(&settings->table[first], &settings->table[row])) {
                fputs(row == first ? "" : "\n", stream);
                print_setting(settings, row, stream);
            }
        }
        fputs("};\n", stream);
    }
}

static void print_cell(const char *text, const char *fence, FILE *stream)
{
    const char *mark = text[0] != '\0' ? fence : "";
    fprintf(stream, " %s", mark);
    for (; *text != '\0'; text++) {
        fputs(*text == '|' ? "\\" : "", stream);
        fputc(*text == '\n' ? ' ' : *text, stream);
    }
    fprintf(stream, "%s |", mark);
}

static void print_reference_row(const struct hs_setting *setting, FILE *stream)
{
    fputc('|', stream);
    print_cell(setting->name, "`", stream);
    print_cell(setting->fallback, "`", stream);
    print_cell(or_empty(setting->unit), "", stream);
    print_cell(hs_setting_allowed(setting).text, "", stream);
    print_cell(or_empty(setting->help), "", stream);
    fputc('\n', stream);
}

void hs_settings_print_reference(const struct hs_settings *settings, FILE *stream)
{
    for (size_t first = 0; first < settings->count; first++) {
        if (!opens_group(settings, first)) {
            continue;
        }
        struct hs_span group = hs_setting_group(&settings->table[first]);
        fprintf(stream, "%s## %.*s\n\n", first == 0 ? "" : "\n", (int)group.length, group.start);
        fputs("| Setting | Default | Unit | Takes | Meaning |\n|---|---|---|---|---|\n", stream);
        for (size_t row = first; row < settings->count; row++) {
            if (same_group(&settings->table[first], &settings->table[row])) {
                print_reference_row(&settings->table[row], stream);
            }
        }
    }
}
