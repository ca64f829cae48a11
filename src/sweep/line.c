#include "sweep/line.h"

#include <math.h>

bool mw_end_is_loaded(const mw_lines *lines, const mw_end *end)
{
    return lines->all_loaded || end->kind == MW_END_OUTFLOW || end->kind == MW_END_GHOST ||
           !mw_field_is_zero(&end->condition->value);
}

double mw_end_ground(const mw_lines *lines, int axis, const mw_end *end)
{
    switch (end->kind) {
    case MW_END_VALUE:
        return 1 / end->distance;
    case MW_END_GHOST:
        return 1 / lines->grid->axis[axis].gap[end->index[axis] + end->side];
    case MW_END_OUTFLOW:
        return 1.5 * sqrt(mw_grid_slowness(lines->grid, end->node)) / lines->dt;
    default:
        return 0;
    }
}

double mw_end_feed(const mw_lines *lines, int axis, const mw_end *end)
{
    return end->kind == MW_END_FLUX ? 1 : mw_end_ground(lines, axis, end);
}

double mw_line_mass(const mw_lines *lines, int axis, size_t node, int position)
{
    const mw_grid *grid = lines->grid;
    return (grid->volume ? grid->volume[node] : grid->axis[axis].width[position]) *
           mw_lines_alpha2(lines, node);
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
    double gap = 0, conductance = 0;
    for (int j = 0; j < count; j++, node += grid->stride[axis]) {
        const int flags = j < real ? grid->flags[node] : 0;
        mass[j] = flags & MW_UNKNOWN ? mw_line_mass(lines, axis, node, low + j) : 0;
        ground[j] = flags & MW_UNKNOWN ? mass[j] : 1;
        edge[j] = 0;
        if (!(flags & MW_LINKED << axis))
            continue;
        if (gap != grid->axis[axis].gap[low + j]) {
            gap = grid->axis[axis].gap[low + j];
            conductance = 1 / gap;
        }
        edge[j] = conductance;
    }
    for (size_t e = ends->first[line]; e < ends->first[line + 1]; e++)
        ground[ends->items[e].index[axis] - low] += mw_end_ground(lines, axis, &ends->items[e]);
    if (real && grid->axis[axis].periodic)
        close_loop(grid, axis, index, count, ground, edge);
}
