/* Walks a tree of settings beside the table of keys. */
#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/decode.h"
#include "scenario/keys.h"

typedef struct {
    mw_scope *scope;
    mw_parameters *parameters;
    int dimension;
} checker;

#define REFUSE(c, setting, format, ...)                                                            \
    mw_refuse((c)->scope, (setting)->where, "%s " format, mw_setting_path((c)->scope, setting),    \
              __VA_ARGS__)

static void check_key(const checker *c, mw_setting *setting, const mw_key *key);

static const mw_key *key_named(const mw_key *keys, const char *name)
{
    while (keys->name && strcasecmp(keys->name, name) != 0)
        keys++;
    return keys->name ? keys : NULL;
}

static bool goes_with(const mw_key *key, const char *kind)
{
    const size_t length = strlen(kind);
    for (const char *at = key->only; at && (at = strstr(at, kind)) && length; at++)
        if ((at == key->only || at[-1] == ' ') && (at[length] == ' ' || !at[length]))
            return true;
    return !key->only;
}

_Noreturn static void refuse_unknown(const checker *c, const mw_setting *setting,
                                     const mw_key *keys)
{
    const char **names = NULL;
    size_t count = 0;
    for (const mw_key *key = keys; key->name; key++)
        *MW_APPEND(c->scope, names, count) = key->name;
    *MW_APPEND(c->scope, names, count) = NULL;
    const char *home = "";
    if (setting->added && mw_member(mw_member(setting->parent, "parameters"), setting->name))
        mw_refuse(c->scope, setting->where,
                  "unknown key '%.100s'; did you mean 'parameters.%.100s'?", setting->name,
                  setting->name);
    for (const mw_key *top = mw_scenario_key.members; top->name && !*home; top++)
        if (top->members && top->shape == MW_ONE && key_named(top->members, setting->name))
            home = mw_format(c->scope, " Or put it in '%s'", top->name);
    mw_refuse(c->scope, setting->where, "unknown key '%.100s'; did you mean '%s'?%s",
              mw_setting_path(c->scope, setting), mw_nearest_word(setting->name, names), home);
}

static void check_member(const checker *c, mw_setting *group, const mw_key *keys, const mw_key *key,
                         const char *kind)
{
    mw_setting *member = mw_member(group, key->name);
    const mw_setting *rival = key->rival ? mw_member(group, key->rival) : NULL;
    if (!goes_with(key, kind)) {
        if (member)
            REFUSE(c, member, "does not go with \"%s\"; it belongs to: %s", kind, key->only);
        return;
    }
    if (member && rival && member->overridden == rival->overridden)
        REFUSE(c, member, "cannot be given with '%s'; keep one", key->rival);
    if (member && rival && rival->overridden) {
        mw_setting_remove(group, key->name);
        return;
    }
    if (!member && !rival && key->required)
        REFUSE(c, group, "needs '%s'%s; add it", key->name,
               key->rival && goes_with(key_named(keys, key->rival), kind)
                   ? mw_format(c->scope, " or '%s'", key->rival)
                   : "");
    if (!member && !rival && key->fallback) {
        member = mw_setting_put(c->scope, group, key->name,
                                mw_tree_value(c->scope, key->fallback, group->where));
        member->defaulted = true;
    }
    if (member)
        check_key(c, member, key);
}

static void check_group(const checker *c, mw_setting *group, const mw_key *keys)
{
    if (group->kind == MW_STRING && keys->type == MW_KEY_CHOICE && keys->fallback)
        mw_setting_wrap(c->scope, group, MW_GROUP, keys->name);
    if (group->kind != MW_GROUP)
        REFUSE(c, group, "must be a group, as in { %s = ...; }", keys->name);
    for (size_t k = 0; k < group->count; k++) {
        mw_setting *member = group->items[k];
        const mw_key *key = key_named(keys, member->name);
        if (!key)
            refuse_unknown(c, member, keys);
        if (mw_member(group, key->name) != member)
            REFUSE(c, member, "is given twice%s", "; keep one");
        member->name = key->name;
    }
    for (const mw_key *key = keys; key->name; key++) {
        const mw_setting *first = mw_member(group, keys->name);
        check_member(c, group, keys, key, first && first->kind == MW_STRING ? first->string : "");
    }
}

static void check_choice(const checker *c, mw_setting *setting, const char *const *choices)
{
    mw_text all = {.scope = c->scope};
    for (int k = 0; choices[k]; k++) {
        if (strcasecmp(choices[k], setting->string) == 0) {
            setting->string = choices[k];
            setting->number = k;
            return;
        }
        mw_text_print(&all, "%s%s", k ? ", " : "", choices[k]);
    }
    REFUSE(c, setting, "cannot be \"%.60s\"; did you mean \"%s\"? The choices are %s",
           setting->string, mw_nearest_word(setting->string, choices), all.data);
}

