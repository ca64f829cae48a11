/* Formulas in x, y, z, t and the scenario's parameters. */
#ifndef MW_SCENARIO_FORMULA_H
#define MW_SCENARIO_FORMULA_H

#include "base/field.h"
#include "scenario/tree.h"

enum { MW_MAX_FORMULA = 4000 }; /* characters, with the parameters written out */

/* Sets of variables. */
enum { MW_USES_SPACE = 7, MW_USES_TIME = 8 };

/* A formula with its parameters written out. Only a + or − between terms has spaces round it. */
typedef struct {
    const char *text;
    int uses;
} mw_expansion;

typedef struct mw_parameters mw_parameters;

/* Evaluates each member of `group`, which may be NULL. They may use each other in any order. */
mw_parameters *mw_parameters_new(mw_scope *scope, mw_setting *group, int dimension);
bool mw_parameter_is_used(const mw_parameters *parameters, size_t index);

/* Refuses the slips that muparser would accept, and any variable that is not `allowed`. */
mw_expansion mw_formula_expand(mw_parameters *parameters, const mw_setting *setting, int allowed);

/* A number, or a formula in the parameters alone. */
double mw_formula_number(mw_parameters *parameters, const mw_setting *setting);
mw_field mw_formula_field(mw_parameters *parameters, mw_setting *setting, int allowed);

#endif
