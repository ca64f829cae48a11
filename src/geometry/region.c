#include "geometry/region.h"

#include <float.h>
#include <math.h>
#include <string.h>

void mw_region_index(mw_scope *scope, mw_region *region)
{
    mw_bounds *boxes = MW_NEW(scope, mw_bounds, (size_t)region->shape_count);
    for (int k = 0; k < region->shape_count; k++) {
        boxes[k] = mw_shape_bounds(&region->shapes[k]);
        for (int a = 0; a < MW_AXES; a++) { /* an intersection also acts where its shape is not */
            const double margin = region->shapes[k].op == MW_INTERSECT || a >= region->dimension
                                      ? INFINITY
                                      : 1e-12 * (fabs(boxes[k].low[a]) + fabs(boxes[k].high[a]));
            boxes[k].low[a] -= margin;
            boxes[k].high[a] += margin;
        }
    }
    region->index = mw_bounds_tree_new(scope, boxes, region->shape_count);
    mw_release(boxes);
}

mw_caster *mw_caster_new(mw_scope *scope, const mw_region *region)
{
    mw_caster *caster = MW_NEW(scope, mw_caster, 1);
    caster->region = region;
    for (int a = 0; a < region->dimension; a++)
        caster->rounding = fmax(caster->rounding, fmax(-region->low[a], region->high[a]));
    caster->rounding *= 16 * DBL_EPSILON;
    caster->result.scope = caster->part.scope = caster->merged.scope = scope;
    caster->near = MW_NEW(scope, int, (size_t)region->shape_count);
    caster->own = MW_NEW(scope, mw_crossings, (size_t)region->shape_count);
    for (int k = 0; k < region->shape_count; k++)
        caster->own[k].scope = scope;
    return caster;
}

static void swap(mw_crossings *a, mw_crossings *b)
{
    mw_crossings kept = *a;
    *a = *b;
    *b = kept;
}

/* The usual case, which needs no pass over the whole line: one chord, clear of every wall so far.
 */
static bool insert_chord(const mw_caster *caster, mw_crossings *domain, mw_shape_op op,
                         const mw_crossing chord[2])
{
    size_t place = 0;
    for (size_t high = domain->count; place < high;) {
        const size_t middle = (place + high) / 2;
        if (domain->items[middle].at < chord[0].at - caster->rounding)
            place = middle + 1;
        else
            high = middle;
    }
    if (!isfinite(chord[0].at + chord[1].at) ||
        (place < domain->count && domain->items[place].at <= chord[1].at + caster->rounding))
        return false;
    if (place % 2 != (op == MW_CUT))
        return true;
    for (int k = 0; k < 2; k++)
        mw_crossings_add(domain, chord[k]);
    memmove(domain->items + place + 2, domain->items + place,
            (domain->count - 2 - place) * sizeof *chord);
    memcpy(domain->items + place, chord, 2 * sizeof *chord);
    return true;
}

/* Replaces `domain` by its combination with `shape`. Two walls that meet within rounding cancel if
 * one is the shape's and the other is not; two walls of one origin are a thin wall, and stay. */
static void apply(mw_caster *caster, mw_crossings *domain, mw_shape_op op,
                  const mw_crossings *shape)
{
    mw_crossings *out = &caster->merged;
    bool last_from_shape = false;
    if (shape->count == 2 && op != MW_INTERSECT && insert_chord(caster, domain, op, shape->items))
        return;
    out->count = 0;
    for (size_t i = 0, j = 0; i < domain->count || j < shape->count;) {
        bool from_shape =
            i == domain->count || (j < shape->count && shape->items[j].at < domain->items[i].at);
        mw_crossing next = from_shape ? shape->items[j++] : domain->items[i++];
        bool in_domain = i % 2, in_shape = j % 2;
        bool inside =
            op == MW_ADD ? in_domain || in_shape : in_domain && in_shape != (op == MW_CUT);
        if (inside == (bool)(out->count % 2))
            continue;
        bool meets = out->count > 0 && from_shape != last_from_shape &&
                     !(next.at - out->items[out->count - 1].at > caster->rounding);
        if (meets && (op == MW_ADD || !inside))
            out->count--;
        else
            mw_crossings_add(out, next);
        last_from_shape = from_shape;
    }
    swap(domain, out);
}

