/* Each component is a flux of the operator. Fluxes are continuous where the medium jumps, so they
 * are summed along a line, and a polynomial through those sums is differentiated. */
#include "operator/curl.h"

#include <math.h>

#include "grid/stencil.h"

enum { REACH = 4, SPAN = 2 * REACH + 1 };
/* A wall nearer than this part of a cell would only magnify the node's error. */
static const double NEAREST_WALL = 0.1;

const char *mw_curl_name(const mw_problem *problem, int component)
{
    static const char *const NAMES[2][2] = {{"Hx", "Hy"}, {"Ex", "Ey"}};
    return NAMES[mw_problem_is_magnetic(problem)][component];
}

/* Appends the places and the sums on one side of a node, and returns the new count. */
static int walk(const mw_operator *op, const double *field, const int index[MW_AXES], int axis,
                int side, double (*points)[SPAN], int count)
{
    const mw_grid *grid = op->grid;
    int at[MW_AXES] = {index[0], index[1], index[2]};
    double place = 0, sum = 0;
    for (int n = 0; n < REACH; n++) {
        const size_t node = mw_grid_node(grid, at);
        const double gap = grid->axis[axis].gap[at[axis] + side];
        size_t other;
        const bool linked = mw_link_beside(op, at, axis, side, &other) > 0;
        const mw_end *end = linked ? NULL : mw_grid_held_end(grid, axis, node, side);
        at[axis] = mw_axis_wrap(&grid->axis[axis], at[axis] + 2 * side - 1);
        if (linked ? mw_grid_in_layer(grid, at) : !end || end->distance < NEAREST_WALL * gap)
            break;
        sum += end ? -field[node] * mw_ground_per_area(op, axis, end) * end->distance
                   : (field[other] - field[node]) *
                         (op->weight ? op->conductance[axis][side ? other : node] : 1);
        points[0][count] = place += (2 * side - 1) * (end ? end->distance : gap);
        points[1][count++] = sum;
        if (end)
            break;
    }
    return count;
}

static double flux_near(const mw_operator *op, const double *field, const int index[MW_AXES],
                        int axis, double offset)
{
    double points[2][SPAN] = {0}, values[SPAN], slopes[SPAN], flux = 0;
    const int count =
        walk(op, field, index, axis, 1, points, walk(op, field, index, axis, 0, points, 1));
    mw_lagrange(points[0], count, offset, values, slopes);
    for (int k = 1; k < count; k++)
        flux += slopes[k] * points[1][k];
    return flux;
}

/* A node on a Dirichlet face, or on the axis, takes the polynomial of the one beside it. */
static double flux_at(const mw_operator *op, const double *field, const mw_cursor *at, int axis)
{
    const mw_grid *grid = op->grid;
    if (grid->flags[at->node] & MW_UNKNOWN)
        return flux_near(op, field, at->index, axis, 0);
    for (int side = 0; side < 2; side++) {
        int next[MW_AXES] = {at->index[0], at->index[1], at->index[2]};
        if (mw_grid_beside(grid, next, axis, side) &&
            grid->flags[mw_grid_node(grid, next)] & MW_UNKNOWN)
            return flux_near(op, field, next, axis,
                             (1 - 2 * side) * grid->axis[axis].gap[at->index[axis] + side]);
    }
    return 0;
}

void mw_curl(const mw_operator *op, double *integral, int component, double *values)
{
    const mw_grid *grid = op->grid;
    const mw_problem *problem = grid->problem;
    const int axis = !component;
    const double scale = (mw_problem_is_magnetic(problem) == axis ? 1 : -1) /
                         (problem->vacuum * problem->metres * mw_problem_density(problem));
    mw_team_agree(grid->team, grid->scope);
    mw_grid_exchange(grid, integral, REACH + 1);
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at))
        values[at.node] =
            axis < grid->dimension && grid->flags[at.node] & MW_INSIDE &&
                    !mw_grid_in_layer(grid, at.index)
                ? scale * mw_grid_lever(grid, at.index[1]) * flux_at(op, integral, &at, axis)
                : 0;
}
