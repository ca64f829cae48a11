#include "store/monitors.h"

#include "base/text.h"
#include "store/arrays.h"

enum { SURFEL_NUMBERS = sizeof(mw_surfel) / sizeof(double), GROUP_BYTES = 1 << 14 };

double mw_monitors_bytes(const mw_monitors *monitors)
{
    double bytes = (double)(monitors->sum_count * sizeof(double));
    for (const mw_flux_monitor *at = monitors->items; at < monitors->items + monitors->count; at++)
        bytes += (double)(at->count * (sizeof(mw_surfel) + sizeof(double)) +
                          2 * at->given->frequency_count * sizeof(double) + GROUP_BYTES);
    return bytes;
}

static const char *path_of(mw_hdf *hdf, size_t number, const char *name)
{
    return mw_format(hdf->scope, "monitors/%zu%s", number, name);
}

static hid_t put(mw_hdf *hdf, const char *path, bool fresh, mw_slab whole, const double *values)
{
    const hid_t dataset = fresh ? mw_hdf_new_dataset(hdf, path, H5T_IEEE_F64LE, &whole, NULL, 0)
                                : mw_hdf_dataset(hdf, path, true, &whole);
    mw_hdf_write(hdf, dataset, &whole, values);
    return dataset;
}

static hid_t numbered(mw_hdf *hdf, const char *path, size_t count)
{
    double *numbers = MW_NEW(hdf->scope, double, count);
    for (size_t k = 0; k < count; k++)
        numbers[k] = (double)k;
    return mw_scale_new(hdf, path, H5T_STD_I64LE, numbers, count, NULL);
}

static void write_monitor(mw_hdf *hdf, const mw_simulation *simulation, size_t number,
                          const double *sums, bool fresh)
{
    const mw_monitors *monitors = &simulation->monitors;
    const mw_flux_monitor *at = &monitors->items[number];
    const size_t count = at->given->frequency_count;
    const mw_slab list = {1, {0}, {count}};
    double *flux = MW_NEW(hdf->scope, double, count);
    for (size_t k = 0; k < count; k++)
        flux[k] = mw_monitor_flux(monitors, at, sums, k);
    if (fresh)
        mw_hdf_new_group(hdf, path_of(hdf, number, ""));
    const hid_t fluxes = put(hdf, path_of(hdf, number, "/flux"), fresh, list, flux);
    const hid_t transform = put(hdf, path_of(hdf, number, "/transform"), fresh,
                                (mw_slab){3, {0}, {at->count, MW_SURFEL_SUMS, count}}, sums);
    mw_release(flux);
    if (!fresh)
        return;
    const hid_t scale = mw_scale_new(hdf, path_of(hdf, number, "/frequency"), H5T_IEEE_F64LE,
                                     at->given->frequencies, count,
                                     mw_problem_is_si(simulation->problem) ? "Hz" : NULL);
    const hid_t point = numbered(hdf, path_of(hdf, number, "/point"), at->count);
    const hid_t surface =
        put(hdf, path_of(hdf, number, "/surface"), true,
            (mw_slab){2, {0}, {at->count, SURFEL_NUMBERS}}, (const double *)at->surfels);
    mw_scale_attach(hdf, fluxes, scale, 0);
    mw_scale_attach(hdf, surface, point, 0);
    mw_scale_attach(hdf, surface, numbered(hdf, path_of(hdf, number, "/column"), SURFEL_NUMBERS),
                    1);
    mw_scale_attach(hdf, transform, point, 0);
    mw_scale_attach(hdf, transform, numbered(hdf, path_of(hdf, number, "/part"), MW_SURFEL_SUMS),
                    1);
    mw_scale_attach(hdf, transform, scale, 2);
    mw_hdf_set_text(hdf, fluxes, "long_name", mw_valid_utf8(hdf->scope, at->given->name));
    mw_hdf_set_text(hdf, hdf->file, mw_format(hdf->scope, "monitor_%zu", number),
                    mw_valid_utf8(hdf->scope, at->given->name));
}

void mw_monitors_write(mw_hdf *hdf, const mw_simulation *simulation)
{
    const mw_monitors *monitors = &simulation->monitors;
    if (monitors->count == 0)
        return;
    double *total = mw_monitors_total(monitors);
    const bool fresh = hdf && !mw_hdf_has(hdf, "monitor_count");
    if (fresh)
        mw_hdf_new_group(hdf, "monitors");
    for (size_t k = 0; k < monitors->count && hdf; k++)
        write_monitor(hdf, simulation, k, total + (monitors->items[k].sums - monitors->sums),
                      fresh);
    mw_release(total);
    if (!hdf)
        return;
    mw_hdf_flush(hdf);
    mw_hdf_set_whole(hdf, "monitor_count", (long)monitors->count);
}

static double *read_all(mw_hdf *hdf, const char *path, mw_slab expected)
{
    mw_slab whole;
    const hid_t dataset = mw_hdf_dataset(hdf, path, true, &whole);
    size_t count = 1;
    for (int k = 0; k < expected.rank; k++) {
        if (whole.rank != expected.rank || whole.count[k] != expected.count[k] ||
            (count *= whole.count[k]) > (size_t)1 << 31)
            mw_hdf_damaged(hdf, "the shape of a monitor");
    }
    double *values = MW_NEW(hdf->scope, double, count);
    mw_hdf_read(hdf, dataset, &expected, values);
    return values;
}

size_t mw_monitors_read(mw_hdf *hdf, bool with_surfaces, mw_stored_monitor **monitors)
{
    const size_t count = mw_hdf_has(hdf, "monitor_count")
                             ? (size_t)mw_hdf_count(hdf, "monitor_count", MW_MAX_MONITORS)
                             : 0;
    *monitors = MW_NEW(hdf->scope, mw_stored_monitor, count);
    for (size_t k = 0; k < count; k++) {
        mw_stored_monitor *at = &(*monitors)[k];
        mw_slab whole;
        mw_hdf_dataset(hdf, path_of(hdf, k, "/transform"), true, &whole);
        *at = (mw_stored_monitor){mw_hdf_text(hdf, mw_format(hdf->scope, "monitor_%zu", k)),
                                  whole.rank == 3 ? whole.count[2] : 0, whole.count[0]};
        at->frequencies =
            read_all(hdf, path_of(hdf, k, "/frequency"), (mw_slab){1, {0}, {at->frequency_count}});
        at->flux =
            read_all(hdf, path_of(hdf, k, "/flux"), (mw_slab){1, {0}, {at->frequency_count}});
        if (!with_surfaces)
            continue;
        at->surfels = (mw_surfel *)read_all(hdf, path_of(hdf, k, "/surface"),
                                            (mw_slab){2, {0}, {at->surfel_count, SURFEL_NUMBERS}});
        at->sums =
            read_all(hdf, path_of(hdf, k, "/transform"),
                     (mw_slab){3, {0}, {at->surfel_count, MW_SURFEL_SUMS, at->frequency_count}});
    }
    return count;
}
