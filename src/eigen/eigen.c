/* The frequencies are found on five grids: the finest, and 3/4, 1/2, 3/8 and 1/4 as fine. The error
 * follows from the changes between the halved ones, at the order that they show, or 2 if that is
 * less. Cut cells converge unevenly, so those may agree by chance; the other two guard against it.
 */
#include "eigen/eigen.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/machine.h"
#include "base/text.h"
#include "eigen/pencil.h"
#include "grid/cut.h"
#include "sparse/cholesky.h"

enum { LEVELS = 5, SPARE_MODES = 2, NODES_A_MODE = 12, MOST_CONSTANTS = 1000 };
static const double MARGIN = 2, LEAST_ORDER = 0.6, FLOOR = 1e-11, MOST_ADMITTANCE = 0.1;
/* The nodes of the finest grid if none is given, and the most that an accuracy may lead to. */
static const double FIRST_NODES[MW_AXES] = {512, 16384, 27000},
                    MOST_NODES[MW_AXES] = {1e6, 5e6, 6e5};

typedef struct {
    mw_scope *scope;
    mw_problem problem;
    mw_team *team;
    mw_eigen_request request;
} job;

static double side_of(const mw_problem *problem, int axis)
{
    return problem->region.high[axis] - problem->region.low[axis];
}

const mw_condition *mw_eigen_leak(const mw_problem *problem)
{
    for (int k = -2 * problem->region.dimension; k < problem->region.shape_count; k++) {
        const mw_condition *at = k < 0 ? &problem->faces[(-1 - k) / 2][-k % 2] : &problem->walls[k];
        if (at->kind == MW_ABSORBING || at->admittance > MOST_ADMITTANCE)
            return at;
    }
    return NULL;
}

static void check_problem(mw_scope *scope, const mw_problem *problem, const mw_team *team)
{
    if (team->size > 1)
        mw_refuse(scope, MW_NOWHERE, "eigen does not work with MPI; run it on one rank");
    if (mw_eigen_leak(problem))
        mw_refuse(scope, mw_eigen_leak(problem)->where,
                  "eigen finds the modes of closed domains, with an admittance of at most %g; "
                  "for open ones, use 'run' with a probe, and 'modes'",
                  MOST_ADMITTANCE);
}

static double nodes_of(const mw_problem *problem, double nodes[MW_AXES])
{
    for (int a = 0; a < MW_AXES; a++)
        nodes[a] = mw_axis_estimate(problem, (mw_layering){MW_NO_LAYERS}, a);
    return nodes[0] * nodes[1] * nodes[2];
}

static double bytes_of(const job *work, const mw_problem *problem)
{
    double nodes[MW_AXES];
    const double all = nodes_of(problem, nodes), width = 1 + mw_problem_has_phase(problem);
    return width * (all * (300 + 40 * work->request.count) + width * mw_cholesky_bytes(nodes, 1));
}

/* NULL if the grid fits in memory. */
static const char *too_large(const job *work, const mw_problem *problem)
{
    const double bytes = bytes_of(work, problem);
    return bytes < mw_memory_limit()
               ? NULL
               : mw_format(
                     work->scope,
                     "a spacing of %.3g would need about %s of memory to factor, and only %s is "
                     "available",
                     ldexp(side_of(problem, 0) / (double)problem->cells[0], -problem->refinement),
                     mw_bytes_label(bytes).text, mw_bytes_label(mw_memory_limit()).text);
}

/* Level 0 is the problem's own grid, and two levels double it. */
static const mw_problem *scaled(const job *work, int level)
{
    const double factor = exp2(floor(level / 2.0)) * (level % 2 ? 1.5 : 1);
    mw_problem made = work->problem;
    made.bands = MW_NEW(work->scope, mw_band, made.band_count);
    for (size_t k = 0; k < made.band_count; k++) {
        made.bands[k] = work->problem.bands[k];
        made.bands[k].spacing /= factor;
    }
    for (int a = 0; a < made.region.dimension; a++)
        made.cells[a] = (long)fmax(2, round(factor * (double)made.cells[a]));
    return memcpy(MW_NEW(work->scope, mw_problem, 1), &made, sizeof made);
}

