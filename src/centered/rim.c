#include "centered/rim.h"

#include <math.h>
#include <string.h>

#include "forcing/walls.h"

typedef struct {
    const mw_wall_point *wall;
    double data[3]; /* a step before, now, and a step after */
    double rim[MW_RIMS];
} rim_point;

struct mw_rims {
    const mw_centered_plan *plan;
    mw_walls walls;
    rim_point *points;
    long step; /* that `data` belongs to */
};

mw_rims *mw_rims_new(mw_scope *scope, const mw_centered_plan *plan)
{
    const mw_plan *common = &plan->common;
    mw_rims *rims = MW_NEW(scope, mw_rims, 1);
    *rims = (mw_rims){plan,
                      mw_walls_new(scope, common->grid, &common->survey, common->dt,
                                   plan->lines.all_loaded, false),
                      .step = -2};
    rims->points = MW_NEW(scope, rim_point, rims->walls.count);
    for (size_t k = 0; k < rims->walls.count; k++)
        rims->points[k].wall = &rims->walls.points[k];
    return rims;
}

/* S/α², or its outward slope. Only fourth order needs it. */
static double source_at(const mw_rims *rims, const rim_point *at, double step)
{
    return mw_wall_source(&rims->walls, at->wall, step) /
           mw_lines_alpha2(&rims->plan->lines, at->wall->end->node);
}

static double along_face(const mw_rims *rims, const rim_point *at, int axis, double step)
{
    const double alpha2 = mw_lines_alpha2(&rims->plan->lines, at->wall->end->node);
    const double reach = fmax(rims->walls.grid->axis[axis].least_gap, 1 / sqrt(alpha2));
    return mw_wall_bend(&rims->walls, at->wall, axis, step, reach) / alpha2;
}

/* Divides the sum of the q among the axes. Equal shares are good enough for second order. */
static void share_out(const mw_rims *rims, rim_point *at, double step, double source)
{
    const mw_grid *grid = rims->walls.grid;
    const mw_scheme *scheme = &rims->plan->common.scheme;
    const double total =
        source - (at->data[0] - 2 * at->data[1] + at->data[2]) / (scheme->beta * scheme->beta);
    const bool known = at->wall->end->shape == MW_NO_SHAPE &&
                       (scheme->order == 4 || !at->wall->end->condition->value.in_space);
    double *curvature = at->rim + MW_RIM_CURVATURE;
    curvature[at->wall->axis] = total;
    for (int a = 0; a < grid->dimension; a++) {
        if (a == at->wall->axis)
            continue;
        curvature[a] = known ? along_face(rims, at, a, step) : total / grid->dimension;
        curvature[at->wall->axis] -= curvature[a];
    }
    for (int a = 0; a < grid->dimension && scheme->order == 4; a++)
        at->rim[MW_RIM_LIFTED + a] =
            curvature[a] * mw_lift(rims->plan, a, at->wall->end->node, at->wall->end->index[a]);
}

void mw_rims_at_step(mw_rims *rims, long step)
{
    const double now = (double)step;
    const bool diffusive = rims->plan->common.scheme.method == MW_DIFFUSIVE;
    const mw_time_rule rule = mw_source_rule(&rims->plan->common.scheme, step);
    for (rim_point *at = rims->points; at < rims->points + rims->walls.count; at++) {
        const mw_field *data = &at->wall->end->condition->value;
        const bool as_before = at > rims->points && !data->in_space &&
                               at[-1].wall->end->condition == at->wall->end->condition;
        for (int k = 0; k < 3; k++)
            at->data[k] = as_before ? at[-1].data[k]
                          : k < 2 && rims->step == step - 1
                              ? at->data[k + 1]
                              : mw_wall_data(&rims->walls, at->wall, now + k - 1);
        memset(at->rim, 0, sizeof at->rim);
        at->rim[MW_RIM_DATA] = at->data[diffusive ? 2 : 1];
        if (diffusive)
            continue;
        for (int k = 0; k < rule.count; k++)
            at->rim[MW_RIM_SOURCE] += rule.weight[k] * source_at(rims, at, rule.step[k]);
        share_out(rims, at, now, step ? at->rim[MW_RIM_SOURCE] : source_at(rims, at, 0));
    }
    rims->step = step;
}

void mw_rims_at_start(mw_rims *rims, double lag)
{
    for (rim_point *at = rims->points; at < rims->points + rims->walls.count; at++) {
        double g[4];
        for (int k = 0; k < 4; k++)
            g[k] = mw_wall_data(&rims->walls, at->wall, k);
        for (int k = 0; k < 3; k++)
            at->data[k] = mw_wall_data(&rims->walls, at->wall, k - 1 - lag);
        at->rim[MW_RIM_DATA] = g[0] - lag * (18 * g[1] - 11 * g[0] - 9 * g[2] + 2 * g[3]) / 6;
        share_out(rims, at, -lag, 2 * source_at(rims, at, 0) - source_at(rims, at, lag));
    }
    rims->step = -2;
}

void mw_rims_combine(const mw_rims *rims, int axis, const double rim[MW_RIMS], double *values)
{
    for (const rim_point *at = rims->points; at < rims->points + rims->walls.count; at++) {
        if (at->wall->axis != axis)
            continue;
        double value = 0;
        for (int k = 0; k < MW_RIMS; k++)
            value += rim[k] * at->rim[k];
        /* A mirror takes the slope by a central difference, which errs by h²u'''/6. */
        if (at->wall->end->kind == MW_END_FLUX)
            value -= 2 * rim[MW_RIM_DATA] * at->rim[MW_RIM_LIFTED + axis];
        values[at->wall->end - rims->walls.grid->ends[axis].items] = value;
    }
}
