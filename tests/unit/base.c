#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "unit.h"

void numbers_read_back_exactly(void **state)
{
    uint64_t seed = 3;
    (void)state;
    assert_string_equal(mw_number_label(0.1).text, "0.1");
    for (int k = 0; k < 10000; k++) {
        const double value = sinh(uniform(&seed, -700, 700));
        assert_true(strtod(mw_number_label(value).text, NULL) == value);
    }
}

static void check_quoting(void *scope)
{
    assert_string_equal(mw_quote_json(scope, "a\"\\\n"), "\"a\\\"\\\\\\u000a\"");
    assert_string_equal(mw_quote_xml(scope, "<&\x01"), "&#60;&#38;&#65533;");
    assert_string_equal(mw_quote_csv(scope, "plain"), "plain");
    assert_string_equal(mw_quote_csv(scope, "a,\"b\""), "\"a,\"\"b\"\"\"");
    assert_string_equal(mw_quote_csv(scope, "=1+1"), "\"'=1+1\"");
    assert_string_equal(mw_valid_utf8(scope, "\xE9 \xC3\xA9"), "\xC3\xA9 \xC3\xA9");
}

void quoting_keeps_text_as_text(void **state)
{
    (void)state;
    in_scope(check_quoting);
}

static char released[8];

static void note_release(void *name)
{
    released[strlen(released)] = *(const char *)name;
}

static void take_and_refuse(void *scope)
{
    mw_defer(scope, note_release, "a");
    mw_scope *child = mw_scope_child(scope);
    mw_defer(child, note_release, "b");
    mw_defer(scope, note_release, "c");
    mw_refuse(child, ((mw_where){"file", 3}), "%d is wrong", 7);
}

void scopes_release_in_reverse_after_a_failure(void **state)
{
    mw_scope *scope = mw_scope_new();
    (void)state;
    assert_int_equal(mw_try(scope, take_and_refuse, scope), MW_BAD_INPUT);
    assert_string_equal(mw_failure(scope), "file:3: 7 is wrong");
    mw_scope_free(scope);
    assert_string_equal(released, "cba");
}
