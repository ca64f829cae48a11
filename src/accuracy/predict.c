#include "accuracy/predict.h"

#include <math.h>

#include "base/quadrature.h"
#include "geometry/shape.h"

/* What is second order whatever the scheme, over (kh)². These were measured on the benchmark's
 * scenarios. The first four are errors of the frequency, and the others happen once. */
static const double DIRICHLET_WALL = 0.004, NEUMANN_WALL = 0.015, GRADING = 0.002, WEIGHTED = 0.004,
                    JUMP = 0.04, OUTFLOW = 0.06;
/* Interpolation from 2n nodes errs by about this times sin²ⁿ(kh/2). */
static const double TAPS = 0.35;
/* The share of a Neumann wall's error that does not fall with the spacing any faster, in radii. */
static const double CURVED = 0.03;

mw_sketch mw_sketch_of(const mw_plan *plan)
{
    mw_sketch sketch = {plan->method, plan->scheme, plan->dt, {1e100, 1e100, 1e100}};
    for (int a = 0; a < plan->grid->dimension; a++)
        sketch.gap[a] = plan->grid->axis[a].greatest_gap;
    plan->method->sketch(plan, &sketch);
    return sketch;
}

/* A wave's errors in one medium: of its frequency, and what happens once. */
typedef struct {
    double complex slip;
    double once;
    bool lost; /* the grid cannot hold it */
} slippage;

static slippage slip_in(const mw_content *content, const mw_plan *like, const mw_sketch *sketch,
                        const mw_wave *wave, double speed)
{
    const mw_problem *problem = like->grid->problem;
    double wavevector[MW_AXES] = {0}, turns = 0, gap = 0, taps = 0;
    for (int a = 0; a < like->grid->dimension; a++) {
        wavevector[a] = wave->wavevector[a] * wave->speed / speed;
        if (!(wavevector[a] * sketch->gap[a] < MW_PI))
            return (slippage){.lost = true};
        turns += pow(wavevector[a] * sketch->gap[a], 2);
        gap = fmax(gap, sketch->gap[a]);
        const double z = pow(sin(wavevector[a] * sketch->gap[a] / 2), 2);
        taps += TAPS * z * z * (sketch->scheme.stencil ? z * z * z * z : 1);
    }
    const double rate = speed * sqrt(mw_dot(wavevector, wavevector));
    const double complex slip = sketch->method->frequency(sketch, speed, wavevector) - rate;
    const double walls =
        DIRICHLET_WALL * content->walls[0] * gap +
        NEUMANN_WALL * fmin(1, content->walls[1] * gap + CURVED * (content->walls[1] > 0));
    const int across = problem->axisymmetric; /* a weight varies over about the box's size */
    const double weighted =
        like->op->weight
            ? WEIGHTED /
                  (1 + pow(rate / speed *
                               (problem->region.high[across] - problem->region.low[across]) / 12,
                           2))
            : 0;
    const double contrast =
        like->op->weight ? 1 : 1 - like->op->least_speed / like->op->greatest_speed;
    return (slippage){
        hypot(creal(slip),
              rate * turns * (walls + GRADING * (problem->band_count > 0) + weighted)) +
            I * cimag(slip),
        taps * ((problem->probe_count > 0) + (problem->source_count > 0)) +
            turns * (JUMP * contrast * like->op->jumps +
                     OUTFLOW * mw_problem_has_face(problem, MW_OUTFLOW)),
        false};
}

static slippage slip_of(const mw_content *content, const mw_plan *like, const mw_sketch *sketch,
                        const mw_wave *wave)
{
    const mw_operator *op = like->op;
    const double share = wave->speed < 1.01 * op->least_speed ? 1 : content->slow_share;
    slippage slow = slip_in(content, like, sketch, wave, op->least_speed);
    if (op->greatest_speed > op->least_speed && !slow.lost) {
        const double complex fast = slip_in(content, like, sketch, wave, op->greatest_speed).slip;
        slow.slip = creal(fast) > creal(slow.slip) ? (fast + slow.slip) / 2
                                                   : share * slow.slip + (1 - share) * fast;
    }
    return slow;
}

/* A wave that has slipped by a quarter turn is as wrong as any. Launching it errs like a third of a
 * period's travel. */
mw_prediction mw_predict(const mw_content *content, const mw_plan *like, const mw_sketch *sketch)
{
    double field = 0, frequency = 0;
    for (const mw_wave *wave = content->waves; wave < content->waves + content->count; wave++) {
        const double rate = wave->speed * sqrt(mw_dot(wave->wavevector, wave->wavevector));
        const slippage found = rate > 0 ? slip_of(content, like, sketch, wave) : (slippage){0};
        if (found.lost || rate == 0) {
            field += found.lost * 2 * wave->weight;
            continue;
        }
        const double time = wave->duration + fmin(2 / rate, like->grid->problem->end),
                     kept = exp(fmin(0, cimag(found.slip) * time));
        field +=
            wave->weight * (pow(1 - kept, 2) +
                            4 * kept * pow(sin(fmin(creal(found.slip) * time, MW_PI / 2) / 2), 2) +
                            pow(fmin(found.once, 1), 2));
        frequency += wave->weight * fmin(1, creal(found.slip) / rate);
    }
    return (mw_prediction){sqrt(field), frequency};
}

double mw_frequency_error(const mw_content *content, const mw_plan *like, const mw_sketch *sketch,
                          double rate)
{
    enum { DIRECTIONS = 5 };
    const int dimension = like->grid->dimension;
    double worst = 0;
    for (int k = 0; k <= DIRECTIONS; k++) {
        mw_wave wave = {{1}, like->op->greatest_speed};
        if (k < DIRECTIONS)
            mw_direction(dimension, k, DIRECTIONS, wave.wavevector);
        for (int a = 0; a < dimension; a++)
            wave.wavevector[a] *= rate / wave.speed;
        const slippage found = slip_of(content, like, sketch, &wave);
        worst = fmax(worst, found.lost ? 1 : creal(found.slip) / rate);
    }
    return worst;
}
