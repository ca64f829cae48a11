#include "accuracy/content.h"

#include <math.h>
#include <string.h>

#include "accuracy/spectrum.h"
#include "base/quadrature.h"
#include "geometry/shape.h"
#include "grid/draw.h"

enum { LINES = 16, KEPT_WAVES = 800 };
/* Obstacles keep a wave in the box for longer than a straight path takes. */
static const double DETOUR = 1.5;

static bool is_open(const mw_condition *face)
{
    return face->kind == MW_ABSORBING ||
           (face->kind == MW_OUTFLOW && fabs(log(face->admittance)) < 0.1);
}

/* Until a wave has left by an open face that it can see from the point. */
static double time_in_box(const mw_gathering *work, const mw_wave *wave,
                          const double point[MW_AXES])
{
    const mw_grid *grid = work->plan->grid;
    const mw_region *box = &grid->problem->region;
    const double length = sqrt(mw_dot(wave->wavevector, wave->wavevector));
    double least = INFINITY;
    for (int a = 0; a < grid->dimension && isfinite(length); a++) {
        const bool open[2] = {is_open(&grid->problem->faces[a][0]),
                              is_open(&grid->problem->faces[a][1])};
        const double to[2] = {point[a] - box->low[a], box->high[a] - point[a]};
        if (open[0] || open[1])
            least = fmin(least,
                         (open[0] && open[1] ? fmax(to[0], to[1]) : to[0] + to[1] + to[open[0]]) *
                             length / wave->wavevector[a]);
    }
    return least / wave->speed * (grid->has_embedded_walls || work->plan->op->jumps ? DETOUR : 1);
}

void mw_add_wave(const mw_gathering *work, mw_wave wave, const double point[MW_AXES], double start)
{
    wave.duration = fmin(work->plan->grid->problem->end - start, time_in_box(work, &wave, point));
    if (wave.weight > 0 && isfinite(wave.weight))
        *MW_APPEND(work->scope, work->content->waves, work->content->count) = wave;
}

/* The axes are taken to be independent, which is exact for a Gaussian, a plane wave and a box's
 * mode. A velocity gives the field its own size over the frequency. */
static void add_initial(const mw_gathering *work, const mw_field *field, const double *values,
                        double time_unit)
{
    const mw_plan *plan = work->plan;
    const mw_grid *grid = plan->grid;
    const int lines = grid->dimension == 1 ? 1 : LINES;
    mw_drawn drawn[LINES] = {0};
    double points[LINES][MW_AXES], middle[MW_AXES] = {0}, speed = 0;
    const double square =
        field->in_space ? mw_grid_draw(grid, values, 0, plan->op->slowness, (size_t)lines, drawn)
                        : 0;
    if (!(square > 0))
        return;
    for (int k = 0; k < lines; k++) {
        memcpy(points[k * 7 % lines], drawn[k].point, sizeof *points);
        speed += (drawn[k].extra > 0 ? 1 / sqrt(drawn[k].extra) : plan->op->greatest_speed) / lines;
        for (int a = 0; a < MW_AXES; a++)
            middle[a] += drawn[k].point[a] / lines;
    }
    mw_spectrum *spectra = MW_NEW(work->scope, mw_spectrum, MW_AXES);
    for (int a = 0; a < MW_AXES; a++) {
        spectra[a].power[0] = 1;
        if (a < grid->dimension)
            mw_spectrum_along(grid, field, 0, a, lines, points, work->budget, &spectra[a]);
        mw_spectrum_coarsen(&spectra[a], grid->dimension + (grid->dimension == 3));
    }
    for (int i = 0; i < MW_BINS; i++) {
        for (int j = 0; j < MW_BINS && spectra[0].power[i] > 0; j++) {
            for (int k = 0; k < MW_BINS && spectra[1].power[j] > 0; k++) {
                const double share =
                    spectra[0].power[i] * spectra[1].power[j] * spectra[2].power[k];
                if (share < 1e-17)
                    continue;
                mw_wave wave = {{mw_spectrum_rate(&spectra[0], i), mw_spectrum_rate(&spectra[1], j),
                                 mw_spectrum_rate(&spectra[2], k)},
                                speed,
                                square * share};
                const double rate =
                    fmin(speed * sqrt(mw_dot(wave.wavevector, wave.wavevector)), 1e3 / plan->dt);
                wave.weight /=
                    time_unit > 0 ? pow(time_unit * fmax(rate, 1 / grid->problem->end), 2) : 1;
                mw_add_wave(work, wave, middle, 0);
            }
        }
    }
    work->content->finest = work->content->finest ? work->content->finest : field;
    mw_release(spectra);
}

