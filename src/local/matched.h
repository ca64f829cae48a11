/* The perfectly matched layer, at one node and along one axis. */
#ifndef MW_LOCAL_MATCHED_H
#define MW_LOCAL_MATCHED_H

#include "local/table.h"
#include "local/window.h"

/* Whether a position, or a link to it, is in a layer. */
bool mw_is_stretched(const mw_axis *axis, int position);
/* Sets one lane of a filter. */
void mw_matched_filter(const mw_operator *op, int axis, int position, double dt, int lane,
                       mw_filter *filter);
/* Splits a node's row between its two links. */
void mw_matched_rows(const mw_axis *axis, int position, const mw_line_window *window,
                     const mw_series *series, double rows[2][MW_SPAN]);

#endif
