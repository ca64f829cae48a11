#include "operator/lean.h"

#include <math.h>

/* The quadratures of a cell and of its links differ a little, so a node keeps at least this share.
 */
static const double LEAST_KEPT = 1e-5;

mw_leans mw_leans_new(mw_scope *scope, const mw_grid *grid)
{
    mw_leans made = {0};
    for (int k = 0; k < MW_HEAVINESS; k++) {
        made.means[k] = mw_grid_field(scope, grid);
        for (int a = 0; a < grid->dimension; a++)
            made.of[a][k] = mw_grid_field(scope, grid);
    }
    return made;
}

/* What the link on a side gives a node, over the node's width. */
static double gift(const mw_leans *leans, const mw_grid *grid, const int index[MW_AXES], int axis,
                   int side, int mean)
{
    const mw_axis *along = &grid->axis[axis];
    int later[MW_AXES] = {index[0], index[1], index[2]};
    if (side && !mw_grid_beside(grid, later, axis, side))
        return 0;
    return (side ? -1 : 1) * leans->of[axis][mean][mw_grid_node(grid, later)] *
           along->gap[later[axis]] / along->width[index[axis]];
}

/* A sliver must not be given twice, so a node gives along one axis only. It is -1 if there is none.
 */
static int main_axis(const mw_leans *leans, const mw_grid *grid, const int index[MW_AXES])
{
    double most = 0;
    int best = -1;
    for (int a = 0; a < grid->dimension; a++) {
        const double size = fabs(gift(leans, grid, index, a, 0, MW_COMPLIANCE)) +
                            fabs(gift(leans, grid, index, a, 1, MW_COMPLIANCE));
        best = size > most ? a : best;
        most = fmax(most, size);
    }
    return best;
}

/* Returns the factor by which its weight changed. */
static double settle_node(const mw_leans *leans, mw_operator *op, const mw_cursor *at, int own_axis)
{
    const mw_grid *grid = op->grid;
    double means[MW_HEAVINESS];
    for (int k = 0; k < MW_HEAVINESS; k++)
        means[k] = leans->means[k][at->node];
    for (int n = 0; n < 2 * grid->dimension; n++) {
        const double given = gift(leans, grid, at->index, n / 2, n % 2, MW_COMPLIANCE);
        int other[MW_AXES] = {at->index[0], at->index[1], at->index[2]};
        if (given == 0 || !mw_grid_beside(grid, other, n / 2, n % 2) ||
            (given < 0 ? own_axis : main_axis(leans, grid, other)) != n / 2)
            continue;
        for (int k = 0; k < MW_HEAVINESS; k++)
            means[k] += gift(leans, grid, at->index, n / 2, n % 2, k);
    }
    for (int k = 0; k < MW_HEAVINESS; k++)
        means[k] = fmax(means[k], LEAST_KEPT * leans->means[k][at->node]);
    const double factor =
        op->weight ? means[MW_LIGHTNESS] / leans->means[MW_LIGHTNESS][at->node] : 1;
    op->slowness[at->node] = means[MW_COMPLIANCE] / (factor * leans->means[MW_LIGHTNESS][at->node]);
    if (op->loss)
        op->loss[at->node] = means[MW_DRAG] / means[MW_COMPLIANCE];
    if (op->weight)
        op->weight[at->node] *= factor;
    return factor;
}

/* A link along the jump follows its two nodes, if they changed the same way. */
void mw_leans_apply(mw_scope *scope, const mw_leans *leans, mw_operator *op)
{
    const mw_grid *grid = op->grid;
    double *factors = mw_grid_field(scope, grid);
    mw_team_agree(grid->team, scope);
    for (int k = 0; k < grid->dimension * MW_HEAVINESS; k++)
        mw_grid_exchange(grid, leans->of[k / MW_HEAVINESS][k % MW_HEAVINESS], 2);
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at)) {
        const int axis = grid->flags[at.node] & MW_UNKNOWN ? main_axis(leans, grid, at.index) : -1;
        if (axis >= 0)
            factors[at.node] = settle_node(leans, op, &at, axis);
    }
    mw_grid_exchange(grid, factors, 1);
    for (mw_cursor at = mw_grid_start(grid); at.valid && op->weight; mw_grid_advance(grid, &at)) {
        for (int a = 0; a < grid->dimension && factors[at.node] > 0; a++) {
            size_t before;
            if (a == main_axis(leans, grid, at.index) ||
                mw_grid_aperture(grid, at.index, a, &before) == 0 || factors[before] == 0)
                continue;
            const double low = fmin(factors[at.node], factors[before]),
                         high = fmax(factors[at.node], factors[before]);
            op->conductance[a][at.node] *= high < 1 ? high : low > 1 ? low : 1;
        }
    }
}
