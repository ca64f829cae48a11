/* The frequencies are found on three grids, each twice as fine as the last. The error of the finest
 * follows from the larger of the two changes, at the order that they show, or 2 if that is less. */
#include "eigen/eigen.h"

#include <math.h>
#include <stdlib.h>

#include "base/machine.h"
#include "base/text.h"
#include "eigen/pencil.h"
#include "grid/cut.h"
#include "sparse/cholesky.h"

enum { LEVELS = 3, SPARE_MODES = 2, NODES_A_MODE = 12, MOST_CONSTANTS = 1000 };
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

static void check_problem(mw_scope *scope, const mw_problem *problem, const mw_team *team)
{
    if (team->size > 1)
        mw_refuse(scope, MW_NOWHERE, "eigen does not work with MPI; run it on one rank");
    for (int k = -2 * problem->region.dimension; k < problem->region.shape_count; k++) {
        const mw_condition *at = k < 0 ? &problem->faces[(-1 - k) / 2][-k % 2] : &problem->walls[k];
        if (at->kind == MW_ABSORBING || at->admittance > MOST_ADMITTANCE)
            mw_refuse(scope, at->where,
                      "eigen finds the modes of closed domains, with an admittance of at most %g; "
                      "for open ones, use 'run' with a probe, and 'modes'",
                      MOST_ADMITTANCE);
    }
}

static double nodes_of(const mw_problem *problem, double nodes[MW_AXES])
{
    for (int a = 0; a < MW_AXES; a++)
        nodes[a] = mw_axis_estimate(problem, (mw_layering){MW_NO_LAYERS}, a);
    return nodes[0] * nodes[1] * nodes[2];
}

/* NULL if the grid fits in memory. */
static const char *too_large(const job *work, const mw_problem *problem)
{
    double nodes[MW_AXES];
    const double bytes =
        nodes_of(problem, nodes) * (300 + 40 * work->request.count) + mw_cholesky_bytes(nodes, 1);
    return bytes < mw_memory_limit()
               ? NULL
               : mw_format(
                     work->scope,
                     "a spacing of %.3g would need about %s of memory to factor, and only %s is "
                     "available",
                     ldexp(side_of(problem, 0) / (double)problem->cells[0], -problem->refinement),
                     mw_bytes_label(bytes).text, mw_bytes_label(mw_memory_limit()).text);
}

static mw_problem scaled(const job *work, double factor)
{
    mw_problem made = work->problem;
    made.bands = MW_NEW(work->scope, mw_band, made.band_count);
    for (size_t k = 0; k < made.band_count; k++) {
        made.bands[k] = work->problem.bands[k];
        made.bands[k].spacing /= factor;
    }
    for (int a = 0; a < made.region.dimension; a++)
        made.cells[a] = (long)fmax(2, round(factor * (double)made.cells[a]));
    return made;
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
static mw_resonances solve_on(const job *work, const mw_problem *problem)
{
    mw_scope *scratch = mw_scope_child(work->scope);
    const mw_grid *grid = mw_grid_new(scratch, problem, (mw_layering){MW_NO_LAYERS}, work->team);
    grid = grid->has_neumann_walls ? mw_grid_cut(grid) : grid;
    const mw_operator *op = mw_operator_new(grid), *tangents = mw_problem_has_loss_tangent(problem)
                                                                   ? tangents_on(scratch, grid)
                                                                   : NULL;
    const double lowest =
        op->least_speed / fmax(side_of(problem, 0), fmax(side_of(problem, 1), side_of(problem, 2)));
    mw_resonances found = {.spacing = grid->axis[0].greatest_gap};
    for (int allowed = 1;; allowed = 2 * found.constants) {
        const int wanted = work->request.count + SPARE_MODES + allowed;
        double **fields = MW_NEW(scratch, double *, (size_t)wanted);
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
            mw_figures_losses(scratch, op, tangents, fields[k], &found.modes[found.count++]);
        }
        if (found.constants <= allowed || allowed > MOST_CONSTANTS)
            break;
    }
    qsort(found.modes, (size_t)found.count, sizeof *found.modes, by_frequency);
    mw_scope_free(scratch);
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
    const double middle = partner(work, &levels[1], place, mode->frequency),
                 coarse = partner(work, &levels[0], place, middle);
    const double late = fabs(middle / mode->frequency - 1),
                 early = fabs(coarse - middle) / mode->frequency;
    const double order = fmax(LEAST_ORDER, fmin(2, log2(early / late)));
    const double error = MARGIN * fmax(late / (exp2(order) - 1), early / 32) + FLOOR +
                         (mode->q > 0 ? 1 / (8 * mode->q * mode->q) : 0);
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
    double volume = 1, nodes[MW_AXES];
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
    for (int a = 0; a < dimension && !problem->cells_given; a++)
        problem->cells[a] = 4 * (long)fmax(2, ceil(side_of(problem, a) / spacing / 4));
    const char *why = too_large(work, problem);
    if (why)
        mw_refuse(work->scope, problem->grid_where,
                  "%s (%.3g nodes); use fewer cells, or 'run' with a probe, and 'modes'", why,
                  nodes_of(problem, nodes));
}

mw_resonances mw_eigen(mw_scope *scope, const mw_problem *problem, mw_team *team,
                       mw_eigen_request request)
{
    job work = {scope, *problem, team, request};
    mw_resonances levels[LEVELS] = {0}, chosen;
    check_problem(scope, problem, team);
    prepare(&work);
    for (int level = 1 - LEVELS;; level++) {
        const size_t warnings = mw_warning_count(scope);
        const mw_problem now = scaled(&work, exp2(level)), next = scaled(&work, exp2(level + 1));
        double nodes[MW_AXES];
        levels[0] = levels[1];
        levels[1] = levels[2];
        levels[2] = solve_on(&work, &now);
        if (level >= 0 &&
            (choose_modes(&work, levels, &chosen) <= problem->accuracy || problem->accuracy == 0))
            return chosen;
        if (level >= 0 && nodes_of(&next, nodes) > MOST_NODES[problem->region.dimension - 1] &&
            !too_large(&work, &next))
            chosen.missed = mw_format(scope,
                                      "give a spacing of %.3g, which has %.2g nodes, or grade the "
                                      "grid towards any corner",
                                      chosen.spacing / 2, nodes_of(&next, nodes));
        else
            chosen.missed = level >= 0 ? too_large(&work, &next) : NULL;
        if (chosen.missed)
            return chosen;
        mw_warnings_rewind(scope, warnings);
    }
}
