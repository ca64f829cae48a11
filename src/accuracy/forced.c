/* The waves that sources and wall data send out. A signal's spectrum gives their frequencies. Their
 * directions follow from the emitter's own pattern, or from the modes of a guide that it is in. */
#include <math.h>
#include <string.h>

#include "accuracy/content.h"
#include "accuracy/spectrum.h"
#include "base/quadrature.h"

enum { MOST_FOLLOWED = 8, DIRECTIONS = 6, GUIDED_MODES = 6, NO_AXIS = -1 };

/* It radiates `strength` × |signal|² / ω^`fall` of ∫u² at each frequency. */
typedef struct {
    const mw_field *pattern; /* over its plane, or NULL */
    int axis;                /* across that plane */
    double point[MW_AXES], speed, strength;
    int fall;
} emitter;

/* The wavenumbers across an emitter's waves, on one axis. */
typedef struct {
    int count;
    double rate[MW_BINS], weight[MW_BINS];
    double free_from; /* the wavenumber above which a guide is so wide that it does not count */
} crosswise;

static double face_area(const mw_region *box, int axis)
{
    double area = 1;
    for (int a = 0; a < box->dimension; a++)
        area *= a == axis ? 1 : box->high[a] - box->low[a];
    return area;
}

static double speed_near(const mw_plan *plan, const double point[MW_AXES])
{
    const mw_grid *grid = plan->grid;
    int index[MW_AXES];
    for (int a = 0; a < MW_AXES; a++)
        index[a] = mw_axis_locate(&grid->axis[a], point[a]);
    double slowness = mw_grid_owns(grid, index[grid->slab_axis])
                          ? mw_slowness(plan->op, mw_grid_node(grid, index))
                          : 0;
    mw_team_reduce(grid->team, grid->scope, &slowness, 1, MW_MAX);
    return 1 / sqrt(slowness);
}

/* Where a plane's pattern is strongest. */
static void find_peak(const mw_grid *grid, emitter *from)
{
    const mw_region *box = &grid->problem->region;
    double best = -1, point[MW_AXES];
    memcpy(point, from->point, sizeof point);
    for (uint64_t k = 0; k < 256; k++) {
        for (int a = 0; a < grid->dimension; a++)
            point[a] = a == from->axis
                           ? point[a]
                           : box->low[a] + mw_scatter(k, a) * (box->high[a] - box->low[a]);
        const double size = fabs(mw_field_at(from->pattern, point, 0));
        if (size > best && mw_grid_contains(grid, point)) {
            best = size;
            memcpy(from->point, point, sizeof point);
        }
    }
}

static emitter emitter_of(const mw_plan *plan, size_t number)
{
    const mw_problem *problem = plan->grid->problem;
    const mw_region *box = &problem->region;
    const mw_course *course = &plan->survey.courses[number];
    const mw_source *source = number < problem->source_count ? &problem->sources[number] : NULL;
    const long face = (long)number - (long)problem->source_count - box->shape_count;
    const mw_condition *wall = source     ? NULL
                               : face < 0 ? &problem->walls[number - problem->source_count]
                                          : &problem->faces[face / 2][face % 2];
    emitter made = {.axis = face >= 0 ? (int)(face / 2) : NO_AXIS,
                    .pattern = face >= 0 ? course->field : NULL};
    memcpy(made.point, source && source->count ? source->points[0] : course->point,
           sizeof made.point);
    if (source && source->kind == MW_INCIDENT)
        memcpy(made.point, box->low, sizeof made.point);
    if (face >= 0)
        made.point[made.axis] = (face % 2 ? box->high : box->low)[made.axis];
    if (source && source->kind == MW_SOFT) {
        made.pattern = &source->profile;
        made.point[made.axis = source->axis] = source->position;
        find_peak(plan->grid, &made);
    }
    const double c = made.speed = speed_near(plan, made.point),
                 area = face_area(box, made.axis == NO_AXIS ? 0 : made.axis);
    if (!source || source->kind == MW_SOFT || source->kind == MW_INCIDENT) {
        made.fall = wall && wall->kind != MW_DIRICHLET ? 2 : 0;
        made.strength = area * pow(c, 1 + made.fall) * (wall ? 1 : 2);
        return made;
    }
    made.fall =
        MW_AXES - box->dimension - problem->axisymmetric - 2 * (problem->component != MW_SCALAR);
    made.strength = pow(c, 1 + made.fall) / (box->dimension == 3 ? 4 * MW_PI : 2 * box->dimension);
    double weights = source->count ? 0 : pow(face_area(box, NO_AXIS) / pow(8, box->dimension), 2);
    for (size_t k = 0; k < source->count; k++)
        weights += source->weights[k] * source->weights[k];
    made.strength *= weights;
    return made;
}

