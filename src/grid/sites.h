/* Where a forcing acts. Its course in time can then be followed closely at a few places.
 *
 * Every node of the box is looked at for a volume source, every node of a face for its data, and
 * every crossing of a grid line for a wall's. */
#ifndef MW_GRID_SITES_H
#define MW_GRID_SITES_H

#include "base/team.h"
#include "problem/problem.h"

enum { MW_MOST_SITES = 65 };

typedef struct {
    int count;
    double (*points)[MW_AXES];
} mw_sites;

/* For each forcing (see mw_problem_forcing), the places where it changes most in each part of the
 * time from `from` to `to`, and where it is greatest at the end. The parts are equal if `from` is
 * 0, and otherwise in equal ratio. Collective. */
mw_sites *mw_sites_find(mw_scope *scope, const mw_problem *problem, mw_team *team, double from,
                        double to);

#endif
