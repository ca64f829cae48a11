/* The companion is finer if that is cheap. Otherwise it is coarser, with the best scheme that the
 * time allows. The part of the difference that dispersion explains is then shared between the two
 * runs as predicted, and the rest is taken to come from walls, jumps and corners, at a low order.
 */
#include "solver/verify.h"

#include <math.h>

#include "grid/draw.h"
#include "solver/measure.h"
#include "solver/tune.h"

/* What a companion may cost: a share of the run, or a time too short to notice. */
static const double SHARE = 0.35, FREE_SECONDS = 0.1, UNRESOLVED = 0.05, UNRESOLVED_SHARE = 3;
static const double LOW_ORDER = 1.7, MARGIN = 1.05, FAR_APART = 0.6, USELESS = 0.15;
/* Probes that the waves have hardly reached are held to this share of the field, not to their own
 * peak. */
static const double FAINT = 0.01;
enum { NORM_CHECKS = 12, TIME_POINTS = 12, SOURCE_CELLS = 6 };

static mw_candidate choose_companion(const mw_simulation *run, double *ratio)
{
    static const double FINER[] = {0.5, 0.7}, COARSER[] = {1.25, 1.4, 1.6, 2, 2.8, 4};
    const double own = run->predicted.field, seconds = mw_seconds_of(run->plan);
    const double budget = own > UNRESOLVED ? UNRESOLVED_SHARE * fmax(seconds, FREE_SECONDS)
                                           : fmax(SHARE * seconds, FREE_SECONDS);
    const int slab = run->grid->slab_axis, ranks = run->grid->team->size;
    mw_candidate best = {.error = INFINITY};
    for (size_t k = 0; k < MW_LENGTH(FINER); k++) {
        const mw_search search = mw_search_near(run, *ratio = FINER[k]);
        const mw_candidate found = mw_cheapest(&search, fmax(fmin(own / 3, 0.02), 1e-9));
        if (found.seconds <= budget && found.bytes < fmax(1e9, run->plan->bytes))
            return found;
    }
    for (size_t k = 0; k < MW_LENGTH(COARSER) && !(best.error < own / 4); k++) {
        mw_search search = mw_search_near(run, COARSER[k]);
        search.coarsest = mw_search_near(run, 1).coarsest * COARSER[k];
        for (int a = 0; a < run->grid->dimension; a++)
            search.least_cells[a] = fmax(mw_search_near(run, 1).least_cells[a] / COARSER[k],
                                         a == slab && ranks > 1 ? MW_TILE * ranks : 0);
        const mw_candidate found = mw_best_within(&search, budget);
        if (found.error < best.error / 2 && found.error < USELESS) {
            best = found;
            *ratio = COARSER[k];
        }
    }
    if (isfinite(best.error))
        return best;
    /* A run with nothing to spare is small, or unresolved. */
    const mw_search search =
        mw_search_near(run, *ratio = own > UNRESOLVED / 10 ? FINER[1] : COARSER[0]);
    return mw_best_within(&search, INFINITY);
}

typedef struct {
    const mw_simulation *simulation;
    const double *traces;
} record;

static double square_of(const mw_simulation *simulation)
{
    return mw_grid_draw(simulation->grid, simulation->state.now, 0, NULL, 0, NULL);
}

/* Often enough to see a pulse before it has crossed the box. */
static long steps_between_norms(const mw_plan *plan)
{
    const mw_region *box = &plan->grid->problem->region;
    double extent = 0;
    for (int a = 0; a < box->dimension; a++)
        extent = fmax(extent, box->high[a] - box->low[a]);
    return 1 + (long)fmin((double)plan->steps / NORM_CHECKS,
                          extent / (4 * plan->op->greatest_speed * plan->dt));
}

/* Returns its traces, or NULL if it was given up. */
static double *run_companion(mw_simulation *companion, double *largest_square, mw_watcher *watch,
                             void *data)
{
    const size_t probes = companion->problem->probe_count;
    const long steps = companion->plan->steps, between = steps_between_norms(companion->plan);
    double *traces = MW_NEW(companion->scope, double, probes *(size_t)(steps + 1));
    mw_simulation_start(companion);
    for (;; mw_simulation_step(companion)) {
        mw_measure_probes(companion, traces + probes * (size_t)companion->step);
        mw_simulation_feed_monitors(companion);
        if (companion->step % between == 0 || companion->step == steps)
            *largest_square = fmax(*largest_square, square_of(companion));
        if (companion->step == steps)
            break;
        if (watch(data, companion->step + 1, steps))
            return NULL;
    }
    mw_team_reduce(companion->grid->team, companion->scope, traces, probes * (size_t)(steps + 1),
                   MW_SUM);
    return traces;
}

