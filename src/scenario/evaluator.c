#include "scenario/evaluator.h"

#include <ctype.h>
#include <math.h>
#include <muParserDLL.h>
#include <omp.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

enum { MOST_TERMS = 8, IN_SPACE = 7, IN_TIME = 8, DEEPEST = 256 };
/* A parser takes 4 kB. Beyond so many formulas, those that differ only in their numbers, as the
 * signals of an array do, share one. */
enum { FEW_FORMULAS = 256, MOST_PATTERNS = 64, MOST_NUMBERS = 19 };

const char *const mw_function_names[] = {
    "sin",  "cos",   "tan",   "asin",  "acos", "atan",    "atan2",   "sinh",  "cosh",
    "tanh", "asinh", "acosh", "atanh", "exp",  "log",     "ln",      "log2",  "log10",
    "sqrt", "abs",   "sign",  "min",   "max",  "floor",   "ceil",    "round", "rint",
    "pow",  "mod",   "hypot", "erf",   "erfc", "besselj", "bessely", NULL};

/* A parser holds the addresses of its variables, so each thread needs its own. */
typedef struct {
    _Alignas(64) muParserHandle_t handle;
    double variables[MW_AXES + 1 + MOST_NUMBERS];
} parser;

typedef struct {
    parser first;
    const char *text;
    _Atomic(parser *) others; /* made when a second thread comes; those beyond share the last */
} evaluator;

typedef struct {
    evaluator *shared; /* of the text with _a, _b, ... for its numbers */
    size_t count;
    double numbers[];
} instance;

struct mw_evaluators {
    mw_scope *scope;
    size_t formulas, pattern_count;
    evaluator *patterns[MOST_PATTERNS];
};

static double bessel(double (*function)(int, double), double order, double x)
{
    return order == rint(order) && fabs(order) <= 1e4 ? function((int)order, x) : NAN;
}

static double bessel_j(double order, double x)
{
    return bessel(jn, order, x);
}

static double bessel_y(double order, double x)
{
    return bessel(yn, order, x);
}

static double modulo(double x, double period)
{
    return x - period * floor(x / period);
}

static double sign(double x)
{
    return (x > 0) - (x < 0);
}

static double nearest(double x)
{
    return floor(x + 0.5);
}

static double least(const double *values, int count)
{
    double result = *values;
    for (int k = 1; k < count; k++)
        result = values[k] < result ? values[k] : result;
    return result;
}

static double greatest(const double *values, int count)
{
    double result = *values;
    for (int k = 1; k < count; k++)
        result = values[k] > result ? values[k] : result;
    return result;
}

/* Each function costs a parser memory, so it gets only those that its formula names. */
static void define_functions(muParserHandle_t handle, const char *text)
{
    static const struct {
        const char *name;
        muFun1_t one;
        muFun2_t two;
        muMultFun_t many;
    } functions[] = {{"sin", sin},
                     {"cos", cos},
                     {"tan", tan},
                     {"asin", asin},
                     {"acos", acos},
                     {"atan", atan},
                     {"sinh", sinh},
                     {"cosh", cosh},
                     {"tanh", tanh},
                     {"asinh", asinh},
                     {"acosh", acosh},
                     {"atanh", atanh},
                     {"exp", exp},
                     {"log", log},
                     {"ln", log},
                     {"log2", log2},
                     {"log10", log10},
                     {"sqrt", sqrt},
                     {"abs", fabs},
                     {"sign", sign},
                     {"floor", floor},
                     {"ceil", ceil},
                     {"round", round},
                     {"rint", nearest},
                     {"erf", erf},
                     {"erfc", erfc},
                     {"atan2", .two = atan2},
                     {"pow", .two = pow},
                     {"mod", .two = modulo},
                     {"hypot", .two = hypot},
                     {"besselj", .two = bessel_j},
                     {"bessely", .two = bessel_y},
                     {"min", .many = least},
                     {"max", .many = greatest}};
    mupClearFun(handle);
    mupClearConst(handle);
    for (size_t k = 0; k < MW_LENGTH(functions); k++) {
        if (!strstr(text, functions[k].name))
            continue;
        if (functions[k].one)
            mupDefineFun1(handle, functions[k].name, functions[k].one, 1);
        else if (functions[k].two)
            mupDefineFun2(handle, functions[k].name, functions[k].two, 1);
        else
            mupDefineMultFun(handle, functions[k].name, functions[k].many, 1);
    }
}

/* muparser cuts constant operands of && and || to whole numbers, so each is compared with zero. */
static void spell_out_logic(const char *text, char *out)
{
    bool open[DEEPEST] = {false}; /* at each depth: the last operand is still to be ended */
    for (unsigned depth = 0;; text++) {
        const bool joins = (*text == '&' || *text == '|') && text[1] == *text;
        if (joins || (open[depth % DEEPEST] && strchr("?:,)", *text)))
            out = stpcpy(out, "!=0");
        if (joins || strchr("?:,)", *text))
            open[depth % DEEPEST] = joins;
        if (joins)
            *out++ = *text++;
        depth += (unsigned)((*text == '(') - (*text == ')'));
        if (!(*out++ = *text))
            return;
    }
}

