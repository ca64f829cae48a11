#include "scenario/tree.h"

#include <ctype.h>
#include <libconfig.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/decode.h"
#include "scenario/tidy.h"

static mw_setting *new_setting(mw_scope *scope, mw_setting_kind kind, mw_where where)
{
    mw_setting *setting = MW_NEW(scope, mw_setting, 1);
    *setting = (mw_setting){.kind = kind, .where = where};
    return setting;
}

static mw_where origin(const mw_tidied *tidied, size_t line)
{
    return tidied->origins[line < 1                    ? 0
                           : line > tidied->line_count ? tidied->line_count - 1
                                                       : line - 1];
}

static mw_setting *convert(mw_scope *scope, const mw_tidied *tidied, const config_setting_t *from)
{
    mw_setting *to =
        new_setting(scope, MW_NUMBER, origin(tidied, config_setting_source_line(from)));
    if (config_setting_name(from))
        to->name = mw_format(scope, "%s", config_setting_name(from));
    if (config_setting_type(from) == CONFIG_TYPE_STRING) {
        const char *string = config_setting_get_string(from);
        to->kind = MW_STRING;
        to->string = mw_format(scope, "%s", string ? string : "");
    } else if (config_setting_type(from) == CONFIG_TYPE_BOOL) {
        to->kind = MW_BOOLEAN;
        to->number = config_setting_get_bool(from);
    } else if (config_setting_type(from) == CONFIG_TYPE_FLOAT) {
        to->number = config_setting_get_float(from);
    } else {
        to->kind = config_setting_is_group(from) ? MW_GROUP : MW_LIST;
    }
    for (int k = 0; to->kind >= MW_LIST && k < config_setting_length(from); k++) {
        mw_setting *item = convert(scope, tidied, config_setting_get_elem(from, (unsigned)k));
        item->parent = to;
        item->place = to->count;
        *MW_APPEND(scope, to->items, to->count) = item;
    }
    return to;
}

static void destroy_config(void *config)
{
    config_destroy(config);
}

mw_setting *mw_tree_parse(mw_scope *scope, const char *text, const char *name)
{
    const mw_tidied tidied = mw_tidy(scope, text, name);
    mw_scope *scratch = mw_scope_child(scope);
    config_t *config = MW_NEW(scratch, config_t, 1);
    config_init(config);
    mw_defer(scratch, destroy_config, config);
    const locale_t locale = uselocale((locale_t)0);
    const bool understood = config_read_string(config, tidied.text);
    uselocale(locale); /* libconfig leaves the thread in the process's locale */
    if (!understood) {
        const char *cause = config_error_text(config);
        mw_refuse(scope, origin(&tidied, (size_t)config_error_line(config)), "%s; %s", cause,
                  strstr(cause, "duplicate")
                      ? "give each key once"
                      : "write key = value; with commas between the items of a list");
    }
    mw_setting *root = convert(scope, &tidied, config_root_setting(config));
    root->where.line = 0;
    mw_scope_free(scratch);
    return root;
}

static void relocate(mw_setting *setting, mw_where where)
{
    setting->where = where;
    for (size_t k = 0; k < setting->count; k++)
        relocate(setting->items[k], where);
}

mw_setting *mw_tree_value(mw_scope *scope, const char *text, mw_where where)
{
    const mw_setting *root =
        mw_tree_parse(scope, mw_format(scope, "value = %s\n", text), where.file);
    if (root->count != 1)
        mw_refuse(scope, where, "expected one value; give each key its own --set");
    relocate(root->items[0], where);
    return root->items[0];
}

/* Parameters' names keep their case; keys do not. */
static size_t find(const mw_setting *group, const char *name)
{
    const bool exact = group->name && strcasecmp(group->name, "parameters") == 0;
    size_t k = 0;
    while (k < group->count && (exact ? strcmp : strcasecmp)(group->items[k]->name, name) != 0)
        k++;
    return k;
}

mw_setting *mw_member(const mw_setting *group, const char *name)
{
    if (!group || group->kind != MW_GROUP)
        return NULL;
    const size_t k = find(group, name);
    return k < group->count ? group->items[k] : NULL;
}

mw_setting *mw_setting_put(mw_scope *scope, mw_setting *parent, const char *name,
                           mw_setting *setting)
{
    const size_t k = name ? find(parent, name) : parent->count;
    if (k == parent->count)
        (void)MW_APPEND(scope, parent->items, parent->count);
    setting->name = name;
    setting->parent = parent;
    setting->place = k;
    /* NOLINTNEXTLINE(clang-analyzer-core.*): there is an item k by now */
    return parent->items[k] = setting;
}

void mw_setting_remove(mw_setting *group, const char *name)
{
    size_t k = find(group, name);
    for (group->count -= k < group->count; k < group->count; k++)
        group->items[k] = group->items[k + 1];
}

static void become(mw_setting *setting, const mw_setting *value)
{
    const mw_setting old = *setting;
    *setting = *value;
    setting->name = old.name;
    setting->parent = old.parent;
    setting->place = old.place;
    for (size_t k = 0; k < setting->count; k++)
        setting->items[k]->parent = setting;
}

void mw_setting_wrap(mw_scope *scope, mw_setting *setting, mw_setting_kind kind, const char *name)
{
    mw_setting *inner = new_setting(scope, kind, setting->where);
    become(inner, setting);
    become(setting, &(mw_setting){.kind = kind, .where = inner->where});
    mw_setting_put(scope, setting, name, inner);
}

