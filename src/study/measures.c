/* What is read off a study's files, and the error bars that its levels give. */
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "analysis/difference.h"
#include "analysis/modes.h"
#include "analysis/spectra.h"
#include "base/text.h"
#include "store/touchstone.h"
#include "study/study.h"

/* A resonance counts if its amplitude is this share of the strongest. */
static const double AUDIBLE = 0.02;
static const double MARGIN = 1.25, LEAST_ORDER = 0.5;

mw_measure mw_measure_named(mw_scope *scope, const char *name)
{
    static const char *const KINDS[] = {
        [MW_PEAK] = "peak", [MW_AMPLITUDE] = "amplitude", [MW_FLUX] = "flux"};
    const char *at = strrchr(name, '@');
    char *end = NULL;
    const double frequency = at ? strtod(at + 1, &end) : NAN;
    const bool tuned = at && !*end && frequency > 0 && isfinite(frequency);
    char *kind = mw_format(scope, "%.*s", tuned ? (int)(at - name) : (int)strlen(name), name),
         *subject = strchr(kind, ':');
    if (subject)
        *subject++ = 0;
    for (int k = 0; k < MW_FIGURES; k++)
        if (strcmp(name, mw_figure_names[k]) == 0 && strcmp(name, "error_estimate") != 0)
            return (mw_measure){name, MW_OF_MODE, name};
    for (int k = MW_PEAK; k <= MW_FLUX; k++)
        if (strcmp(kind, KINDS[k]) == 0 && (k == MW_FLUX || tuned == (k == MW_AMPLITUDE)))
            return (mw_measure){name, (mw_measure_kind)k, subject, tuned ? frequency : NAN};
    if (tuned && strlen(kind) == 3 && tolower((unsigned char)*kind) == 's' &&
        strspn(kind + 1, "123456789") == 2)
        return (mw_measure){name, MW_S_PARAMETER, NULL, frequency, kind[1] - '1', kind[2] - '1'};
    mw_refuse(scope, MW_NOWHERE,
              "there is no measure '%s'; the choices are frequency, q, r_over_q, geometry_factor, "
              "transit_time_factor, peak_e_ratio, peak_b_ratio, peak:PROBE, amplitude:PROBE@F, "
              "flux:MONITOR@F and S21@F",
              name);
}

static bool is_subject(const mw_measure *measure, const char *name)
{
    return !measure->subject || strcmp(measure->subject, name) == 0;
}

/* The place of the measure's frequency in a list, or `count`. */
static size_t frequency_in(const mw_measure *measure, const double *frequencies, size_t count)
{
    size_t k = 0;
    while (k < count &&
           (isnan(measure->frequency) ? count > 1
                                      : fabs(frequencies[k] / measure->frequency - 1) > 1e-6))
        k++;
    return k;
}

void mw_measure_check(mw_scope *scope, const mw_measure *measure, const mw_problem *problem)
{
    const char *lack = NULL;
    if (measure->kind == MW_S_PARAMETER) {
        lack =
            fmax(measure->to, measure->from) < mw_problem_channels(problem) ? NULL : "more ports";
    } else if (measure->kind == MW_FLUX) {
        lack = "a monitor of that name, with that among its frequencies, as in flux:out@500";
        for (size_t k = problem->monitor_count; k-- > 0;)
            if (is_subject(measure, problem->monitors[k].name) && (measure->subject || k == 0) &&
                frequency_in(measure, problem->monitors[k].frequencies,
                             problem->monitors[k].frequency_count) <
                    problem->monitors[k].frequency_count)
                lack = NULL;
    } else if (measure->kind != MW_OF_MODE) {
        lack = "a probe of that name";
        for (size_t k = 0; k < problem->probe_count; k++)
            lack = is_subject(measure, problem->probes[k].name) ? NULL : lack;
    } else if (mw_eigen_leak(problem)) {
        lack = strcmp(measure->name, "frequency") != 0 && strcmp(measure->name, "q") != 0
                   ? "a closed domain"
               : problem->probe_count ? NULL
                                      : "a probe, as the domain is open";
    }
    if (lack)
        mw_refuse(scope, (mw_where){problem->grid_where.file, 0}, "the measure '%s' needs %s",
                  measure->name, lack);
}

/* One row, as it is being filled. */
typedef struct {
    mw_scope *scope;
    const mw_study *study;
    const mw_study_case *one;
    int level;
    mw_study_row *row;
    const mw_likeness *earlier;
    const mw_result *run, *modes;
    size_t mode;
    mw_mode heard;
} reader;

