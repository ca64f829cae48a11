/* Each mode is driven in turn from within its port's layer. At each face, the field and its slope
 * part into the waves a that come in and b that go out, and S = B A⁻¹ over all the runs. So what a
 * layer sends back is no error. */
#include "solver/sparams.h"

#include <math.h>

#include "solver/choice.h"
#include "solver/guide.h"

/* A run ends when its energy has fallen so far, or after so many lengths of its pulse. */
static const double QUIET = 1e-10, MOST_PULSES = 400, MARGIN = 1.5;

enum { FIRST_NODES = 10, FEWEST_CELLS = 8, MOST_HALVINGS = 4 };

/* Flat from `low` to `high`, and all but gone at the cut-offs on each side, where waves would
 * linger. */
typedef struct {
    double low, high, width;
} pulse;
static const double PULSE_WIDTHS = 4, GAP_WIDTHS = 3.4;

static double pulse_at(void *data, const double point[MW_AXES], double time)
{
    const pulse *of = data;
    const double s = time - PULSE_WIDTHS * of->width, turn = MW_PI * (of->high - of->low) * s;
    (void)point;
    return (turn == 0 ? 1 : sin(turn) / turn) * sin(MW_PI * (of->high + of->low) * s) *
           exp(-pow(s / of->width, 2));
}

typedef struct {
    const mw_port *port;
    const mw_guide *guide;
    int mode;
} channel;

static double profile_at(void *data, const double point[MW_AXES], double time)
{
    const channel *of = data;
    const mw_problem *problem = of->guide->grid->problem;
    (void)time;
    return mw_guide_shape(of->guide, of->mode, point) /
           (mw_problem_is_azimuthal(problem) && point[1] > 0 ? point[1] : 1);
}

static double cut_off(const mw_guide *guide, int mode)
{
    return mode < guide->count ? guide->speed * sqrt(guide->squares[mode]) / (2 * MW_PI) : INFINITY;
}

static pulse pulse_for(mw_scope *scope, const mw_problem *problem, const mw_guide *guides,
                       double low, double high)
{
    double gap = fmin(low, high / 2);
    for (size_t k = 0; k < problem->port_count; k++) {
        const mw_port *port = &problem->ports[k];
        const double below = cut_off(&guides[k], port->modes - 1),
                     above = cut_off(&guides[k], port->modes);
        if (low <= 1.01 * below)
            mw_refuse(scope, port->where,
                      "this port's %s mode is cut off below %.5g; start the band above %.5g",
                      port->modes > 1 ? "last" : "first", below, 1.01 * below);
        if (high >= above)
            mw_warn(scope, port->where,
                    "this port's guide carries another mode above %.5g, whose power the "
                    "S-parameters leave out; add to its 'modes', or end the band below that",
                    above);
        gap = fmin(gap, fmin(low - below, high < above ? fmax(above - high, high / 50) : INFINITY));
    }
    return (pulse){low - gap / 20, high + gap / 20, GAP_WIDTHS / (MW_PI * gap)};
}

static void drive(mw_simulation *run, const mw_port *port, mw_watcher *watch, void *data)
{
    const mw_plan *plan = run->plan;
    mw_simulation_start(run);
    do {
        mw_simulation_step(run);
        mw_simulation_feed_monitors(run);
        watch(data, run->step, plan->steps);
    } while (!mw_simulation_is_quiet(run) && run->step < plan->steps);
    if (run->step == plan->steps)
        mw_warn_counted(run->scope, port->where,
                        "the ports were not quiet by t = %.3g, so the S-parameters may ripple; "
                        "give a later time.end",
                        run->problem->end);
}

/* Sets the waves that come in and go out by one channel. */
static void part_waves(const mw_flux_monitor *monitor, const channel *by, size_t frequency,
                       double complex *in, double complex *out)
{
    const size_t count = monitor->given->frequency_count;
    const double beta =
        sqrt(pow(2 * MW_PI * monitor->given->frequencies[frequency] / by->guide->speed, 2) -
             by->guide->squares[by->mode]);
    double complex value = 0, slope = 0;
    for (size_t k = 0; k < monitor->count; k++) {
        const mw_surfel *at = &monitor->surfels[k];
        const double *sums = monitor->sums + k * MW_SURFEL_SUMS * count + frequency;
        const double weight =
            at->area * at->weight * mw_guide_shape(by->guide, by->mode, at->point);
        value += weight * (sums[0] + I * sums[count]);
        slope += weight * (sums[2 * count] + I * sums[3 * count]) * (by->port->side ? -1 : 1);
    }
    *in = sqrt(beta) * (value + slope / (I * beta));
    *out = sqrt(beta) * (value - slope / (I * beta));
}

