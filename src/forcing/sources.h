/* The source term of a step, as a field. */
#ifndef MW_FORCING_SOURCES_H
#define MW_FORCING_SOURCES_H

#include "operator/operator.h"

/* The times, counted in steps, at which one step samples the sources. */
typedef struct {
    int count;
    double step[3], weight[3];
} mw_time_rule;

/* For the diffusive scheme, step -1 is the start. */
mw_time_rule mw_source_rule(const mw_scheme *scheme, long step);

double mw_volume_source_at(const mw_problem *problem, const double point[MW_AXES], double time);

/* The sum of the incident waves. A signal is zero before its own t = 0. */
double mw_incident_at(const mw_problem *problem, const double point[MW_AXES], double time);

/* How a method wants its sources. */
typedef struct {
    const mw_operator *op;
    const mw_scheme *scheme;
    double dt;
    int width; /* of a point's taps */
    const void *data;
    double (*inertia)(const void *data, size_t node);       /* the field is S over this */
    void (*shift)(const void *data, double point[MW_AXES]); /* moves each point; may be NULL */
} mw_intake;

typedef struct mw_sources mw_sources;

/* Refuses a source outside the domain. */
mw_sources *mw_sources_new(mw_scope *scope, mw_intake intake);

/* The nodes that the sources feed, with repeats, for the caller to release; NULL if all are fed. */
size_t *mw_sources_nodes(const mw_sources *sources, size_t *count);
/* Brings the field up to a step, in time proportional to the nodes that the sources cover. */
double *mw_sources_at_step(mw_sources *sources, long step);

/* Puts these in place of the scenario's point sources; `dimension` coordinates each. If one is
 * refused, the earlier ones stay. */
void mw_sources_move(mw_sources *sources, size_t count, const double *positions,
                     const double *strengths);

#endif
