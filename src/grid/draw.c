#include "grid/draw.h"

#include "base/quadrature.h"

static bool counts(const mw_grid *grid, size_t node)
{
    return (grid->flags[node] & (MW_INSIDE | MW_UNKNOWN)) == (MW_INSIDE | MW_UNKNOWN);
}

static double row_weight(const mw_grid *grid, const double *u, double floor, size_t row)
{
    const mw_axis *x = &grid->axis[0];
    int index[MW_AXES];
    if (!mw_grid_line(grid, 0, row, index) || grid->axis[1].depth[index[1]] > 0 ||
        grid->axis[2].depth[index[2]] > 0)
        return 0;
    const size_t start = mw_grid_node(grid, index);
    double sum = 0;
    for (int i = x->box_first; i < x->box_first + x->box_count - x->periodic; i++)
        if (counts(grid, start + (size_t)i))
            sum += x->width[i] * (u[start + (size_t)i] * u[start + (size_t)i] + floor);
    return sum * mw_grid_section(grid, 0, index);
}

static void draw_from_row(const mw_grid *grid, const double *u, double floor, const double *extra,
                          size_t row, double rest, mw_drawn *drawn)
{
    const mw_axis *x = &grid->axis[0];
    int index[MW_AXES];
    mw_grid_line(grid, 0, row, index);
    for (index[0] = x->box_first; index[0] < x->box_first + x->box_count - x->periodic && rest >= 0;
         index[0]++) {
        const size_t node = mw_grid_node(grid, index);
        const double volume = x->width[index[0]] * mw_grid_section(grid, 0, index),
                     weight = volume * (u[node] * u[node] + floor);
        if (!counts(grid, node) || weight == 0)
            continue;
        *drawn = (mw_drawn){.value = u[node], .volume = volume, .extra = extra ? extra[node] : 0};
        mw_grid_point(grid, index, drawn->point);
        rest -= weight;
    }
}

double mw_grid_draw(const mw_grid *grid, const double *u, double floor, const double *extra,
                    size_t count, mw_drawn *drawn)
{
    const size_t rows = mw_grid_lines(grid, 0);
    double *weights = MW_NEW(grid->scope, double, rows),
           *sums = MW_NEW(grid->scope, double, (size_t)grid->team->size);
    double before = 0, total = 0;
#pragma omp parallel for if (grid->nodes > 65536)
    for (size_t row = 0; row < rows; row++)
        weights[row] = row_weight(grid, u, floor, row);
    for (size_t row = 0; row < rows; row++)
        sums[grid->team->rank] += weights[row];
    mw_team_reduce(grid->team, grid->scope, sums, (size_t)grid->team->size, MW_SUM);
    for (int rank = 0; rank < grid->team->size; rank++) {
        before = rank == grid->team->rank ? total : before;
        total += sums[rank];
    }
    for (size_t k = 0, row = 0; k < count; k++) {
        const double mark = total * ((double)k + 0.01 + 0.98 * mw_scatter(k, 0)) / (double)count;
        for (; row < rows && before + weights[row] <= mark; row++)
            before += weights[row];
        drawn[k] = (mw_drawn){0};
        if (row < rows && before <= mark)
            draw_from_row(grid, u, floor, extra, row, mark - before, &drawn[k]);
    }
    if (count)
        mw_team_reduce(grid->team, grid->scope, (double *)drawn,
                       count * (sizeof *drawn / sizeof(double)), MW_SUM);
    mw_release(weights);
    mw_release(sums);
    return total;
}
