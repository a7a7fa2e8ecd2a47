/* One setting's value: parsed, checked, stored and spelled. Private to the settings engine. */
#ifndef HS_PIPELINE_SETTINGS_VALUE_H
#define HS_PIPELINE_SETTINGS_VALUE_H

#include "format/cfg.h"
#include "pipeline/settings.h"

/* What a user gave, before it is checked. The setting's type says which member holds it. */
struct hs_setting_value {
    bool flag;
    double numbers[3];
    struct hs_span text; /* borrowed */
};

/* Room for a text in which every character is escaped. */
struct hs_setting_spelling {
    char text[2 * HS_SETTING_TEXT_BYTES + 2];
};

struct hs_span hs_setting_group(const struct hs_setting *setting);
const char *hs_setting_key(const struct hs_setting *setting);

/* These two give only values that the setting allows. Their errors carry no origin. */
bool hs_setting_from_text(const struct hs_setting *setting, struct hs_span text,
                          struct hs_setting_value *value, struct hs_error *error);
bool hs_setting_from_node(const struct hs_setting *setting, const config_setting_t *node,
                          struct hs_setting_value *value, struct hs_error *error);

void hs_setting_store(const struct hs_setting *setting, const struct hs_setting_value *value,
                      void *target);

/* The target's value, in libconfig's syntax. */
struct hs_setting_spelling hs_setting_show(const struct hs_setting *setting, const void *target);

/* What the setting allows, such as "a number from 0.05 to 1". */
struct hs_setting_spelling hs_setting_allowed(const struct hs_setting *setting);

#endif
