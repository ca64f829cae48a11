/* The nodes of one axis: uniform or graded in the box, and continued in absorbing layers. */
#ifndef MW_GRID_AXIS_H
#define MW_GRID_AXIS_H

#include "grid/layer.h"

typedef struct {
    int count;                /* nodes, with layers; a periodic axis omits its repeated last node */
    int box_first, box_count; /* the nodes in the user's box, the repeated one included */
    bool periodic, graded;
    double *at;    /* count + 1 positions; the last is the far face of a periodic axis */
    double *gap;   /* gap[j] is from node j - 1 to node j; at an open end, 0 */
    double *width; /* of the cell around each node */
    double *depth; /* how far into an absorbing layer, from 0 to 1 */
    double least_gap, greatest_gap; /* inside the box */
} mw_axis;

/* An axis beyond the problem's dimension has one node of unit width. */
mw_axis mw_axis_new(mw_scope *scope, const mw_problem *problem, mw_layering layering, int index);

/* About how many nodes that axis will have, without allocating them. */
double mw_axis_estimate(const mw_problem *problem, mw_layering layering, int axis);

/* The last node at or before `position`, or the first node. */
int mw_axis_locate(const mw_axis *axis, double position);

/* The position of node j, continued past the ends of a periodic axis. */
double mw_axis_position(const mw_axis *axis, int j);
/* Brings an index onto a periodic axis; gives -1 beyond the ends of any other. */
static inline int mw_axis_wrap(const mw_axis *axis, int index)
{
    if (index >= 0 && index < axis->count)
        return index;
    return axis->periodic ? (index % axis->count + axis->count) % axis->count : -1;
}

#endif
