#include "store/writer.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#include "base/text.h"
#include "grid/sample.h"
#include "operator/curl.h"
#include "store/arrays.h"
#include "store/errors.h"
#include "store/files.h"
#include "store/hdf.h"
#include "store/monitors.h"
#include "store/xdmf.h"

enum { LIST_CHUNK = 256, SAMPLE_VALUES = 1 << 13, SPARE_BYTES = 1 << 15 };
enum { TIME, ENERGY, ERROR_L2, ERROR_MAX, LISTS };
static const char *const LIST_NAMES[LISTS] = {"t", "energy", "error_l2", "error_max"};

struct mw_writer {
    mw_scope *scope;
    const mw_simulation *simulation;
    const mw_grid *grid;
    mw_hdf *hdf;             /* NULL on all ranks but the first */
    const char *path, *file; /* its name, and the one that it has now */
    bool continues, supersedes;
    mw_arrays arrays;
    hid_t probe_axis, fields[3], lists[LISTS], traces, trace_times, transform[2];
    int list_count;
    double *chunk, *times, index_bytes;
    size_t snapshots, samples, committed;
    double step_seconds;      /* at the last commit */
    double *rows, *row_times; /* samples that wait to be written */
    size_t waiting, room;
};

static int field_count(const mw_problem *problem)
{
    return problem->output.components ? 3 : 1;
}

double mw_snapshot_bytes(const mw_simulation *simulation)
{
    return (double)mw_box_plane_size(simulation->grid) * mw_box_planes(simulation->grid) *
           field_count(simulation->problem) *
           (simulation->problem->output.single ? sizeof(float) : sizeof(double));
}

static int planes_from(const mw_writer *writer, int first)
{
    const int left = mw_box_planes(writer->grid) - first;
    return left < writer->arrays.planes_per_chunk ? left : writer->arrays.planes_per_chunk;
}

static void reserve(const mw_writer *writer, double bytes)
{
    if (writer->hdf)
        mw_file_reserve(writer->scope, writer->file, writer->path,
                        bytes + SPARE_BYTES + writer->index_bytes);
}

static void write_field(mw_writer *writer, hid_t dataset, long index, const double *field,
                        double time, double scale)
{
    const mw_grid *grid = writer->grid;
    const size_t size = mw_box_plane_size(grid);
    for (int first = 0; first < mw_box_planes(grid); first += writer->arrays.planes_per_chunk) {
        const int count = planes_from(writer, first);
        for (int k = 0; k < count; k++) {
            const int owner = mw_grid_owner(grid, mw_box_plane(grid, first + k));
            double *plane = writer->chunk + (writer->hdf ? (size_t)k * size : 0);
            if (owner == grid->team->rank)
                mw_box_export(grid, field, time, first + k, plane);
            mw_team_pass(grid->team, writer->scope, owner, 0, plane, size);
        }
        if (!writer->hdf)
            continue;
        for (size_t k = 0; k < (size_t)count * size && scale != 1; k++)
            writer->chunk[k] *= scale;
        const mw_slab slab = mw_array_planes(grid, index, first, count);
        mw_hdf_write(writer->hdf, dataset, &slab, writer->chunk);
    }
}

static void lay_out_probes(mw_writer *writer)
{
    const mw_problem *problem = writer->simulation->problem;
    const size_t count = problem->probe_count;
    mw_hdf *hdf = writer->hdf;
    double *numbers = MW_NEW(writer->scope, double, count);
    const char **names = MW_NEW(writer->scope, const char *, count);
    for (size_t k = 0; k < count; k++) {
        numbers[k] = (double)k;
        names[k] = mw_valid_utf8(writer->scope, problem->probes[k].name);
    }
    mw_hdf_new_group(writer->hdf, "probes");
    writer->trace_times = mw_scale_new(hdf, "probes/time", H5T_IEEE_F64LE, NULL, writer->room,
                                       mw_problem_is_si(problem) ? "s" : NULL);
    const hid_t probe = writer->probe_axis =
        mw_scale_new(hdf, "probes/probe", H5T_STD_I32LE, numbers, count, NULL);
    const hid_t type = mw_hdf_text_type(hdf);
    const hid_t name =
        mw_hdf_new_dataset(hdf, "probes/name", type, &(mw_slab){1, {0}, {count}}, NULL, 0);
    mw_hdf_check(hdf, H5Dwrite(name, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, names));
    mw_scale_attach(writer->hdf, name, probe, 0);
    for (int a = 0; a < writer->grid->dimension; a++) {
        for (size_t k = 0; k < count; k++)
            numbers[k] = problem->probes[k].at[a];
        const char *place = mw_format(writer->scope, "probes/at_%s", mw_axis_names[a]);
        mw_scale_attach(writer->hdf,
                        mw_list_new(writer->hdf, place, H5T_IEEE_F64LE, numbers, count), probe, 0);
    }
    writer->traces =
        mw_hdf_new_dataset(hdf, "probes/u", H5T_IEEE_F64LE, &(mw_slab){2, {0}, {0, count}},
                           (hsize_t[]){writer->room, count}, 0);
    mw_scale_attach(writer->hdf, writer->traces, writer->trace_times, 0);
    mw_scale_attach(writer->hdf, writer->traces, probe, 1);
    mw_hdf_set_text(
        hdf, writer->traces, "coordinates",
        mw_format(writer->scope, "name%.*s", 5 * writer->grid->dimension, " at_x at_y at_z"));
}

