#include "store/layout.h"

#include <math.h>

#include "base/machine.h"
#include "base/text.h"
#include "problem/problem.h"
#include "store/conventions.h"

typedef struct {
    mw_hdf *hdf;
    const char *name;
    int count; /* of the array's axes that are in use, slowest first */
    int place[MW_MAX_RANK], axis[MW_MAX_RANK];
    mw_dimension dimensions[MW_MAX_RANK];
} layout;

static const char *listed(const layout *l, bool as_read)
{
    mw_text text = {.scope = l->hdf->scope};
    for (int k = 0; k < l->count; k++)
        mw_text_print(&text, "%s%.60s", k ? ", " : "",
                      as_read ? mw_axis_names[l->axis[k]] : l->dimensions[k].name);
    return text.data;
}

/* Axes that no name claims are taken in the order z, y, x. */
static void match_axes(layout *l)
{
    unsigned taken = 0;
    int guessed = 0;
    for (int k = 0; k < l->count; k++) {
        l->axis[k] = l->dimensions[k].axis < l->count ? l->dimensions[k].axis : MW_UNNAMED;
        if (l->axis[k] != MW_UNNAMED && taken & 1U << l->axis[k])
            mw_refuse(l->hdf->scope, l->hdf->where,
                      "two axes of dataset '%.100s' (%s) are both %s by their names; rename one",
                      l->name, listed(l, false), mw_axis_names[l->axis[k]]);
        taken |= l->axis[k] == MW_UNNAMED ? 0 : 1U << l->axis[k];
    }
    for (int k = 0, next = l->count; k < l->count; k++) {
        for (; l->axis[k] == MW_UNNAMED; next--) {
            if (next > 0 && taken & 1U << (next - 1))
                continue;
            l->axis[k] = next - 1;
            guessed++;
        }
    }
    if (guessed > 1)
        mw_warn(l->hdf->scope, l->hdf->where,
                "nothing names the axes of dataset '%.100s', so they are taken in the order [%s], "
                "the last "
                "running fastest; to settle it, name its dimensions so, as in h5py's dims[0].label "
                "= \"%s\"",
                l->name, listed(l, true), mw_axis_names[l->axis[0]]);
}

/* Returns whether the stored coordinates fall. */
static bool place_samples(const layout *l, const mw_dimension *given, size_t count, double low,
                          double high, double *at)
{
    const bool falls = given->at && given->at[0] > given->at[count - 1];
    for (size_t k = 0; k < count; k++)
        at[k] = given->at ? given->at[falls ? count - 1 - k : k]
                          : low + (high - low) * (double)k / fmax(1, (double)count - 1);
    for (size_t k = 0; k < count; k++)
        if (!isfinite(at[k]) || (k > 0 && at[k] <= at[k - 1]))
            mw_refuse(
                l->hdf->scope, l->hdf->where,
                "the coordinates '%.100s' in '%s' must rise or fall throughout, and do not near %g",
                given->name, l->hdf->path, at[k]);
    const double slack = 1e-6 * (high - low) + given->rounding;
    if (count > 1 && (at[0] > low + slack || at[count - 1] < high - slack))
        mw_refuse(l->hdf->scope, l->hdf->where,
                  "the coordinates '%.100s' in '%s' run from %.9g to %.9g; they must cover the "
                  "box's %.9g to "
                  "%.9g, with the array's axes read as [%s]",
                  given->name, l->hdf->path, at[0], at[count - 1], low, high, listed(l, true));
    return falls;
}

mw_slab mw_layout_find(mw_scope *scope, mw_hdf *hdf, hid_t dataset, const char *name, mw_slab whole,
                       const mw_region *box, mw_dataset *result)
{
    layout l = {hdf, name};
    double total = 1;
    /* An axis too many, such as time, is passed over if it has one entry. */
    for (int k = 0, spare = whole.rank - box->dimension;
         k < whole.rank && whole.rank <= MW_MAX_RANK; k++) {
        total *= (double)whole.count[k];
        if (spare > 0 && whole.count[k] == 1)
            spare--;
        else
            l.place[l.count++] = k;
    }
    if (l.count != box->dimension)
        mw_refuse(scope, hdf->where, "dataset '%.100s' has %d axes, and the grid has %d", name,
                  whole.rank, box->dimension);
    if (total < 1 || total * sizeof(double) > mw_memory_limit())
        mw_refuse(scope, hdf->where,
                  "dataset '%.100s' holds %s, which is empty or more than fits in memory", name,
                  mw_bytes_label(total * sizeof(double)).text);
    for (int k = 0; k < l.count; k++)
        l.dimensions[k] = mw_dimension_of(hdf, dataset, l.place[k], whole.count[l.place[k]]);
    match_axes(&l);

    result->dimension = box->dimension;
    for (ptrdiff_t k = l.count - 1, stride = 1; k >= 0; k--) {
        const int a = l.axis[k];
        const size_t count = result->count[a] = whole.count[l.place[k]];
        result->at[a] = MW_NEW(scope, double, count);
        const bool falls =
            place_samples(&l, &l.dimensions[k], count, box->low[a], box->high[a], result->at[a]);
        result->stride[a] = falls ? -stride : stride;
        result->origin += falls ? stride * ((ptrdiff_t)count - 1) : 0;
        stride *= (ptrdiff_t)count;
    }
    return whole;
}
