#include "accuracy/choose.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Beside a band, cells grow by a tenth each. A node in a cluster, or in a layer, costs this much
 * more. */
static const double GROWTH = 0.1, IMPLICIT_NS = 25, LAYER_COST = 3, LAYER_CELLS = 22;
/* A step must serve the probes, and land near the snapshots' times. */
enum { LEAST_CELLS = 6, LEAST_STEPS = 16, HALVINGS = 7, MOST_HALVINGS = 24 };

/* A scheme and a step to try at each spacing. */
typedef struct {
    mw_scheme scheme;
    double cfl;  /* against the spacing outside any bands, unless `fine` */
    double band; /* the wavenumber to fit up to, or 0 */
    bool fine;   /* the step is explicit in the bands too */
    bool graded; /* round the spots */
} recipe;

static double rounded(double value, double (*way)(double))
{
    const double unit = pow(10, floor(log10(value)) - 2);
    char text[32];
    snprintf(text, sizeof text, "%.3g", unit * way(value / unit));
    return strtod(text, NULL);
}

/* An axis that the waves hardly vary along needs fewer cells. Equal gaps make the fastest kernels,
 * so a few more cells are taken if they give that. */
static void choose_cells(const mw_search *search, double spacing, long cells[MW_AXES])
{
    const mw_problem *problem = search->like->grid->problem;
    const mw_region *box = &problem->region;
    const double *rate = search->content->rate, fastest = fmax(rate[0], fmax(rate[1], rate[2]));
    const bool empty = box->shape_count == 0 && !search->like->op->slowness;
    double least[MW_AXES] = {0};
    for (int a = 0; a < box->dimension; a++) {
        const double slack =
            empty && rate[a] < fastest / 4 ? fastest / 2 / fmax(rate[a], 1e-3 * fastest) : 1;
        least[a] = fmin(ceil(fmax(fmax(LEAST_CELLS, search->least_cells[a]),
                                  (box->high[a] - box->low[a]) / spacing / slack) -
                             1e-9),
                        10 * MW_MAX_CELLS);
        cells[a] = (long)least[a];
    }
    for (long first = cells[0]; (double)first <= fmin(1.05 * least[0], least[0] + 100); first++) {
        long even[MW_AXES] = {first};
        bool fits = true;
        for (int a = 1; a < box->dimension; a++) {
            const double count =
                (double)first * (box->high[a] - box->low[a]) / (box->high[0] - box->low[0]);
            even[a] = lround(count);
            fits = fits && fabs(count - (double)even[a]) < 1e-9 && count + 0.5 > least[a] &&
                   count < 1.1 * least[a];
        }
        if (fits) {
            memcpy(cells, even, sizeof even);
            return;
        }
    }
}

static void add_bands(const mw_search *search, const recipe *how, double spacing,
                      mw_settings *settings)
{
    const mw_problem *problem = search->like->grid->problem;
    for (size_t k = 0; k < problem->band_count; k++) {
        mw_band *band = MW_APPEND(search->scope, settings->bands, settings->band_count);
        *band = problem->bands[k];
        band->spacing *= search->band_scale;
    }
    for (size_t k = 0; how->graded && k < search->spot_count; k++) {
        const mw_spot *spot = &search->spots[k];
        for (int a = 0;
             a < problem->region.dimension && spot->size / search->cells_a_spot < spacing; a++)
            if (spot->box.low[a] <= spot->box.high[a])
                *MW_APPEND(search->scope, settings->bands, settings->band_count) =
                    (mw_band){a, spot->box.low[a], spot->box.high[a],
                              rounded(spot->size / search->cells_a_spot, floor)};
    }
}

/* The nodes of a grid: all of them, those of its bands, and those of its layers. */
typedef struct {
    double all, banded, layered, least_gap, banded_share;
} census;

