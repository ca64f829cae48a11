/* The nodes and weights by which a point is read or fed. */
#ifndef MW_GRID_TAPS_H
#define MW_GRID_TAPS_H

#include "grid/stencil.h"

enum { MW_WIDEST_TAPS = 12 };

/* What may be taken as known at a wall. A source acts as if no wall had data. */
typedef enum { MW_TRUST_NO_WALL, MW_TRUST_QUIET_WALLS, MW_TRUST_ALL_WALLS } mw_trust;

typedef struct {
    int width;     /* in nodes, where the walls leave room */
    int only_axis; /* MW_ALL_AXES, or that of a grid line through the point */
    mw_trust trust;
} mw_tap_rule;

/* Gives this rank's taps. False if the point is in its planes, and no node can be reached from it.
 */
bool mw_taps_find(const mw_grid *grid, const double point[MW_AXES], mw_tap_rule rule,
                  mw_taps *taps);
/* Makes taps read the field, where the unknown is the radius times that. */
void mw_taps_unlever(const mw_grid *grid, mw_taps *taps);
bool mw_is_on_dirichlet_wall(const mw_grid *grid, const double point[MW_AXES], int only_axis);

#endif