/* The top of the parabola through the greatest sample and its neighbours. */
static double peak_of(const reader *r, const mw_measure *measure)
{
    enum { ROWS = 256 };
    const mw_result *run = r->run;
    double *values = MW_NEW(r->scope, double, ROWS * run->probes), times[ROWS], last[3] = {0},
           peak = 0;
    size_t probe = 0;
    while (probe + 1 < run->probes && !is_subject(measure, run->probe_names[probe]))
        probe++;
    for (size_t row = 0; row < run->samples; row++) {
        if (row % ROWS == 0)
            mw_result_read_samples(run, row, run->samples - row < ROWS ? run->samples - row : ROWS,
                                   times, values);
        memmove(last, last + 1, 2 * sizeof *last);
        peak = fmax(peak, fabs(last[2] = values[row % ROWS * run->probes + probe]));
        if (row >= 2 && (last[1] - last[0]) * (last[1] - last[2]) > 0)
            peak = fmax(peak, fabs(last[1] + pow(last[2] - last[0], 2) /
                                                 (8 * (2 * last[1] - last[0] - last[2]))));
    }
    return peak;
}

static double from_spectra(const reader *r, const mw_measure *measure)
{
    const bool flux = measure->kind == MW_FLUX;
    mw_curve *curves;
    const size_t count = mw_spectra(
        r->scope, r->run, &(mw_range){measure->frequency, measure->frequency, 1}, &curves);
    for (const mw_curve *at = curves; at < curves + count; at++) {
        const size_t k = frequency_in(measure, at->frequencies, at->count);
        if (at->is_flux != flux || !is_subject(measure, at->name) || k == at->count)
            continue;
        if (at->excited[k] == 0)
            fprintf(stderr, "warning: the sources hardly excite the frequency of '%s'\n",
                    measure->name);
        return at->values[k];
    }
    return NAN;
}

static void in_silence(void *data, double part)
{
    (void)data;
    (void)part;
}

/* In an open domain a resonance is followed by its frequency alone. */
static void hear_mode(reader *r)
{
    mw_mode *found = NULL;
    const size_t count =
        mw_modes_find(r->scope, r->run, &(mw_mode_search){NAN, NAN, NAN, in_silence}, &found);
    const double near = r->earlier ? r->earlier->frequency : r->study->near;
    double strongest = 0;
    int passed = 0;
    for (size_t k = 0; k < count; k++)
        strongest = fmax(strongest, found[k].amplitude);
    for (size_t k = 0; k < count; k++)
        if (found[k].amplitude >= AUDIBLE * strongest &&
            (near > 0 ? r->heard.frequency == 0 ||
                            fabs(found[k].frequency - near) < fabs(r->heard.frequency - near)
                      : passed++ == r->study->mode))
            r->heard = found[k];
    if (r->heard.frequency == 0)
        mw_fail(r->scope, "no such resonance stands out in '%s'; run for longer", r->run->path);
    r->row->mode.frequency = r->heard.frequency;
}

static void read_mode(reader *r, const mw_measure *measure, mw_measured *found)
{
    const bool frequency = strcmp(measure->name, "frequency") == 0;
    if (!r->modes) {
        if (r->heard.frequency == 0)
            hear_mode(r);
        found->value = frequency ? r->heard.frequency : MW_PI * r->heard.frequency / r->heard.decay;
        return;
    }
    const double *values = mw_result_figure(r->modes, measure->name);
    if (!values)
        mw_fail(
            r->scope,
            "the modes of this scenario have no %s; 'moltwave eigen' shows the figures that apply",
            measure->name);
    found->value = values[r->mode];
    found->error =
        frequency ? found->value * mw_result_figure(r->modes, "error_estimate")[r->mode] : NAN;
}

static void read_measure(reader *r, const mw_measure *measure, mw_measured *found)
{
    if (measure->kind == MW_OF_MODE) {
        read_mode(r, measure, found);
    } else if (measure->kind == MW_S_PARAMETER) {
        const mw_scenario *scenario = r->one->scenarios[r->level];
        const mw_problem *problem = &scenario->problem;
        const mw_sparams all =
            mw_touchstone_read(r->scope, mw_study_sparams_path(r->study, r->one, r->level, measure),
                               (size_t)mw_problem_channels(problem),
                               mw_scenario_stamp(scenario, measure->frequency, measure->frequency));
        if (!all.values)
            mw_fail(r->scope, "the scenario changed while the study ran; start it again");
        found->value = cabs(all.values[(size_t)measure->to * all.size + (size_t)measure->from]);
        found->error = all.error;
        if (isnan(r->row->spacing) && problem->accuracy == 0)
            r->row->spacing = ldexp((problem->region.high[0] - problem->region.low[0]) /
                                        (double)problem->cells[0],
                                    -problem->refinement);
    } else {
        found->value = measure->kind == MW_PEAK ? peak_of(r, measure) : from_spectra(r, measure);
        found->error = fabs(found->value) * r->run->estimate * (measure->kind == MW_FLUX ? 2 : 1);
    }
}

