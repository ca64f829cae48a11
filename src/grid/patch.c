#include "grid/patch.h"

#include <math.h>

#include "base/quadrature.h"

enum { PIECES = 16, LINES = 8 };

typedef struct {
    const mw_field *field;
    double time, own;
} moment;

static double value_then(const void *data, const double point[MW_AXES])
{
    const moment *then = data;
    const double value = mw_field_at(then->field, point, then->time);
    return isfinite(value) ? value : then->own;
}

static bool place(const mw_patch *patch, const double point[MW_AXES], mw_bounds *box)
{
    bool wide = false;
    for (int a = 0; a < MW_AXES; a++) {
        box->low[a] = point[a] + patch->reach.low[a];
        box->high[a] = point[a] + patch->reach.high[a];
        wide = wide || box->low[a] < box->high[a];
    }
    return wide;
}

mw_patch mw_patch_new(const mw_grid *grid, const mw_field *field, const int index[MW_AXES],
                      int axis, double position)
{
    mw_patch patch = {field};
    mw_grid_point(grid, index, patch.point);
    patch.point[axis] = position;
    for (int a = 0; a < grid->dimension && field->in_space; a++) {
        const mw_axis *along = &grid->axis[a];
        if (a == axis || field->flat_axes >> a & 1 || along->depth[index[a]] > 0 ||
            (along->periodic && index[a] == 0))
            continue;
        patch.reach.low[a] = -along->gap[index[a]] / 2;
        patch.reach.high[a] = along->gap[index[a] + 1] / 2;
    }
    return patch;
}

void mw_patches_settle(const mw_grid *grid, mw_patch *const *patches, size_t count, double time)
{
    double *residual = MW_NEW(grid->scope, double, count), most[2] = {0, 0};
    for (size_t k = 0; k < count; k++) {
        const moment then = {patches[k]->field, time,
                             mw_field_at(patches[k]->field, patches[k]->point, time)};
        mw_bounds box;
        if (!place(patches[k], patches[k]->point, &box))
            continue;
        const mw_roughness found =
            mw_box_roughness((mw_integrand){value_then, &then}, &box, PIECES);
        most[0] = fmax(most[0], residual[k] = found.residual);
        most[1] = fmax(most[1], found.spread);
    }
    mw_team_reduce(grid->team, grid->scope, most, 2, MW_MAX);
    for (size_t k = 0; k < count; k++)
        if (most[0] <= 5e-3 * most[1] || residual[k] <= 1e-6 * most[1])
            patches[k]->reach = (mw_bounds){0};
    mw_release(residual);
}

double mw_patch_value(const mw_patch *patch, const double point[MW_AXES], double time)
{
    const moment then = {patch->field, time, mw_field_at(patch->field, point, time)};
    mw_bounds box;
    mw_box_moments mean;
    if (!place(patch, point, &box) || !isfinite(then.own))
        return then.own;
    mw_box_integrate((mw_integrand){value_then, &then}, &box, point, PIECES, LINES, 1, mean);
    return mean[0][0][0];
}