/* The modes between the walls on each side of a point; none if either side is open. */
static void find_guide(const mw_grid *grid, const double point[MW_AXES], int axis, crosswise *modes)
{
    const mw_problem *problem = grid->problem;
    const mw_crossings *spans = mw_grid_cast(grid, axis, point, 0, grid->axis[axis].count);
    double width = 0, first = 0;
    size_t k = 0;
    while (k < spans->count && spans->items[k + 1].at < point[axis])
        k += 2;
    for (int side = 0; side < 2 && k < spans->count; side++) {
        const mw_crossing *wall = &spans->items[k + (size_t)side];
        const mw_condition_kind kind =
            (isinf(wall->at) ? problem->faces[axis][side] : problem->walls[wall->shape]).kind;
        if (kind == MW_ABSORBING || kind == MW_OUTFLOW)
            return;
        width += (2 * side - 1) *
                 (isinf(wall->at) ? (side ? problem->region.high : problem->region.low)[axis]
                                  : wall->at) /
                 (kind == MW_PERIODIC ? 2 : 1);
        first += kind == MW_DIRICHLET ? 0.5 : 0;
    }
    for (; width > 0 && modes->count < GUIDED_MODES; modes->count++) {
        modes->rate[modes->count] = MW_PI * (first + modes->count) / width;
        modes->weight[modes->count] = 1;
    }
    modes->free_from = width > 0 ? modes->rate[GUIDED_MODES - 1] : 0;
}

/* Returns the axis along which the waves run. */
static int find_crosswise(const mw_gathering *work, emitter *from, double loudest,
                          crosswise across[MW_AXES])
{
    const mw_grid *grid = work->plan->grid;
    int along = from->axis;
    for (int a = 0; a < MW_AXES; a++) {
        mw_spectrum spectrum = {.power = {1}};
        if (a < grid->dimension && !from->pattern) {
            find_guide(grid, from->point, a, &across[a]);
            along = across[a].count == 0 && along == NO_AXIS ? a : along;
            continue;
        }
        if (a < grid->dimension && a != from->axis)
            mw_spectrum_along(grid, from->pattern, loudest, a, 1, &from->point, work->budget / 8,
                              &spectrum);
        mw_spectrum_coarsen(&spectrum, grid->dimension == 3 ? 6 : 2);
        for (int bin = 0; bin < MW_BINS - 1; bin++) {
            across[a].rate[across[a].count] =
                spectrum.power[bin] > 0 ? mw_spectrum_rate(&spectrum, bin) : 0;
            across[a].weight[across[a].count] = spectrum.power[bin];
            across[a].count += spectrum.power[bin] > 1e-6;
        }
        across[a].free_from = INFINITY;
    }
    return along;
}