static void open_parser(parser *p, const char *text)
{
    static const char *const names[] = {"x", "y", "z", "t"};
    char spelt[3 * MW_LONGEST_EVALUATED];
#pragma omp critical(mw_parser_creation)
    p->handle = mupCreate(muBASETYPE_FLOAT);
    define_functions(p->handle, text); /* first, to free the name _e */
    for (size_t k = 0; k < MW_LENGTH(names); k++)
        if (strchr(text, *names[k]))
            mupDefineVar(p->handle, names[k], &p->variables[k]);
    for (const char *at = text; (at = strchr(at, '_')); at++)
        mupDefineVar(p->handle, (char[]){'_', at[1], 0}, &p->variables[MW_AXES + 1 + at[1] - 'a']);
    spell_out_logic(strlen(text) < MW_LONGEST_EVALUATED ? text : "", spelt);
    mupSetExpr(p->handle, spelt);
}

/* mupGetErrorMsg() overflows its buffer on a long formula, so the code is put into words here. */
const char *mw_evaluator_fault(const char *text)
{
    enum { TOO_MANY_ARGUMENTS = 14, TOO_FEW_ARGUMENTS = 15 };
    parser p = {0};
    open_parser(&p, text);
    mupEval(p.handle);
    const int code = mupError(p.handle) ? mupGetErrorCode(p.handle) : -1;
    mupRelease(p.handle);
    if (code == TOO_MANY_ARGUMENTS || code == TOO_FEW_ARGUMENTS)
        return code == TOO_FEW_ARGUMENTS
                   ? "a function has too few arguments"
                   : "a function has too many arguments; if one has a decimal comma, write a point";
    return code < 0 ? NULL
                    : "an operator is out of place; check each has two sides, and each '?' its ':'";
}

double mw_evaluate_constant(const char *text)
{
    parser p = {0};
    open_parser(&p, text);
    const double value = mupEval(p.handle);
    mupRelease(p.handle);
    return value;
}

static double evaluate_with(parser *p, const instance *of, const double point[MW_AXES], double time)
{
    if (!p->handle)
        open_parser(p, of->shared->text);
    for (size_t k = 0; k < of->count; k++)
        p->variables[MW_AXES + 1 + k] = of->numbers[k];
    memcpy(p->variables, point, sizeof(double[MW_AXES]));
    p->variables[MW_AXES] = time;
    return mupEval(p->handle);
}

static parser *other_parsers(evaluator *self)
{
    if (self->others)
        return self->others;
#pragma omp critical(mw_parser_creation)
    if (!self->others) {
        parser *others = aligned_alloc(_Alignof(parser), MW_MAX_THREADS * sizeof(parser));
        self->others = others ? memset(others, 0, MW_MAX_THREADS * sizeof(parser)) : NULL;
    }
    return self->others;
}

static double evaluate(void *data, const double point[MW_AXES], double time)
{
    const instance *of = data;
    evaluator *self = of->shared;
    const int thread = omp_get_thread_num();
    if (thread == 0)
        return evaluate_with(&self->first, of, point, time);
    parser *others = other_parsers(self);
    double value = NAN;
    if (others && thread < MW_MAX_THREADS)
        return evaluate_with(&others[thread], of, point, time);
#pragma omp critical(mw_shared_parser)
    if (others)
        value = evaluate_with(others, of, point, time);
    return value;
}

static void destroy(void *data)
{
    evaluator *self = data;
    parser *others = self->others;
    if (self->first.handle)
        mupRelease(self->first.handle);
    for (int k = 0; k < MW_MAX_THREADS && others; k++)
        if (others[k].handle)
            mupRelease(others[k].handle);
    free(others);
}

/* A bit for each of x, y, z and t. */
static int dependence(const char *from, const char *to)
{
    int uses = 0;
    for (const char *at = from; at < to; at++)
        if ((at == from || !isalnum((unsigned char)at[-1])) && !isalnum((unsigned char)at[1]))
            uses |= *at >= 'x' && *at <= 'z' ? 1 << (*at - 'x') : *at == 't' ? IN_TIME : 0;
    return uses;
}

static evaluator *new_evaluator(mw_scope *scope, const char *text)
{
    evaluator *self = MW_NEW(scope, evaluator, 1);
    self->text = text;
    mw_defer(scope, destroy, self);
    return self;
}

/* Takes the numbers out of a text. Returns their count, or 0 if they are too many. */
static size_t find_pattern(const char *text, mw_text *pattern, double numbers[MOST_NUMBERS])
{
    size_t count = 0;
    for (const char *at = text; *at;) {
        char *end;
        if (!(isdigit((unsigned char)*at) || *at == '.') ||
            (at > text && isalnum((unsigned char)at[-1]))) {
            mw_text_print(pattern, "%c", *at++);
            continue;
        }
        if (count == MOST_NUMBERS)
            return 0;
        numbers[count] = strtod(at, &end);
        mw_text_print(pattern, "_%c", (int)('a' + count++));
        at = end;
    }
    return pattern->length < MW_LONGEST_EVALUATED ? count : 0;
}