static void write_attributes(mw_writer *writer, const mw_header *header)
{
    const mw_simulation *simulation = writer->simulation;
    mw_hdf *hdf = writer->hdf;
    const char *const texts[][2] = {
        {"status", "running"},
        {"kernel", simulation->plan->kernel_name},
        {"fingerprint", mw_valid_utf8(writer->scope, header->fingerprint)},
        {"run_id", header->run_id}};
    mw_arrays_describe(&writer->arrays, header->scenario, header->effective, header->inputs);
    for (size_t k = 0; k < MW_LENGTH(texts); k++)
        mw_hdf_set_text(hdf, hdf->file, texts[k][0], texts[k][1]);
    mw_hdf_set_real(hdf, "dt", simulation->plan->dt);
    mw_hdf_set_whole(hdf, "steps", simulation->plan->steps);
    mw_hdf_set_real(hdf, "sources_end", simulation->plan->survey.end);
}

/* Returns the mask's dataset. */
static hid_t lay_out(mw_writer *writer)
{
    const mw_problem *problem = writer->grid->problem;
    const mw_output *output = &problem->output;
    const hid_t real = output->single ? H5T_IEEE_F32LE : H5T_IEEE_F64LE;
    const hid_t time = writer->lists[TIME] =
        mw_scale_new(writer->hdf, LIST_NAMES[TIME], H5T_IEEE_F64LE, NULL, LIST_CHUNK,
                     mw_problem_is_si(problem) ? "s" : NULL);
    for (int k = TIME + 1; k < writer->list_count; k++) {
        assert(k < LISTS);
        writer->lists[k] =
            mw_list_new(writer->hdf, LIST_NAMES[k], H5T_IEEE_F64LE, NULL, LIST_CHUNK);
        mw_scale_attach(writer->hdf, writer->lists[k], time, 0);
    }
    mw_arrays_add_axes(&writer->arrays, "");
    for (int k = 0; k < field_count(problem); k++)
        writer->fields[k] =
            mw_array_new(&writer->arrays, k ? mw_curl_name(problem, k - 1) : "u", real, time, 0);
    const hid_t mask = mw_array_new(&writer->arrays, "mask", H5T_STD_U8LE, -1, 0);
    if (problem->probe_count)
        lay_out_probes(writer);
    if (output->frequency_count) {
        mw_hdf_new_group(writer->hdf, "transform");
        const hid_t scale =
            mw_scale_new(writer->hdf, "transform/frequency", H5T_IEEE_F64LE, output->frequencies,
                         output->frequency_count, mw_problem_is_si(problem) ? "Hz" : NULL);
        mw_arrays_add_axes(&writer->arrays, "transform/");
        for (int part = 0; part < 2; part++)
            writer->transform[part] =
                mw_array_new(&writer->arrays, part ? "transform/imag" : "transform/real", real,
                             scale, output->frequency_count);
        mw_hdf_set_real(writer->hdf, "transform_until", 0);
    }
    return mask;
}

static void append_lists(mw_writer *writer, const double values[LISTS])
{
    for (int k = 0; k < writer->list_count && writer->hdf; k++)
        mw_hdf_write(writer->hdf, writer->lists[k], &(mw_slab){1, {writer->snapshots}, {1}},
                     &values[k]);
    *MW_APPEND(writer->scope, writer->times, writer->snapshots) = values[TIME];
}

static void append_samples(mw_writer *writer)
{
    const size_t probes = writer->simulation->problem->probe_count;
    if (writer->hdf && writer->waiting) {
        const mw_slab slab = {2, {writer->samples, 0}, {writer->waiting, probes}};
        reserve(writer, (double)(writer->room * (probes + 1) * sizeof(double)));
        mw_hdf_write(writer->hdf, writer->traces, &slab, writer->rows);
        mw_hdf_write(writer->hdf, writer->trace_times,
                     &(mw_slab){1, {writer->samples}, {writer->waiting}}, writer->row_times);
    }
    writer->samples += writer->waiting;
    writer->waiting = 0;
}

