/* What is read off the field as a simulation runs. */
#ifndef MW_SOLVER_MEASURE_H
#define MW_SOLVER_MEASURE_H

#include "solver/simulation.h"

/* This rank's part of each probe's value; the parts add up. */
void mw_measure_probes(const mw_simulation *simulation, double *values);

/* The L² and greatest error against the exact solution, over the user's box. Collective. */
void mw_measure_error(const mw_simulation *simulation, double error[2]);

/* The field, and its gradient if asked for, at points of `dimension` coordinates. One rank only. */
void mw_measure_points(const mw_simulation *simulation, size_t count, const double *positions,
                       double *values, double *gradients);

/* Running sums of u e^(iωt) for the output's frequencies: a real and an imaginary field each. With
 * output.components, two more parts follow: ∫u dt, and u two steps ago. */
typedef struct {
    double **parts;
    size_t count;                 /* of parts */
    long first;                   /* the step at which the sums begin */
    double *face_sums, *integral; /* the second is one of the parts, or NULL */
} mw_transform;

mw_transform mw_transform_new(const mw_simulation *simulation);
/* Adds the step just taken, by the trapezoid rule. */
void mw_transform_add(const mw_transform *transform, const mw_simulation *simulation);
/* What turns the sums into the amplitude A of a steady wave Re(A e^(−iωt)). */
double mw_transform_scale(const mw_transform *transform, const mw_simulation *simulation);

#endif
