/* Estimates of the waves that a problem will make, before there is a grid. */
#ifndef MW_PROBLEM_SPECTRUM_H
#define MW_PROBLEM_SPECTRUM_H

#include "problem/problem.h"

/* The period of a forcing's root mean square frequency between two positive times, or 0. */
double mw_forcing_period(const mw_problem *problem, const mw_field *forcing, double from,
                         double to);
/* It does not depend on the end time, so an extended run finds the same. */
double mw_longest_wavelength(const mw_problem *problem);

#endif