/* Turns B into B A⁻¹, by operations on the columns of both. Each run's own wave is the pivot. */
static void divide(double complex *in, double complex *out, size_t size)
{
    for (size_t k = 0; k < size; k++) {
        for (size_t column = 0; column < size; column++) {
            const double complex factor =
                column == k ? 1 - 1 / in[k * size + k] : in[k * size + column] / in[k * size + k];
            for (size_t row = 0; row < size; row++) {
                in[row * size + column] -= factor * in[row * size + k];
                out[row * size + column] -= factor * out[row * size + k];
            }
        }
    }
}

static mw_problem bare_problem(mw_scope *scope, const mw_problem *given, const double *frequencies,
                               size_t count)
{
    mw_problem problem = *given;
    if (given->port_count == 0 || (!given->cells_given && given->accuracy == 0))
        mw_refuse(scope, given->grid_where,
                  "sparams needs 'ports', as in ports = ( { face = \"x_min\"; } ), and 'cells', "
                  "'spacing' or 'accuracy'");
    if (given->source_count || !mw_field_is_zero(&given->initial) ||
        !mw_field_is_zero(&given->velocity))
        mw_warn(scope, given->grid_where,
                "sparams makes its own pulse, so it leaves out the sources and the initial data");
    if (mw_problem_has_wall_data(given))
        mw_refuse(scope, given->grid_where,
                  "sparams does not work with data on walls or faces; remove it");
    problem.initial = problem.velocity = (mw_field){0};
    problem.source_count = problem.probe_count = 0;
    problem.monitors = MW_NEW(scope, mw_monitor, problem.monitor_count = given->port_count);
    problem.end = 1 / frequencies[0];
    problem.decay = given->decay > 0 ? given->decay : QUIET;
    for (size_t k = 0; k < given->port_count; k++) {
        const mw_port *port = &given->ports[k];
        mw_monitor *at = &problem.monitors[k];
        *at = (mw_monitor){"port", .flat = port->axis, frequencies, count, port->where};
        for (int a = 0; a < MW_AXES; a++) {
            at->box.low[a] =
                (a == port->axis && port->side ? given->region.high : given->region.low)[a];
            at->box.high[a] =
                (a == port->axis && !port->side ? given->region.low : given->region.high)[a];
        }
    }
    return problem;
}