static void check_number(const checker *c, mw_setting *setting, const mw_key *key)
{
    const bool whole = key->type >= MW_KEY_WHOLE;
    if (setting->kind == MW_BOOLEAN && key->type == MW_KEY_SWITCH)
        return;
    const double value = mw_formula_number(c->parameters, setting);
    if (whole && fabs(value - rint(value)) > 1e-9)
        REFUSE(c, setting, "must be a whole number, not %.15g", value);
    setting->number = whole ? rint(value) : value;
    if (setting->number <= 0 && (key->type == MW_KEY_POSITIVE || key->type == MW_KEY_COUNT))
        REFUSE(c, setting, "must be positive, not %.15g", value);
    if (setting->number < 0 && key->type != MW_KEY_REAL)
        REFUSE(c, setting, "cannot be negative, as %.15g is", value);
    if (setting->kind == MW_STRING)
        setting->meaning = mw_format(c->scope, "%s", mw_number_label(setting->number).text);
}

static void check_value(const checker *c, mw_setting *setting, const mw_key *key)
{
    if (key->type <= MW_KEY_COUNT) {
        check_number(c, setting, key);
    } else if (key->type == MW_KEY_GROUP || (key->members && setting->kind == MW_GROUP)) {
        check_group(c, setting, key->members);
    } else if (key->type <= MW_KEY_CHOICE) {
        if (setting->kind == MW_NUMBER) {
            setting->kind = MW_STRING;
            setting->string = mw_format(c->scope, "%s", mw_number_label(setting->number).text);
        }
        if (setting->kind != MW_STRING)
            REFUSE(c, setting, "must be text in %s", "double quotes");
        if (key->type == MW_KEY_FILE)
            setting->string = mw_resolve_path(c->scope, setting->where.file, setting->string);
        if (key->type == MW_KEY_CHOICE)
            check_choice(c, setting, key->choices);
    }
}

static void check_list(const checker *c, mw_setting *setting, const mw_key *key, mw_key_shape shape)
{
    const size_t wanted = shape == MW_PAIR ? 2 : shape <= MW_EACH_AXIS ? (size_t)c->dimension : 0;
    if (setting->kind != MW_LIST)
        mw_setting_wrap(c->scope, setting, MW_LIST, NULL);
    if (wanted && setting->count != wanted && !(shape == MW_EACH_AXIS && setting->count == 1))
        REFUSE(c, setting, "needs %zu number%s in [ ], but has %zu%s", wanted,
               wanted > 1 ? "s" : "", setting->count,
               setting->count > wanted
                   ? "; is the grid's dimension right, or is there a decimal comma?"
                   : "");
    for (size_t k = 0; k < setting->count; k++) {
        if (shape == MW_PAIRS)
            check_list(c, setting->items[k], key, MW_PAIR);
        else
            check_value(c, setting->items[k], key);
    }
}

static void check_key(const checker *c, mw_setting *setting, const mw_key *key)
{
    if (key->type <= MW_KEY_COUNT && key->members && setting->kind == MW_GROUP)
        check_group(c, setting, key->members);
    else if (key->shape == MW_ONE)
        check_value(c, setting, key);
    else
        check_list(c, setting, key, key->shape);
}

void mw_keys_apply(mw_scope *scope, mw_setting *root, mw_parameters *parameters, int dimension)
{
    check_key(&(checker){scope, parameters, dimension}, root, &mw_scenario_key);
}

static void add_meaning(mw_text *out, const mw_setting *setting)
{
    const char *text = setting->meaning ? setting->meaning : setting->string;
    if (text)
        mw_text_print(out, " %s", mw_quote_json(out->scope, text));
    else if (setting->kind < MW_LIST)
        mw_text_print(out, " \"%s\"", mw_number_label(setting->number).text);
    for (size_t k = 0; k < setting->count; k++)
        add_meaning(out, setting->items[k]);
}

static void add_lines(mw_text *out, const mw_setting *setting, const mw_key *key)
{
    if (!setting || key->incidental)
        return;
    if (key->type == MW_KEY_PARAMETERS || (setting->kind == MW_LIST && key->type == MW_KEY_GROUP)) {
        for (size_t k = 0; k < setting->count; k++)
            add_lines(out, setting->items[k], key->members ? key : &(mw_key){0});
    } else if (setting->kind == MW_GROUP) {
        /* NOLINTNEXTLINE(clang-analyzer-core.*): a valid group has members */
        for (const mw_key *member = key->members; member->name; member++)
            add_lines(out, mw_member(setting, member->name), member);
    } else {
        mw_text line = {.scope = mw_scope_child(out->scope)};
        mw_text_print(&line, "%s =", mw_setting_path(line.scope, setting));
        add_meaning(&line, setting);
        mw_text_print(out, "%s\n", line.data);
        mw_scope_free(line.scope);
    }
}

const char *mw_keys_fingerprint(mw_scope *scope, const mw_setting *root)
{
    mw_text out = {.scope = scope};
    add_lines(&out, root, &mw_scenario_key);
    return out.data;
}
