/* The unit tests, and what they share. */
#ifndef MW_TESTS_UNIT_H
#define MW_TESTS_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/scope.h"

/* Runs body(scope) in a new scope, and fails the test if it raises. */
void in_scope(void (*body)(void *));
/* From a seeded sequence that is the same everywhere. */
double uniform(uint64_t *seed, double low, double high);

void line_solves_are_symmetric_contractions(void **state);
void loops_solve_their_equations(void **state);
void cut_cells_keep_volumes_and_areas(void **state);
void stencils_are_symmetric_and_bounded(void **state);
void fused_programs_equal_their_operations(void **state);
void numbers_read_back_exactly(void **state);
void quoting_keeps_text_as_text(void **state);
void scopes_release_in_reverse_after_a_failure(void **state);

#endif
