#include "operator/matter.h"

#include <assert.h>
#include <math.h>

#include "grid/detail.h"
#include "operator/blend.h"
#include "operator/lean.h"

/* Why a cell needs means. */
enum { OUTLINED = 1, ROUGH = 2 };
enum { PIECES = 16, LINES = 4 };

typedef struct {
    mw_operator *op;
    const mw_grid *grid;
    mw_blender *blender;
    uint8_t *marks;
    double base; /* the density that weights are against */
    mw_leans leans;
} sampler;

static mw_bounds cell_of(const mw_grid *grid, const int index[MW_AXES])
{
    mw_bounds box = {0};
    for (int a = 0; a < grid->dimension; a++) {
        box.low[a] = grid->axis[a].at[index[a]] - grid->axis[a].gap[index[a]] / 2;
        box.high[a] = grid->axis[a].at[index[a]] + grid->axis[a].gap[index[a] + 1] / 2;
    }
    return box;
}

static void mark(const sampler *work, const int index[MW_AXES], int why)
{
    if (index[0] >= 0 && index[1] >= 0 && index[2] >= 0 &&
        work->grid->plane_slot[index[work->grid->slab_axis]] >= 0)
        work->marks[mw_grid_node(work->grid, index)] |= (uint8_t)why;
}

/* Along the line through a node, or the edge after its cell, which four cells share. */
static void mark_along(const sampler *work, int axis, const int start[MW_AXES], bool edge)
{
    const mw_grid *grid = work->grid;
    const mw_axis *along = &grid->axis[axis];
    const int b = (axis + 1) % MW_AXES, c = (axis + 2) % MW_AXES;
    const mw_bounds cell = cell_of(grid, start);
    double point[MW_AXES];
    mw_grid_point(grid, start, point);
    const mw_stripe *stripes =
        mw_stripes(work->blender, axis, edge ? cell.high : point, along->at[0],
                   along->at[along->count - !along->periodic], false);
    const size_t count = work->blender->count;
    for (size_t k = 0;
         k + 1 < count + (along->periodic && stripes[0].material != stripes[count - 1].material);
         k++) {
        const int j = mw_axis_locate(along, stripes[k].to);
        int index[MW_AXES];
        index[axis] =
            mw_axis_wrap(along, j + (stripes[k].to > along->at[j] + along->gap[j + 1] / 2));
        for (int n = 0; n < (edge ? 4 : 1); n++) {
            index[b] = mw_axis_wrap(&grid->axis[b], start[b] + n % 2);
            index[c] = mw_axis_wrap(&grid->axis[c], start[c] + n / 2);
            mark(work, index, OUTLINED);
        }
    }
}

static void mark_outlines(const sampler *work, int axis)
{
    const mw_grid *grid = work->grid;
    const int inner = axis == 0 ? 1 : 0, outer = axis == 2 ? 1 : 2;
    int index[MW_AXES] = {0};
    for (index[outer] = 0; index[outer] < grid->axis[outer].count; index[outer]++)
        for (index[inner] = 0; index[inner] < grid->axis[inner].count; index[inner]++)
            for (int edge = 0; edge < 2 && (axis == grid->slab_axis ||
                                            grid->plane_slot[index[grid->slab_axis]] >= 0);
                 edge++)
                mark_along(work, axis, index, edge);
}

/* A material that is smaller than a cell may lie between all the lines. */
static void mark_middles(const sampler *work)
{
    const mw_grid *grid = work->grid;
    for (int k = 0; k < grid->problem->materials.shape_count; k++) {
        const mw_bounds box = mw_shape_bounds(&grid->problem->materials.shapes[k]);
        int index[MW_AXES] = {0};
        for (int a = 0; a < grid->dimension && isfinite(box.low[0]); a++)
            index[a] = mw_axis_locate(&grid->axis[a],
                                      (box.low[a] + box.high[a] + grid->axis[a].least_gap) / 2);
        mark(work, index, OUTLINED);
    }
}

static void mark_rough(const sampler *work, mw_scope *scratch, const mw_field *field, bool speed)
{
    const mw_grid *grid = work->grid;
    const mw_subject_field subject = {field, 0, speed, true};
    if (!field->in_space)
        return;
    double *nodal = mw_grid_field(scratch, grid), point[MW_AXES];
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at)) {
        mw_grid_point(grid, at.index, point);
        const double value = ~grid->flags[at.node] & (MW_INSIDE | MW_UNKNOWN)
                                 ? 0
                                 : mw_subject_at(grid, &subject, point);
        nodal[at.node] = isfinite(value) ? value : 0;
    }
    const mw_detail detail = mw_detail_find(scratch, grid, subject, nodal);
    for (size_t k = 0; k < detail.count; k++)
        mark(work, detail.cells[k], ROUGH);
    work->op->jumps = work->op->jumps || detail.anywhere;
    mw_release(nodal);
}

typedef struct {
    const mw_grid *grid;
    int material, which;
    double otherwise;
} property;

