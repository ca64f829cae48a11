#include "grid/density.h"

#include <string.h>

#include "grid/detail.h"
#include "grid/sample.h"

/* The nodes along one axis among which a cell's content is shared, and Lagrange's polynomial of
 * each. */
typedef struct {
    int count, index[MW_MOMENTS_EACH];
    double coefficients[MW_MOMENTS_EACH][MW_MOMENTS_EACH];
} sharers;

static sharers sharers_along(const mw_grid *grid, const int index[MW_AXES], int axis, int reach)
{
    const mw_axis *along = &grid->axis[axis];
    sharers found = {1, {index[axis]}};
    double offset[MW_MOMENTS_EACH] = {0};
    for (int way = -1; way <= 1 && along->count > MW_MOMENTS_EACH; way += 2) {
        int next[MW_AXES] = {index[0], index[1], index[2]};
        for (int k = 1; k <= reach && mw_grid_follow(grid, next, axis, way); k++) {
            offset[found.count] =
                (mw_axis_position(along, index[axis] + way * k) - along->at[index[axis]]) /
                along->width[index[axis]];
            found.index[found.count++] = next[axis];
        }
    }
    for (int k = 0; k < found.count; k++) {
        double *c = found.coefficients[k];
        c[0] = along->width[index[axis]] / along->width[found.index[k]];
        for (int other = 0; other < found.count; other++)
            for (int power = found.count - 1; power >= 0 && other != k; power--)
                c[power] = ((power ? c[power - 1] : 0) - offset[other] * c[power]) /
                           (offset[k] - offset[other]);
    }
    return found;
}

/* Whether links lead from the middle of the block to each of its nodes. */
static bool is_whole(const mw_grid *grid, const int index[MW_AXES], const sharers along[MW_AXES])
{
    for (int n = 0; n < along[0].count * along[1].count * along[2].count; n++) {
        int at[MW_AXES] = {index[0], index[1], index[2]};
        for (int a = 0, rest = n; a < MW_AXES; rest /= along[a++].count) {
            const int wanted = along[a].index[rest % along[a].count];
            const int way = mw_axis_wrap(&grid->axis[a], index[a] - 1) == wanted ||
                                    mw_axis_wrap(&grid->axis[a], index[a] - 2) == wanted
                                ? -1
                                : 1;
            while (at[a] != wanted)
                if (!mw_grid_follow(grid, at, a, way))
                    return false;
        }
    }
    return true;
}

static void share_cell(const mw_detail *detail, const int index[MW_AXES], double *values)
{
    const mw_grid *grid = detail->grid;
    sharers along[MW_AXES];
    for (int reach = MW_MOMENTS_EACH / 2; reach >= 0; reach--) {
        for (int a = 0; a < MW_AXES; a++)
            along[a] = sharers_along(grid, index, a,
                                     detail->subject.field->flat_axes >> a & 1 ? 0 : reach);
        if (is_whole(grid, index, along))
            break;
    }
    mw_box_moments moments;
    mw_detail_integrate(detail, index, MW_MOMENTS_EACH, moments);
    for (int a = 0; a < MW_AXES; a++) { /* from powers to nodes, turning the axes round each time */
        mw_box_moments turned = {0};
        for (int n = 0; n < MW_MOMENTS_EACH * MW_MOMENTS_EACH; n++)
            for (int k = 0; k < along[a].count; k++)
                for (int power = 0; power < along[a].count; power++)
                    turned[n / MW_MOMENTS_EACH][n % MW_MOMENTS_EACH][k] +=
                        along[a].coefficients[k][power] *
                        moments[power][n / MW_MOMENTS_EACH][n % MW_MOMENTS_EACH];
        memcpy(moments, turned, sizeof turned);
    }
    values[mw_grid_node(grid, index)] -= detail->nodal[mw_grid_node(grid, index)];
    for (int i = 0; i < along[0].count; i++)
        for (int j = 0; j < along[1].count; j++)
            for (int k = 0; k < along[2].count; k++)
                values[mw_grid_node(grid, (int[]){along[0].index[i], along[1].index[j],
                                                  along[2].index[k]})] += moments[i][j][k];
}

void mw_grid_sample_density(const mw_grid *grid, const mw_field *field, double time, bool thorough,
                            double *values)
{
    mw_grid_sample(grid, field, time, values);
    mw_scope *scratch = mw_scope_child(grid->scope);
    mw_detail detail =
        mw_detail_find(scratch, grid, (mw_subject_field){field, time, false, thorough}, values);
    if (detail.count)
        detail.nodal = memcpy(mw_grid_field(scratch, grid), values, grid->held * sizeof *values);
    for (size_t k = 0; k < detail.count; k++)
        share_cell(&detail, detail.cells[k], values);
    mw_scope_free(scratch);
}
