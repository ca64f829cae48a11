#include "scenario/formula.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/decode.h"
#include "scenario/evaluator.h"

enum { DEEPEST = 100 };

typedef struct {
    mw_expansion expansion;
    bool busy, used;
} parameter;

struct mw_parameters {
    mw_scope *scope;
    mw_setting *group;
    parameter *items;
    mw_evaluators *evaluators;
    int dimension;
};

typedef struct {
    mw_parameters *parameters;
    const mw_setting *setting;
    const char *at;
    mw_text out;
    int uses, depth;
    bool after_value, after_function;
    bool in_call[DEEPEST + 1], compared[DEEPEST + 1];
} scanner;

static const char VARIABLES[] = "xyzt";

_Noreturn static void refuse(const scanner *s, const char *cause)
{
    mw_scope *scope = s->parameters->scope;
    mw_refuse(scope, s->setting->where, "%s = \"%.80s%s\": %s", mw_setting_path(scope, s->setting),
              s->setting->string, strlen(s->setting->string) > 80 ? "..." : "", cause);
}

static void add_value(scanner *s, const char *text, bool bracketed)
{
    if (s->after_value)
        refuse(s, "an operator is missing; write products with '*', as in 2*x");
    mw_text_print(&s->out, bracketed ? "(%s)" : "%s", text);
    s->after_value = true;
}

static const mw_expansion *value_of(mw_parameters *parameters, size_t index)
{
    parameter *item = &parameters->items[index];
    mw_setting *setting = parameters->group->items[index];
    if (item->expansion.text)
        return &item->expansion;
    if (item->busy)
        mw_refuse(parameters->scope, setting->where, "parameter '%s' is defined in terms of itself",
                  setting->name);
    item->busy = true;
    mw_expansion expansion = mw_formula_expand(parameters, setting, MW_USES_SPACE | MW_USES_TIME);
    if (expansion.uses == 0)
        expansion.text = mw_format(parameters->scope, "%s",
                                   mw_number_label(mw_formula_number(parameters, setting)).text);
    setting->meaning = expansion.text;
    item->expansion = expansion;
    return &item->expansion;
}

_Noreturn static void refuse_name(const scanner *s, const char *name, bool called)
{
    mw_scope *scope = s->parameters->scope;
    const mw_setting *group = s->parameters->group;
    const char **names = MW_NEW(scope, const char *, (group ? group->count : 0) + 6),
               **next = names;
    for (size_t k = 0; group && k < group->count; k++)
        *next++ = group->items[k]->name;
    memcpy(next, (const char *[]){"pi", "t", "x", "y"}, 4 * sizeof *next);
    refuse(s, mw_format(scope, "unknown %s '%.60s'; did you mean '%s'?%s",
                        called ? "function" : "name", name,
                        mw_nearest_word(name, called ? mw_function_names : names),
                        called ? "" : " Otherwise define it in 'parameters'"));
}

static const char *function_named(const char *name)
{
    const char *const *known = mw_function_names;
    while (*known && strcasecmp(*known, name) != 0)
        known++;
    return *known;
}

static void read_name(scanner *s)
{
    size_t length = 0;
    while (isalnum((unsigned char)s->at[length]) || s->at[length] == '_')
        length++;
    char *name = mw_format(s->parameters->scope, "%.*s", (int)length, s->at);
    const mw_setting *group = s->parameters->group, *member = mw_member(group, name);
    s->at += length;
    const bool called = s->at[strspn(s->at, " \t")] == '(';
    if (called && function_named(name)) {
        add_value(s, function_named(name), false);
        s->after_value = false;
        s->after_function = true;
    } else if (member) {
        size_t index = 0;
        while (group->items[index] != member)
            index++;
        const mw_expansion *value = value_of(s->parameters, index);
        s->parameters->items[index].used = true;
        s->uses |= value->uses;
        add_value(s, value->text, true);
    } else if (length == 1 && strchr(VARIABLES, *name)) {
        s->uses |= 1 << (strchr(VARIABLES, *name) - VARIABLES);
        add_value(s, name, false);
    } else if (strcasecmp(name, "pi") == 0 || strcmp(name, "e") == 0) {
        add_value(s, mw_number_label(*name == 'e' ? exp(1) : MW_PI).text, false);
    } else {
        refuse_name(s, name, called);
    }
    mw_release(name);
}

static void read_number(scanner *s)
{
    char *end;
    const double value = strtod(s->at, &end);
    if (end == s->at || !isfinite(value))
        refuse(s, "a number is malformed or too large");
    add_value(s, mw_number_label(fpclassify(value) == FP_SUBNORMAL ? 0 : value).text, false);
    s->at = end;
}

static void read_bracket(scanner *s, char mark)
{
    if (mark == '(') {
        add_value(s, "(", false);
        if (++s->depth > DEEPEST)
            refuse(s, "brackets are nested deeper than the limit of 100");
        s->in_call[s->depth] = s->after_function;
        s->compared[s->depth] = s->after_value = s->after_function = false;
        return;
    }
    if (s->depth-- == 0)
        refuse(s, "a ')' closes nothing");
    mw_text_add(&s->out, ")", 1);
    s->after_value = true;
}