static double property_at(const void *data, const double point[MW_AXES])
{
    const property *of = data;
    const mw_blend found = mw_blend_at(of->grid, of->material, point, false);
    return found.share > 0 ? found.of[of->which] : of->otherwise;
}

static double mean_of(property of, const mw_bounds *box)
{
    mw_box_moments mean;
    mw_box_integrate((mw_integrand){property_at, &of}, box, box->low, PIECES, LINES, 1, mean);
    return mean[0][0][0];
}

/* A formula's jump is across the link as far as the link's own line sees it. */
static double rough_heaviness(const sampler *work, int material, mw_blend plain, mw_bounds box,
                              int axis)
{
    const property heavy = {work->grid, material, MW_HEAVINESS, plain.of[MW_HEAVINESS]};
    const property light = {work->grid, material, MW_LIGHTNESS, plain.of[MW_LIGHTNESS]};
    const double series = mean_of(heavy, &box), parallel = 1 / mean_of(light, &box);
    for (int a = 0; a < MW_AXES; a++)
        if (a != axis)
            box.low[a] = box.high[a] = (box.low[a] + box.high[a]) / 2;
    const double across =
        (mean_of(heavy, &box) * mean_of(light, &box) - 1) / (series / parallel - 1);
    return 1 / (1 / parallel + (across > 0 ? fmin(across, 1) : 0) * (1 / series - 1 / parallel));
}

/* Of one jump on the link's own line, found by bisection. */
static void rough_lean(const sampler *work, int material, const double middle[MW_AXES], int axis,
                       double gap, mw_blend *found)
{
    double point[MW_AXES] = {middle[0], middle[1], middle[2]}, ends[2] = {0, 1};
    mw_blend sides[2], line = {0};
    for (int round = -2; round < 40; round++) {
        const double part = round < 0 ? round + 2 : (ends[0] + ends[1]) / 2;
        point[axis] = middle[axis] + (part - 0.5) * gap;
        const mw_blend here = mw_blend_at(work->grid, material, point, false);
        const double own = here.of[MW_HEAVINESS];
        const int side = round < 0 ? round + 2
                                   : fabs(own - sides[1].of[MW_HEAVINESS]) <
                                         fabs(own - sides[0].of[MW_HEAVINESS]);
        ends[side] = part;
        sides[side] = here;
    }
    if (sides[0].share == 0 || sides[1].share == 0 ||
        fabs(log(sides[0].of[MW_HEAVINESS] / sides[1].of[MW_HEAVINESS])) < 1e-3)
        return;
    for (int side = 0; side < 2; side++)
        mw_blend_extend(&line, sides[side], side * ends[0], side ? 1 : ends[0],
                        ends[0] * sides[0].of[MW_HEAVINESS] +
                            (1 - ends[0]) * sides[1].of[MW_HEAVINESS]);
    for (int k = 0; k < MW_HEAVINESS; k++)
        found->lean[k] = line.lean[k];
}

static void sample_link(const sampler *work, const mw_cursor *at, int material, mw_blend own,
                        int axis)
{
    const mw_grid *grid = work->grid;
    const double gap = grid->axis[axis].gap[at->index[axis]];
    size_t before = at->node;
    double point[MW_AXES];
    assert(axis < MW_AXES);
    if (mw_grid_aperture(grid, at->index, axis, &before) == 0)
        return;
    mw_grid_point(grid, at->index, point);
    mw_bounds box = cell_of(grid, at->index);
    box.high[axis] = point[axis];
    box.low[axis] = point[axis] - gap;
    point[axis] -= gap / 2;
    const int marks = work->marks[at->node] | work->marks[before];
    mw_blend found = marks & OUTLINED ? mw_blend_in(work->blender, box, axis)
                                      : mw_blend_at(grid, material, point, false);
    found = found.share > 0 ? found : own;
    if (marks == ROUGH && work->op->weight) {
        found.of[MW_HEAVINESS] = rough_heaviness(work, material, found, box, axis);
        rough_lean(work, material, point, axis, gap, &found);
    }
    for (int k = 0; k < MW_HEAVINESS && marks &&
                    !((grid->flags[at->node] | grid->flags[before]) & MW_CUT_CELL);
         k++)
        work->leans.of[axis][k][at->node] = found.lean[k];
    if (!work->op->weight)
        return;
    const bool cut = grid->flags[at->node] & MW_CUT_CELL;
    const double y =
        axis == 1 ? point[1] : mw_middle(grid, cut ? at->node : before, at->index[1], !cut);
    work->op->conductance[axis][at->node] =
        work->base * (1 / found.of[MW_HEAVINESS]) * mw_radial(grid->problem, y);
}

