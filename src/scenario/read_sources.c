/* Sources and probes. */
#include <stdlib.h>
#include <string.h>

#include "scenario/reading.h"

static void read_plane(const mw_reading *r, const mw_setting *given, mw_source *source)
{
    int planes = 0;
    for (int a = 0; a < MW_AXES; a++) {
        if (mw_member(given, mw_axis_names[a])) {
            planes++;
            source->axis = a;
            source->position = mw_number_or(given, mw_axis_names[a], 0);
        }
    }
    if (planes != 1 || source->axis >= r->problem->region.dimension)
        mw_refuse(r->scope, given->where,
                  "a soft source needs one of the grid's axes to place its plane, as in x = 0.5");
    source->profile = mw_read_field(r, mw_member(given, "profile"), MW_USES_SPACE);
}

static void read_points(const mw_reading *r, const mw_setting *given, mw_source *source)
{
    const int dimension = r->problem->region.dimension;
    const char *names[MW_AXES + 2] = {0};
    memcpy(names, mw_axis_names, (size_t)dimension * sizeof *names);
    names[dimension] = "weight";
    double at[MW_AXES] = {0};
    mw_read_numbers(mw_member(given, "at"), at);
    const mw_numbers rows = source->kind == MW_POINTS
                                ? mw_read_table(r, mw_member(given, "file"), names, 1)
                                : (mw_numbers){at, NULL, 1, dimension};
    source->count = rows.rows;
    source->points = mw_alloc(r->scope, rows.rows, sizeof *source->points);
    source->weights = MW_NEW(r->scope, double, rows.rows);
    for (size_t k = 0; k < rows.rows; k++) {
        const double *row = rows.values + k * (size_t)rows.columns;
        memcpy(source->points[k], row, (size_t)dimension * sizeof *row);
        source->weights[k] = rows.columns > dimension ? row[dimension] : 1;
    }
    source->lines = rows.lines;
    source->file = rows.lines ? mw_member(given, "file")->string : NULL;
}

void mw_read_sources(const mw_reading *r, const mw_setting *sources)
{
    for (size_t k = 0; k < mw_count_of(sources); k++) {
        const mw_setting *given = sources->items[k];
        mw_source source = {.kind = (mw_source_kind)mw_number_or(given, "type", 0),
                            .where = given->where};
        if (source.kind == MW_VOLUME)
            source.profile =
                mw_read_field(r, mw_member(given, "value"), MW_USES_SPACE | MW_USES_TIME);
        else
            source.signal = mw_read_field(r, mw_member(given, "signal"), MW_USES_TIME);
        if (source.kind == MW_SOFT)
            read_plane(r, given, &source);
        else if (source.kind != MW_VOLUME)
            read_points(r, given, &source);
        *MW_APPEND(r->scope, r->problem->sources, r->problem->source_count) = source;
    }
}

static int by_name(const void *left, const void *right)
{
    const mw_probe *a = *(const mw_probe *const *)left, *b = *(const mw_probe *const *)right;
    const int order = strcmp(a->name, b->name);
    return order ? order : (a > b) - (a < b);
}

static void check_names(const mw_reading *r)
{
    const size_t count = r->problem->probe_count;
    const mw_probe **sorted = MW_NEW(r->scope, const mw_probe *, count);
    for (size_t k = 0; k < count; k++)
        sorted[k] = &r->problem->probes[k];
    qsort(sorted, count, sizeof *sorted, by_name);
    for (size_t k = 1; k < count; k++)
        if (strcmp(sorted[k - 1]->name, sorted[k]->name) == 0)
            mw_refuse(r->scope, sorted[k]->where, "two probes are named '%.100s'; rename one",
                      sorted[k]->name);
    mw_release(sorted);
}

void mw_read_probes(const mw_reading *r, const mw_setting *probes)
{
    mw_problem *problem = r->problem;
    if (mw_count_of(probes) > MW_MAX_PROBES)
        mw_refuse(r->scope, probes->where, "there are more probes than the limit of %d",
                  MW_MAX_PROBES);
    for (size_t k = 0; k < mw_count_of(probes); k++) {
        const mw_setting *given = probes->items[k], *name = mw_member(given, "name");
        mw_probe probe = {.name = name ? name->string : mw_format(r->scope, "probe%zu", k),
                          .where = given->where};
        mw_read_numbers(mw_member(given, "at"), probe.at);
        *MW_APPEND(r->scope, problem->probes, problem->probe_count) = probe;
    }
    check_names(r);
}