/* The trace with the smaller step is interpolated to the other's times. Returns the peak. */
static double compare_traces(record fine, record coarse, double *differences)
{
    const size_t probes = fine.simulation->problem->probe_count;
    const long last = fine.simulation->step;
    double peak = 0, places[TIME_POINTS], weights[TIME_POINTS], slopes[TIME_POINTS];
    for (int k = 0; k < TIME_POINTS; k++)
        places[k] = k;
    for (long step = 0; step <= coarse.simulation->step && probes; step++) {
        const double at = mw_simulation_time(coarse.simulation, step) / fine.simulation->plan->dt,
                     before = floor(at);
        const double half =
            fmin(TIME_POINTS / 2.0, fmax(4, fmin(before + 1, (double)last - before)));
        const int count = (int)fmin(2 * half, (double)last + 1);
        const size_t first = (size_t)fmax(0, fmin(before + 1 - half, (double)(last + 1 - count)));
        mw_lagrange(places, count, at - (double)first, weights, slopes);
        for (size_t probe = 0; probe < probes; probe++) {
            double value = 0;
            for (int k = 0; k < count; k++)
                value += weights[k] * fine.traces[(first + (size_t)k) * probes + probe];
            differences[probe] = fmax(differences[probe],
                                      fabs(value - coarse.traces[(size_t)step * probes + probe]));
            peak = fmax(peak, fabs(value));
        }
    }
    return peak;
}

/* Roughly. */
static double volume_of(const mw_grid *grid)
{
    const mw_region *box = &grid->problem->region;
    double volume = grid->inside_count;
    for (int a = 0; a < grid->dimension; a++)
        volume *= (box->high[a] - box->low[a]) / grid->axis[a].box_count;
    return volume;
}

/* A point source's own field is singular while it is on, and no grid converges on it. */
static bool is_at_source(const mw_simulation *coarse, const double point[MW_AXES])
{
    const mw_problem *problem = coarse->problem;
    if (problem->region.dimension == 1 ||
        (coarse->plan->survey.end < 0.99 * problem->end && !coarse->plan->survey.steady))
        return false;
    for (const mw_source *source = problem->sources;
         source < problem->sources + problem->source_count; source++) {
        for (size_t k = 0; k < source->count; k++) {
            bool near = true;
            for (int a = 0; a < problem->region.dimension && near; a++)
                near = fabs(point[a] - source->points[k][a]) <
                       SOURCE_CELLS * coarse->grid->axis[a].greatest_gap;
            if (near)
                return true;
        }
    }
    return false;
}

/* ∫(difference)², from nodes of the coarser grid. Half are drawn where the field is, and half
 * anywhere. */
static double compare_fields(mw_scope *scope, const mw_simulation *fine,
                             const mw_simulation *coarse)
{
    static const size_t COUNTS[MW_AXES] = {4000, 2000, 700};
    const mw_grid *grid = coarse->grid;
    const size_t count = (size_t)fmin((double)COUNTS[grid->dimension - 1], 2 * grid->inside_count);
    const double floor = fmax(square_of(coarse) / volume_of(grid), 1e-200);
    mw_drawn *drawn = MW_NEW(scope, mw_drawn, count);
    double(*found)[2] = mw_alloc(scope, count, sizeof *found), sum = 0;
    const double total = mw_grid_draw(grid, coarse->state.now, floor, NULL, count, drawn);
    mw_taps taps = {scope};
    for (size_t k = 0; k < count; k++) {
        found[k][1] =
            is_at_source(coarse, drawn[k].point) ||
            !mw_taps_find(fine->grid, drawn[k].point,
                          (mw_tap_rule){MW_WIDEST_TAPS, MW_ALL_AXES, MW_TRUST_QUIET_WALLS}, &taps);
        mw_taps_unlever(fine->grid, &taps);
        for (size_t n = 0; n < taps.count; n++)
            found[k][0] += (mw_problem_is_azimuthal(grid->problem) ? drawn[k].point[1] : 1) *
                           taps.items[n].weight * fine->state.now[taps.items[n].node];
    }
    mw_team_reduce(grid->team, scope, *found, 2 * count, MW_SUM);
    for (size_t k = 0; k < count; k++)
        if (found[k][1] == 0)
            sum += pow(found[k][0] - drawn[k].value, 2) / (drawn[k].value * drawn[k].value + floor);
    return sum * total / (double)count;
}

/* Half the fluxes' greatest difference over the greatest gross flux, which is an error in
 * amplitude. Monitors that hear less than a field of `faint` are held to that. */
