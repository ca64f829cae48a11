/* What the sources and wall data will do, found before the run from all the places where they act.
 */
#ifndef MW_GRID_SURVEY_H
#define MW_GRID_SURVEY_H

#include "grid/sites.h"

typedef struct {
    const mw_field *field;
    double period;         /* the shortest of its places' root mean square periods, or 0 */
    double loudest;        /* the time at which it is greatest */
    double point[MW_AXES]; /* and the place */
    double late;           /* if it acts only after the run: when it is greatest then; else 0 */
} mw_course;

typedef struct {
    mw_course *courses; /* for each forcing */
    size_t count;
    double end;  /* after this nothing changes any more */
    bool steady; /* something is left that is not zero */
} mw_survey;

/* These are collective. */
mw_survey mw_survey_new(mw_scope *scope, const mw_problem *problem, mw_team *team, double dt);
/* About the longest wave. It does not depend on the end time, so an extended run finds the same. */
double mw_longest_wavelength(mw_scope *scope, const mw_problem *problem, mw_team *team);

#endif
