/* horus config */
#include <stdlib.h>

#include "cli/config_options.h"
#include "cli/subcommand.h"
#include "format/volumes.h"

struct request {
    struct hs_config_options config;
    bool reference;
};

static const struct hs_option options[] = {
    HS_OPTION_CONFIG(struct request),
    HS_OPTION_SET(struct request),
    {"reference", HS_OPTION_FLAG, offsetof(struct request, reference), NULL,
     "Print the reference of all settings instead, in Markdown."},
    {0},
};

static const char preface[] =
    "# Settings\n\n"
    "Settings start at the defaults below. Each `--config FILE` applies over them, and then each\n"
    "`--set KEY=VALUE`. `horus config` takes the same options, checks the settings against each\n"
    "other, and prints the result as a config file. [formats.md](formats.md) has the syntax.\n\n"
    "```\n"
    "horus config --set vehicle.speed_mps=1.5 --set sensor.kind=lidar > slow.cfg\n"
    "horus sim --world forest --config slow.cfg --out out/slow\n"
    "```\n\n"
    "`make docs` writes this page from the table in `src/pipeline/config_table.c`.\n\n";

static bool check_volumes(const char *path, struct hs_error *error)
{
    struct hs_volume *volumes = NULL;
    size_t count;
    bool ok = path[0] == '\0' || hs_volumes_read(path, &volumes, &count, error);
    free(volumes);
    return ok;
}

static enum hs_exit run(char *const *arguments, struct hs_error *error)
{
    struct request request = {0};
    struct hs_config config;
    struct hs_settings settings;
    if (!hs_options_parse(options, arguments, &request, error) ||
        !hs_config_options_load(&request.config, &config, &settings, error) ||
        !hs_config_check(&settings, error) || !check_volumes(config.flight.volumes_file, error)) {
        return HS_EXIT_REFUSED;
    }
    if (request.reference) {
        fputs(preface, stdout);
        hs_settings_print_reference(&settings, stdout);
    } else {
        hs_config_tell_speed_cap(&config);
        hs_settings_print(&settings, stdout);
    }
    return HS_EXIT_DONE;
}

const struct hs_subcommand hs_subcommand_config = {
    .name = "config",
    .summary = "Check the settings and print them.",
    .usage = "[OPTION]...",
    .about = "Checks the settings, and the volume file if they name one. Prints them as a\n"
             "commented config file that says where each changed value came from.\n",
    .examples = "  horus config --set vehicle.speed_mps=1.5 > slow.cfg\n"
                "  horus config --config slow.cfg --set sensor.kind=lidar\n",
    .options = options,
    .run = run,
};
