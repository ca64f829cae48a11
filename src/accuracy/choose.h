/* Finds the settings that reach a predicted error in the least time. */
#ifndef MW_ACCURACY_CHOOSE_H
#define MW_ACCURACY_CHOOSE_H

#include "accuracy/predict.h"

typedef struct {
    mw_settings settings;
    double spacing;        /* that the cells follow from */
    double error;          /* as predicted; infinite if nothing was found */
    double seconds, bytes; /* on one core, by a rough model that is the same everywhere */
} mw_candidate;

/* A small feature, round which the grid may be graded. */
typedef struct {
    mw_bounds box;
    double size;
} mw_spot;

typedef struct {
    mw_scope *scope;
    const mw_plan *like; /* any plan for the problem */
    const mw_content *content;
    const mw_method *method;
    mw_scheme scheme; /* the keys to keep */
    double cfl, step; /* to keep, or 0 */
    double coarsest;  /* the largest spacing allowed */
    double least_cells[MW_AXES];
    double band_scale; /* of the spacing in the problem's own bands */
    const mw_spot *spots;
    size_t spot_count;
    double cells_a_spot;
} mw_search;

mw_candidate mw_cheapest(const mw_search *search, double error);
/* The most accurate at the coarsest spacing that takes no longer. */
mw_candidate mw_best_within(const mw_search *search, double seconds);
/* The plan's own time, by the same model. */
double mw_seconds_of(const mw_plan *plan);

#endif
