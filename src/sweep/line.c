#include "sweep/line.h"

#include <math.h>

bool mw_end_is_loaded(const mw_lines *lines, const mw_end *end)
{
    return lines->all_loaded || mw_end_drains(end) || end->kind == MW_END_GHOST ||
           !mw_field_is_zero(&end->condition->value);
}

/* An outflow end takes its time derivative by the backward difference of second order. */
static double drain(const mw_lines *lines, const mw_end *end)
{
    return 1.5 * mw_damping_per_area(lines->op, end) / lines->dt;
}

double mw_end_ground(const mw_lines *lines, int axis, const mw_end *end)
{
    return mw_ground_per_area(lines->op, axis, end) + drain(lines, end);
}

double mw_end_feed(const mw_lines *lines, int axis, const mw_end *end)
{
    return mw_end_drains(end) ? drain(lines, end) : mw_feed_per_area(lines->op, axis, end);
}

double mw_line_mass(const mw_lines *lines, int axis, size_t node, int position)
{
    return mw_length(lines->op, axis, node, position) * mw_lines_alpha2(lines, node);
}

/* Padding after the last node of a periodic axis has no mass, and conducts: the edge that closes
 * the loop becomes several in series. */
static void close_loop(const mw_grid *grid, int axis, int index[MW_AXES], int count, double *ground,
                       double *edge)
{
    const mw_axis *along = &grid->axis[axis];
    const int padding = count % MW_TILE ? 0 : -along->count & (MW_TILE - 1);
    index[axis] = 0;
    if (grid->low[axis] == 0)
        edge[0] *= padding + 1;
    if (count > grid->count[axis] && grid->flags[mw_grid_node(grid, index)] & MW_LINKED << axis) {
        for (int j = grid->count[axis]; j < count; j++) {
            ground[j] = 0;
            edge[j] = (padding + 1) / along->gap[0];
        }
    }
}

void mw_line_chain(const mw_lines *lines, int axis, size_t line, int count, double *mass,
                   double *ground, double *edge)
{
    const mw_grid *grid = lines->grid;
    const mw_ends *ends = &grid->ends[axis];
    const int low = grid->low[axis];
    int index[MW_AXES];
    const int real = mw_grid_line(grid, axis, line, index) ? grid->count[axis] : 0;
    size_t node = real ? mw_grid_node(grid, index) : 0;
    for (int j = 0; j < count; j++, node += grid->stride[axis]) {
        const int flags = j < real ? grid->flags[node] : 0;
        mass[j] = flags & MW_UNKNOWN ? mw_line_mass(lines, axis, node, low + j) : 0;
        ground[j] = flags & MW_UNKNOWN ? mass[j] : 1;
        edge[j] = flags & MW_LINKED << axis ? mw_link_per_area(lines->op, axis, low + j) : 0;
    }
    for (size_t e = ends->first[line]; e < ends->first[line + 1]; e++)
        ground[ends->items[e].index[axis] - low] += mw_end_ground(lines, axis, &ends->items[e]);
    if (real && grid->axis[axis].periodic)
        close_loop(grid, axis, index, count, ground, edge);
}