static void copy_earlier(mw_writer *writer, const mw_result *earlier, size_t snapshots,
                         size_t samples)
{
    const mw_grid *grid = writer->grid;
    for (size_t k = 0; k < snapshots; k++) {
        reserve(writer, mw_snapshot_bytes(writer->simulation));
        for (int first = 0; first < mw_box_planes(grid) && earlier;
             first += writer->arrays.planes_per_chunk) {
            const mw_slab slab = mw_array_planes(grid, (long)k, first, planes_from(writer, first));
            for (int n = 0; n < field_count(grid->problem); n++) {
                mw_hdf_read(earlier->hdf, earlier->layers[MW_SNAPSHOT + n], &slab, writer->chunk);
                mw_hdf_write(writer->hdf, writer->fields[n], &slab, writer->chunk);
            }
        }
        double values[LISTS] = {0};
        const double *const lists[LISTS] = {
            earlier ? earlier->times : NULL, earlier ? earlier->energy : NULL,
            earlier ? earlier->error[0] : NULL, earlier ? earlier->error[1] : NULL};
        for (int list = 0; list < LISTS; list++)
            values[list] = lists[list] ? lists[list][k] : 0;
        append_lists(writer, values);
    }
    while (writer->samples < samples) {
        writer->waiting =
            samples - writer->samples < writer->room ? samples - writer->samples : writer->room;
        if (earlier)
            mw_result_read_samples(earlier, writer->samples, writer->waiting, writer->row_times,
                                   writer->rows);
        append_samples(writer);
    }
}

mw_writer *mw_writer_new(mw_scope *scope, const mw_simulation *simulation, const mw_header *header,
                         const mw_result *earlier, size_t snapshots, size_t samples)
{
    const mw_grid *grid = simulation->grid;
    const size_t size = mw_box_plane_size(grid), probes = simulation->problem->probe_count;
    const mw_arrays arrays = mw_arrays_new(grid);
    const double chunks = ceil((double)mw_box_planes(grid) / arrays.planes_per_chunk);
    mw_writer *writer = MW_NEW(scope, mw_writer, 1);
    *writer = (mw_writer){.scope = scope,
                          .simulation = simulation,
                          .grid = grid,
                          .path = header->path,
                          .continues = snapshots > 0,
                          .supersedes = header->supersedes,
                          .arrays = arrays,
                          .list_count = simulation->problem->has_exact ? LISTS : ERROR_L2,
                          .room = (size_t)fmin((double)simulation->plan->steps + 1,
                                               ceil(SAMPLE_VALUES / ((double)probes + 1)))};
    writer->chunk = MW_NEW(scope, double, size *(size_t)writer->arrays.planes_per_chunk);
    writer->rows = MW_NEW(scope, double, writer->room *probes);
    writer->row_times = MW_NEW(scope, double, writer->room);
    hid_t mask = -1;
    if (grid->team->rank == 0) {
        const double most = fmax(
            chunks * fmax(header->snapshots, (double)simulation->problem->output.frequency_count),
            probes ? (double)simulation->plan->steps / (double)writer->room + 1 : 0);
        writer->file = mw_file_temporary(scope, header->path);
        writer->hdf = writer->arrays.hdf = mw_hdf_create(scope, writer->file, header->path, most);
        writer->index_bytes = 256 * fmin(most, 65536);
        write_attributes(writer, header);
        mask = lay_out(writer);
        mw_errors_predict(writer->hdf, simulation);
    }
    write_field(writer, mask, -1, NULL, NAN, 1);
    copy_earlier(writer, earlier, snapshots, samples);
    if (snapshots)
        mw_writer_commit(writer, earlier ? earlier->step_seconds : 0);
    return writer;
}

static void write_samples(mw_writer *writer)
{
    mw_team_reduce(writer->grid->team, writer->scope, writer->rows,
                   writer->waiting * writer->simulation->problem->probe_count, MW_SUM);
    append_samples(writer);
}

void mw_writer_sample(mw_writer *writer)
{
    const mw_simulation *simulation = writer->simulation;
    if (simulation->problem->probe_count == 0)
        return;
    if (writer->waiting == writer->room)
        write_samples(writer);
    writer->row_times[writer->waiting] = mw_simulation_time(simulation, simulation->step);
    mw_measure_probes(simulation,
                      writer->rows + writer->waiting++ * simulation->problem->probe_count);
}

void mw_writer_snapshot(mw_writer *writer, const mw_transform *transform, double energy,
                        const double error[2])
{
    const mw_simulation *simulation = writer->simulation;
    const double time = mw_simulation_time(simulation, simulation->step);
    write_samples(writer); /* so that the traces of a failed run reach its last snapshot */
    reserve(writer, mw_snapshot_bytes(simulation));
    write_field(writer, writer->fields[0], (long)writer->snapshots, simulation->state.now, time, 1);
    for (int k = 0; k < 2 && transform->integral; k++) {
        double *component = mw_grid_field(writer->scope, writer->grid);
        mw_curl(simulation->plan->op, transform->integral, k, component);
        write_field(writer, writer->fields[1 + k], (long)writer->snapshots, component, NAN, 1);
        mw_release(component);
    }
    append_lists(writer, (double[LISTS]){time, energy, error[0], error[1]});
}

