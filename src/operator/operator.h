/* The one operator. Every problem is M u″ + C u′ + K u = f on the grid's unknowns, where
 *
 *     uᵀM u = Σ mass u²,   uᵀK u = Σ link (u − u of the node before)² + Σ ground u²,
 *     uᵀC u = Σ damping u²,   f = bulk × source + Σ feed × wall data.
 *
 * Every solver, and the energy, reads these weights here. Only what departs from a plain cell is
 * stored. A weight "per area" is over the cell's section, which all the nodes of a line share; only
 * an operator with no weights can be taken line by line in that way. */
#ifndef MW_OPERATOR_OPERATOR_H
#define MW_OPERATOR_OPERATOR_H

#include "grid/grid.h"

typedef struct {
    const mw_grid *grid;
    double *slowness; /* 1/c² at each node, positive throughout; NULL if the speed is constant */
    double least_speed, greatest_speed;
    double coarse_speed; /* the greatest on the unrefined grid's nodes, which sets the step */
    bool jumps;
    /* 1/ρ, over that of a uniform medium, and times the radius or its inverse: at each node, and on
     * each axis for the link to it. All are NULL if that is 1 throughout. */
    double *weight, *conductance[MW_AXES];
    double *loss; /* or NULL */
    double
        *conduction; /* for an H, the σ/2ε that would be the loss of an E; it acts on the links */
    double unit;     /* turns sums over the operator into energies and fluxes */
} mw_operator;

/* Collective. Borrows the grid. */
const mw_operator *mw_operator_new(const mw_grid *grid);

static inline double mw_slowness(const mw_operator *op, size_t node)
{
    return op->slowness ? op->slowness[node] : 1 / (op->greatest_speed * op->greatest_speed);
}

static inline double mw_weight(const mw_operator *op, size_t node)
{
    return op->weight ? op->weight[node] : 1;
}

static inline bool mw_conducts(const mw_operator *op, size_t node)
{
    return op->conduction && op->conduction[node] > 0;
}

static inline bool mw_is_lossy(const mw_operator *op, size_t node)
{
    return (op->loss && op->loss[node] > 0) || mw_conducts(op, node);
}

/* What a source, or the slowness, is multiplied by. */
static inline double mw_bulk(const mw_operator *op, size_t node, const int index[MW_AXES])
{
    return mw_grid_volume(op->grid, node, index) * mw_weight(op, node);
}

/* The radius's part in a weight, at a y. */
static inline double mw_radial(const mw_problem *problem, double y)
{
    return !problem->axisymmetric ? 1 : !mw_problem_is_azimuthal(problem) ? y : y > 0 ? 1 / y : 0;
}

/* The mean y of a cell (`part` 2), or of its side before (0) or after (1) it along x. */
double mw_middle(const mw_grid *grid, size_t node, int j, int part);

static inline double mw_mass(const mw_operator *op, size_t node, const int index[MW_AXES])
{
    return mw_bulk(op, node, index) * mw_slowness(op, node);
}

/* The volume per area of a node at `position` on its line. Only in 1D may it be cut. */
static inline double mw_length(const mw_operator *op, int axis, size_t node, int position)
{
    const mw_grid *grid = op->grid;
    return grid->flags[node] & MW_CUT_CELL ? mw_grid_cut_at(grid, node)->volume
                                           : grid->axis[axis].width[position];
}

/* Of an open link to the node at `position` from the one before. */
static inline double mw_link_per_area(const mw_operator *op, int axis, int position)
{
    return 1 / op->grid->axis[axis].gap[position];
}

/* Between a held node and the one `before` it, which is set unless the link is 0. */
static inline double mw_link(const mw_operator *op, const int index[MW_AXES], int axis,
                             size_t *before)
{
    const double area = mw_grid_aperture(op->grid, index, axis, before);
    return area > 0 ? area / op->grid->axis[axis].gap[index[axis]] *
                          (op->weight ? op->conductance[axis][mw_grid_node(op->grid, index)] : 1)
                    : 0;
}

/* The same, to the `other` node on a side. */
static inline double mw_link_beside(const mw_operator *op, const int index[MW_AXES], int axis,
                                    int side, size_t *other)
{
    int next[MW_AXES] = {index[0], index[1], index[2]};
    size_t own;
    if (!side)
        return mw_link(op, index, axis, other);
    if (!mw_grid_beside(op->grid, next, axis, side))
        return 0;
    *other = mw_grid_node(op->grid, next);
    return mw_link(op, next, axis, &own);
}

/* What an end adds to its node, for each unit of its own area. */
double mw_ground_per_area(const mw_operator *op, int axis, const mw_end *end);
double mw_damping_per_area(const mw_operator *op, const mw_end *end);
double mw_feed_per_area(const mw_operator *op, int axis, const mw_end *end);

/* The sums over a node's ends on one axis. Halo nodes have them only on the slab axis. */
typedef struct {
    double ground, damping;
} mw_end_weights;
mw_end_weights mw_ends_along(const mw_operator *op, int axis, size_t node);

/* ½∫(u_t²/c² + |∇u|²) between two steps by finite differences, with the walls' data at `time`. This
 * rank's part; collective. */
double mw_energy_by_differences(const mw_operator *op, double *now, double *before, double time,
                                double dt);

#endif