static mw_sparams find_on_grid(mw_scope *scope, const mw_problem *given, mw_team *ranks,
                               const double *frequencies, size_t count, mw_watcher *watch,
                               void *data)
{
    mw_team solo = MW_SOLO, *team = &solo;
    mw_problem problem = bare_problem(scope, given, frequencies, count);
    const mw_plan *plan = mw_plan_new(scope, &problem, team, (mw_options){0});
    const double nodes = plan->op->least_speed / frequencies[count - 1] /
                         plan->grid->axis[problem.ports->axis].greatest_gap;
    mw_guide guides[2 * MW_AXES];
    channel *channels = MW_EMPTY(scope, channel);
    size_t size = 0;
    for (size_t k = 0; k < problem.port_count; k++) {
        guides[k] = mw_guide_find(scope, plan->op, &problem.ports[k], plan->scheme.stencil);
        for (int mode = 0; mode < problem.ports[k].modes; mode++)
            *MW_APPEND(scope, channels, size) = (channel){&problem.ports[k], &guides[k], mode};
    }
    if (nodes < 8)
        mw_warn(scope, problem.grid_where,
                "the top of the band has only %.2g nodes a wavelength; use 8 or more, and confirm "
                "with --refine 1",
                nodes);
    pulse signal = pulse_for(scope, &problem, guides, frequencies[0], frequencies[count - 1]);
    const mw_sparams found = {size,
                              count,
                              frequencies,
                              MW_NEW(scope, double complex, count *size *size),
                              MW_NEW(scope, double, size),
                              NAN,
                              plan->grid->axis[problem.ports->axis].greatest_gap};
    double complex *in = MW_NEW(scope, double complex, count *size *size);
    problem.end = given->end > 0 ? given->end : MOST_PULSES * 2 * PULSE_WIDTHS * signal.width;
    for (size_t k = 0; k < size; k++)
        found.cut_offs[k] = cut_off(channels[k].guide, channels[k].mode);
    for (size_t from = (size_t)ranks->rank; from < size; from += (size_t)ranks->size) {
        const mw_port *port = channels[from].port;
        const mw_axis *axis = &plan->grid->axis[port->axis];
        mw_source source = {
            MW_SOFT,
            {pulse_at, &signal, .in_time = true, .key = "the pulse"},
            {profile_at, &channels[from], .key = "the mode"},
            port->axis,
            axis->at[port->side ? axis->box_first + axis->box_count - 1 + MW_WIDEST_TAPS
                                : axis->box_first - MW_WIDEST_TAPS],
            true,
            .where = port->where};
        mw_problem driven = problem;
        mw_scope *scratch = mw_scope_child(scope);
        driven.sources = &source;
        driven.source_count = 1;
        mw_simulation *run = mw_simulation_new(
            scratch, &driven, team, (mw_options){.layering = plan->grid->layering, .silent = true});
        drive(run, port, watch, data);
        for (size_t k = 0; k < count * size; k++)
            part_waves(&run->monitors.items[channels[k % size].port - problem.ports],
                       &channels[k % size], k / size, &in[k * size + from],
                       &found.values[k * size + from]);
        mw_scope_free(scratch);
    }
    mw_team_reduce(ranks, scope, (double *)in, 2 * count * size * size, MW_SUM);
    mw_team_reduce(ranks, scope, (double *)found.values, 2 * count * size * size, MW_SUM);
    for (size_t k = 0; k < count; k++)
        divide(in + k * size * size, found.values + k * size * size, size);
    return found;
}

static void choose_cells(mw_scope *scope, mw_problem *problem, const double *frequencies,
                         size_t count)
{
    mw_scope *scratch = mw_scope_child(scope);
    mw_team solo = MW_SOLO;
    const mw_problem look = bare_problem(scratch, problem, frequencies, count);
    const double spacing =
        mw_operator_new(mw_grid_new(scratch, &look, (mw_layering){MW_NO_LAYERS}, &solo))
            ->least_speed /
        frequencies[count - 1] / FIRST_NODES;
    for (int a = 0; a < problem->region.dimension; a++)
        problem->cells[a] = (long)fmin(
            MW_MAX_CELLS,
            fmax(FEWEST_CELLS, ceil((problem->region.high[a] - problem->region.low[a]) / spacing)));
    mw_scope_free(scratch);
}

/* With an accuracy the spacing is halved, and the error follows from the changes: at first order
 * until they show a higher one, and at most second. */
mw_sparams mw_sparams_find(mw_scope *scope, const mw_problem *given, mw_team *team,
                           const double *frequencies, size_t count, mw_watcher *watch, void *data)
{
    const size_t warnings = mw_warning_count(scope);
    mw_problem problem = *given;
    if (!given->cells_given)
        choose_cells(scope, &problem, frequencies, count);
    mw_warnings_rewind(scope, warnings);
    mw_sparams found = find_on_grid(scope, &problem, team, frequencies, count, watch, data);
    double earlier = 0;
    for (int k = 0; k < MOST_HALVINGS && given->accuracy > 0 && !(found.error <= given->accuracy);
         k++) {
        const double complex *coarse = found.values;
        double change = 0;
        problem.refinement++;
        mw_warnings_rewind(scope, warnings);
        found = find_on_grid(scope, &problem, team, frequencies, count, watch, data);
        for (size_t n = 0; n < count * found.size * found.size; n++)
            change = fmax(change, cabs(found.values[n] - coarse[n]));
        found.error = MARGIN * change / (fmax(2, fmin(4, earlier / change)) - 1);
        earlier = change;
    }
    return found;
}