void mw_writer_transform(mw_writer *writer, const mw_transform *transform)
{
    const mw_simulation *simulation = writer->simulation;
    const double scale = mw_transform_scale(transform, simulation);
    const size_t count = 2 * simulation->problem->output.frequency_count;
    if (count == 0 || scale == 0)
        return;
    reserve(writer, mw_snapshot_bytes(simulation) * (double)count);
    for (size_t k = 0; k < count; k++)
        write_field(writer, writer->transform[k % 2], (long)k / 2, transform->parts[k], NAN, scale);
    if (writer->hdf) {
        mw_hdf_flush(writer->hdf);
        mw_hdf_set_real(writer->hdf, "transform_until",
                        mw_simulation_time(simulation, simulation->step));
    }
}

void mw_writer_monitors(mw_writer *writer)
{
    if (writer->simulation->monitors.count)
        reserve(writer, mw_monitors_bytes(&writer->simulation->monitors));
    mw_monitors_write(writer->hdf, writer->simulation);
}

static void publish(mw_writer *writer)
{
    mw_hdf_flush(writer->hdf);
    mw_hdf_set_whole(writer->hdf, "snapshots_complete", (long)writer->snapshots);
    mw_hdf_set_whole(writer->hdf, "samples_complete", (long)writer->samples);
    mw_hdf_set_real(writer->hdf, "step_seconds", writer->step_seconds);
    mw_hdf_flush(writer->hdf);
}

void mw_writer_commit_if_due(mw_writer *writer, double step_seconds)
{
    const double waiting = (double)(writer->snapshots - writer->committed) *
                           fmax(mw_snapshot_bytes(writer->simulation), 1 << 16);
    double due = writer->hdf && (writer->committed == 0 || 4 * waiting >= writer->index_bytes ||
                                 step_seconds > writer->step_seconds + 0.1);
    mw_team_reduce(writer->grid->team, writer->scope, &due, 1, MW_MAX);
    if (due != 0)
        mw_writer_commit(writer, step_seconds);
}

void mw_writer_commit(mw_writer *writer, double step_seconds)
{
    write_samples(writer);
    writer->committed = writer->snapshots;
    writer->step_seconds = step_seconds;
    if (!writer->hdf)
        return;
    publish(writer);
    if (writer->file == writer->path)
        return;
    if (writer->supersedes)
        (void)remove(mw_result_companion(writer->scope, writer->path, ".ckpt"));
    else if (!writer->continues)
        mw_result_retire(writer->scope, writer->path);
    mw_file_replace(writer->scope, writer->file, writer->path, writer->continues);
    writer->file = writer->path;
}

size_t mw_writer_snapshots(const mw_writer *writer)
{
    return writer->snapshots;
}

double *mw_writer_traces(const mw_writer *writer)
{
    const size_t probes = writer->hdf ? writer->simulation->problem->probe_count : 0;
    double *traces = MW_NEW(writer->scope, double, probes * writer->samples);
    if (probes)
        mw_hdf_read(writer->hdf, writer->traces, &(mw_slab){2, {0}, {writer->samples, probes}},
                    traces);
    return traces;
}

void mw_writer_estimate(mw_writer *writer, const mw_estimate *estimate)
{
    const size_t probes = writer->simulation->problem->probe_count;
    if (!writer->hdf)
        return;
    reserve(writer, (double)(probes * sizeof(double)));
    if (probes)
        mw_scale_attach(
            writer->hdf,
            mw_list_new(writer->hdf, "probes/error", H5T_IEEE_F64LE, estimate->each, probes),
            writer->probe_axis, 0);
    mw_hdf_flush(writer->hdf);
    mw_hdf_set_real(writer->hdf, "error_estimate", estimate->error);
}

static bool is_usable(const mw_writer *writer)
{
    return writer->hdf && !writer->hdf->broken && writer->file == writer->path;
}

void mw_writer_sync(const mw_writer *writer)
{
    if (is_usable(writer))
        mw_file_sync(writer->scope, writer->file, writer->path);
}

void mw_writer_set_status(mw_writer *writer, const char *status)
{
    if (!is_usable(writer))
        return;
    mw_hdf_set_text(writer->hdf, writer->hdf->file, "status", status);
    publish(writer);
}

void mw_writer_describe(const mw_writer *writer)
{
    if (is_usable(writer))
        mw_xdmf_write(writer->scope, writer->path, writer->grid, writer->times, writer->snapshots);
}
