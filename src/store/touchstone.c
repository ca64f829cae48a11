#include "store/touchstone.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/decode.h"
#include "base/dense.h"
#include "store/files.h"

enum { PAIRS_A_LINE = 4 };
static const char OPTIONS[] = "# Hz S RI R 50\n", ERROR[] = "! The error is at most about ";

/* A two-port is listed by columns, but any other by rows. */
static size_t place_of(size_t k, size_t size)
{
    return size == 2 ? k % 2 * 2 + k / 2 : k;
}

void mw_touchstone_write(mw_scope *scope, const char *path, const mw_sparams *found,
                         const char *inputs)
{
    const size_t size = found->size;
    mw_text text = {scope};
    mw_text_print(&text, "! Waves of unit power in each guide's own modes, with phases at the "
                         "faces. The 50 ohms are nominal.\n");
    for (size_t k = 0; k < size; k++)
        mw_text_print(&text, "! The cut-off of mode %zu is %.8g\n", k + 1, found->cut_offs[k]);
    if (!isnan(found->error))
        mw_text_print(&text, "%s%.2g\n", ERROR, found->error);
    mw_text_print(&text, "! Inputs %s\n%s", inputs, OPTIONS);
    for (size_t n = 0; n < found->count; n++) {
        mw_text_print(&text, "%s", mw_number_label(found->frequencies[n]).text);
        for (size_t k = 0; k < size * size; k++) {
            const double complex value = found->values[n * size * size + place_of(k, size)];
            mw_text_print(&text, "%s %.10g %.10g",
                          size > 2 && k > 0 && k % size % PAIRS_A_LINE == 0 ? "\n" : "",
                          creal(value), -cimag(value));
        }
        mw_text_print(&text, "\n");
    }
    mw_file_write(scope, path, text.data, text.length);
}

mw_sparams mw_touchstone_read(mw_scope *scope, const char *path, size_t size, const char *inputs)
{
    const char *text = mw_file_exists(path) ? mw_read_text(scope, path, MW_NOWHERE) : "",
               *error = strstr(text, ERROR);
    char *at = strstr(text, mw_format(scope, "! Inputs %s\n%s", inputs, OPTIONS));
    mw_sparams found = {size, 1, .error = error ? strtod(error + strlen(ERROR), NULL) : NAN};
    if (!at)
        return found;
    found.values = MW_NEW(scope, double complex, size *size);
    (void)strtod(strstr(at, OPTIONS) + strlen(OPTIONS), &at);
    for (size_t k = 0; k < size * size; k++) {
        const double real = strtod(at, &at);
        found.values[place_of(k, size)] = CMPLX(real, -strtod(at, &at));
    }
    return found;
}
