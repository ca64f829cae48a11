/* A cubic is fitted by least squares to the nodes that can be reached from the wall within a few
 * cells, and to the Dirichlet walls among them. So the wall may lie anywhere between nodes. */
#include "eigen/surface.h"

#include <math.h>

#include "base/dense.h"

enum { REACH = 3, SIDE = 2 * REACH + 1, TERMS = 10, MOST_ROWS = 2 * SIDE * SIDE + TERMS };
/* The first keeps the fit defined where nodes are few. Across a greater jump the field has a kink.
 */
static const double RIDGE = 1e-5, GREATEST_JUMP = 1.3;

typedef struct {
    const mw_operator *op;
    const mw_eigenvector *mode;
    const mw_end *end;
    double point[MW_AXES], unit[2];
    bool seen[SIDE][SIDE];
    size_t count;
    struct {
        double x, y, weight;
        double complex value;
    } samples[MOST_ROWS - TERMS];
} fit;

static void add_sample(fit *self, const double at[2], double share, double complex value)
{
    const double x = (at[0] - self->point[0]) / self->unit[0],
                 y = (at[1] - self->point[1]) / self->unit[1];
    if (self->count == MW_LENGTH(self->samples))
        return;
    self->samples[self->count].x = x;
    self->samples[self->count].y = y;
    self->samples[self->count].weight = share * exp(-(x * x + y * y) / 5);
    self->samples[self->count++].value = value;
}

static double density_at(const mw_operator *op, size_t node, int j)
{
    return mw_radial(op->grid->problem, mw_middle(op->grid, node, j, 2)) / mw_weight(op, node);
}

/* `step` counts from the end's node, and may run past the seam of a periodic axis. */
static void gather(fit *self, const int step[2])
{
    const mw_grid *grid = self->op->grid;
    int index[MW_AXES] = {0};
    double at[2], whole = 1;
    double complex factor = 1;
    if (step[0] * step[0] + step[1] * step[1] > REACH * REACH + 4 ||
        step[0] * step[0] > REACH * REACH || step[1] * step[1] > REACH * REACH ||
        self->seen[REACH + step[0]][REACH + step[1]])
        return;
    self->seen[REACH + step[0]][REACH + step[1]] = true;
    for (int a = 0; a < 2; a++) {
        const int position = self->end->index[a] + step[a];
        index[a] = mw_axis_wrap(&grid->axis[a], position);
        at[a] = mw_axis_position(&grid->axis[a], position);
        factor *= mw_bloch_factor(grid, a, position);
        whole *= grid->axis[a].width[index[a]];
    }
    const size_t node = mw_grid_node(grid, index);
    if (fabs(log(density_at(self->op, node, index[1]) /
                 density_at(self->op, self->end->node, self->end->index[1]))) > log(GREATEST_JUMP))
        return;
    add_sample(self, at, mw_grid_volume(grid, node, index) / whole,
               factor * mw_eigenvector_at(self->mode, node));
    for (int k = 0; k < 2 * grid->dimension; k++) {
        const int axis = k / 2, way = k % 2 ? 1 : -1;
        const mw_end *held = mw_grid_held_end(grid, axis, node, k % 2);
        if (held)
            add_sample(self,
                       (double[]){at[0] + !axis * way * held->distance,
                                  at[1] + axis * way * held->distance},
                       1, 0);
        else if (mw_link_beside(self->op, index, axis, k % 2, &(size_t){0}) > 0)
            gather(self, (int[]){step[0] + !axis * way, step[1] + axis * way});
    }
}

/* Gives the coefficients of 1, x, y, x², and so on. */
static void solve(const fit *self, int part, double coefficients[TERMS])
{
    const size_t rows = self->count + TERMS;
    double columns[(TERMS + 1) * MOST_ROWS] = {0};
    for (size_t k = 0; k < self->count; k++) {
        const double x = self->samples[k].x, y = self->samples[k].y;
        const double row[TERMS + 1] = {1,
                                       x,
                                       y,
                                       x * x,
                                       x * y,
                                       y * y,
                                       x * x * x,
                                       x * x * y,
                                       x * y * y,
                                       y * y * y,
                                       part ? cimag(self->samples[k].value)
                                            : creal(self->samples[k].value)};
        for (size_t n = 0; n <= TERMS; n++)
            columns[n * rows + k] = self->samples[k].weight * row[n];
    }
    for (size_t n = 1; n < TERMS; n++)
        columns[n * rows + self->count + n] = RIDGE * (n < 3 ? 1 : n < 6 ? 10 : 100);
    mw_least_squares(columns, rows, TERMS, coefficients);
}

mw_surface_field mw_surface_at(const mw_operator *op, const mw_eigenvector *mode, int axis,
                               const mw_end *end)
{
    const mw_grid *grid = op->grid;
    fit self = {op, mode, end, {end->point[0], end->point[1]}};
    double normal[MW_AXES] = {axis == 0, axis == 1}, parts[2][TERMS] = {0};
    if (end->shape != MW_NO_SHAPE && grid->dimension > 1)
        mw_shape_project(&grid->problem->region.shapes[end->shape], end->piece,
                         grid->axis[axis].least_gap, self.point, normal);
    for (int a = 0; a < 2; a++) {
        const mw_axis *along = &grid->axis[a];
        const double period = along->periodic ? along->at[along->count] - along->at[0] : 0;
        self.unit[a] = a < grid->dimension
                           ? fmax(along->gap[end->index[a]], along->gap[end->index[a] + 1])
                           : 1;
        self.point[a] -= self.point[a] - along->at[end->index[a]] > period / 2 ? period : 0;
    }
    gather(&self, (int[2]){0});
    for (int part = 0; part < 2 && mode->parts[part]; part++)
        solve(&self, part, parts[part]);
    return (mw_surface_field){CMPLX(parts[0][0], parts[1][0]),
                              CMPLX(parts[0][1], parts[1][1]) * normal[1] / self.unit[0] -
                                  CMPLX(parts[0][2], parts[1][2]) * normal[0] / self.unit[1]};
}
