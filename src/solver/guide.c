#include "solver/guide.h"

#include <math.h>
#include <string.h>

#include "base/quadrature.h"
#include "local/window.h"
#include "sparse/cholesky.h"

enum { MOST_ROUNDS = 3000 };

typedef struct {
    const mw_operator *op;
    mw_guide *guide;
    size_t lines;
    double *mass; /* for each line; 0 if it is not in the guide */
} section;

static bool index_of(const section *of, size_t line, int index[MW_AXES])
{
    const bool real = mw_grid_line(of->op->grid, of->guide->axis, line, index);
    index[of->guide->axis] = of->guide->position;
    return real && of->op->grid->flags[mw_grid_node(of->op->grid, index)] & MW_UNKNOWN;
}

static void weigh_lines(const section *of, const mw_port *port)
{
    const mw_operator *op = of->op;
    const mw_grid *grid = op->grid;
    double slowness = 0;
    for (size_t line = 0; line < of->lines; line++) {
        int index[MW_AXES];
        if (!index_of(of, line, index))
            continue;
        const size_t node = mw_grid_node(grid, index);
        bool open = false;
        for (int a = 0; a < grid->dimension; a++)
            open = open || (a != port->axis && (grid->axis[a].depth[index[a]] > 0 ||
                                                mw_ends_along(op, a, node).damping > 0));
        if (open)
            mw_refuse(grid->scope, port->where,
                      "this port has no guide, as its cross-section is open or lossy at the sides; "
                      "close it with Dirichlet or Neumann walls");
        if ((slowness > 0 && fabs(mw_slowness(op, node) / slowness - 1) > 1e-9) ||
            mw_is_lossy(op, node))
            mw_refuse(grid->scope, port->where,
                      "a port's guide needs one speed across it, and no loss; end the materials "
                      "before the face");
        slowness = mw_slowness(op, node);
        of->mass[line] = mw_bulk(op, node, index);
    }
    if (slowness == 0)
        mw_refuse(grid->scope, port->where,
                  "this port has no guide, as the domain does not reach its face; extend the shape "
                  "past the box");
    of->guide->speed = 1 / sqrt(slowness);
}

/* K + shift × M. A line that is not in the guide has a 1. */
static mw_cholesky *factor(mw_scope *scope, const section *of, double shift)
{
    const mw_grid *grid = of->op->grid;
    mw_system system = {of->lines};
    for (size_t line = 0; line < of->lines; line++) {
        int index[MW_AXES] = {0};
        double diagonal = index_of(of, line, index) ? shift * of->mass[line] : 1;
        for (int a = 0; a < grid->dimension && of->mass[line] > 0; a++) {
            size_t before = 0;
            const double link = a == of->guide->axis ? 0 : mw_link(of->op, index, a, &before);
            diagonal += link + (a == of->guide->axis
                                    ? 0
                                    : mw_ends_along(of->op, a, mw_grid_node(grid, index)).ground);
            if (link == 0)
                continue;
            const size_t other = mw_grid_line_of(grid, of->guide->axis, before);
            *MW_APPEND(scope, system.entries, system.entry_count) =
                (mw_triplet){line, other, -link};
            *MW_APPEND(scope, system.entries, system.entry_count) =
                (mw_triplet){other, other, link};
        }
        *MW_APPEND(scope, system.entries, system.entry_count) = (mw_triplet){line, line, diagonal};
    }
    return mw_cholesky_new(scope, system, "use fewer cells");
}

static double product(const section *of, const double *x, const double *y)
{
    double sum = 0;
    for (size_t line = 0; line < of->lines; line++)
        sum += of->mass[line] * x[line] * y[line];
    return sum;
}

/* By inverse iteration, clear of the modes before it. It starts from one sign, so that the lowest
 * has that sign at every port. False if there is no such mode. */
