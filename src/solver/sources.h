/* The source term of a step, S/α², as a field. */
#ifndef MW_SOLVER_SOURCES_H
#define MW_SOLVER_SOURCES_H

#include "sweep/line.h"

/* The times, counted in steps, at which one step samples the sources. */
typedef struct {
    int count;
    double step[3], weight[3];
} mw_time_rule;

/* For the diffusive scheme, step -1 is the start. */
mw_time_rule mw_source_rule(const mw_scheme *scheme, long step);

bool mw_has_source(const mw_problem *problem, mw_source_kind kind);
double mw_volume_source_at(const mw_problem *problem, const double point[MW_AXES], double time);

typedef struct mw_sources mw_sources;

/* Refuses a source outside the domain. */
mw_sources *mw_sources_new(mw_scope *scope, const mw_lines *lines, const mw_scheme *scheme);

/* The nodes that the scenario's sources feed, with repeats; NULL if they are many. */
const size_t *mw_sources_nodes(const mw_sources *sources, size_t *count);
/* Brings the field up to a step, in time proportional to the nodes that the sources cover. */
double *mw_sources_at_step(mw_sources *sources, long step);

/* Puts these in place of the scenario's point sources; `dimension` coordinates each. If one is
 * refused, the earlier ones stay. */
void mw_sources_move(mw_sources *sources, size_t count, const double *positions,
                     const double *strengths);

#endif