/* Keeps fewer waves, with chances that favour the faint ones, which may be all of the error. */
static void thin_out(mw_content *content)
{
    double total = 0, chances = 0, sum = 0.5;
    size_t kept = 0;
    for (size_t k = 0; k < content->count; k++)
        total += content->waves[k].weight;
    for (size_t k = 0; k < content->count; k++)
        chances += pow(content->waves[k].weight /= total, 0.25);
    for (size_t k = 0; k < content->count; k++) {
        mw_wave wave = content->waves[k];
        const double chance = fmin(1, KEPT_WAVES * pow(wave.weight, 0.25) / chances);
        if (chance < 1 && (sum += chance) < 1)
            continue;
        sum -= chance < 1;
        wave.weight /= chance;
        content->waves[kept++] = wave;
    }
    content->count = kept;
}

static void measure_domain(const mw_plan *plan, mw_content *content)
{
    enum { DIRICHLET, NEUMANN, VOLUME, SLOWNESS, SUMS };
    const mw_grid *grid = plan->grid;
    const mw_operator *op = plan->op;
    double sums[SUMS] = {0};
    for (mw_cursor at = mw_grid_start(grid); at.valid && (op->slowness || grid->has_embedded_walls);
         mw_grid_advance(grid, &at)) {
        const double volume =
            grid->flags[at.node] & MW_UNKNOWN ? mw_grid_volume(grid, at.node, at.index) : 0;
        sums[VOLUME] += volume;
        sums[SLOWNESS] += volume * sqrt(mw_slowness(op, at.node));
    }
    for (int a = 0; a < grid->dimension; a++)
        for (const mw_end *end = grid->ends[a].items;
             end < grid->ends[a].items + grid->ends[a].count; end++)
            if (end->shape != MW_NO_SHAPE && (end->kind != MW_END_FLUX || end->distance > 0))
                sums[end->kind == MW_END_VALUE ? DIRICHLET : NEUMANN] +=
                    mw_grid_section(grid, a, end->index);
    mw_team_reduce(grid->team, grid->scope, sums, SUMS, MW_SUM);
    for (int k = 0; k < 2 && sums[VOLUME] > 0; k++)
        content->walls[k] = sums[k] / sums[VOLUME];
    const double range = 1 / op->least_speed - 1 / op->greatest_speed;
    content->slow_share =
        range > 1e-9 / op->least_speed
            ? fmax(0.3,
                   fmin(1, 1.5 * (sums[SLOWNESS] / sums[VOLUME] - 1 / op->greatest_speed) / range))
            : 1;
}

mw_content mw_content_find(mw_scope *scope, const mw_plan *plan, const mw_state *state,
                           double budget)
{
    const mw_problem *problem = plan->grid->problem;
    mw_content content = {MW_EMPTY(scope, mw_wave)};
    const mw_gathering work = {scope, plan, &content, budget};
    mw_add_forced_waves(&work);
    add_initial(&work, &problem->initial, state->now, 0);
    add_initial(&work, &problem->velocity, state->before, plan->dt);
    thin_out(&content);
    measure_domain(plan, &content);
    for (int a = 0; a < MW_AXES; a++) {
        for (const mw_wave *wave = content.waves; wave < content.waves + content.count; wave++)
            if (isfinite(wave->wavevector[a]))
                content.rate[a] +=
                    wave->weight *
                    pow(wave->wavevector[a] * wave->speed / plan->op->least_speed, 2);
        content.rate[a] = sqrt(content.rate[a]);
    }
    return content;
}