/* A level set is too costly to search again on the other sides of a line, so it is `searched` once.
 */
static void cast_side(mw_caster *caster, const mw_line *line, const mw_line *side, bool searched)
{
    const mw_region *region = caster->region;
    mw_crossings *domain = &caster->part;
    domain->count = 0;
    if (region->shape_count == 0 || region->shapes[0].op != MW_ADD) {
        mw_crossings_add(domain, (mw_crossing){-INFINITY, MW_NO_SHAPE, 0});
        mw_crossings_add(domain, (mw_crossing){INFINITY, MW_NO_SHAPE, 0});
    }
    for (int n = 0; n < caster->near_count; n++) {
        const int k = caster->near[n];
        const mw_shape *shape = &region->shapes[k];
        mw_crossings *own = &caster->own[k];
        if (shape->part)
            continue;
        if (shape->kind != MW_LEVEL_SET || !searched) {
            own->count = 0;
            mw_shape_cross(shape, shape->kind == MW_LEVEL_SET ? line : side, 8 * caster->rounding,
                           own);
            for (size_t c = 0; c < own->count; c++)
                own->items[c].shape =
                    isfinite(own->items[c].at) ? k + own->items[c].shape : MW_NO_SHAPE;
        }
        if (own->count > 0 || shape->op == MW_INTERSECT)
            apply(caster, domain, shape->op, own);
    }
}

/* The line is cast just to each side of itself, and is inside where all of its sides are. */
const mw_crossings *mw_cast(mw_caster *caster, mw_line line)
{
    const mw_region *region = caster->region;
    for (int a = 0; a < region->dimension; a++)
        line.point[a] = fmin(fmax(line.point[a], region->low[a]), region->high[a]);
    mw_bounds reach;
    for (int a = 0; a < MW_AXES; a++) {
        const bool along = a == line.axis;
        reach.low[a] = (!along       ? line.point[a]
                        : line.local ? line.samples[0]
                                     : -INFINITY) -
                       16 * caster->rounding;
        reach.high[a] = (!along       ? line.point[a]
                         : line.local ? line.samples[line.sample_count - 1]
                                      : INFINITY) +
                        16 * caster->rounding;
    }
    caster->near_count = mw_bounds_find(region->index, &reach, caster->near);
    int sides = caster->near_count && !line.quick ? 1 << (region->dimension - 1) : 1;
    for (int k = 0; k < sides; k++) {
        mw_line side = line;
        for (int a = 0, bit = 0; a < region->dimension; a++) {
            if (a == line.axis)
                continue;
            double shift = (2 + bit) * caster->rounding;
            double moved = line.point[a] + (k >> bit++ & 1 ? shift : -shift);
            side.point[a] = fmin(fmax(moved, region->low[a] + shift), region->high[a] - shift);
        }
        cast_side(caster, &line, &side, k > 0);
        if (k == 0)
            swap(&caster->result, &caster->part);
        else
            apply(caster, &caster->result, MW_INTERSECT, &caster->part);
    }
    return &caster->result;
}

bool mw_cast_is_clear(mw_caster *caster, const double point[MW_AXES], int axis, double to,
                      double slack)
{
    double box_low = caster->region->low[axis], box_high = caster->region->high[axis];
    double low = fmin(fmax(fmin(point[axis], to), box_low), box_high);
    double high = fmin(fmax(fmax(point[axis], to), box_low), box_high);
    double samples[] = {fmax(low - fabs(slack), box_low), (low + high) / 2,
                        fmin(high + fabs(slack), box_high)};
    mw_line line = {.axis = axis, .samples = samples, .sample_count = 3, .local = true};
    memcpy(line.point, point, sizeof line.point);
    const mw_crossings *spans = mw_cast(caster, line);
    for (size_t k = 0; k < spans->count; k += 2)
        if (spans->items[k].at <= low + slack && spans->items[k + 1].at >= high - slack)
            return true;
    return false;
}