static const mw_operator *tangents_on(mw_scope *scope, const mw_grid *grid)
{
    mw_problem *problem = MW_NEW(scope, mw_problem, 1);
    mw_grid *copy = MW_NEW(scope, mw_grid, 1);
    *problem = *grid->problem;
    *copy = *grid;
    copy->problem = problem;
    problem->medium.loss = problem->medium.tangent;
    problem->matters = MW_NEW(scope, mw_matter, (size_t)problem->materials.shape_count);
    for (int k = 0; k < problem->materials.shape_count; k++) {
        problem->matters[k] = grid->problem->matters[k];
        problem->matters[k].loss = problem->matters[k].tangent;
    }
    return mw_operator_new(copy);
}

static int by_frequency(const void *a, const void *b)
{
    const mw_figures *one = a, *other = b;
    return (one->frequency > other->frequency) - (one->frequency < other->frequency);
}

/* With a few more modes than were asked for, so that those on other grids can be matched. */
static mw_resonances solve_on(const job *work, mw_scope *scratch, const mw_problem *problem)
{
    const mw_grid *grid = mw_grid_new(scratch, problem, (mw_layering){MW_NO_LAYERS}, work->team);
    grid = grid->has_neumann_walls ? mw_grid_cut(grid) : grid;
    const mw_operator *op = mw_operator_new(grid), *tangents = mw_problem_has_loss_tangent(problem)
                                                                   ? tangents_on(scratch, grid)
                                                                   : NULL;
    const double lowest =
        op->least_speed / fmax(side_of(problem, 0), fmax(side_of(problem, 1), side_of(problem, 2)));
    mw_resonances found = {.spacing = grid->axis[0].greatest_gap, .op = op};
    for (int allowed = 1;; allowed = 2 * found.constants) {
        const int wanted = work->request.count + SPARE_MODES + allowed;
        mw_eigenvector *fields = MW_NEW(scratch, mw_eigenvector, (size_t)wanted);
        const int count = mw_pencil_solve(
            scratch, op,
            work->request.near > 0 ? pow(2 * MW_PI * work->request.near, 2) : -lowest * lowest,
            wanted, fields);
        found.modes = MW_NEW(work->scope, mw_figures, (size_t)wanted);
        found.count = found.constants = 0;
        mw_figures_frequencies(op, count, fields, found.modes);
        for (int k = 0; k < count; k++) {
            if (found.modes[k].frequency < 3e-8 * op->greatest_speed / grid->axis[0].least_gap) {
                found.constants++;
                continue;
            }
            found.modes[found.count] = found.modes[k];
            mw_figures_losses(op, tangents, &found.modes[found.count++]);
        }
        if (found.constants <= allowed || allowed > MOST_CONSTANTS)
            break;
    }
    qsort(found.modes, (size_t)found.count, sizeof *found.modes, by_frequency);
    return found;
}

/* The same mode on another grid: by its place among the lowest, or else the nearest. */
static double partner(const job *work, const mw_resonances *other, int place, double frequency)
{
    double best =
        work->request.near == 0 && place < other->count ? other->modes[place].frequency : INFINITY;
    for (int k = 0; k < other->count && work->request.near > 0; k++)
        best = fabs(other->modes[k].frequency - frequency) < fabs(best - frequency)
                   ? other->modes[k].frequency
                   : best;
    return best;
}

static void estimate(const job *work, const mw_resonances levels[LEVELS], mw_figures *mode,
                     int place)
{
    double change[LEVELS] = {0}, frequency = mode->frequency; /* from the finest */
    for (int k = 1; k < LEVELS; k++)
        change[k] = (frequency = partner(work, &levels[LEVELS - 1 - k], place, frequency)) /
                        mode->frequency -
                    1;
    const double late = fabs(change[2]), early = fabs(change[4] - change[2]);
    const double order = fmax(LEAST_ORDER, fmin(2, log2(early / late)));
    const double error = MARGIN * fmax(fmax(late / (exp2(order) - 1), early / 32),
                                       fmax(fabs(change[1]), fabs(change[3]) / 7)) +
                         FLOOR + (mode->q > 0 ? 1 / (8 * mode->q * mode->q) : 0);
    mode->error = isfinite(error) ? error : 1;
}

