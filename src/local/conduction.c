#include "local/conduction.h"

#include <math.h>

#include "base/text.h"
#include "local/matched.h"

static bool is_touched(const mw_operator *op, const int index[MW_AXES], int axis)
{
    const size_t node = mw_grid_node(op->grid, index);
    size_t others[2] = {node, node};
    if (!(op->grid->flags[node] & MW_UNKNOWN))
        return false;
    for (int side = 0; side < 2; side++)
        others[side] =
            mw_link_beside(op, index, axis, side, &others[side]) > 0 ? others[side] : node;
    return mw_conducts(op, node) || mw_conducts(op, others[0]) || mw_conducts(op, others[1]);
}

void mw_conduction_check(const mw_operator *op)
{
    const mw_grid *grid = op->grid;
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at)) {
        for (int a = 0; a < grid->dimension; a++) {
            double point[MW_AXES];
            if (!mw_is_stretched(&grid->axis[a], at.index[a]) || !is_touched(op, at.index, a))
                continue;
            mw_grid_point(grid, at.index, point);
            mw_refuse(grid->scope, grid->problem->medium.loss.where,
                      "with Hz or Hphi a conductor cannot reach an absorbing face, as one does "
                      "near %s; end it two cells before, or use a wall there",
                      mw_point_label(point, grid->dimension).text);
        }
    }
}

bool mw_conduction_is_near(const mw_operator *op, const int start[MW_AXES], int axis)
{
    for (int lane = 0; lane < MW_LANES && op->conduction; lane++)
        if (start[0] + lane < op->grid->count[0] &&
            is_touched(op, (int[]){start[0] + lane, start[1], start[2]}, axis))
            return true;
    return false;
}

/* The E on a link lies across it, so the link has the mean σ over the mean ε. */
static double rate_between(const mw_operator *op, size_t node, size_t other)
{
    return 2 *
           (op->conduction[node] * mw_weight(op, other) +
            op->conduction[other] * mw_weight(op, node)) /
           (mw_weight(op, node) + mw_weight(op, other));
}

void mw_conduction_filter(const mw_operator *op, const mw_line_window *window, double dt, int lane,
                          mw_filter *filter)
{
    const size_t node = window->node[MW_REACH];
    double rates[2] = {0, 0};
    for (int side = 0; side < 2 && op->conduction; side++)
        rates[side] = dt * rate_between(op, node,
                                        window->link[MW_REACH + side] > 0
                                            ? window->node[MW_REACH + 2 * side - 1]
                                            : node);
    for (int side = 0; side < 2 && rates[0] + rates[1] > 0; side++) {
        filter->keep[side][lane] = 1 / (1 + rates[side] / 2);
        filter->gain[side][lane] = rates[side];
    }
}

/* A memory is the part of a flux that conduction carries, halfway between the two steps. */
static double node_energy(const mw_stepper *self, const int index[MW_AXES], int axis, int lane,
                          size_t stretch)
{
    const mw_operator *op = self->plan->inertia.op;
    const mw_stencils *stage = &self->stages[MW_FIRST];
    const double *now = self->state->now, *before = self->state->before;
    const size_t node = mw_grid_node(op->grid, index);
    double energy = 0;
    for (int side = 0; side < 2; side++) {
        size_t other = node;
        const double link = mw_link_beside(op, index, axis, side, &other);
        if (link == 0 || stage->filters[stage->stretches[stretch].filter].gain[side][lane] == 0)
            continue;
        const double later = now[node] - now[other], earlier = before[node] - before[other];
        const double kept = (later + earlier) / 2 + self->memory[stretch][side][lane] *
                                                        mw_bulk(op, node, index) /
                                                        (link * pow(self->plan->common.dt, 2));
        energy += link * (kept * kept - later * earlier) / 4;
    }
    return energy;
}

double mw_conduction_energy(const mw_stepper *self)
{
    const mw_operator *op = self->plan->inertia.op;
    const mw_grid *grid = op->grid;
    const mw_stencils *stage = &self->stages[MW_FIRST];
    double energy = 0;
    mw_team_agree(grid->team, self->scope);
    mw_grid_exchange(grid, self->state->now, 1);
    mw_grid_exchange(grid, self->state->before, 1);
    for (int row = 0, stretch = 0; row < grid->count[1]; row++) {
        for (const mw_odd_quad *quad = stage->odd + stage->rows[row].odd;
             quad < stage->odd + stage->rows[row + 1].odd; quad++) {
            for (int a = 0; a < grid->dimension; stretch += (int)(quad->stretched >> a++ & 1)) {
                for (int lane = 0; lane < MW_LANES && quad->stretched >> a & 1; lane++) {
                    const int index[MW_AXES] = {quad->from + lane, grid->low[1] + row};
                    if (index[0] < grid->count[0] && is_touched(op, index, a))
                        energy += node_energy(self, index, a, lane, (size_t)stretch);
                }
            }
        }
    }
    return energy;
}
