#include "solver/advice.h"

#include <math.h>
#include <string.h>

#include "base/text.h"
#include "solver/tune.h"

/* Warnings begin at this predicted error. Advice aims this far under the error that it promises. */
static const double WORRYING = 0.05, ADVISED = 0.01, AIM = 0.55;

static void check_signals(const mw_plan *plan)
{
    for (const mw_course *course = plan->survey.courses;
         course < plan->survey.courses + plan->survey.count; course++)
        if (course->late > 0)
            mw_warn_counted(
                plan->grid->scope, course->field->where,
                "%s does nothing before time.end = %g, and is strongest near t = %.2g; check its "
                "units of time, or run for longer",
                course->field->key, plan->grid->problem->end, course->late);
}

static double largest_of(const mw_grid *grid, const mw_field *field, const double *values)
{
    double largest = 0;
    if (!field->in_space)
        return fabs(field->constant);
    for (size_t node = 0; node < grid->nodes; node++)
        largest = fabs(values[node]) > largest ? fabs(values[node]) : largest;
    mw_team_reduce(grid->team, grid->scope, &largest, 1, MW_MAX);
    return largest;
}

/* How far the initial field is from meeting a wall; for a slope, over a few cells. */
static double mismatch(const mw_grid *grid, int axis, const mw_end *end, double point[MW_AXES])
{
    const mw_field *u = &grid->problem->initial;
    const double step = 0.01 * grid->axis[axis].width[end->index[axis]];
    double normal[MW_AXES] = {0}, inner[MW_AXES];
    memcpy(point, end->point, sizeof end->point);
    const double data = mw_field_at(&end->condition->value, point, 0);
    if (end->kind == MW_END_OUTFLOW || grid->axis[axis].depth[end->index[axis]] > 0)
        return 0;
    if (end->kind == MW_END_VALUE)
        return fabs(mw_field_at(u, point, 0) - data);
    normal[axis] = 1;
    if (end->shape != MW_NO_SHAPE && grid->dimension > 1)
        mw_shape_project(&grid->problem->region.shapes[end->shape], end->piece, step, point,
                         normal);
    for (int a = 0; a < MW_AXES; a++)
        inner[a] = point[a] + ((normal[axis] > 0) == end->side ? -step : step) * normal[a];
    return 200 * fabs(mw_field_at(u, point, 0) - mw_field_at(u, inner, 0) - step * data);
}

static void check_walls(const mw_grid *grid, double largest)
{
    const mw_field *u = &grid->problem->initial;
    double worst = 0, place[MW_AXES] = {0}, point[MW_AXES];
    for (int a = 0; a < grid->dimension; a++) {
        for (size_t e = 0; e < grid->ends[a].count; e++) {
            const mw_end *end = &grid->ends[a].items[e];
            /* A wall that starts to drive a field at rest is no mistake if only its slope jumps. */
            const double gap =
                largest > 0 || end->kind == MW_END_VALUE ? mismatch(grid, a, end, point) : 0;
            if (gap > worst) {
                worst = gap;
                memcpy(place, point, sizeof place);
            }
        }
    }
    double overall = worst;
    mw_team_reduce(grid->team, grid->scope, &overall, 1, MW_MAX);
    double holder = worst == overall ? grid->team->rank : -1;
    mw_team_reduce(grid->team, grid->scope, &holder, 1, MW_MAX);
    mw_team_pass(grid->team, grid->scope, (int)holder, 0, place, MW_AXES);
    if (overall > 0.02 * largest + 1e-12 && isfinite(overall))
        mw_warn(grid->scope, u->where.file ? u->where : grid->problem->grid_where,
                "initial.u contradicts the wall's condition near %s, by %.2g; the jump will send "
                "out a rough wave and lower the order, so make them agree at t = 0",
                mw_point_label(place, grid->dimension).text, overall);
}

/* A coarser grid is advised only where there is no detail that it could lose. */
mw_candidate mw_cure(const mw_simulation *simulation)
{
    const mw_plan *plan = simulation->plan;
    const mw_problem *problem = simulation->problem;
    const bool empty = problem->region.shape_count == 0 && !plan->op->slowness &&
                       problem->band_count == 0 && !mw_problem_has_source(problem, MW_VOLUME) &&
                       problem->initial.grain[0] == 0;
    if (simulation->predicted.field <= ADVISED)
        return (mw_candidate){.error = INFINITY};
    mw_search search = mw_search_near(simulation, empty ? 4 : 1);
    mw_candidate best = mw_cheapest(&search, AIM * ADVISED);
    if (plan->scheme.method == MW_LOCAL)
        return best;
    search.method = plan->method;
    search.scheme = problem->scheme;
    search.scheme.method = plan->scheme.method;
    search.scheme.order = plan->scheme.order;
    const mw_candidate same = mw_cheapest(&search, AIM * ADVISED);
    return same.seconds < best.seconds ? same : best;
}

static const char *cure_in_words(mw_scope *scope, const mw_simulation *simulation)
{
    const mw_candidate cure = mw_cure(simulation);
    mw_text text = {scope};
    size_t count;
    if (isinf(cure.error))
        return "no grid brings that under 1%, so make the data smooth";
    const char **sets = mw_settings_text(scope, simulation->problem, &cure.settings, &count);
    mw_text_print(&text, "for under 1%%, in about %.2g times the time and %s of memory, use",
                  cure.seconds / mw_seconds_of(simulation->plan), mw_bytes_label(cure.bytes).text);
    for (size_t k = 0; k < count; k++)
        mw_text_print(&text, " --set '%s'", sets[k]);
    return text.data;
}

static void check_error(const mw_simulation *simulation, double wavenumber)
{
    const mw_plan *plan = simulation->plan;
    const mw_field *cause = simulation->content.finest;
    const mw_sketch sketch = mw_sketch_of(plan);
    double gap = 0;
    if (simulation->predicted.field <= WORRYING || simulation->problem->accuracy >= WORRYING)
        return;
    for (int a = 0; a < plan->grid->dimension; a++)
        gap = fmax(gap, sketch.gap[a]);
    mw_scope *scratch = mw_scope_child(simulation->scope);
    mw_warn(scratch, cause ? cause->where : simulation->problem->time_where,
            "the traces and snapshots will be about %.0f%% wrong, and the frequencies %.2g%%: %s "
            "makes waves with %.3g nodes a "
            "wavelength and %.3g steps a period; %s",
            100 * simulation->predicted.field, 100 * simulation->predicted.frequency,
            cause ? cause->key : "the data", 2 * MW_PI / wavenumber / gap,
            2 * MW_PI / (wavenumber * plan->op->least_speed * plan->dt),
            cure_in_words(scratch, simulation));
    mw_scope_free(scratch);
}

void mw_advise(const mw_simulation *simulation)
{
    const mw_plan *plan = simulation->plan;
    const mw_grid *grid = plan->grid;
    const double wavenumber = sqrt(mw_dot(simulation->content.rate, simulation->content.rate));
    check_signals(plan);
    check_error(simulation, wavenumber);
    const double largest = largest_of(grid, &grid->problem->initial, simulation->state.now);
    check_walls(
        grid, fmax(largest, largest_of(grid, &grid->problem->velocity, simulation->state.before)));
    plan->method->advise(plan,
                         wavenumber > 0 ? 2 * MW_PI / (wavenumber * plan->op->least_speed) : 0);
}