static census count_nodes(const mw_search *search, const mw_settings *settings, mw_sketch *sketch)
{
    const mw_problem *problem = search->like->grid->problem;
    double plain = 1, inner = 1;
    census found = {1, .least_gap = INFINITY};
    for (int a = 0; a < problem->region.dimension; a++) {
        const double length = problem->region.high[a] - problem->region.low[a],
                     gap = sketch->gap[a] = length / (double)settings->cells[a];
        double extra = 0, layers = 0;
        found.least_gap = fmin(found.least_gap, gap);
        for (const mw_band *band = settings->bands;
             band && band < settings->bands + settings->band_count; band++) {
            if (band->axis != a || band->spacing >= gap)
                continue;
            extra +=
                (band->to - band->from) / band->spacing + 2 * log(gap / band->spacing) / GROWTH;
            found.banded_share += (band->to - band->from + gap / GROWTH / 2) / length;
            found.least_gap = fmin(found.least_gap, band->spacing);
        }
        for (int side = 0; side < 2; side++)
            if (problem->faces[a][side].kind == MW_ABSORBING)
                layers += problem->faces[a][side].thickness > 0
                              ? problem->faces[a][side].thickness / gap
                              : LAYER_CELLS;
        found.all *= (double)settings->cells[a] + 1 + extra + layers;
        plain *= (double)settings->cells[a] + 1 + layers;
        inner *= (double)settings->cells[a] + 1 + extra;
    }
    found.banded = found.all - plain;
    found.layered = found.all - inner;
    return found;
}

static double seconds_for(const mw_sketch *sketch, census nodes, double implicit, double steps)
{
    return 1e-9 * (nodes.all * sketch->setup_ns + implicit * 100 * IMPLICIT_NS +
                   steps * (300 + sketch->step_ns * (nodes.all + (LAYER_COST - 1) * nodes.layered) +
                            implicit * IMPLICIT_NS));
}

double mw_seconds_of(const mw_plan *plan)
{
    const mw_sketch sketch = mw_sketch_of(plan);
    const mw_axis *axis = plan->grid->axis;
    const double all = (double)axis[0].count * axis[1].count * axis[2].count;
    const census nodes = {all, .layered = fmax(0, all - (double)axis[0].box_count *
                                                            axis[1].box_count * axis[2].box_count)};
    return seconds_for(&sketch, nodes, 0, (double)plan->steps);
}

static mw_candidate try_recipe(const mw_search *search, const recipe *how, double spacing)
{
    const mw_plan *like = search->like;
    const mw_problem *problem = like->grid->problem;
    mw_candidate made = {{.scheme = how->scheme}, spacing};
    mw_sketch sketch = {search->method, .gap = {1e100, 1e100, 1e100}};
    choose_cells(search, spacing, made.settings.cells);
    add_bands(search, how, spacing, &made.settings);
    const census nodes = count_nodes(search, &made.settings, &sketch);
    const double gap = fmin(sketch.gap[0], fmin(sketch.gap[1], sketch.gap[2])),
                 speed = like->op->greatest_speed;
    const double wanted =
        search->step > 0 ? search->step
        : search->cfl > 0
            ? search->cfl * nodes.least_gap / speed
            : rounded(fmin(how->cfl * (how->fine ? nodes.least_gap : gap) / speed,
                           fmin(problem->end / LEAST_STEPS,
                                problem->output.every > 0 ? problem->output.every : INFINITY)),
                      floor);
    const double steps = ceil(problem->end / (made.settings.step = wanted) * (1 - 1e-12));
    if (how->band > 0)
        made.settings.scheme.fit =
            rounded(fmax(2.2, 2 * MW_PI / (how->band * sketch.gap[0])), rint);
    sketch.scheme = made.settings.scheme;
    sketch.dt = problem->end / steps;
    search->method->sketch(like, &sketch);
    const double cfl = speed * sketch.dt / gap;
    /* A fit lowers the largest explicit step, and is at its best just below it. */
    if (how->band > 0 && cfl > sketch.explicit_cfl && search->step == 0 && search->cfl == 0) {
        recipe shorter = *how;
        shorter.cfl = 0.98 * sketch.explicit_cfl;
        return try_recipe(search, &shorter, spacing);
    }
    const double implicit = cfl > sketch.explicit_cfl ? nodes.all
                            : speed * sketch.dt / nodes.least_gap > sketch.explicit_cfl
                                ? nodes.banded
                                : 0;
    made.error = mw_predict(search->content, like, &sketch).field;
    if (implicit > 0 && implicit < nodes.all) { /* the bands are second order in time */
        const double *rate = search->content->rate,
                     turn = like->op->least_speed * sqrt(mw_dot(rate, rate)) * sketch.dt;
        made.error = hypot(made.error,
                           fmin(1, nodes.banded_share) * turn * turn / 12 * fmin(turn * steps, 20));
    }
    made.seconds =
        seconds_for(&sketch, nodes, implicit * (problem->region.dimension == 3 ? 8 : 1), steps);
    made.bytes = nodes.all * sketch.bytes + implicit * 800;
    return made;
}

