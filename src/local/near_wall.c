#include "local/near_wall.h"

typedef struct {
    const mw_operator *op;
    int reach;
    uint8_t *near_wall;
} marker;

static void mark_near(const marker *work, const int index[MW_AXES], int axis)
{
    const mw_grid *grid = work->op->grid;
    int at[MW_AXES] = {index[0], index[1], index[2]};
    for (int k = -work->reach; k <= work->reach; k++)
        if ((at[axis] = mw_axis_wrap(&grid->axis[axis], index[axis] + k)) >= 0 &&
            mw_grid_owns(grid, at[grid->slab_axis]))
            work->near_wall[mw_grid_node(grid, at)] |= (uint8_t)(1 << axis);
}

static void mark_ends(const marker *work, int axis, const mw_ends *ends)
{
    for (const mw_end *end = ends->items; end < ends->items + ends->count; end++)
        if (end->shape != MW_NO_SHAPE ||
            end->condition != mw_face_condition(work->op->grid, axis, end->side, MW_NO_SHAPE))
            mark_near(work, end->index, axis);
}

static void mark_uneven(const marker *work, int axis)
{
    const mw_operator *op = work->op;
    for (size_t node = 0; node < op->grid->held; node++) {
        int index[MW_AXES];
        size_t before;
        if (op->conductance[axis][node] == 0)
            continue;
        mw_grid_index(op->grid, node, index);
        if (mw_grid_aperture(op->grid, index, axis, &before) == 0 ||
            (op->conductance[axis][node] == op->weight[node] &&
             op->weight[node] == op->weight[before]))
            continue;
        mark_near(work, index, axis);
        mw_grid_index(op->grid, before, index);
        mark_near(work, index, axis);
    }
}

uint8_t *mw_near_walls(mw_scope *scope, const mw_operator *op, int reach)
{
    const mw_grid *grid = op->grid;
    const marker work = {op, reach, MW_NEW(scope, uint8_t, grid->nodes)};
    for (int a = 0; a < grid->dimension; a++) {
        mark_ends(&work, a, &grid->ends[a]);
        if (op->weight)
            mark_uneven(&work, a);
        for (size_t k = 0; k < grid->cut_count; k++) {
            int index[MW_AXES];
            mw_grid_index(grid, grid->cuts[k].node, index);
            mark_near(&work, index, a);
        }
    }
    mark_ends(&work, grid->slab_axis, &grid->halo_ends);
    for (size_t node = 0; node < grid->held && op->conduction; node++) {
        int index[MW_AXES];
        for (int a = 0;
             a < grid->dimension && grid->flags[node] & MW_UNKNOWN && mw_conducts(op, node); a++) {
            mw_grid_index(grid, node, index);
            mark_near(&work, index, a);
        }
    }
    return work.near_wall;
}