static instance *new_instance(mw_evaluators *all, const char *text)
{
    double numbers[MOST_NUMBERS];
    mw_text pattern = {.scope = all->scope};
    size_t count = ++all->formulas > FEW_FORMULAS ? find_pattern(text, &pattern, numbers) : 0,
           k = 0;
    while (count && k < all->pattern_count && strcmp(all->patterns[k]->text, pattern.data) != 0)
        k++;
    count = k < MOST_PATTERNS ? count : 0;
    if (count && k == all->pattern_count)
        all->patterns[all->pattern_count++] =
            new_evaluator(all->scope, mw_format(all->scope, "%s", pattern.data));
    mw_release(pattern.data);
    instance *made = mw_alloc(all->scope, 1, sizeof *made + count * sizeof *numbers);
    made->shared = count ? all->patterns[k] : new_evaluator(all->scope, text);
    made->count = count;
    memcpy(made->numbers, numbers, count * sizeof *numbers);
    return made;
}

mw_evaluators *mw_evaluators_new(mw_scope *scope)
{
    mw_evaluators *all = MW_NEW(scope, mw_evaluators, 1);
    all->scope = scope;
    return all;
}

static void attach(mw_evaluators *all, mw_field *field, const char *text)
{
    const int uses = dependence(text, text + strlen(text));
    field->at = evaluate;
    field->data = new_instance(all, text);
    field->in_space = uses & IN_SPACE;
    field->in_time = uses & IN_TIME;
    field->flat_axes = (unsigned)(~uses & IN_SPACE);
}

/* The first of `marks` outside brackets, or the end of the text. */
static const char *next_outer(const char *at, const char *marks)
{
    for (int depth = 0; *at && (depth > 0 || !strchr(marks, *at)); at++)
        depth += (*at == '(') - (*at == ')');
    return at;
}

/* Sorts the factors of the term at *at by kind, and moves on. False if one is of both kinds. */
static bool sort_factors(const char **at, mw_text *space, mw_text *time)
{
    mw_text_print(space, "%s", **at == ' ' && (*at)[1] == '-' ? "(-1)" : "1");
    mw_text_print(time, "1");
    *at += **at == ' ' ? 3 : 0;
    for (char joint = '*';; joint = *(*at)++) {
        const char *end = next_outer(*at, "*/ ");
        const int uses = dependence(*at, end);
        mw_text_print(uses & IN_TIME ? time : space, "%c(%.*s)", joint, (int)(end - *at), *at);
        *at = end;
        const bool both = uses & IN_SPACE && uses & IN_TIME;
        if (both || *end == ' ' || !*end)
            return !both;
    }
}

/* Of "A ? B : 0", where A is of place alone or of time alone, gives A and returns B. */
static const char *unguarded(mw_scope *scope, const char *text, const char **guard)
{
    const char *mark = next_outer(text, "?"), *colon = *mark ? next_outer(mark + 1, "?:") : mark;
    const int uses = dependence(text, mark);
    if (strcmp(colon, ":0") != 0 || (uses & IN_SPACE && uses & IN_TIME))
        return text;
    *guard = mw_format(scope, "%.*s", (int)(mark - text), text);
    return mw_format(scope, "%.*s", (int)(colon - mark - 1), mark + 1);
}

void mw_evaluator_attach(mw_evaluators *all, mw_field *field, const char *text)
{
    mw_scope *scope = all->scope;
    const char *guard = NULL;
    attach(all, field, text);
    if (!field->in_time || !field->in_space)
        return;
    text = unguarded(scope, text, &guard);
    if (*next_outer(text, "<>=!&|?"))
        return;
    mw_field *parts = MW_NEW(scope, mw_field, 2 * (size_t)MOST_TERMS);
    int terms = 0;
    for (; *text; terms++) {
        mw_text factors[2] = {{.scope = scope}, {.scope = scope}};
        if (guard)
            mw_text_print(&factors[dependence(guard, guard + strlen(guard)) == IN_TIME], "%s?",
                          guard);
        if (terms == MOST_TERMS || !sort_factors(&text, &factors[0], &factors[1]))
            return;
        if (guard)
            mw_text_print(&factors[dependence(guard, guard + strlen(guard)) == IN_TIME], ":0");
        for (int k = 0; k < 2; k++) {
            if (mw_evaluator_fault(factors[k].data))
                return;
            parts[k * MOST_TERMS + terms] = *field;
            attach(all, &parts[k * MOST_TERMS + terms], factors[k].data);
        }
    }
    field->terms = terms;
    field->space = parts;
    field->time = parts + MOST_TERMS;
}
