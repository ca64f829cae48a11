/* A picture of a problem before it is solved: its walls, medium, sources and instruments. */
#ifndef MW_PICTURE_PREVIEW_H
#define MW_PICTURE_PREVIEW_H

#include "problem/problem.h"

void mw_preview(mw_scope *scope, const mw_problem *problem, const char *slice, const char *path);

#endif
