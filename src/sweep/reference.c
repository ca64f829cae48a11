#include "sweep/reference.h"

#include "sweep/chain.h"

typedef struct {
    const mw_lines *lines;
    double *mass[MW_AXES], *factors[MW_AXES]; /* line after line */
    double *work;
} reference;

static void solve(void *data, const mw_sweep *sweep, const double *in, double *out)
{
    const reference *self = data;
    const mw_grid *grid = self->lines->grid;
    const int axis = sweep->axis;
    const size_t count = (size_t)grid->count[axis], stride = grid->stride[axis];
    const mw_ends *ends = &grid->ends[axis];
    for (size_t line = 0; line < mw_grid_lines(grid, axis); line++) {
        int index[MW_AXES];
        if (!mw_grid_line(grid, axis, line, index))
            continue;
        const size_t first = mw_grid_node(grid, index);
        for (size_t j = 0; j < count; j++)
            self->work[j] = self->mass[axis][line * count + j] * in[first + j * stride];
        for (size_t e = ends->first[line]; e < ends->first[line + 1] && sweep->values[axis]; e++)
            self->work[ends->items[e].index[axis]] +=
                sweep->values[axis][e] * mw_end_feed(self->lines, axis, &ends->items[e]);
        mw_loop_solve((int)count, self->factors[axis] + line * count * MW_LOOP_FACTORS, self->work);
        for (size_t j = 0; j < count; j++)
            out[first + j * stride] = self->work[j];
    }
}

mw_field_solver mw_reference_new(mw_scope *scope, const mw_lines *lines)
{
    const mw_grid *grid = lines->grid;
    const size_t longest = mw_grid_longest(grid);
    reference *self = MW_NEW(scope, reference, 1);
    self->lines = lines;
    self->work = MW_NEW(scope, double, 2 * longest);
    double *ground = self->work, *edge = ground + longest;
    for (int a = 0; a < grid->dimension; a++) {
        const size_t count = (size_t)grid->count[a];
        self->mass[a] = MW_NEW(scope, double, grid->nodes);
        self->factors[a] = MW_NEW(scope, double, grid->nodes *MW_LOOP_FACTORS);
        for (size_t line = 0; line < mw_grid_lines(grid, a); line++) {
            mw_line_chain(lines, a, line, (int)count, self->mass[a] + line * count, ground, edge);
            mw_loop_factor((int)count, ground, edge,
                           self->factors[a] + line * count * MW_LOOP_FACTORS);
        }
    }
    return (mw_field_solver){solve, self};
}
