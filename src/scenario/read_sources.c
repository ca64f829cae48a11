/* Sources, probes and monitors. */
#include <math.h>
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

static void read_direction(const mw_reading *r, const mw_setting *given, mw_source *source)
{
    const mw_problem *problem = r->problem;
    mw_read_numbers(mw_member(given, "direction"), source->direction);
    const double length = sqrt(mw_dot(source->direction, source->direction));
    if (!isnormal(length))
        mw_refuse(r->scope, given->where, "an incident wave needs a direction that is not zero");
    if (problem->medium.speed.in_space || problem->medium.density.in_space ||
        !mw_field_is_zero(&problem->medium.loss) || mw_problem_is_azimuthal(problem))
        mw_refuse(r->scope, given->where,
                  "an incident wave needs a uniform medium with no loss, and is no Ephi or Hphi; "
                  "put the scatterer in 'materials'");
    for (int k = 0; k < 2 * problem->region.dimension; k++) {
        const mw_condition *face = &problem->faces[k / 2][k % 2];
        const bool glides = source->direction[k / 2] == 0 &&
                            (face->kind == MW_PERIODIC || face->kind == MW_NEUMANN);
        if (face->kind != MW_ABSORBING && !glides)
            mw_refuse(r->scope, given->where,
                      "an incident wave needs absorbing faces, or Neumann or periodic ones that it "
                      "runs along; %s_%s is neither",
                      mw_axis_names[k / 2], k % 2 ? "max" : "min");
    }
    for (int a = 0; a < MW_AXES; a++)
        source->direction[a] /= length;
}

void mw_read_sources(const mw_reading *r, const mw_setting *sources)
{
    r->problem->sources = MW_EMPTY(r->scope, mw_source);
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
        else if (source.kind == MW_INCIDENT)
            read_direction(r, given, &source);
        else if (source.kind != MW_VOLUME)
            read_points(r, given, &source);
        else if (r->problem->component != MW_SCALAR)
            mw_refuse(r->scope, given->where,
                      "a volume source does not work with a 'field'; use point sources, which are "
                      "currents");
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

static void read_frequencies(const mw_reading *r, const mw_setting *given, mw_monitor *monitor)
{
    const bool range = given->kind == MW_GROUP;
    const double count = range ? mw_number_or(given, "count", 0) : (double)given->count;
    if (count < 1 || count > MW_MAX_FREQUENCIES)
        mw_refuse(r->scope, given->where, "a monitor takes from 1 to %d frequencies",
                  MW_MAX_FREQUENCIES);
    double *values = MW_NEW(r->scope, double, monitor->frequency_count = (size_t)count);
    for (size_t k = 0; k < monitor->frequency_count; k++) {
        const double part = (double)k / fmax(1, count - 1);
        values[k] = range ? (1 - part) * mw_number_or(given, "from", 0) +
                                part * mw_number_or(given, "to", 0)
                          : given->items[k]->number;
    }
    monitor->frequencies = values;
}

static void read_extent(const mw_reading *r, const mw_setting *given, mw_monitor *monitor)
{
    const mw_region *box = &r->problem->region;
    int flats = 0;
    mw_read_numbers(mw_member(given, "min"), monitor->box.low);
    mw_read_numbers(mw_member(given, "max"), monitor->box.high);
    for (int a = 0; a < box->dimension; a++) {
        const double low = monitor->box.low[a], high = monitor->box.high[a],
                     slack = 1e-9 * (box->high[a] - box->low[a]);
        if (low > high || low < box->low[a] - slack || high > box->high[a] + slack)
            mw_refuse(r->scope, given->where,
                      "a monitor needs min <= max, within the box's %g to %g on %s; absorbing "
                      "layers lie outside that",
                      box->low[a], box->high[a], mw_axis_names[a]);
        flats += low == high;
        monitor->flat = low == high ? a : monitor->flat;
    }
    if (flats > 1)
        mw_refuse(r->scope, given->where,
                  "a monitor is a plane or a box, so min and max may agree on one axis at most");
}

void mw_read_monitors(const mw_reading *r, const mw_setting *monitors)
{
    mw_problem *problem = r->problem;
    if (mw_count_of(monitors) > MW_MAX_MONITORS)
        mw_refuse(r->scope, monitors->where, "there are more monitors than the limit of %d",
                  MW_MAX_MONITORS);
    for (size_t k = 0; k < mw_count_of(monitors); k++) {
        const mw_setting *given = monitors->items[k], *name = mw_member(given, "name");
        mw_monitor monitor = {name ? name->string : mw_format(r->scope, "monitor%zu", k),
                              .flat = -1, .where = given->where};
        read_extent(r, given, &monitor);
        read_frequencies(r, mw_member(given, "frequencies"), &monitor);
        for (size_t n = 0; n < k; n++)
            if (strcmp(problem->monitors[n].name, monitor.name) == 0)
                mw_refuse(r->scope, given->where, "two monitors are named '%.100s'; rename one",
                          monitor.name);
        *MW_APPEND(r->scope, problem->monitors, problem->monitor_count) = monitor;
    }
}
