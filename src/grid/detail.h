/* Finds the cells in which a field has detail that its values at the nodes do not show: a jump, a
 * film, a narrow peak.
 *
 * Suspects are the cells where those values are not smooth, or where the field at a few scattered
 * points is out of line with them. Each is then looked at closely. From a cell with detail the
 * search spreads to its neighbours, so a sheet that is hit anywhere is found whole. */
#ifndef MW_GRID_DETAIL_H
#define MW_GRID_DETAIL_H

#include "base/quadrature.h"
#include "grid/grid.h"

typedef struct {
    const mw_field *field;
    double time;
    bool speed;    /* what counts is 1/c², and absorbing layers continue the faces' values */
    bool thorough; /* also look between the nodes */
} mw_subject_field;

typedef struct {
    const mw_grid *grid;
    mw_subject_field subject;
    const double *nodal;
    int (*cells)[MW_AXES]; /* in memory order within a plane, those of the two nearest halo planes
                              too */
    size_t count;
    bool anywhere; /* on any rank */
    int pieces, lines;
} mw_detail;

/* `nodal` holds the subject at the nodes, and gets its halo filled. Collective. */
mw_detail mw_detail_find(mw_scope *scope, const mw_grid *grid, mw_subject_field subject,
                         double *nodal);
/* See mw_box_integrate(). Beyond a wall, and where the subject makes no sense, the node's value
 * counts. */
void mw_detail_integrate(const mw_detail *detail, const int index[MW_AXES], int count,
                         mw_box_moments moments);
/* The subject at a point, or NaN. */
double mw_subject_at(const mw_grid *grid, const mw_subject_field *subject,
                     const double point[MW_AXES]);

#endif
