#include "solver/tune.h"

#include <math.h>
#include <string.h>

#include "base/machine.h"
#include "base/text.h"
#include "grid/feature.h"
#include "solver/choice.h"

/* Choices aim at this share of the accuracy. */
static const double AIM = 0.5;
static const double LONGEST_SECONDS = 1e6, LOOK_CELLS[MW_AXES] = {4096, 160, 36};
enum { MOST_SPOTS = 4, CELLS_A_SHAPE = 8, CELLS_A_LAYER = 16 };

static double side_of(const mw_problem *problem, int axis)
{
    return problem->region.high[axis] - problem->region.low[axis];
}

static double spacing_of(const mw_problem *problem, double (*pick)(double, double))
{
    double spacing = NAN;
    for (int a = 0; a < problem->region.dimension; a++)
        spacing = pick(
            spacing, ldexp(side_of(problem, a) / (double)problem->cells[a], -problem->refinement));
    return spacing;
}

/* A layer of given thickness needs its cells. */
static double layers_allow(const mw_problem *problem)
{
    double spacing = INFINITY;
    for (int k = 0; k < 2 * problem->region.dimension; k++)
        if (problem->faces[k / 2][k % 2].thickness > 0)
            spacing = fmin(spacing, problem->faces[k / 2][k % 2].thickness / CELLS_A_LAYER);
    return spacing;
}

mw_search mw_search_near(const mw_simulation *simulation, double ratio)
{
    const mw_problem *problem = simulation->problem;
    const double spacing = spacing_of(problem, fmax);
    mw_search search = {
        simulation->scope,
        simulation->plan,
        &simulation->content,
        mw_method_named(MW_LOCAL),
        {MW_LOCAL, 4, .splitting = MW_ANY_SPLITTING, .beta = NAN, .dissipation = NAN},
        .coarsest = fmin(ratio * spacing, fmax(spacing, layers_allow(problem))),
        .band_scale = ldexp(ratio, -problem->refinement)};
    for (int a = 0; a < problem->region.dimension; a++)
        search.least_cells[a] =
            ldexp((double)problem->cells[a], problem->refinement) * spacing / search.coarsest;
    return search;
}

static mw_scheme scheme_for(const mw_problem *problem)
{
    mw_scheme scheme = problem->scheme;
    const bool centered = scheme.quadrature != MW_SYMMETRIC ||
                          scheme.splitting != MW_ANY_SPLITTING || !isnan(scheme.beta) ||
                          scheme.dissipation > 0;
    if (scheme.method == MW_ANY_METHOD)
        scheme.method = centered ? MW_CENTERED : MW_LOCAL;
    if (!scheme.order)
        scheme.order =
            scheme.method == MW_LOCAL || (scheme.method == MW_CENTERED && !centered) ? 4 : 2;
    return scheme;
}

static const mw_simulation *first_look(mw_scope *scope, const mw_problem *problem, mw_team *team)
{
    const int dimension = problem->region.dimension;
    mw_problem *look = MW_NEW(scope, mw_problem, 1);
    double volume = 1;
    *look = *problem;
    look->scheme = scheme_for(problem);
    look->scheme.fit = look->cfl = look->step = 0;
    look->refinement = 0;
    for (int a = 0; a < dimension; a++)
        volume *= side_of(problem, a);
    for (int a = 0; a < dimension; a++) {
        const double cells =
            fmin(LOOK_CELLS[dimension - 1] * side_of(problem, a) / pow(volume, 1.0 / dimension),
                 LOOK_CELLS[0]);
        look->cells[a] =
            (long)fmax(fmax(cells, 8.0 * (a == dimension - 1 ? team->size : 1)),
                       problem->cells_given ? fmin((double)problem->cells[a], 4 * cells) : 0);
        look->faces[a][0].thickness = look->faces[a][1].thickness = 0;
    }
    return mw_simulation_look(scope, look, team);
}

static void add_spot(mw_tuner *tuner, mw_spot **spots, mw_spot spot)
{
    const mw_region *box = &tuner->problem->region;
    mw_search *search = &tuner->search;
    double longest = 0;
    for (int a = 0; a < box->dimension; a++) {
        if (spot.box.high[a] < box->low[a] || spot.box.low[a] > box->high[a])
            return;
        longest = fmax(longest, box->high[a] - box->low[a]);
        spot.box.low[a] = spot.box.high[a] - spot.box.low[a] > 3 * spot.size
                              ? INFINITY
                              : fmax(spot.box.low[a], box->low[a]);
        spot.box.high[a] = fmin(spot.box.high[a], box->high[a]);
    }
    if (spot.size < longest / 16 && search->spot_count < MOST_SPOTS)
        *MW_APPEND(search->scope, *spots, search->spot_count) = spot;
    else
        search->coarsest = fmin(search->coarsest, spot.size / CELLS_A_SHAPE);
    search->spots = *spots;
}

