#include "solver/walls.h"

#include <math.h>
#include <string.h>

#include "grid/patch.h"

typedef struct {
    int axis;
    size_t number;
    const mw_end *end;
    double point[MW_AXES];
    mw_patch patch;
    double data[3]; /* a step before, now, and a step after */
    double trace[MW_TRACES];
} wall_point;

struct mw_walls {
    const mw_lines *lines;
    const mw_plan *plan;
    wall_point *points;
    size_t count;
    long step; /* that `data` belongs to */
};

mw_walls *mw_walls_new(mw_scope *scope, const mw_lines *lines, const mw_plan *plan)
{
    const mw_grid *grid = lines->grid;
    mw_walls *walls = MW_NEW(scope, mw_walls, 1);
    *walls =
        (mw_walls){.lines = lines, .plan = plan, .points = MW_EMPTY(scope, wall_point), .step = -2};
    for (int a = 0; a < grid->dimension; a++) {
        for (size_t e = 0; e < grid->ends[a].count; e++) {
            const mw_end *end = &grid->ends[a].items[e];
            if (end->kind > MW_END_FLUX || !mw_end_is_loaded(lines, end))
                continue;
            wall_point *at = MW_APPEND(scope, walls->points, walls->count);
            *at = (wall_point){.axis = a, .number = e, .end = end};
            mw_end_point(grid, a, end, at->point);
            at->patch = end->shape == MW_NO_SHAPE
                            ? mw_patch_new(grid, &end->condition->value, end->index, a, end->wall)
                            : (mw_patch){&end->condition->value};
        }
    }
    return walls;
}

void mw_walls_settle(mw_walls *walls, const mw_survey *survey)
{
    const mw_grid *grid = walls->lines->grid;
    mw_patch **patches = MW_NEW(grid->scope, mw_patch *, walls->count);
    for (size_t k = survey->count - 2 * (size_t)grid->dimension; k < survey->count; k++) {
        size_t count = 0;
        for (size_t n = 0; n < walls->count; n++)
            if (walls->points[n].patch.field == survey->courses[k].field)
                patches[count++] = &walls->points[n].patch;
        mw_patches_settle(grid, patches, count, survey->courses[k].loudest);
    }
    mw_release(patches);
}

/* The data at a time counted in steps. Before the start it is continued by a cubic, since a formula
 * or a sampled signal need not make sense there. */
static double data_at(const mw_walls *walls, const wall_point *at, const double *point, double step)
{
    const mw_field *data = &at->end->condition->value;
    const double dt = walls->lines->dt;
    if (step >= 0 || !data->in_time)
        return mw_patch_value(&at->patch, point, step * dt);
    double sum = 0;
    for (int k = 0; k < 4; k++) {
        double weight = 1;
        for (int other = 0; other < 4; other++)
            weight *= other == k ? 1 : (step - other) / (k - other);
        sum += weight * mw_patch_value(&at->patch, point, k * dt);
    }
    return sum;
}

static double checked_data(const mw_walls *walls, const wall_point *at, double step)
{
    const mw_grid *grid = walls->lines->grid;
    const double value = data_at(walls, at, at->point, step);
    for (int k = 0; k < 4 && !isfinite(value); k++)
        mw_field_finite(grid->scope, &at->end->condition->value, at->point, grid->dimension,
                        (step < 0 ? k : step) * walls->lines->dt);
    return value;
}

/* S/α², or its outward slope. Only fourth order needs it. */
static double source_at(const mw_walls *walls, const wall_point *at, double step)
{
    static const double slope[] = {1.5, -2, 0.5};
    const mw_grid *grid = walls->lines->grid;
    const bool flux = at->end->kind == MW_END_FLUX;
    const double gap = grid->axis[at->axis].gap[at->end->index[at->axis] + !at->end->side];
    double sum = 0, point[MW_AXES];
    if (!walls->lines->all_loaded || (flux && at->end->shape != MW_NO_SHAPE))
        return 0;
    memcpy(point, at->point, sizeof point);
    for (int k = 0; k < (flux ? 3 : 1); k++) {
        sum += (flux ? slope[k] / gap : 1) *
               mw_volume_source_at(grid->problem, point, step * walls->lines->dt);
        point[at->axis] += at->end->side ? -gap : gap;
    }
    return isfinite(sum) ? sum / mw_lines_alpha2(walls->lines, at->end->node) : 0;
}