static double compare_fluxes(const mw_simulation *run, const mw_simulation *companion, double faint)
{
    const mw_monitors *own = &run->monitors, *other = &companion->monitors;
    double *own_sums = mw_monitors_total(own), *other_sums = mw_monitors_total(other);
    double apart = 0, gross = 0, field = 0;
    for (size_t k = 0; k < own->count; k++) {
        const mw_flux_monitor *mine = &own->items[k], *theirs = &other->items[k];
        const double *my_sums = own_sums + (mine->sums - own->sums),
                     *their_sums = other_sums + (theirs->sums - other->sums);
        for (size_t n = 0; n < mine->given->frequency_count && theirs->count; n++) {
            if (mine->given->frequencies[n] * companion->plan->dt >= 0.5)
                continue;
            const mw_flux_scale scale = mw_monitor_scale(own, mine, my_sums, n);
            apart = fmax(apart, fabs(mw_monitor_flux(own, mine, my_sums, n) -
                                     mw_monitor_flux(other, theirs, their_sums, n)));
            gross = fmax(gross, scale.gross);
            field = fmax(field, scale.field);
        }
    }
    mw_release(own_sums);
    mw_release(other_sums);
    return gross > 0 ? apart / gross / 2 * fmin(1, field / faint) : 0;
}

/* The run's share of a difference. */
static double share_of(double apart, double own, double other, double ratio)
{
    const double expected = fmax(own, other) - fmin(own, other) / 2,
                 explained = fmin(apart, 2.5 * expected);
    const double rest =
        sqrt(apart * apart - explained * explained) / fabs(pow(ratio, LOW_ORDER) - 1);
    return MARGIN * hypot(ratio < 1      ? explained * own / fmax(own - other, own / 2 + 1e-300)
                          : expected > 0 ? explained * own / expected
                                         : 0,
                          rest);
}

mw_estimate mw_verify(mw_scope *scope, const mw_simulation *run, const double *traces,
                      mw_watcher *watch, void *data)
{
    const size_t probes = run->problem->probe_count, warnings = mw_warning_count(scope);
    mw_estimate found = {NAN, NAN, NAN, NAN, MW_NEW(scope, double, probes), NAN};
    const mw_candidate chosen = choose_companion(run, &found.ratio);
    mw_problem problem = mw_problem_with(run->problem, &chosen.settings);
    mw_scope *scratch = mw_scope_child(scope);
    const double last_square = square_of(run);
    double largest_square = last_square;
    problem.end = mw_simulation_time(run, run->step);
    problem.output = (mw_output){0};
    for (int k = 0; k < 2 * MW_AXES; k++) /* so that a thin layer's echo is seen */
        problem.faces[k / 2][k % 2].thickness = 0;
    mw_simulation *companion = mw_simulation_new(scratch, &problem, run->grid->team,
                                                 (mw_options){.silent = true, .companion = true});
    const record own = {run, traces},
                 other = {companion, run_companion(companion, &largest_square, watch, data)};
    mw_warnings_rewind(scope, warnings);
    if (!other.traces)
        return found;

    const bool shorter = companion->plan->dt < run->plan->dt;
    double peak = run->grid->team->rank == 0
                      ? compare_traces(shorter ? other : own, shorter ? own : other, found.each)
                      : 0;
    const double square = found.ratio < 1 ? compare_fields(scratch, companion, run)
                                          : compare_fields(scratch, run, companion);
    mw_team_reduce(run->grid->team, scope, found.each, probes, MW_MAX);
    mw_team_reduce(run->grid->team, scope, &peak, 1, MW_MAX);
    const double faint = FAINT * sqrt(largest_square / volume_of(run->grid)),
                 fluxes = compare_fluxes(run, companion, faint);
    mw_scope_free(scratch);
    peak = fmax(peak, faint);
    found.apart = largest_square > 0 ? sqrt(square / largest_square) : 0;
    found.field = share_of(found.apart, run->predicted.field, chosen.error, found.ratio);
    found.monitors = share_of(fluxes, run->predicted.field, chosen.error, found.ratio);
    found.apart = fmax(found.apart, fluxes);
    found.probes = 0;
    for (size_t k = 0; k < probes && peak > 0; k++) {
        found.apart = fmax(found.apart, found.each[k] / peak);
        found.probes =
            fmax(found.probes, found.each[k] = share_of(found.each[k] / peak, run->predicted.field,
                                                        chosen.error, found.ratio));
    }
    if (found.apart < FAR_APART || chosen.error < UNRESOLVED)
        found.error = fmax(found.field, fmax(found.probes, found.monitors));
    for (size_t k = 0; k < probes && isnan(found.error); k++)
        found.each[k] = NAN;
    if (!probes && !run->monitors.count && last_square < FAINT * FAINT * largest_square)
        mw_warn(scope, MW_NOWHERE,
                "the waves have gone by the last snapshot, so the error measured there says "
                "little; add a probe where the field matters");
    return found;
}
