#include "scenario/evaluator.h"

#include <ctype.h>
#include <math.h>
#include <muParserDLL.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

enum { MOST_TERMS = 8, IN_SPACE = 1, IN_TIME = 2 };

const char *const mw_function_names[] = {
    "sin",  "cos",   "tan",   "asin",  "acos", "atan",    "atan2",   "sinh",  "cosh",
    "tanh", "asinh", "acosh", "atanh", "exp",  "log",     "ln",      "log2",  "log10",
    "sqrt", "abs",   "sign",  "min",   "max",  "floor",   "ceil",    "round", "rint",
    "pow",  "mod",   "hypot", "erf",   "erfc", "besselj", "bessely", NULL};

/* A parser holds the addresses of its variables, so each thread needs its own. */
typedef struct {
    _Alignas(64) muParserHandle_t handle;
    double variables[MW_AXES + 1];
} parser;

typedef struct {
    const char *text;
    parser parsers[MW_MAX_THREADS + 1]; /* threads beyond these share the last */
} evaluator;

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

static void open_parser(parser *p, const char *text)
{
    static const struct {
        const char *name;
        muFun1_t one;
        muFun2_t two;
    } added[] = {{"floor", floor, NULL},      {"ceil", ceil, NULL},        {"round", round, NULL},
                 {"erf", erf, NULL},          {"erfc", erfc, NULL},        {"asinh", asinh, NULL},
                 {"log", log, NULL},          {"pow", NULL, pow},          {"mod", NULL, modulo},
                 {"besselj", NULL, bessel_j}, {"bessely", NULL, bessel_y}, {"hypot", NULL, hypot}};
    static const char *const names[] = {"x", "y", "z", "t"};
#pragma omp critical(mw_parser_creation)
    p->handle = mupCreate(muBASETYPE_FLOAT);
    for (size_t k = 0; k < MW_LENGTH(names); k++)
        mupDefineVar(p->handle, names[k], &p->variables[k]);
    for (size_t k = 0; k < MW_LENGTH(added); k++) {
        if (added[k].one)
            mupDefineFun1(p->handle, added[k].name, added[k].one, 1);
        else
            mupDefineFun2(p->handle, added[k].name, added[k].two, 1);
    }
    mupSetExpr(p->handle, text);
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

static double evaluate_with(parser *p, const char *text, const double point[MW_AXES], double time)
{
    if (!p->handle)
        open_parser(p, text);
    memcpy(p->variables, point, sizeof(double[MW_AXES]));
    p->variables[MW_AXES] = time;
    return mupEval(p->handle);
}

static double evaluate(void *data, const double point[MW_AXES], double time)
{
    evaluator *self = data;
    const int thread = omp_get_thread_num();
    double value;
    if (thread < MW_MAX_THREADS)
        return evaluate_with(&self->parsers[thread], self->text, point, time);
#pragma omp critical(mw_shared_parser)
    value = evaluate_with(&self->parsers[MW_MAX_THREADS], self->text, point, time);
    return value;
}

static void destroy(void *data)
{
    evaluator *self = data;
    for (size_t k = 0; k < MW_LENGTH(self->parsers); k++)
        if (self->parsers[k].handle)
            mupRelease(self->parsers[k].handle);
}

static int dependence(const char *from, const char *to)
{
    int uses = 0;
    for (const char *at = from; at < to; at++)
        if ((at == from || !isalnum((unsigned char)at[-1])) && !isalnum((unsigned char)at[1]))
            uses |= strchr("xyz", *at) ? IN_SPACE : *at == 't' ? IN_TIME : 0;
    return uses;
}

static void attach(mw_scope *scope, mw_field *field, const char *text)
{
    evaluator *self = MW_NEW(scope, evaluator, 1);
    const int uses = dependence(text, text + strlen(text));
    self->text = text;
    mw_defer(scope, destroy, self);
    field->at = evaluate;
    field->data = self;
    field->in_space = uses & IN_SPACE;
    field->in_time = uses & IN_TIME;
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
        if (uses == (IN_SPACE | IN_TIME) || *end == ' ' || !*end)
            return uses != (IN_SPACE | IN_TIME);
    }
}

void mw_evaluator_attach(mw_scope *scope, mw_field *field, const char *text)
{
    attach(scope, field, text);
    if (!field->in_time || *next_outer(text, "<>=!&|?"))
        return;
    mw_field *space = MW_NEW(scope, mw_field, MOST_TERMS),
             *time = MW_NEW(scope, mw_field, MOST_TERMS);
    int terms = 0;
    for (; *text; terms++) {
        mw_text of_space = {.scope = scope}, of_time = {.scope = scope};
        if (terms == MOST_TERMS || !sort_factors(&text, &of_space, &of_time) ||
            mw_evaluator_fault(of_space.data) || mw_evaluator_fault(of_time.data))
            return;
        space[terms] = time[terms] = *field;
        attach(scope, &space[terms], of_space.data);
        attach(scope, &time[terms], of_time.data);
    }
    field->terms = terms;
    field->space = space;
    field->time = time;
}