/* Keeps those that were asked for, and returns their greatest error. */
static double choose_modes(const job *work, const mw_resonances levels[LEVELS],
                           mw_resonances *chosen)
{
    const double near = work->request.near;
    double worst = 0;
    *chosen = levels[LEVELS - 1];
    for (int k = 0; k < chosen->count; k++)
        estimate(work, levels, &chosen->modes[k], k);
    for (; chosen->count > work->request.count; chosen->count--)
        chosen->modes +=
            near - chosen->modes->frequency > chosen->modes[chosen->count - 1].frequency - near;
    for (int k = 0; k < chosen->count; k++)
        worst = fmax(worst, chosen->modes[k].error);
    return worst;
}

static void prepare(job *work)
{
    mw_problem *problem = &work->problem;
    const int dimension = problem->region.dimension;
    const mw_condition *walls = problem->walls;
    double volume = 1;
    problem->walls = MW_NEW(work->scope, mw_condition, (size_t)problem->region.shape_count);
    for (int k = 0; k < problem->region.shape_count; k++)
        problem->walls[k] =
            (mw_condition){walls[k].kind, .admittance = walls[k].admittance,
                           .where = walls[k].where, .measured = mw_problem_is_magnetic(problem)};
    for (int a = 0; a < dimension; a++)
        volume *= side_of(problem, a);
    const double spacing =
        pow(volume / fmax(FIRST_NODES[dimension - 1],
                          (NODES_A_MODE << 2 * dimension) * work->request.count / 2.0),
            1.0 / dimension);
    for (int a = 0; a < dimension && !problem->cells_given; a++) {
        const double cells = side_of(problem, a) / spacing,
                     multiple = cells > 48 ? 16 : 8; /* so that each grid has the box's middle */
        problem->cells[a] = (long)(multiple * ceil(cells / multiple));
    }
    for (; problem->refinement > 0 && problem->band_count == 0; problem->refinement--)
        for (int a = 0; a < dimension; a++)
            problem->cells[a] *= 2;
}

double mw_eigen_bytes(mw_scope *scope, const mw_problem *problem, mw_eigen_request request)
{
    job work = {scope, *problem, NULL, request};
    prepare(&work);
    return bytes_of(&work, &work.problem);
}

/* NULL if the grid can be doubled. */
static const char *why_not_finer(const job *work, int level, double spacing)
{
    const mw_problem *next = scaled(work, level + 2);
    double nodes[MW_AXES];
    const char *why = too_large(work, next);
    return why || nodes_of(next, nodes) <= MOST_NODES[next->region.dimension - 1]
               ? why
               : mw_format(work->scope,
                           "give a spacing of %.3g, which has %.2g nodes, or grade the grid "
                           "towards any corner",
                           spacing / 2, nodes_of(next, nodes));
}

mw_resonances mw_eigen(mw_scope *scope, const mw_problem *problem, mw_team *team,
                       mw_eigen_request request)
{
    job work = {scope, *problem, team, request};
    mw_resonances levels[LEVELS] = {0}, chosen;
    double nodes[MW_AXES];
    check_problem(scope, problem, team);
    prepare(&work);
    if (too_large(&work, &work.problem))
        mw_refuse(scope, problem->grid_where,
                  "%s (%.3g nodes); use fewer cells, or 'run' with a probe, and 'modes'",
                  too_large(&work, &work.problem), nodes_of(&work.problem, nodes));
    for (int level = 1 - LEVELS;; level++) {
        const size_t warnings = mw_warning_count(scope);
        mw_scope *scratch = mw_scope_child(scope);
        memmove(levels, levels + 1, (LEVELS - 1) * sizeof *levels);
        levels[LEVELS - 1] = solve_on(&work, scratch, scaled(&work, level));
        if (level >= 0 && level % 2 == 0 &&
            (choose_modes(&work, levels, &chosen) <= problem->accuracy || problem->accuracy == 0 ||
             (chosen.missed = why_not_finer(&work, level, chosen.spacing))))
            return chosen;
        mw_scope_free(scratch);
        mw_warnings_rewind(scope, warnings);
    }
}
