#include "unit.h"

void in_scope(void (*body)(void *))
{
    mw_scope *scope = mw_scope_new();
    if (mw_try(scope, body, scope) != MW_OK)
        fail_msg("%s", mw_failure(scope));
    mw_scope_free(scope);
}

double uniform(uint64_t *seed, double low, double high)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return low + (high - low) * (double)(*seed >> 11) * 0x1p-53;
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(line_solves_are_symmetric_contractions),
                                       cmocka_unit_test(loops_solve_their_equations),
                                       cmocka_unit_test(cut_cells_keep_volumes_and_areas),
                                       cmocka_unit_test(stencils_are_symmetric_and_bounded),
                                       cmocka_unit_test(fused_programs_equal_their_operations),
                                       cmocka_unit_test(numbers_read_back_exactly),
                                       cmocka_unit_test(quoting_keeps_text_as_text),
                                       cmocka_unit_test(scopes_release_in_reverse_after_a_failure)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
