#include "store/result.h"

#include <math.h>

#include "base/text.h"
#include "problem/problem.h"
#include "store/hdf.h"

static double number_or_nan(mw_hdf *hdf, const char *name)
{
    return mw_hdf_has(hdf, name) ? mw_hdf_number(hdf, name) : NAN;
}

static const char *text_or_null(mw_hdf *hdf, const char *name)
{
    return mw_hdf_has(hdf, name) ? mw_hdf_text(hdf, name) : NULL;
}

static void read_attributes(mw_result *result)
{
    mw_hdf *hdf = result->hdf;
    if (!mw_hdf_has(hdf, "format_version") || !mw_hdf_has(hdf, "moltwave_version"))
        mw_refuse(hdf->scope, MW_NOWHERE, "'%s' is HDF5, but not a moltwave result", result->path);
    const long format = mw_hdf_count(hdf, "format_version", 1e9);
    if (format > MW_FORMAT_VERSION)
        mw_refuse(hdf->scope, MW_NOWHERE,
                  "'%s' has format version %ld, and this moltwave reads up to %d; upgrade it",
                  result->path, format, MW_FORMAT_VERSION);
    result->version = mw_hdf_text(hdf, "moltwave_version");
    result->status = mw_hdf_text(hdf, "status");
    result->title = mw_hdf_text(hdf, "title");
    result->effective = mw_hdf_text(hdf, "effective_scenario");
    result->inputs = mw_hdf_text(hdf, "inputs_hash");
    result->length_unit = text_or_null(hdf, "length_unit");
    result->time_unit = text_or_null(hdf, "time_unit");
    result->field = text_or_null(hdf, "field");
    result->active_nodes = mw_hdf_count(hdf, "active_nodes", MW_MAX_NODES);
    if ((result->of_modes = mw_hdf_has(hdf, "mode_count")))
        return;
    result->kernel = mw_hdf_text(hdf, "kernel");
    result->fingerprint = mw_hdf_text(hdf, "fingerprint");
    result->run_id = mw_hdf_text(hdf, "run_id");
    result->dt = mw_hdf_number(hdf, "dt");
    result->step_seconds = mw_hdf_number(hdf, "step_seconds");
    result->sources_end = mw_hdf_number(hdf, "sources_end");
    result->predicted = number_or_nan(hdf, "error_predicted");
    result->frequency_predicted = number_or_nan(hdf, "frequency_error_predicted");
    result->estimate = number_or_nan(hdf, "error_estimate");
    result->steps = mw_hdf_count(hdf, "steps", MW_MAX_STEPS);
    if (!isnormal(result->dt) || result->dt < 0)
        mw_hdf_damaged(hdf, "its time step");
}

static void read_field(mw_result *result)
{
    mw_hdf *hdf = result->hdf;
    mw_slab whole;
    for (int k = MW_REAL_PART - 1; k >= 0; k--) {
        const char *other =
            mw_format(hdf->scope, "%c%c", result->field && *result->field == 'H' ? 'E' : 'H',
                      "uxy"[k % MW_IMAGINARY]);
        result->layers[k] =
            mw_hdf_dataset(hdf,
                           mw_format(hdf->scope, "%s%s", k % MW_IMAGINARY ? other : "u",
                                     k < MW_IMAGINARY ? "" : "_imag"),
                           k == MW_SNAPSHOT, &whole);
    }
    if (whole.rank < 2 || whole.rank > MW_MAX_RANK)
        mw_hdf_damaged(hdf, "the shape of 'u'");
    result->dimension = whole.rank - 1;
    double nodes = 1;
    for (int a = 0; a < MW_AXES; a++) {
        const bool present = a < result->dimension;
        const size_t count = result->count[a] = present ? whole.count[whole.rank - 1 - a] : 1;
        result->at[a] = present ? mw_hdf_read_list(hdf, mw_axis_names[a], count)
                                : MW_NEW(hdf->scope, double, 1);
        nodes *= (double)count;
        bool rises = !present || count > 1;
        for (size_t k = 1; k < count; k++)
            rises = rises && result->at[a][k] > result->at[a][k - 1] &&
                    fabs(result->at[a][k]) + fabs(result->at[a][0]) < 1e100;
        if (!rises || nodes > MW_MAX_NODES)
            mw_hdf_damaged(hdf, "an axis");
    }
    result->nodes = (size_t)nodes;
    result->snapshots = (size_t)mw_hdf_count(
        hdf, result->of_modes ? "mode_count" : "snapshots_complete", (double)whole.count[0]);
    result->times = mw_hdf_read_list(hdf, result->of_modes ? "frequency" : "t", result->snapshots);
    result->energy = result->of_modes ? NULL : mw_hdf_read_list(hdf, "energy", result->snapshots);
    if (mw_hdf_dataset(hdf, "error_l2", false, &whole) >= 0) {
        result->error[0] = mw_hdf_read_list(hdf, "error_l2", result->snapshots);
        result->error[1] = mw_hdf_read_list(hdf, "error_max", result->snapshots);
    }
}