/* The largest spacing at which a recipe is good enough, unless it could not beat `seconds`. */
static mw_candidate coarsest_for(const mw_search *search, const recipe *how, double error,
                                 double seconds)
{
    double fails = search->coarsest;
    for (size_t k = 0; !how->graded && k < search->spot_count; k++)
        fails = fmin(fails, search->spots[k].size / search->cells_a_spot);
    mw_candidate best = try_recipe(search, how, fails);
    int halvings = 0;
    for (; !(best.error <= error); halvings++) {
        if (best.seconds >= seconds || halvings == MOST_HALVINGS)
            return (mw_candidate){.error = INFINITY, .seconds = INFINITY};
        best = try_recipe(search, how, (fails = best.spacing) / 2);
    }
    for (int k = 0; k < HALVINGS - 1 && halvings > 0; k++) {
        const mw_candidate tried = try_recipe(search, how, sqrt(fails * best.spacing));
        if (tried.error <= error)
            best = tried;
        else if (tried.seconds >= seconds)
            break;
        else
            fails = tried.spacing;
    }
    return best;
}

/* The wavenumber above which the waves hold only this share of the field. */
static double band_edge(const mw_search *search, double share)
{
    double low = 0, high = 64 * sqrt(mw_dot(search->content->rate, search->content->rate));
    for (int round = 0; round < 16; round++) {
        double above = 0;
        for (const mw_wave *wave = search->content->waves;
             wave < search->content->waves + search->content->count; wave++)
            if (sqrt(mw_dot(wave->wavevector, wave->wavevector)) * wave->speed /
                    search->like->op->least_speed >
                (low + high) / 2)
                above += wave->weight;
        *(above > share * share ? &low : &high) = (low + high) / 2;
    }
    return high;
}

enum { MOST_RECIPES = 128 };

/* The likeliest come first. A fit is for an even grid in one medium, with no walls to spoil it. */
static int list_recipes(const mw_search *search, double error, recipe recipes[MOST_RECIPES])
{
    static const double LOCAL_CFLS[] = {0.45, 0.8, 0.6, 0.3, 0.18, 0.1},
                        CENTERED_CFLS[] = {1, 2, 0.5, 4, 0.25, 8};
    const mw_plan *like = search->like;
    const bool local = search->scheme.method == MW_LOCAL,
               banded = search->spot_count || like->grid->problem->band_count;
    const bool fits = local && search->scheme.fit == 0 && !banded &&
                      !like->grid->has_embedded_walls && !like->op->slowness;
    const double edges[] = {0, fits ? band_edge(search, 4 * error) : 0,
                            fits ? band_edge(search, 2 * error) : 0,
                            fits ? band_edge(search, error) : 0};
    int count = 0;
    for (int stencil = MW_WIDEST_STENCIL;
         stencil >= (local && !search->scheme.stencil ? 4 : MW_WIDEST_STENCIL); stencil -= 4) {
        for (size_t k = 0; k < (search->cfl > 0 || search->step > 0 ? 1 : MW_LENGTH(LOCAL_CFLS));
             k++) {
            for (int variant = 0; variant < (fits                 ? 4
                                             : !banded            ? 1
                                             : search->spot_count ? 3
                                                                  : 2);
                 variant++) {
                recipe *made = &recipes[count++];
                *made = (recipe){search->scheme, (local ? LOCAL_CFLS : CENTERED_CFLS)[k],
                                 edges[variant], variant == 1, variant < 2};
                made->scheme.stencil =
                    local && !made->scheme.stencil ? stencil : made->scheme.stencil;
            }
        }
    }
    return count;
}

mw_candidate mw_cheapest(const mw_search *search, double error)
{
    recipe recipes[MOST_RECIPES];
    mw_candidate best = {.error = INFINITY, .seconds = INFINITY};
    for (int k = 0, count = list_recipes(search, error, recipes); k < count; k++) {
        const mw_candidate found = coarsest_for(search, &recipes[k], error, best.seconds);
        if (found.error <= error && found.seconds < best.seconds)
            best = found;
    }
    return best;
}

mw_candidate mw_best_within(const mw_search *search, double seconds)
{
    recipe recipes[MOST_RECIPES];
    mw_candidate best = {.error = INFINITY, .seconds = INFINITY};
    for (int k = 0, count = list_recipes(search, 1e-3, recipes); k < count; k++) {
        const mw_candidate found = try_recipe(search, &recipes[k], search->coarsest);
        if (found.seconds <= seconds && found.error < best.error)
            best = found;
    }
    return best;
}
