#include "operator/blend.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#include "base/text.h"

static const double GAUSS = 0.21132486540518713;
enum { MOST_BREAKS = 32 };

mw_blender *mw_blender_new(mw_scope *scope, const mw_grid *grid)
{
    mw_blender *made = MW_NEW(scope, mw_blender, 1);
    *made = (mw_blender){
        grid, scope, MW_NEW(scope, int, (size_t)grid->problem->materials.shape_count), {scope}};
    return made;
}

/* Layers continue what is just inside the faces. */
static void bring_inside(const mw_grid *grid, const double point[MW_AXES], double inside[MW_AXES])
{
    const mw_region *box = &grid->problem->region;
    mw_grid_place(grid, point, inside);
    for (int a = 0; a < grid->dimension; a++)
        inside[a] = fmin(fmax(inside[a], box->low[a] + grid->snap), box->high[a] - grid->snap);
}

static void add_stripe(mw_blender *self, size_t *count, double to, int material)
{
    if (*count == self->room[1])
        (void)MW_APPEND(self->scope, self->stripes[1], self->room[1]);
    self->stripes[1][(*count)++] = (mw_stripe){to, material};
}

/* Paints a material over the stripes, inside the crossings or else outside them. */
static void paint(mw_blender *self, int axis, const mw_crossings *crossings, double low,
                  int material, bool inside)
{
    const mw_grid *grid = self->grid;
    const double box[2] = {grid->problem->region.low[axis] + grid->snap,
                           grid->problem->region.high[axis] - grid->snap};
    size_t count = 0, next = 0;
    for (const mw_stripe *old = self->stripes[0]; old < self->stripes[0] + self->count; old++) {
        for (; next < crossings->count && crossings->items[next].at < box[1] &&
               (crossings->items[next].at < old->to || crossings->items[next].at < box[0]);
             next++)
            if (crossings->items[next].at > fmax(low, box[0]))
                add_stripe(self, &count, crossings->items[next].at,
                           next % 2 == inside ? material : old->material);
        add_stripe(self, &count, old->to, next % 2 == inside ? material : old->material);
    }
    *self = (mw_blender){grid,
                         self->scope,
                         self->near,
                         self->crossings,
                         {self->stripes[1], self->stripes[0]},
                         {self->room[1], self->room[0]},
                         count};
}

const mw_stripe *mw_stripes(mw_blender *self, int axis, const double point[MW_AXES], double low,
                            double high, bool walled)
{
    const mw_grid *grid = self->grid;
    const mw_region *materials = &grid->problem->materials;
    const mw_axis *along = &grid->axis[axis];
    const int last = along->box_first + along->box_count - 1;
    const int from = (int)fmin(fmax(mw_axis_locate(along, low) - 1, along->box_first), last - 1);
    const int to = (int)fmax(fmin(mw_axis_locate(along, high) + 2, last), from + 1);
    mw_line line = {axis, .samples = along->at + from, .sample_count = to - from + 1,
                    .local = true};
    mw_bounds reach;
    bring_inside(grid, point, line.point);
    for (int a = 0; a < MW_AXES; a++) {
        reach.low[a] = a == axis ? along->at[from] : line.point[a];
        reach.high[a] = a == axis ? along->at[to] : line.point[a];
    }
    if (self->room[0] == 0)
        (void)MW_APPEND(self->scope, self->stripes[0], self->room[0]);
    self->stripes[0][0] = (mw_stripe){high, MW_MEDIUM};
    self->count = 1;
    for (int n = 0, count = mw_bounds_find(materials->index, &reach, self->near); n < count; n++) {
        self->crossings.count = 0;
        mw_shape_cross(&materials->shapes[self->near[n]], &line, 0, &self->crossings);
        paint(self, axis, &self->crossings, low, self->near[n], true);
    }
    if (walled && grid->has_embedded_walls)
        paint(self, axis, mw_grid_cast_quickly(grid, axis, line.point, from, to), low, MW_NO_MATTER,
              false);
    return self->stripes[0];
}

mw_blend mw_blend_at(const mw_grid *grid, int material, const double point[MW_AXES], bool strict)
{
    const mw_matter *matter =
        material == MW_MEDIUM ? &grid->problem->medium : &grid->problem->matters[material];
    const mw_field *fields[] = {&matter->speed, &matter->density, &matter->loss};
    double inside[MW_AXES] = {0}, values[3];
    if (matter->speed.in_space || matter->density.in_space || matter->loss.in_space)
        bring_inside(grid, point, inside);
    for (int k = 0; k < 3; k++) {
        values[k] = mw_field_at(fields[k], inside, 0);
        if (values[k] >= 0 && (isnormal(values[k] * values[k]) || (k == 2 && isfinite(values[k]))))
            continue;
        if (strict)
            mw_refuse(grid->scope, fields[k]->where, "%s gives %g at %s; it must be %s and finite",
                      fields[k]->key, values[k], mw_point_label(point, grid->dimension).text,
                      k == 2 ? "0 or more," : "positive");
        return (mw_blend){0};
    }
    const double compliance = 1 / (values[1] * values[0] * values[0]);
    return (mw_blend){{1 / values[1], compliance, values[2] * compliance, values[1]}, 1};
}

/* Sums are kept as means times shares, and of the inverse of the heaviness between lines. */
static void add_blend(mw_blend *sum, mw_blend part, double weight)
{
    for (int k = 0; k < MW_MEANS; k++)
        sum->of[k] += weight * part.of[k];
    for (int k = 0; k < MW_HEAVINESS; k++)
        sum->lean[k] += weight * part.lean[k];
    sum->share += weight * part.share;
}

