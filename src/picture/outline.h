/* The domain as the pixels of a panel see it, and the lines of its walls and materials. */
#ifndef MW_PICTURE_OUTLINE_H
#define MW_PICTURE_OUTLINE_H

#include "picture/plane.h"
#include "problem/problem.h"

/* The kinds of wall and face come first, in the order of mw_condition_kind. */
typedef enum {
    MW_MARK_IMPEDANCE = MW_ABSORBING + 1,
    MW_MARK_PORT,
    MW_MARK_AXIS,
    MW_MARK_MATERIAL,
    MW_MARK_MONITOR,
    MW_MARK_SOURCE,
    MW_MARK_PROBE,
    MW_MARKS
} mw_mark;

extern const mw_stroke mw_mark_strokes[MW_MARKS];

enum { MW_IN_NOTHING = -2, MW_IN_MEDIUM = -1 };

typedef struct {
    const mw_panel *panel;
    int *within; /* for each pixel, row by row from the bottom: one of those two, or a material */
    double (*lines[MW_MARKS])[2][2];
    size_t counts[MW_MARKS];
} mw_outline;

mw_outline *mw_outline_new(mw_scope *scope, const mw_panel *panel, const mw_problem *problem,
                           mw_plane plane);
void mw_outline_add(mw_outline *outline, mw_mark mark, const double from[2], const double to[2]);
void mw_outline_draw(const mw_outline *outline);

#endif