static double along_face(const mw_walls *walls, const wall_point *at, int axis, double step)
{
    const double alpha2 = mw_lines_alpha2(walls->lines, at->end->node);
    const double reach = fmax(walls->lines->grid->axis[axis].least_gap, 1 / sqrt(alpha2));
    double sum = 0, point[MW_AXES];
    if (!at->end->condition->value.in_space)
        return 0;
    memcpy(point, at->point, sizeof point);
    for (int k = -1; k <= 1; k++) {
        point[axis] = at->point[axis] + k * reach;
        sum += (k ? -1 : 2) * data_at(walls, at, point, step);
    }
    return isfinite(sum) ? sum / (alpha2 * reach * reach) : 0;
}

/* Divides the sum of the q among the axes. Equal shares are good enough for second order. */
static void share_out(const mw_walls *walls, wall_point *at, double step, double source)
{
    const mw_grid *grid = walls->lines->grid;
    const mw_scheme *scheme = &walls->plan->scheme;
    const double total =
        source - (at->data[0] - 2 * at->data[1] + at->data[2]) / (scheme->beta * scheme->beta);
    const bool known = at->end->shape == MW_NO_SHAPE &&
                       (scheme->order == 4 || !at->end->condition->value.in_space);
    double *curvature = at->trace + MW_TRACE_CURVATURE;
    curvature[at->axis] = total;
    for (int a = 0; a < grid->dimension; a++) {
        if (a == at->axis)
            continue;
        curvature[a] = known ? along_face(walls, at, a, step) : total / grid->dimension;
        curvature[at->axis] -= curvature[a];
    }
    for (int a = 0; a < grid->dimension && scheme->order == 4; a++)
        at->trace[MW_TRACE_LIFTED + a] =
            curvature[a] * mw_plan_lift(walls->plan, grid, a, at->end->node, at->end->index[a]);
}

void mw_walls_at_step(mw_walls *walls, long step)
{
    const double now = (double)step;
    const bool diffusive = walls->plan->scheme.method == MW_DIFFUSIVE;
    const mw_time_rule rule = mw_source_rule(&walls->plan->scheme, step);
    for (wall_point *at = walls->points; at < walls->points + walls->count; at++) {
        const mw_field *data = &at->end->condition->value;
        const bool as_before =
            at > walls->points && !data->in_space && at[-1].end->condition == at->end->condition;
        for (int k = 0; k < 3; k++)
            at->data[k] = as_before                          ? at[-1].data[k]
                          : k < 2 && walls->step == step - 1 ? at->data[k + 1]
                                                             : checked_data(walls, at, now + k - 1);
        memset(at->trace, 0, sizeof at->trace);
        at->trace[MW_TRACE_DATA] = at->data[diffusive ? 2 : 1];
        if (diffusive)
            continue;
        for (int k = 0; k < rule.count; k++)
            at->trace[MW_TRACE_SOURCE] += rule.weight[k] * source_at(walls, at, rule.step[k]);
        share_out(walls, at, now, step ? at->trace[MW_TRACE_SOURCE] : source_at(walls, at, 0));
    }
    walls->step = step;
}

void mw_walls_at_start(mw_walls *walls, double lag)
{
    for (wall_point *at = walls->points; at < walls->points + walls->count; at++) {
        double g[4];
        for (int k = 0; k < 4; k++)
            g[k] = checked_data(walls, at, k);
        for (int k = 0; k < 3; k++)
            at->data[k] = checked_data(walls, at, k - 1 - lag);
        at->trace[MW_TRACE_DATA] = g[0] - lag * (18 * g[1] - 11 * g[0] - 9 * g[2] + 2 * g[3]) / 6;
        share_out(walls, at, -lag, 2 * source_at(walls, at, 0) - source_at(walls, at, lag));
    }
    walls->step = -2;
}

void mw_walls_combine(const mw_walls *walls, int axis, const double trace[MW_TRACES],
                      double *values)
{
    for (const wall_point *at = walls->points; at < walls->points + walls->count; at++) {
        if (at->axis != axis)
            continue;
        double value = 0;
        for (int k = 0; k < MW_TRACES; k++)
            value += trace[k] * at->trace[k];
        /* A mirror takes the slope by a central difference, which errs by h²u'''/6. */
        if (at->end->kind == MW_END_FLUX)
            value -= 2 * trace[MW_TRACE_DATA] * at->trace[MW_TRACE_LIFTED + axis];
        values[at->number] = value;
    }
}
