/* How the centered and diffusive schemes carry a plane wave. */
#include <math.h>

#include "centered/plan.h"

enum { BETA, DISSIPATION, LIFTED_RATIO, SPLITTING };

void mw_centered_sketch(const mw_plan *like, mw_sketch *sketch)
{
    const mw_centered_plan *plan = (const mw_centered_plan *)like;
    const int dimension = like->grid->dimension;
    const bool fourth = sketch->scheme.order == 4, unsplit = like->scheme.splitting == MW_UNSPLIT;
    const bool same = sketch->scheme.order == like->scheme.order;
    const bool lifted = fourth && (same ? plan->lifted_ratio > 0
                                        : !like->grid->has_neumann_walls && !plan->has_outflow);
    double *weights = sketch->weights, quartic = -1.0 / 12;
    weights[LIFTED_RATIO] =
        lifted ? fmax(4, 4 * sketch->gap[0] / (like->op->greatest_speed * sketch->dt)) : 0;
    for (int a = 0; a < dimension; a++)
        quartic +=
            pow(fmin(sketch->gap[a] / (like->op->least_speed * sketch->dt), weights[LIFTED_RATIO]),
                2) /
            12;
    weights[BETA] = fourth && sketch->dt != like->dt
                        ? fmin(mw_fourth_order_beta(quartic), sketch->scheme.beta)
                        : like->scheme.beta;
    weights[DISSIPATION] = fourth ? 0 : like->scheme.dissipation;
    weights[SPLITTING] = fourth && !unsplit ? MW_CORRECTED : like->scheme.splitting;
    const double sweeps = (fourth                           ? 5
                           : weights[SPLITTING] == MW_PLAIN ? 1
                                                            : 2) *
                          (like->op->slowness || plan->has_layers || plan->has_ghosts ? 3 : 1);
    sketch->explicit_cfl = INFINITY;
    sketch->step_ns = unsplit ? (fourth ? 2 : 1) * (dimension == 3 ? 500 : 30 * dimension)
                              : sweeps * (dimension == 2 ? 1.7 : 5);
    sketch->setup_ns = unsplit ? (dimension == 3 ? 3e4 : 2500) : 100;
    sketch->bytes = like->bytes / like->grid->inside_count;
}

/* The root of (2 + x)g³ − 5g² + 4g − 1 that continues e^(−iωΔt), by Newton's method. */
static double complex diffusive_growth(double x)
{
    double complex g = cexp(-I * atan(sqrt(x))) / sqrt(1 + x * x / (1 + x));
    for (int round = 0; round < 12; round++)
        g -= ((((2 + x) * g - 5) * g + 4) * g - 1) / ((3 * (2 + x) * g - 10) * g + 4);
    return g;
}

double complex mw_centered_frequency(const mw_sketch *sketch, double speed,
                                     const double wavevector[MW_AXES])
{
    const double *weights = sketch->weights, beta2 = weights[BETA] * weights[BETA],
                 reach = speed * sketch->dt;
    double sum = 0, solved = 1, reflected = 1, lift = 0;
    for (int a = 0; a < MW_AXES; a++) {
        const double turn = wavevector[a] * sketch->gap[a];
        const double x = pow(reach * (sketch->scheme.quadrature == MW_PUBLISHED
                                          ? wavevector[a]
                                          : 2 * sin(turn / 2) / sketch->gap[a]),
                             2) /
                         beta2;
        sum += x;
        solved /= 1 + x;
        reflected *= (1 - x) / (1 + x);
        lift +=
            beta2 * pow(fmin(sketch->gap[a] / reach, weights[LIFTED_RATIO]) * x / (1 + x), 2) / 12;
    }
    double part = weights[SPLITTING] == MW_UNSPLIT     ? sum / (1 + sum)
                  : weights[SPLITTING] == MW_CORRECTED ? (1 - reflected) / 2
                                                       : 1 - solved;
    if (sketch->scheme.method == MW_DIFFUSIVE)
        return I * clog(diffusive_growth(2 * part / (1 - part))) / sketch->dt;
    const double kept = sqrt(1 - weights[DISSIPATION] * part * part);
    if (sketch->scheme.order == 4)
        part += (1 - beta2 / 12) * part * part + lift;
    const double half_sine = sqrt(fmin(1, fmax(0, (beta2 * part - 2 * (1 - kept)) / (4 * kept))));
    return (2 * asin(half_sine) + I * log(kept)) / sketch->dt;
}