const char *mw_setting_path(mw_scope *scope, const mw_setting *setting)
{
    const mw_setting *parent = setting->parent;
    if (!parent || !parent->parent)
        return setting->name ? setting->name : "the scenario";
    if (setting->name)
        return mw_format(scope, "%s.%s", mw_setting_path(scope, parent), setting->name);
    return mw_format(scope, "%s[%zu]", mw_setting_path(scope, parent), setting->place);
}

typedef struct {
    mw_scope *scope;
    const char *text;
    mw_where where;
    mw_setting *value;
} attempt;

static void try_value(void *data)
{
    attempt *self = data;
    self->value = mw_tree_value(self->scope, self->text, self->where);
}

static mw_setting *step_into(mw_scope *scope, mw_setting *at, const char *part, mw_where where)
{
    if (isdigit((unsigned char)*part)) {
        const size_t index = strtoul(part, NULL, 10);
        if (at->kind == MW_GROUP && at->count && index == 0 && at->parent)
            mw_setting_wrap(scope, at, MW_LIST, NULL);
        if (at->kind != MW_LIST || index >= at->count)
            mw_refuse(scope, where, "%s has no item %.20s; items count from 0",
                      mw_setting_path(scope, at), part);
        return at->items[index];
    }
    if (at->kind == MW_LIST)
        mw_refuse(scope, where, "%s is a list; name an item, as in %s[0].%s",
                  mw_setting_path(scope, at), mw_setting_path(scope, at), part);
    /* A wall given by its type alone keeps that type when it gains a value. */
    if (at->kind == MW_STRING && (strcmp(part, "value") == 0 || strcmp(part, "thickness") == 0))
        mw_setting_wrap(scope, at, MW_GROUP, "type");
    if (at->kind != MW_GROUP)
        become(at, new_setting(scope, MW_GROUP, where));
    mw_setting *member = mw_member(at, part);
    if (!member) {
        member = mw_setting_put(scope, at, part, new_setting(scope, MW_GROUP, where));
        member->added = true;
    }
    return member;
}

void mw_tree_override(mw_scope *scope, mw_setting *root, const char *assignment)
{
    const char *equals = strchr(assignment, '=');
    char *path = mw_format(scope, "%.*s", equals ? (int)(equals - assignment) : 200, assignment),
         *rest;
    /* With no slash in this name, files are found from the current directory. */
    const mw_where where = {strchr(path, '/') ? "--set" : mw_format(scope, "--set %.200s", path),
                            0};
    mw_setting *at = root;
    int depth = 0;
    for (char *part = strtok_r(path, ".[] ", &rest); part && depth++ < MW_MAX_NESTING;
         part = strtok_r(NULL, ".[] ", &rest))
        at = step_into(scope, at, part, where);
    if (!equals || at == root)
        mw_refuse(scope, where, "expected key=value, as in --set time.cfl=4");
    const char *text = equals + 1 + strspn(equals + 1, " ");
    attempt parsed = {scope, text, where, NULL};
    if (*text && (strchr("[{\"", *text) || (*text == '(' && strchr(text, '{')))) {
        try_value(&parsed);
    } else if (strpbrk(text, "#@;") || strstr(text, "//") ||
               mw_try(scope, try_value, &parsed) != MW_OK) {
        parsed.value = new_setting(scope, MW_STRING, where);
        parsed.value->string = mw_decode(scope, text, strlen(text), where.file);
    }
    parsed.value->added = at->added;
    parsed.value->overridden = true;
    become(at, parsed.value);
}

static void print_string(mw_text *out, const char *string)
{
    mw_text_add(out, "\"", 1);
    for (; *string; string++) {
        if ((unsigned char)*string < ' ')
            mw_text_print(out, "\\x%02x", (unsigned)*string);
        else
            mw_text_print(out, "%s%c", strchr("\"\\", *string) ? "\\" : "", *string);
    }
    mw_text_add(out, "\"", 1);
}

static void print(mw_text *out, const mw_setting *setting)
{
    if (setting->name)
        mw_text_print(out, "%s = ", setting->name);
    if (setting->kind == MW_STRING) {
        print_string(out, setting->string);
    } else if (setting->kind == MW_BOOLEAN) {
        mw_text_print(out, "%s", setting->number != 0 ? "true" : "false");
    } else if (setting->kind == MW_NUMBER) {
        mw_text_print(out, "%s", mw_number_label(setting->number).text);
    } else {
        mw_text_print(out, setting->kind == MW_GROUP ? "{" : "(");
        for (size_t k = 0; k < setting->count; k++) {
            const bool own_line = setting->kind == MW_LIST && setting->items[k]->kind >= MW_LIST;
            mw_text_print(out, "%s%s", k && setting->kind == MW_LIST ? "," : "",
                          own_line ? "\n  " : " ");
            print(out, setting->items[k]);
        }
        mw_text_print(out, setting->kind == MW_GROUP ? " }" : " )");
    }
    if (setting->name)
        mw_text_add(out, ";", 1);
}

const char *mw_tree_print(mw_scope *scope, const mw_setting *root)
{
    mw_text out = {.scope = scope};
    for (size_t k = 0; k < root->count; k++) {
        print(&out, root->items[k]);
        mw_text_add(&out, "\n", 1);
    }
    return out.data;
}

mw_setting *mw_tree_copy(mw_scope *scope, const mw_setting *setting)
{
    mw_setting *copy = MW_NEW(scope, mw_setting, 1);
    *copy = *setting;
    copy->items = NULL;
    copy->count = 0;
    for (size_t k = 0; k < setting->count; k++) {
        mw_setting *item = *MW_APPEND(scope, copy->items, copy->count) =
            mw_tree_copy(scope, setting->items[k]);
        item->parent = copy;
    }
    return copy;
}
