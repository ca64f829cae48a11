/* A tree of bounding boxes, by which a line finds the few of many items that it may cross. */
#ifndef MW_GEOMETRY_BOUNDS_H
#define MW_GEOMETRY_BOUNDS_H

#include "base/field.h"

typedef struct mw_bounds_tree mw_bounds_tree;

/* Boxes may be infinite. */
const mw_bounds_tree *mw_bounds_tree_new(mw_scope *scope, const mw_bounds *boxes, int count);
/* Lists the items whose boxes meet `box`, in rising order, and returns their number. */
int mw_bounds_find(const mw_bounds_tree *tree, const mw_bounds *box, int *items);

#endif