static void read_probes(mw_result *result)
{
    mw_hdf *hdf = result->hdf;
    mw_slab whole, names;
    result->traces = mw_hdf_dataset(hdf, "probes/u", false, &whole);
    if (result->traces < 0)
        return;
    result->trace_times = mw_hdf_dataset(hdf, "probes/time", true, &names);
    const hid_t list = mw_hdf_dataset(hdf, "probes/name", true, &names);
    if (whole.rank != 2 || names.rank != 1 || names.count[0] != whole.count[1] ||
        names.count[0] > MW_MAX_PROBES)
        mw_hdf_damaged(hdf, "the shape of the probes");
    result->probes = whole.count[1];
    result->samples = (size_t)mw_hdf_count(hdf, "samples_complete", (double)whole.count[0]);
    char **texts = MW_NEW(hdf->scope, char *, result->probes);
    result->probe_names = MW_NEW(hdf->scope, const char *, result->probes);
    mw_hdf_check(hdf, H5Dread(list, mw_hdf_text_type(hdf), H5S_ALL, H5S_ALL, H5P_DEFAULT, texts));
    for (size_t k = 0; k < result->probes; k++) {
        result->probe_names[k] = mw_format(hdf->scope, "%s", texts[k] ? texts[k] : "");
        H5free_memory(texts[k]);
    }
}

mw_result *mw_result_open_any(mw_scope *scope, const char *path)
{
    mw_result *result = MW_NEW(scope, mw_result, 1);
    mw_hdf *hdf = result->hdf = mw_hdf_open(scope, path, MW_NOWHERE);
    result->path = path;
    read_attributes(result);
    read_field(result);
    read_probes(result);
    if (mw_hdf_has(hdf, "transform_until") && mw_hdf_number(hdf, "transform_until") > 0) {
        mw_slab whole;
        result->layers[MW_REAL_PART] = mw_hdf_dataset(hdf, "transform/real", true, &whole);
        result->layers[MW_IMAGINARY_PART] = mw_hdf_dataset(hdf, "transform/imag", true, &whole);
        result->frequency_count = whole.count[0];
        result->frequencies = mw_hdf_read_list(hdf, "transform/frequency", result->frequency_count);
    }
    return result;
}

mw_result *mw_result_open(mw_scope *scope, const char *path)
{
    mw_result *result = mw_result_open_any(scope, path);
    if (result->of_modes)
        mw_refuse(scope, MW_NOWHERE,
                  "'%s' holds modes from 'eigen', and this needs the result of a run; 'info' and "
                  "'render' open it",
                  path);
    return result;
}

const char *mw_result_heading(const mw_result *result)
{
    return *result->title ? result->title : mw_path_name(result->path);
}

mw_bounds mw_result_box(const mw_result *result)
{
    mw_bounds box;
    for (int a = 0; a < MW_AXES; a++) {
        box.low[a] = result->at[a][0];
        box.high[a] = result->at[a][result->count[a] - 1];
    }
    return box;
}

double mw_result_spacing(const mw_result *result)
{
    double spacing = INFINITY;
    for (int a = 0; a < result->dimension; a++)
        for (size_t k = 1; k < result->count[a]; k++)
            spacing = fmin(spacing, result->at[a][k] - result->at[a][k - 1]);
    return spacing;
}

double *mw_result_figure(const mw_result *result, const char *name)
{
    mw_slab whole;
    return mw_hdf_dataset(result->hdf, name, false, &whole) < 0
               ? NULL
               : mw_hdf_read_list(result->hdf, name, result->snapshots);
}

void mw_result_read(const mw_result *result, mw_layer layer, size_t index, mw_window window,
                    double *values)
{
    mw_slab slab = {result->dimension + 1, {index}, {1}};
    for (int a = 0; a < result->dimension; a++) {
        slab.start[result->dimension - a] = window.first[a];
        slab.count[result->dimension - a] = window.count[a];
    }
    mw_hdf_read(result->hdf, result->layers[layer], &slab, values);
}

void mw_result_read_samples(const mw_result *result, size_t first, size_t count, double *times,
                            double *values)
{
    if (count == 0)
        return;
    mw_hdf_read(result->hdf, result->trace_times, &(mw_slab){1, {first}, {count}}, times);
    mw_hdf_read(result->hdf, result->traces, &(mw_slab){2, {first, 0}, {count, result->probes}},
                values);
}

void mw_result_require_probes(mw_scope *scope, const mw_result *result)
{
    if (result->probes == 0)
        mw_refuse(scope, MW_NOWHERE,
                  "'%s' has no probes; add some to the scenario, as in probes = ( { name = "
                  "\"a\"; at = [0.1, 0.2]; } ), and run it again",
                  result->path);
}
