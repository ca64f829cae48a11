/* The operator along one axis, as far as a stencil reaches from one node. */
#ifndef MW_LOCAL_WINDOW_H
#define MW_LOCAL_WINDOW_H

#include "local/series.h"
#include "operator/operator.h"

/* The node is number MW_REACH of each array. */
typedef struct {
    int reach;
    double link[MW_SPAN + 1]; /* to the node before */
    double ground[MW_SPAN], volume[MW_SPAN];
    double weight[MW_SPAN]; /* W, which keeps the eigenvalues of W K within [0, 1] */
    size_t node[MW_SPAN];   /* of those that are linked to it */
} mw_line_window;

/* About a held node that is an unknown. */
void mw_window_at(const mw_operator *op, const int index[MW_AXES], int axis, int reach,
                  mw_line_window *window);
/* Per area, about a position on a line that meets only the faces of the box. False if a Dirichlet
 * face holds the node. */
bool mw_window_of_box(const mw_grid *grid, int axis, int position, int reach,
                      mw_line_window *window);

/* Multiplies a vector by Σ terms[k] (K W)^(k − first), over k from `first` on. */
void mw_window_spread(const mw_line_window *window, const mw_series *series, int first,
                      double vector[MW_SPAN]);
/* The node's row of K p(W K), over its volume. With a `side`, only the flux through that link. */
void mw_window_row(const mw_line_window *window, const mw_series *series, int side,
                   double row[MW_SPAN]);
enum { MW_BOTH_SIDES = -1 };

#endif
