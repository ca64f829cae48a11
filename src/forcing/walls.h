/* The data of walls and faces, at the ends where it is fed. Times are counted in steps. */
#ifndef MW_FORCING_WALLS_H
#define MW_FORCING_WALLS_H

#include "grid/patch.h"
#include "grid/survey.h"

typedef struct {
    int axis;
    const mw_end *end;
    mw_patch patch;
} mw_wall_point;

typedef struct {
    const mw_grid *grid;
    double dt;
    bool sourced; /* a volume source counts, even where there is no data */
    mw_wall_point *points;
    size_t count;
} mw_walls;

/* The Dirichlet and Neumann ends with data, or if `sourced` all of them; with `halo`, those of
 * the grid's halo too. Collective. */
mw_walls mw_walls_new(mw_scope *scope, const mw_grid *grid, const mw_survey *survey, double dt,
                      bool sourced, bool halo);

/* Refuses a value that is not finite. */
double mw_wall_data(const mw_walls *walls, const mw_wall_point *at, double step);
/* The volume source there, or at a Neumann face its outward slope. */
double mw_wall_source(const mw_walls *walls, const mw_wall_point *at, double step);
/* Minus the data's second derivative along an axis of its face, by differences `reach` apart. */
double mw_wall_bend(const mw_walls *walls, const mw_wall_point *at, int axis, double step,
                    double reach);

#endif
