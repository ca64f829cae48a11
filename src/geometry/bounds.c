#include "geometry/bounds.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    mw_bounds box;
    int item;
} leaf;

/* The leaves from `first` up to `last` are halved at their middle, and `inner[middle]` bounds them.
 */
struct mw_bounds_tree {
    int count;
    leaf *leaves;
    mw_bounds *inner;
};

static double centre(const leaf *one, int axis)
{
    const double sum = one->box.low[axis] + one->box.high[axis];
    return isfinite(sum) ? sum : 0;
}

static int by_centre(const void *left, const void *right, void *axis)
{
    const double a = centre(left, *(int *)axis), b = centre(right, *(int *)axis);
    return (a > b) - (a < b);
}

static mw_bounds build(mw_bounds_tree *tree, int first, int last)
{
    if (last - first == 1)
        return tree->leaves[first].box;
    int widest = 0;
    double spread = 0;
    for (int a = 0; a < MW_AXES; a++) {
        double low = INFINITY, high = -INFINITY;
        for (int k = first; k < last; k++) {
            low = fmin(low, centre(&tree->leaves[k], a));
            high = fmax(high, centre(&tree->leaves[k], a));
        }
        widest = high - low > spread ? a : widest;
        spread = fmax(spread, high - low);
    }
    qsort_r(tree->leaves + first, (size_t)(last - first), sizeof(leaf), by_centre, &widest);
    const int middle = (first + last) / 2;
    mw_bounds all = build(tree, first, middle);
    const mw_bounds rest = build(tree, middle, last);
    for (int a = 0; a < MW_AXES; a++) {
        all.low[a] = fmin(all.low[a], rest.low[a]);
        all.high[a] = fmax(all.high[a], rest.high[a]);
    }
    return tree->inner[middle] = all;
}

const mw_bounds_tree *mw_bounds_tree_new(mw_scope *scope, const mw_bounds *boxes, int count)
{
    mw_bounds_tree *tree = MW_NEW(scope, mw_bounds_tree, 1);
    *tree = (mw_bounds_tree){count, MW_NEW(scope, leaf, (size_t)count),
                             MW_NEW(scope, mw_bounds, (size_t)count)};
    for (int k = 0; k < count; k++)
        tree->leaves[k] = (leaf){boxes[k], k};
    if (count)
        build(tree, 0, count);
    return tree;
}

static int *collect(const mw_bounds_tree *tree, int first, int last, const mw_bounds *box,
                    int *next)
{
    const int middle = (first + last) / 2;
    const mw_bounds *own = last - first == 1 ? &tree->leaves[first].box : &tree->inner[middle];
    for (int a = 0; a < MW_AXES; a++)
        if (own->low[a] > box->high[a] || own->high[a] < box->low[a])
            return next;
    if (last - first > 1)
        return collect(tree, middle, last, box, collect(tree, first, middle, box, next));
    *next = tree->leaves[first].item;
    return next + 1;
}

static int rising(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

int mw_bounds_find(const mw_bounds_tree *tree, const mw_bounds *box, int *items)
{
    const int count = tree->count ? (int)(collect(tree, 0, tree->count, box, items) - items) : 0;
    if (count > 1)
        qsort(items, (size_t)count, sizeof *items, rising);
    return count;
}
