/* The measure of a domain as its shapes define it, whatever the grid. */
#ifndef MW_GEOMETRY_VOLUME_H
#define MW_GEOMETRY_VOLUME_H

#include "geometry/region.h"

/* If it is `revolved`, y is the distance from the axis that it is turned about. */
double mw_region_volume(mw_scope *scope, const mw_region *region, bool revolved);

#endif
