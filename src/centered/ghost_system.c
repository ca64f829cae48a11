#include "centered/ghost_system.h"

#include <math.h>
#include <stdlib.h>

static int compare_nodes(const void *a, const void *b)
{
    return (*(const size_t *)a > *(const size_t *)b) - (*(const size_t *)a < *(const size_t *)b);
}

mw_ghost_system mw_ghost_system_new(mw_scope *scope, const mw_ghosts *ghosts)
{
    const size_t most = ghosts->count * MW_GHOST_NODES;
    mw_ghost_system system = {.ghosts = ghosts,
                              .nodes = MW_NEW(scope, size_t, most),
                              .place = MW_NEW(scope, uint32_t, most),
                              .work = MW_NEW(scope, double, ghosts->count)};
    size_t total = 0;
    for (size_t g = 0; g < ghosts->count; g++)
        for (int k = 0; k < ghosts->items[g].count; k++)
            system.nodes[total++] = ghosts->items[g].node[k];
    qsort(system.nodes, total, sizeof(size_t), compare_nodes);
    for (size_t k = 0; k < total; k++)
        if (k == 0 || system.nodes[k] != system.nodes[system.node_count - 1])
            system.nodes[system.node_count++] = system.nodes[k];
    uint32_t *place = system.place;
    for (size_t g = 0; g < ghosts->count; g++) {
        for (int k = 0; k < ghosts->items[g].count; k++) {
            const size_t *found = bsearch(&ghosts->items[g].node[k], system.nodes,
                                          system.node_count, sizeof(size_t), compare_nodes);
            *place++ = (uint32_t)(found - system.nodes);
        }
    }
    return system;
}

/* The end on one side of the run that holds a node, or SIZE_MAX if the line is a loop. */
static size_t end_of_run(const mw_grid *grid, int axis, size_t node, int side)
{
    const mw_ends *ends = &grid->ends[axis];
    const size_t line = mw_grid_line_of(grid, axis, node);
    const size_t first = ends->first[line], count = ends->first[line + 1] - first;
    size_t before = 0;
    while (before < count &&
           ends->items[first + before].node + (size_t)ends->items[first + before].side <= node)
        before++;
    return count ? first + (before + count - !side) % count : SIZE_MAX;
}

static void add_entry(mw_scope *scope, mw_entry **entries, size_t first, size_t *count,
                      mw_entry entry)
{
    for (size_t k = first; k < *count; k++) {
        if ((*entries)[k].column == entry.column) {
            (*entries)[k].value += entry.value;
            return;
        }
    }
    *MW_APPEND(scope, *entries, *count) = entry;
}

void mw_ghost_system_factor(mw_scope *scope, mw_ghost_system *system, const mw_grid *grid, int axis,
                            const double *const response[2])
{
    const mw_ghosts *ghosts = system->ghosts;
    mw_scope *scratch = mw_scope_child(scope);
    size_t *first = MW_NEW(scratch, size_t, ghosts->count + 1), count = 0;
    size_t *number = MW_NEW(scratch, size_t, grid->ends[axis].count);
    mw_entry *entries = NULL;
    for (size_t g = 0; g < ghosts->count; g++)
        number[ghosts->items[g].end] = g;
    const uint32_t *place = system->place;
    for (size_t g = 0; g < ghosts->count; first[++g] = count) {
        const mw_ghost *ghost = &ghosts->items[g];
        add_entry(scratch, &entries, first[g], &count, (mw_entry){g, 1});
        for (int k = 0; k < ghost->count; k++, place++) {
            for (int side = 0; side < 2; side++) {
                const size_t end = end_of_run(grid, axis, ghost->node[k], side);
                if (end != SIZE_MAX && fabs(response[side][*place]) > 1e-18)
                    add_entry(scratch, &entries, first[g], &count,
                              (mw_entry){number[end], -ghost->weight[k] * response[side][*place]});
            }
        }
    }
    system->factors = mw_sparse_lu_new(scope, ghosts->count, first, entries);
    mw_scope_free(scratch);
    if (!system->factors)
        mw_refuse(scope, grid->problem->time_where,
                  "the ghost points of the Neumann walls have no solution at this step; use a "
                  "smaller time.cfl, or scheme.splitting = \"none\"");
}

void mw_ghost_system_solve(const mw_ghost_system *system, const double *trial, double *values)
{
    const mw_ghosts *ghosts = system->ghosts;
    const uint32_t *place = system->place;
    for (size_t g = 0; g < ghosts->count; g++) {
        double sum = 0;
        for (int k = 0; k < ghosts->items[g].count; k++)
            sum += ghosts->items[g].weight[k] * trial[*place++];
        system->work[g] = sum;
    }
    mw_sparse_lu_solve(system->factors, system->work);
    for (size_t g = 0; g < ghosts->count; g++)
        values[ghosts->items[g].end] = system->work[g];
}
