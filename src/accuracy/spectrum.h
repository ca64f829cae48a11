/* Power spectra of given fields, along lines and in time. They are taken from the formulas and not
 * from the grid, so they also see what the grid would miss. */
#ifndef MW_ACCURACY_SPECTRUM_H
#define MW_ACCURACY_SPECTRUM_H

#include "grid/grid.h"

enum { MW_BINS = 256 };

/* Bins are a twelfth of an octave wide. The first holds all that is slower than `base`, and the
 * last what was too fine to resolve. */
typedef struct {
    double base;
    double power[MW_BINS], moment[MW_BINS]; /* the moment is the power times the rate squared */
} mw_spectrum;

/* The root mean square rate of a bin that has power. */
double mw_spectrum_rate(const mw_spectrum *spectrum, int bin);
double mw_spectrum_total(const mw_spectrum *spectrum);
/* Merges neighbouring bins, `width` at a time. */
void mw_spectrum_coarsen(mw_spectrum *spectrum, int width);

/* The mean over the lines along an axis through some points, each scaled to a total of 1. Returns
 * the mean square on them. It takes about `budget` samples at most. Collective. */
double mw_spectrum_along(const mw_grid *grid, const mw_field *field, double time, int axis,
                         int count, double (*points)[MW_AXES], double budget,
                         mw_spectrum *spectrum);

typedef struct {
    mw_spectrum spectrum; /* its total is the integral of the square */
    double start;         /* when its power sets in */
    double spread;        /* the standard deviation of its power in time */
    double jump;          /* its largest, over its peak */
} mw_history;

/* Of a field at a point, which is zero before t = 0, up to the `end`. */
void mw_history_at(mw_scope *scope, const mw_field *field, const double point[MW_AXES], double end,
                   double period, double budget, mw_history *history);

#endif
