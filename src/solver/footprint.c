#include "solver/footprint.h"

#include <math.h>

#include "base/machine.h"
#include "base/text.h"
#include "sweep/helmholtz.h"
#include "sweep/kernel.h"

static const double FIELD = sizeof(double);
/* The factors beside a ball's wall, for each node on a face of its box. */
static const double WALL_BYTES = 2500;

static double bytes_per_node(const mw_problem *problem, const mw_plan *plan)
{
    const mw_scheme *scheme = plan ? &plan->scheme : &problem->scheme;
    const int axes = problem->region.dimension;
    double fields = 2 + problem->has_exact + 2 * (double)problem->output.frequency_count;
    fields += (scheme->order == 4 ? 2.5 : 0) + (!plan || scheme->splitting == MW_PLAIN ? 0.5
                                                : axes == 2                            ? 2.7
                                                                                       : 1.8);
    for (size_t k = 0; k < problem->source_count; k++)
        fields += 2 * (k == 0) + (problem->sources[k].kind == MW_VOLUME) *
                                     fmax(problem->sources[k].profile.terms, 1);
    if (problem->speed.in_space)
        fields += 1 + axes * (scheme->order == 4);
    if (plan)
        fields += plan->has_layers + 2 * plan->has_ghosts + 3 * (scheme->method == MW_DIFFUSIVE) +
                  (plan->reference ? 5 * axes : 0);
    const double tables =
        problem->speed.in_space ? (double)sizeof(mw_table) / MW_TILE_NODES : axes - 1;
    return 6 + fields * FIELD + axes * tables;
}

double mw_footprint(const mw_problem *problem, const mw_grid *grid, const mw_plan *plan)
{
    double nodes[MW_AXES], total = 1;
    for (int a = 0; a < MW_AXES; a++)
        total *= nodes[a] =
            grid ? grid->axis[a].count : mw_axis_estimate(problem, (mw_layering){MW_NO_LAYERS}, a);
    double bytes =
        total * (problem->region.dimension == 1 ? MW_TILE : 1) * bytes_per_node(problem, plan);
    if (grid && grid->dimension == 3 && grid->has_embedded_walls)
        bytes += WALL_BYTES * pow(total, 2.0 / 3);
    if (grid && plan && plan->scheme.splitting == MW_UNSPLIT) {
        double unknowns = 0;
        for (size_t node = 0; node < grid->nodes; node++)
            unknowns += (grid->flags[node] & MW_UNKNOWN) != 0;
        bytes += mw_helmholtz_bytes(nodes, unknowns / total);
    }
    return bytes;
}

void mw_footprint_check(mw_scope *scope, const mw_problem *problem, const mw_team *team,
                        double bytes)
{
    const double here = bytes / team->size * team->neighbours, limit = mw_memory_limit();
    if (here > limit)
        mw_refuse(scope, problem->grid_where,
                  "this grid needs about %s of memory, and only %s is available; use fewer cells%s",
                  mw_bytes_label(here).text, mw_bytes_label(limit).text,
                  problem->region.dimension > 1 ? ", a split scheme, or more machines under MPI"
                                                : "");
}