void mw_blend_extend(mw_blend *line, mw_blend part, double from, double to, double total)
{
    const double middle = line->of[MW_HEAVINESS] + part.of[MW_HEAVINESS] * (to - from) / 2;
    for (int k = 0; k < MW_HEAVINESS && total > 0; k++)
        line->lean[k] +=
            part.of[k] * ((to - from) * middle / total - fmax(0, to - fmax(from, 0.5)));
    add_blend(line, part, to - from);
}

static mw_blend along_line(mw_blender *self, const mw_bounds *box, int axis, double point[MW_AXES])
{
    const double low = box->low[axis], length = box->high[axis] - low;
    const mw_stripe *stripes = mw_stripes(self, axis, point, low, box->high[axis], true);
    mw_blend sum = {0};
    double softest = 0; /* of the line's ends */
    for (int pass = 0; pass < (self->count > 1 ? 2 : 1); pass++) {
        /* A very soft film that was shared between two nodes would ring against itself. */
        const double total = sum.of[MW_COMPLIANCE] > 4 * softest ? 0 : sum.of[MW_HEAVINESS];
        sum = (mw_blend){0};
        for (size_t k = 0; k < self->count; k++) {
            const double from = k ? stripes[k - 1].to : low;
            point[axis] = (from + stripes[k].to) / 2;
            if (stripes[k].material != MW_NO_MATTER)
                mw_blend_extend(&sum, mw_blend_at(self->grid, stripes[k].material, point, false),
                                (from - low) / length, (stripes[k].to - low) / length, total);
        }
        for (size_t k = 0; k < self->count && pass == 0;
             k += self->count > 1 ? self->count - 1 : 1) {
            point[axis] = k ? box->high[axis] : low;
            softest = stripes[k].material == MW_NO_MATTER || self->count < 3
                          ? INFINITY
                          : fmax(softest, mw_blend_at(self->grid, stripes[k].material, point, false)
                                              .of[MW_COMPLIANCE]);
        }
    }
    sum.of[MW_HEAVINESS] = sum.share > 0 ? sum.share * sum.share / sum.of[MW_HEAVINESS] : 0;
    return sum;
}

/* Where outlines meet the lines along an axis through the corners and the middle of the later axes.
 */
static int find_breaks(mw_blender *self, const mw_bounds *box, const int *axes, int count,
                       const double start[MW_AXES], double *breaks)
{
    const int axis = axes[0], corners = 1 << (count - 1);
    double point[MW_AXES] = {start[0], start[1], start[2]};
    int found = 1;
    breaks[0] = box->low[axis];
    for (int corner = 0; corner <= corners; corner++) {
        for (int k = 1; k < count; k++) {
            const double part = corner == corners ? 0.5 : corner >> (k - 1) & 1 ? 1 - 1e-6 : 1e-6;
            point[axes[k]] = box->low[axes[k]] + part * (box->high[axes[k]] - box->low[axes[k]]);
        }
        const mw_stripe *stripes =
            mw_stripes(self, axis, point, box->low[axis], box->high[axis], true);
        for (size_t k = self->count; k-- > 0 && found < MOST_BREAKS;) {
            int place = 0;
            while (place < found && breaks[place] < stripes[k].to)
                place++;
            if (place < found && breaks[place] == stripes[k].to)
                continue;
            memmove(breaks + place + 1, breaks + place, (size_t)(found++ - place) * sizeof *breaks);
            breaks[place] = stripes[k].to;
        }
    }
    return found;
}

static mw_blend integrate(mw_blender *self, const mw_bounds *box, const int *axes, int count,
                          const double start[MW_AXES])
{
    double breaks[MOST_BREAKS], point[MW_AXES] = {start[0], start[1], start[2]};
    mw_blend sum = {0};
    if (count == 1)
        return along_line(self, box, axes[0], point);
    for (int k = 0, found = find_breaks(self, box, axes, count, point, breaks); k < 2 * (found - 1);
         k++) {
        const double length = breaks[k / 2 + 1] - breaks[k / 2];
        point[axes[0]] = breaks[k / 2] + length * (k % 2 ? 1 - GAUSS : GAUSS);
        add_blend(&sum, integrate(self, box, axes + 1, count - 1, point),
                  length / 2 / (box->high[axes[0]] - box->low[axes[0]]));
    }
    return sum;
}

/* A box across a periodic face is taken in two parts. */
static mw_blend sum_in(mw_blender *self, mw_bounds box, int axis)
{
    const mw_grid *grid = self->grid;
    const mw_region *region = &grid->problem->region;
    int axes[MW_AXES] = {0};
    assert(grid->dimension > 0 && grid->dimension <= MW_AXES);
    for (int a = 0; a < grid->dimension; a++) {
        const double beyond = region->low[a] - box.low[a],
                     share = beyond / (box.high[a] - box.low[a]);
        axes[a] = (axis + 1 + a) % grid->dimension;
        if (!grid->axis[a].periodic || beyond <= 0)
            continue;
        mw_bounds far = box;
        mw_blend sum = {0};
        far.high[a] = region->high[a];
        far.low[a] = region->high[a] - beyond;
        box.low[a] = region->low[a];
        add_blend(&sum, sum_in(self, far, axis), fmin(share, 1));
        if (share < 1 - 1e-9)
            add_blend(&sum, sum_in(self, box, axis), 1 - share);
        return sum;
    }
    return integrate(self, &box, axes, grid->dimension, box.low);
}

mw_blend mw_blend_in(mw_blender *self, mw_bounds box, int axis)
{
    mw_blend sum = sum_in(self, box, axis);
    for (int k = 0; k < MW_MEANS && sum.share > 0; k++)
        sum.of[k] = k == MW_HEAVINESS ? sum.share / sum.of[k] : sum.of[k] / sum.share;
    return sum;
}