static void sample_node(const sampler *work, const mw_cursor *at, int material)
{
    mw_operator *op = work->op;
    const mw_grid *grid = work->grid;
    double point[MW_AXES];
    mw_grid_point(grid, at->index, point);
    if (!(grid->flags[at->node] & MW_INSIDE)) {
        mw_grid_place(grid, mw_grid_cut_at(grid, at->node)->anchor, point);
        material = mw_stripes(work->blender, 0, point, point[0], point[0], false)->material;
    }
    mw_blend own = mw_blend_at(grid, material, point, true);
    if (work->marks[at->node]) {
        const mw_bounds box = cell_of(grid, at->index);
        const mw_blend mean =
            work->marks[at->node] & OUTLINED ? mw_blend_in(work->blender, box, 0) : own;
        own = mean.share > 0 ? mean : own;
        for (int k = 0; k < MW_HEAVINESS && work->marks[at->node] == ROUGH; k++)
            own.of[k] = k == MW_DRAG && !op->loss
                            ? 0
                            : mean_of((property){grid, material, k, own.of[k]}, &box);
    }
    op->slowness[at->node] = own.of[MW_COMPLIANCE] / own.of[MW_LIGHTNESS];
    if (op->loss)
        op->loss[at->node] = own.of[MW_DRAG] / own.of[MW_COMPLIANCE];
    if (op->weight)
        op->weight[at->node] = work->base * own.of[MW_LIGHTNESS] *
                               mw_radial(grid->problem, mw_middle(grid, at->node, at->index[1], 2));
    for (int k = 0; k < MW_HEAVINESS; k++)
        work->leans.means[k][at->node] = own.of[k];
    for (int a = 0; a < grid->dimension && (op->weight || op->jumps); a++)
        sample_link(work, at, material, own, a);
}

static void sample_row(const sampler *work, mw_scope *scratch, size_t row)
{
    const mw_grid *grid = work->grid;
    const mw_axis *x = &grid->axis[0];
    mw_cursor at;
    double point[MW_AXES];
    if (!mw_grid_line(grid, 0, row, at.index))
        return;
    mw_grid_point(grid, at.index, point);
    int *materials = MW_NEW(scratch, int, (size_t)x->count);
    const mw_stripe *stripe =
        mw_stripes(work->blender, 0, point, x->at[0], x->at[x->count - 1], false);
    for (int i = 0; i < x->count; i++) {
        while (stripe->to < x->at[i])
            stripe++;
        materials[i] = stripe->material;
    }
    for (at.node = mw_grid_node(grid, at.index); at.index[0] < x->count; at.index[0]++, at.node++)
        if (grid->flags[at.node] & MW_UNKNOWN)
            sample_node(work, &at, materials[at.index[0]]);
    mw_release(materials);
}

static void finish(mw_operator *op)
{
    const mw_grid *grid = op->grid;
    double extremes[2] = {0, -INFINITY};
    for (size_t node = 0; node < grid->nodes; node++) {
        if (grid->flags[node] & MW_UNKNOWN) {
            extremes[0] = fmax(extremes[0], op->slowness[node]);
            extremes[1] = fmax(extremes[1], -op->slowness[node]);
        }
    }
    mw_team_reduce(grid->team, grid->scope, extremes, 2, MW_MAX);
    op->least_speed = 1 / sqrt(extremes[0]);
    op->greatest_speed = op->coarse_speed = 1 / sqrt(-extremes[1]);
    double *const fields[] = {op->slowness,       op->loss,           op->weight,
                              op->conductance[0], op->conductance[1], op->conductance[2]};
    for (size_t k = 0; k < MW_LENGTH(fields); k++)
        if (fields[k])
            mw_grid_exchange(grid, fields[k], MW_WIDEST_STENCIL / 2);
    for (size_t node = 0; node < grid->held; node++)
        op->slowness[node] = op->slowness[node] > 0 ? op->slowness[node] : -extremes[1];
}

void mw_matter_sample(mw_operator *op)
{
    const mw_grid *grid = op->grid;
    const mw_problem *problem = grid->problem;
    const mw_matter *medium = &problem->medium;
    mw_scope *scratch = mw_scope_child(grid->scope);
    const sampler work = {op,
                          grid,
                          mw_blender_new(scratch, grid),
                          MW_NEW(scratch, uint8_t, grid->held),
                          medium->density.in_space ? 1 : medium->density.constant,
                          mw_leans_new(scratch, grid)};
    op->slowness = mw_grid_field(grid->scope, grid);
    op->loss = mw_problem_has_loss(problem) ? mw_grid_field(grid->scope, grid) : NULL;
    op->weight = mw_problem_is_weighted(problem) ? mw_grid_field(grid->scope, grid) : NULL;
    op->jumps = problem->materials.shape_count > 0;
    for (int a = 0; a < grid->dimension; a++) {
        op->conductance[a] = op->weight ? mw_grid_field(grid->scope, grid) : NULL;
        if (problem->materials.shape_count)
            mark_outlines(&work, a);
    }
    if (problem->materials.shape_count)
        mark_middles(&work);
    mark_rough(&work, scratch, &medium->speed, true);
    mark_rough(&work, scratch, &medium->density, true);
    mark_rough(&work, scratch, &medium->loss, false);
    for (size_t row = 0; row < mw_grid_lines(grid, 0); row++)
        sample_row(&work, scratch, row);
    if (op->jumps)
        mw_leans_apply(scratch, &work.leans, op);
    mw_scope_free(scratch);
    finish(op);
}
