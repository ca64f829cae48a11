#include "forcing/walls.h"

#include <math.h>
#include <string.h>

#include "forcing/sources.h"

static void add_ends(mw_scope *scope, mw_walls *walls, int axis, const mw_ends *ends)
{
    for (size_t e = 0; e < ends->count; e++) {
        const mw_end *end = &ends->items[e];
        const mw_field *data = &end->condition->value;
        if (end->kind > MW_END_FLUX || end->area == 0 ||
            (!walls->sourced && mw_field_is_zero(data)))
            continue;
        *MW_APPEND(scope, walls->points, walls->count) =
            (mw_wall_point){axis, end,
                            end->shape == MW_NO_SHAPE ? mw_patch_new(walls->grid, data, end->index,
                                                                     axis, end->point[axis])
                                                      : (mw_patch){data}};
    }
}

mw_walls mw_walls_new(mw_scope *scope, const mw_grid *grid, const mw_survey *survey, double dt,
                      bool sourced, bool halo)
{
    mw_walls walls = {grid, dt, sourced, MW_EMPTY(scope, mw_wall_point)};
    for (int a = 0; a < grid->dimension; a++)
        add_ends(scope, &walls, a, &grid->ends[a]);
    if (halo)
        add_ends(scope, &walls, grid->slab_axis, &grid->halo_ends);
    mw_patch **patches = MW_NEW(scope, mw_patch *, walls.count);
    for (size_t k = survey->count - 2 * (size_t)grid->dimension; k < survey->count; k++) {
        size_t count = 0;
        for (size_t n = 0; n < walls.count; n++)
            if (walls.points[n].patch.field == survey->courses[k].field)
                patches[count++] = &walls.points[n].patch;
        mw_patches_settle(grid, patches, count, survey->courses[k].loudest);
    }
    mw_release(patches);
    return walls;
}

/* Before the start the data is continued by a cubic, since a formula or a sampled signal need not
 * make sense there. */
static double data_at(const mw_walls *walls, const mw_wall_point *at, const double *point,
                      double step)
{
    if (step >= 0 || !at->patch.field->in_time)
        return mw_patch_value(&at->patch, point, step * walls->dt);
    double sum = 0;
    for (int k = 0; k < 4; k++) {
        double weight = 1;
        for (int other = 0; other < 4; other++)
            weight *= other == k ? 1 : (step - other) / (k - other);
        sum += weight * mw_patch_value(&at->patch, point, k * walls->dt);
    }
    return sum;
}

double mw_wall_data(const mw_walls *walls, const mw_wall_point *at, double step)
{
    const double value = data_at(walls, at, at->end->point, step);
    for (int k = 0; k < 4 && !isfinite(value); k++)
        mw_field_finite(walls->grid->scope, &at->end->condition->value, at->end->point,
                        walls->grid->dimension, (step < 0 ? k : step) * walls->dt);
    return value;
}

double mw_wall_source(const mw_walls *walls, const mw_wall_point *at, double step)
{
    static const double slope[] = {1.5, -2, 0.5};
    const mw_grid *grid = walls->grid;
    const bool flux = at->end->kind == MW_END_FLUX;
    const double gap = grid->axis[at->axis].gap[at->end->index[at->axis] + !at->end->side];
    double sum = 0, point[MW_AXES];
    if (!walls->sourced || (flux && at->end->shape != MW_NO_SHAPE))
        return 0;
    memcpy(point, at->end->point, sizeof point);
    for (int k = 0; k < (flux ? 3 : 1); k++) {
        sum += (flux ? slope[k] / gap : 1) *
               mw_volume_source_at(grid->problem, point, step * walls->dt);
        point[at->axis] += at->end->side ? -gap : gap;
    }
    return isfinite(sum) ? sum : 0;
}

double mw_wall_bend(const mw_walls *walls, const mw_wall_point *at, int axis, double step,
                    double reach)
{
    double sum = 0, point[MW_AXES];
    if (!at->patch.field->in_space)
        return 0;
    memcpy(point, at->end->point, sizeof point);
    for (int k = -1; k <= 1; k++) {
        point[axis] = at->end->point[axis] + k * reach;
        sum += (k ? -1 : 2) * data_at(walls, at, point, step);
    }
    return isfinite(sum) ? sum / (reach * reach) : 0;
}
