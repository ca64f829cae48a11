/* Evaluates expanded formulas (see formula.h) with muparser. */
#ifndef MW_SCENARIO_EVALUATOR_H
#define MW_SCENARIO_EVALUATOR_H

#include "base/field.h"

enum { MW_LONGEST_EVALUATED = 12000 }; /* characters; a longer text is a fault */

extern const char *const mw_function_names[];

/* Why a formula cannot be evaluated, or NULL. */
const char *mw_evaluator_fault(const char *text);
double mw_evaluate_constant(const char *text);

/* The formulas of one scenario. */
typedef struct mw_evaluators mw_evaluators;
mw_evaluators *mw_evaluators_new(mw_scope *scope);

/* Makes the field evaluate the text, which it borrows. If the text is a sum of products of
 * functions of place and of time, the field says so, and a solver can evaluate the first kind once.
 */
void mw_evaluator_attach(mw_evaluators *all, mw_field *field, const char *text);

#endif