/* The greatest L² error of the run's snapshots. */
static double field_error(const reader *r)
{
    const mw_study_row *next = r->row + 1;
    const bool compares =
        !r->run->error[0] && r->level + 1 < r->one->level_count && isnan(r->run->estimate);
    const char *against = r->study->reference ? r->study->reference
                          : compares          ? mw_format(r->scope, "%s.h5", next->stem)
                                              : NULL;
    double worst = NAN;
    mw_difference *rows;
    if (against && !r->study->reference && next->failed)
        mw_fail(r->scope, "the run that '%s' is compared with failed", mw_path_name(r->run->path));
    for (size_t k = against
                        ? mw_differences(r->scope, r->run, mw_result_open(r->scope, against), &rows)
                        : 0;
         k-- > 0;)
        worst = fmax(worst, rows[k].l2);
    for (size_t k = 0; k < r->run->snapshots && !against && r->run->error[0]; k++)
        worst = fmax(worst, r->run->error[0][k]);
    return worst;
}

static void read_row(void *data)
{
    reader *r = data;
    mw_study_row *row = r->row;
    if (r->one->solves_modes) {
        r->modes = mw_result_open_any(r->scope, mw_format(r->scope, "%s_modes.h5", row->stem));
        r->mode = mw_follow_mode(r->scope, r->study, r->modes, r->earlier, &row->mode);
        row->spacing = mw_result_spacing(r->modes);
    }
    if (r->one->runs) {
        r->run = mw_result_open(r->scope, mw_format(r->scope, "%s.h5", row->stem));
        row->spacing = mw_result_spacing(r->run);
        row->step = r->run->dt;
        row->seconds = r->run->step_seconds;
        row->error = field_error(r);
        row->order = r->level && row->error > 0 && row[-1].error > 0
                         ? log2(row[-1].error / row->error)
                         : NAN;
    }
    for (size_t k = 0; k < r->study->measure_count; k++)
        read_measure(r, &r->study->measures[k], &row->measured[k]);
}

/* Richardson's rule, where three levels show an order. The bar trusts no order above the second,
 * and without an order takes the first. Coarser levels are then measured from the finest. */
static void extrapolate(mw_study_row *rows, int levels, size_t k)
{
    for (int level = 1; level < levels; level++) {
        mw_measured *own = &rows[level].measured[k];
        const double late = own->value - rows[level - 1].measured[k].value,
                     early = level > 1 ? rows[level - 1].measured[k].value -
                                             rows[level - 2].measured[k].value
                                       : NAN;
        const bool steady = early / late > exp2(LEAST_ORDER);
        own->order = log2(fabs(early / late));
        own->extrapolated = steady      ? own->value + late / (early / late - 1)
                            : level > 1 ? own->value
                                        : NAN;
        if (isnan(own->error) && level == levels - 1)
            own->error = steady ? MARGIN * fabs(late) / (fmin(early / late, 4) - 1)
                                : fmax(fabs(late), fabs(early) / 2);
    }
    const mw_measured *finest = &rows[levels - 1].measured[k];
    for (int level = 0; level < levels - 1; level++)
        if (isnan(rows[level].measured[k].error))
            rows[level].measured[k].error =
                fabs(rows[level].measured[k].value - finest->value) + finest->error;
}

static const mw_likeness *earlier_mode(const mw_study *study, const mw_study_case *one, int level)
{
    if (level > 0 && !one->rows[level - 1].failed)
        return &one->rows[level - 1].mode;
    for (long k = one->neighbour; k >= 0; k = study->cases[k].neighbour)
        if (!study->cases[k].rows->failed)
            return &study->cases[k].rows->mode;
    return NULL;
}

void mw_study_measure(mw_study *study, size_t first)
{
    for (const mw_study_case *one = study->cases + first; one < study->cases + study->case_count;
         one++) {
        for (int level = 0; level < study->levels; level++) {
            reader r = {mw_scope_child(study->scope),   study, one, level, &one->rows[level],
                        earlier_mode(study, one, level)};
            if (!r.row->failed && (r.row->failed = mw_try(r.scope, read_row, &r) != MW_OK))
                fprintf(stderr, "%s\n", mw_failure(r.scope));
            mw_scope_free(r.scope);
        }
        for (size_t k = 0; k < study->measure_count; k++)
            extrapolate(one->rows, study->levels, k);
    }
}