static bool find_shape(const section *of, mw_cholesky *inverse, int mode)
{
    double *shape = of->guide->shapes[mode], *input = mw_cholesky_input(inverse), moved = 1;
    for (size_t line = 0; line < of->lines; line++)
        shape[line] = (of->mass[line] > 0) *
                      (exp(-30 * (double)line / (double)of->lines) + 1e-3 * mw_scatter(line, 0));
    for (int round = 0; round < MOST_ROUNDS && moved > 1e-22; round++) {
        for (size_t line = 0; line < of->lines; line++)
            input[line] = of->mass[line] * shape[line];
        memcpy(input, mw_cholesky_solve(inverse), of->lines * sizeof *input);
        const double whole = product(of, input, input);
        for (int k = 0; k < mode; k++) {
            const double part = product(of, input, of->guide->shapes[k]);
            for (size_t line = 0; line < of->lines; line++)
                input[line] -= part * of->guide->shapes[k][line];
        }
        const double size = sqrt(product(of, input, input));
        if (!(size * size > 1e-24 * whole))
            return false;
        moved = 0;
        for (size_t line = 0; line < of->lines; line++) {
            moved += of->mass[line] * pow(input[line] / size - shape[line], 2);
            shape[line] = input[line] / size;
        }
    }
    return true;
}

/* With the stencil that the run has, which is far nearer the truth than K₂ is. */
static double rayleigh_quotient(const section *of, const mw_series *series, const double *shape)
{
    const mw_grid *grid = of->op->grid;
    double sum = 0, row[MW_SPAN];
    for (size_t line = 0; line < of->lines; line++) {
        int index[MW_AXES];
        for (int a = 0; a < grid->dimension && index_of(of, line, index); a++) {
            mw_line_window window;
            mw_window_at(of->op, index, a, series->count, &window);
            mw_window_row(&window, series, MW_BOTH_SIDES, row);
            for (int k = 0; k < MW_SPAN && a != of->guide->axis; k++)
                sum += row[k] == 0
                           ? 0
                           : of->mass[line] * shape[line] * row[k] *
                                 shape[mw_grid_line_of(grid, of->guide->axis, window.node[k])];
        }
    }
    return fmax(sum, 0);
}

mw_guide mw_guide_find(mw_scope *scope, const mw_operator *op, const mw_port *port, int stencil)
{
    const mw_grid *grid = op->grid;
    const mw_region *box = &grid->problem->region;
    const mw_series series = mw_series_of_order(stencil);
    mw_scope *scratch = mw_scope_child(scope);
    mw_guide guide = {grid, port->axis, port->side ? grid->axis[port->axis].count - 2 : 1,
                      .squares = MW_NEW(scope, double, (size_t)port->modes + 1),
                      .shapes = MW_NEW(scope, double *, (size_t)port->modes + 1)};
    const size_t lines = mw_grid_lines(grid, port->axis);
    const section of = {op, &guide, lines, MW_NEW(scratch, double, lines)};
    double side = 0;
    for (int a = 0; a < grid->dimension; a++)
        side = fmax(side, box->high[a] - box->low[a]);
    weigh_lines(&of, port);
    mw_cholesky *inverse = factor(scratch, &of, 1 / (side * side));
    for (; guide.count <= port->modes; guide.count++) {
        guide.shapes[guide.count] = MW_NEW(scope, double, lines);
        if (!find_shape(&of, inverse, guide.count))
            break;
        guide.squares[guide.count] = rayleigh_quotient(&of, &series, guide.shapes[guide.count]);
    }
    if (guide.count < port->modes)
        mw_refuse(scope, port->where,
                  "this port's guide has only %d modes on this grid; ask for fewer", guide.count);
    for (size_t k = 0; k < (size_t)guide.count * lines; k++)
        guide.shapes[k / lines][k % lines] *= sqrt(grid->axis[port->axis].width[guide.position]);
    mw_scope_free(scratch);
    return guide;
}

double mw_guide_shape(const mw_guide *guide, int mode, const double point[MW_AXES])
{
    int index[MW_AXES];
    for (int a = 0; a < MW_AXES; a++)
        index[a] = mw_axis_locate(&guide->grid->axis[a], point[a]);
    return guide
        ->shapes[mode][mw_grid_line_of(guide->grid, guide->axis, mw_grid_node(guide->grid, index))];
}