static void read_operator(scanner *s, char mark)
{
    char text[3] = {mark};
    if ((strchr("<>=!", mark) && *s->at == '=') || (strchr("&|*", mark) && *s->at == mark))
        text[1] = *s->at++;
    if (strcmp(text, "=") == 0)
        refuse(s, "'=' would assign; compare with '=='");
    if (mark == ',' && !s->in_call[s->depth])
        refuse(s, "a comma can only part a function's arguments; if it is a decimal comma, write a "
                  "point");
    if (strchr("<>=!", mark) && s->compared[s->depth])
        refuse(s, "comparisons cannot be chained; write a < x && x < b");
    if (strchr("<>=!&|?:,", mark))
        s->compared[s->depth] = strchr("<>=!", mark);
    if (mark != '+' || s->after_value)
        mw_text_print(&s->out, strchr("+-", mark) && s->after_value ? " %s " : "%s",
                      strcmp(text, "**") ? text : "^");
    s->after_value = false;
}

static void read_token(scanner *s)
{
    uint32_t codepoint = 0;
    const int length = mw_utf8_decode(s->at, &codepoint);
    const char mark = length ? mw_plain_character(codepoint) : 0;
    if (isalpha(mark) || mark == '_') {
        read_name(s);
        return;
    }
    if (isdigit(mark) || mark == '.') {
        read_number(s);
        return;
    }
    s->at += length;
    if (mark == '(' || mark == ')')
        read_bracket(s, mark);
    else if (mark && strchr("+-*/^<>=!&|?:,", mark))
        read_operator(s, mark);
    else if (codepoint == 0x3C0)
        add_value(s, mw_number_label(MW_PI).text, false);
    else if (!isspace(mark))
        refuse(s, mw_format(s->parameters->scope, "unexpected character U+%04X '%.*s'", codepoint,
                            length, s->at - length));
}

mw_expansion mw_formula_expand(mw_parameters *parameters, const mw_setting *setting, int allowed)
{
    mw_scope *scope = parameters->scope;
    if (setting->kind == MW_NUMBER)
        return (mw_expansion){mw_format(scope, "%s", mw_number_label(setting->number).text), 0};
    if (setting->kind != MW_STRING)
        mw_refuse(scope, setting->where, "%s must be a number, or a formula in quotes",
                  mw_setting_path(scope, setting));
    scanner s = {.parameters = parameters,
                 .setting = setting,
                 .at = setting->string,
                 .out = {.scope = scope}};
    while (*s.at && s.out.length <= MW_MAX_FORMULA)
        read_token(&s);
    if (s.out.length > MW_MAX_FORMULA)
        refuse(&s,
               mw_format(
                   scope,
                   "with its parameters written out it is longer than the limit of %d characters",
                   MW_MAX_FORMULA));
    if (s.depth > 0 || !s.after_value)
        refuse(&s, s.depth ? "a '(' is never closed" : "it is empty, or ends too soon");
    for (int k = 0; k < 4; k++) {
        if (k < MW_AXES && k >= parameters->dimension && s.uses & 1 << k)
            refuse(&s, mw_format(scope, "the grid has no %c axis", VARIABLES[k]));
        if (s.uses & ~allowed & 1 << k)
            refuse(&s, mw_format(scope, "this key cannot depend on %c", VARIABLES[k]));
    }
    const char *fault = mw_evaluator_fault(s.out.data);
    if (fault)
        refuse(&s, fault);
    return (mw_expansion){s.out.data, s.uses};
}

static double constant_value(const mw_parameters *parameters, const mw_setting *setting,
                             mw_expansion expansion)
{
    const double value =
        setting->kind == MW_NUMBER ? setting->number : mw_evaluate_constant(expansion.text);
    if (!isfinite(value))
        mw_refuse(parameters->scope, setting->where, "%s gives %s, which is not finite",
                  mw_setting_path(parameters->scope, setting), isnan(value) ? "NaN" : "infinity");
    return value;
}

double mw_formula_number(mw_parameters *parameters, const mw_setting *setting)
{
    if (setting->kind == MW_NUMBER)
        return setting->number;
    return constant_value(parameters, setting, mw_formula_expand(parameters, setting, 0));
}

mw_field mw_formula_field(mw_parameters *parameters, mw_setting *setting, int allowed)
{
    const mw_expansion expansion = mw_formula_expand(parameters, setting, allowed);
    mw_field field = {.key = mw_setting_path(parameters->scope, setting), .where = setting->where};
    setting->meaning = expansion.text;
    if (expansion.uses == 0)
        field.constant = constant_value(parameters, setting, expansion);
    else
        mw_evaluator_attach(parameters->evaluators, &field, expansion.text);
    return field;
}

mw_parameters *mw_parameters_new(mw_scope *scope, mw_setting *group, int dimension)
{
    const size_t count = group ? group->count : 0;
    mw_parameters *parameters = MW_NEW(scope, mw_parameters, 1);
    *parameters = (mw_parameters){scope, group, MW_NEW(scope, parameter, count),
                                  mw_evaluators_new(scope), dimension};
    for (size_t k = 0; k < count; k++) {
        const char *name = group->items[k]->name;
        if ((!name[1] && strchr(VARIABLES, *name)) || strcmp(name, "pi") == 0 ||
            !isalpha((unsigned char)*name) ||
            name[strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_")])
            mw_refuse(scope, group->items[k]->where,
                      "'%.60s' cannot name a parameter; use letters, digits and '_', and not x, y, "
                      "z, t or pi",
                      name);
        value_of(parameters, k);
    }
    return parameters;
}

bool mw_parameter_is_used(const mw_parameters *parameters, size_t index)
{
    return parameters->items[index].used;
}
