/* The equation that a sweep solves on each grid line: w − w''/α² = r, with α = β/(c Δt).
 *
 * Each end of a run takes one value: w at a Dirichlet wall or a ghost point, its outward slope at a
 * Neumann face, and (4w⁻ − w⁻⁻)/3 from the sweep's two earlier results at an outflow face. */
#ifndef MW_SWEEP_LINE_H
#define MW_SWEEP_LINE_H

#include "operator/operator.h"

typedef struct {
    const mw_grid *grid;
    const mw_operator *op;
    double beta, dt;
    bool all_loaded; /* even walls with no data may be given values */
    /* If sources are few, the nodes that they feed, with repeats. The first sweep of a step then
     * takes them as it takes the walls' values, which saves a pass over the whole field. */
    const size_t *source_nodes;
    size_t source_count;
} mw_lines;

/* One solve of a whole field, as the plain solvers take it. */
typedef struct {
    int axis;                      /* the unsplit solve ignores it */
    const double *values[MW_AXES]; /* for each end; NULL if all are zero */
    double *memory;                /* two numbers an end for the published outflow, or NULL */
    bool trial;                    /* leave the memory as it is */
    bool impulses;                 /* the input is point sources, not samples of a function */
} mw_sweep;

typedef struct {
    void (*solve)(void *data, const mw_sweep *sweep, const double *in, double *out);
    void *data;
} mw_field_solver;

static inline double mw_lines_alpha2(const mw_lines *lines, size_t node)
{
    return lines->beta * lines->beta / (lines->dt * lines->dt) * mw_slowness(lines->op, node);
}

/* An outflow face, or an impedance wall, which acts as one. */
static inline bool mw_end_drains(const mw_end *end)
{
    return end->condition->admittance > 0;
}

bool mw_end_is_loaded(const mw_lines *lines, const mw_end *end);
/* For a unit area: what an end adds to its node's ground, and the current fed by a unit value. */
double mw_end_ground(const mw_lines *lines, int axis, const mw_end *end);
double mw_end_feed(const mw_lines *lines, int axis, const mw_end *end);

double mw_line_mass(const mw_lines *lines, int axis, size_t node, int position);

/* The first `count` own nodes of a line as a chain (see chain.h), fed by mass times r. */
void mw_line_chain(const mw_lines *lines, int axis, size_t line, int count, double *mass,
                   double *ground, double *edge);

#endif