/* A thin wall needs no cells of its own, so a shape's size is its second smallest extent. */
static void find_spots(mw_tuner *tuner)
{
    const mw_region *region = &tuner->problem->region;
    const mw_grid *grid = tuner->search.like->grid;
    mw_spot *spots = NULL;
    if (region->dimension == 1 || region->shape_count == 0)
        return;
    for (const mw_shape *shape = region->shapes; shape < region->shapes + region->shape_count;
         shape++) {
        const mw_bounds box = mw_shape_bounds(shape);
        const double x = box.high[0] - box.low[0], y = box.high[1] - box.low[1],
                     z = region->dimension == 3 ? box.high[2] - box.low[2] : INFINITY;
        if (isfinite(x))
            add_spot(tuner, &spots, (mw_spot){box, fmax(fmin(x, y), fmin(fmax(x, y), z))});
    }
    const mw_feature gap =
        mw_features_find(grid->cut_first
                             ? mw_grid_new(grid->scope, grid->problem, grid->layering, grid->team)
                             : grid)
            .limiting;
    mw_spot spot = {.size = gap.size};
    for (int a = 0; a < MW_AXES; a++) {
        spot.box.low[a] = gap.point[a] - gap.size;
        spot.box.high[a] = gap.point[a] + gap.size;
    }
    if (gap.kind && gap.leaks && strstr(gap.kind, "gap"))
        add_spot(tuner, &spots, spot);
}

static const char *out_of_reach(const mw_tuner *tuner)
{
    const mw_candidate *chosen = &tuner->chosen;
    mw_scope *scope = tuner->search.scope;
    const mw_field *cause = tuner->search.content->finest;
    if (isinf(chosen->error))
        return mw_format(
            scope,
            "no grid gives that, as %s is not smooth enough, or the scheme's given keys forbid it",
            cause ? cause->key : "the data");
    double short_of_memory =
        chosen->bytes / tuner->team->size * tuner->team->neighbours > mw_memory_limit();
    mw_team_reduce(tuner->team, scope, &short_of_memory, 1, MW_MAX);
    if (short_of_memory != 0 || chosen->seconds > LONGEST_SECONDS * tuner->team->size)
        return mw_format(scope,
                         "that would take a spacing of %.2g, about %s of memory (%s is available) "
                         "and %.2g hours on one core",
                         chosen->spacing, mw_bytes_label(chosen->bytes).text,
                         mw_bytes_label(mw_memory_limit()).text, chosen->seconds / 3600);
    return NULL;
}

mw_tuner *mw_tuner_new(mw_scope *scope, const mw_problem *problem, mw_team *team)
{
    const mw_simulation *look = first_look(scope, problem, team);
    const mw_scheme scheme = scheme_for(problem);
    const size_t warnings = mw_warning_count(scope);
    const int last = problem->region.dimension - 1;
    mw_tuner *tuner = MW_NEW(scope, mw_tuner, 1);
    *tuner = (mw_tuner){problem,
                        team,
                        {scope, look->plan, &look->content, mw_method_named(scheme.method), scheme,
                         problem->cfl, ldexp(problem->step, -problem->refinement),
                         layers_allow(problem), .band_scale = ldexp(1, -problem->refinement),
                         .cells_a_spot = CELLS_A_SHAPE * cbrt(fmax(1, 1e-2 / problem->accuracy))},
                        AIM * problem->accuracy};
    double longest = 0;
    for (int a = 0; a <= last; a++) {
        longest = fmax(longest, side_of(problem, a));
        tuner->search.least_cells[a] =
            ldexp(problem->cells_given ? (double)problem->cells[a] : 1, problem->refinement);
    }
    tuner->search.least_cells[last] =
        fmax(tuner->search.least_cells[last], team->size > 1 ? MW_TILE * team->size : 0);
    tuner->search.coarsest =
        fmin(tuner->search.coarsest,
             longest / (problem->region.shape_count || look->plan->op->slowness ? 24 : 12));
    find_spots(tuner);
    mw_warnings_rewind(scope, warnings);
    if (look->content.jump > 3 * problem->accuracy)
        mw_refuse(scope, look->content.jumping->where,
                  "accuracy = %g is out of reach, because %s jumps by %.2g of its peak, at t = 0 "
                  "or later, and no grid carries a jump; "
                  "start it smoothly, or give the cells and leave out 'accuracy'",
                  problem->accuracy, look->content.jumping->key, look->content.jump);
    tuner->chosen = mw_cheapest(&tuner->search, tuner->aim);
    const char *why = out_of_reach(tuner);
    if (why)
        mw_refuse(scope, problem->grid_where, "accuracy = %g is out of reach: %s; ask for less",
                  problem->accuracy, why);
    return tuner;
}

const char *mw_tuner_refine(mw_tuner *tuner, const mw_problem *last, double error, double order)
{
    mw_search *search = &tuner->search;
    const double factor =
        isnan(error) ? 2
                     : fmin(4, fmax(1.2, pow(error / (AIM * tuner->problem->accuracy), 1 / order)));
    for (int a = 0; a < last->region.dimension; a++)
        search->least_cells[a] = factor * (double)last->cells[a];
    search->coarsest = spacing_of(last, fmax) / factor;
    search->band_scale /= factor;
    search->cells_a_spot *= factor;
    tuner->aim /= factor * factor;
    tuner->chosen = mw_cheapest(search, tuner->aim);
    return out_of_reach(tuner);
}