/* Shares the power among the modes that are above their cut-off. Those near it get the most. */
static bool add_guided(const mw_gathering *work, const emitter *from,
                       const crosswise across[MW_AXES], int along, mw_wave whole, double start)
{
    const int b = (along + 1) % MW_AXES, c = (along + 2) % MW_AXES;
    const double length = whole.wavevector[0];
    double total = 0;
    if (along == NO_AXIS || !(length < across[b].free_from && length < across[c].free_from))
        return false;
    for (int pass = 0; pass < 2; pass++) {
        for (int k = 0; k < across[b].count * across[c].count; k++) {
            mw_wave wave = whole;
            wave.wavevector[b] = across[b].rate[k / across[c].count];
            wave.wavevector[c] = across[c].rate[k % across[c].count];
            const double square =
                length * length - pow(wave.wavevector[b], 2) - pow(wave.wavevector[c], 2);
            if (square <= 0)
                continue;
            wave.wavevector[along] = sqrt(square);
            const double share = across[b].weight[k / across[c].count] *
                                 across[c].weight[k % across[c].count] *
                                 fmin(3, length / sqrt(square));
            wave.weight *= pass ? share / fmax(1, total) : 0;
            total += pass ? 0 : share;
            mw_add_wave(work, wave, from->point, start);
        }
    }
    return true;
}

static void add_emitter(const mw_gathering *work, size_t number, double copies)
{
    const mw_plan *plan = work->plan;
    const mw_course *course = &plan->survey.courses[number];
    const int dimension = plan->grid->dimension;
    const double end = plan->grid->problem->end;
    mw_scope *scratch = mw_scope_child(work->scope);
    mw_history *history = MW_NEW(scratch, mw_history, 1);
    crosswise *across = MW_NEW(scratch, crosswise, MW_AXES);
    emitter from = emitter_of(plan, number);
    mw_history_at(scratch, course->field, course->point, end, course->period, work->budget / 4,
                  history);
    const int along = find_crosswise(work, &from, course->loudest, across);
    if (from.fall < 2 && history->jump > work->content->jump) {
        work->content->jump = history->jump;
        work->content->jumping = course->field;
    }
    for (int bin = 0; bin < MW_BINS; bin++) {
        if (history->spectrum.power[bin] == 0)
            continue;
        const double rate = fmax(mw_spectrum_rate(&history->spectrum, bin), 1 / end);
        const double felt =
            isfinite(rate) ? rate
                           : sqrt(history->spectrum.moment[bin] / history->spectrum.power[bin]);
        const mw_wave whole = {{rate / from.speed},
                               from.speed,
                               copies * from.strength * history->spectrum.power[bin] /
                                   pow(felt, from.fall)};
        if (add_guided(work, &from, across, along, whole, history->start))
            continue;
        for (int k = 0, count = dimension == 1 || isinf(rate) ? 1 : DIRECTIONS; k < count; k++) {
            mw_wave wave = whole;
            if (count > 1)
                mw_direction(dimension, k, count, wave.wavevector);
            for (int a = 0; a < MW_AXES && count > 1; a++)
                wave.wavevector[a] *= whole.wavevector[0];
            wave.weight /= count;
            mw_add_wave(work, wave, from.point, history->start);
        }
    }
    mw_scope_free(scratch);
}

/* Of many, a few are followed: the fastest, and others at even steps. */
void mw_add_forced_waves(const mw_gathering *work)
{
    const mw_survey *survey = &work->plan->survey;
    size_t active = 0, fastest = survey->count;
    for (size_t k = 0; k < survey->count; k++) {
        const mw_course *course = &survey->courses[k];
        active += !mw_field_is_zero(course->field);
        if (course->period > 0 &&
            (fastest == survey->count || course->period < survey->courses[fastest].period))
            fastest = k;
    }
    const size_t stride = 1 + active / MOST_FOLLOWED;
    for (size_t k = 0, seen = 0; k < survey->count; k++)
        if (!mw_field_is_zero(survey->courses[k].field) && (seen++ % stride == 0 || k == fastest))
            add_emitter(work, k, k == fastest ? 1 : (double)stride);
    work->content->finest = fastest < survey->count ? survey->courses[fastest].field : NULL;
}
