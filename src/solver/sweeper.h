/* Sweeps that meet their boundary conditions, whichever solver carries them out. */
#ifndef MW_SOLVER_SWEEPER_H
#define MW_SOLVER_SWEEPER_H

#include "grid/stencil.h"
#include "solver/ghost_system.h"
#include "solver/walls.h"
#include "sweep/program.h"

typedef struct {
    const mw_plan *plan;
    const mw_lines *lines;
    mw_engine *engine;
    mw_field_solver by_line, whole; /* where the engine does not do the solving */
    mw_ghost_system ghosts[MW_AXES];
    mw_walls *walls;
} mw_sweeper;

/* A sum of fields, and its trace on the walls (see walls.h). */
typedef struct {
    mw_sum sum;
    double trace[MW_TRACES];
    const double *source; /* to be added by a sweep on the slab axis; see mw_lines */
} mw_traced;

typedef struct mw_site mw_site;

/* A program, with what each of its sweeps needs at the ends of the lines. */
typedef struct {
    mw_scope *scope;
    mw_sweeper *sweeper;
    mw_program *program;
    mw_site **sites;
    size_t site_count;
} mw_routine;

/* Collective. */
mw_sweeper *mw_sweeper_new(mw_scope *scope, const mw_lines *lines, const mw_plan *plan,
                           const mw_kernel *kernel);

mw_routine *mw_routine_new(mw_scope *scope, mw_sweeper *sweeper);
mw_traced mw_traced_sum(double a, mw_traced x, double b, mw_traced y);
mw_traced mw_routine_keep(mw_routine *routine, mw_traced in);
/* Along one axis, or unsplit with MW_ALL_AXES. */
mw_traced mw_routine_sweep(mw_routine *routine, int axis, mw_traced in, bool impulses);

/* Gives the outflow faces a past, from a field and its change over one step. The routine's input
 * is `lag` steps behind the field. */
void mw_routine_prime(mw_routine *routine, const double *field, const double *change, double lag);
/* Runs with the walls as they have been set, or with `homogeneous` walls. Collective. */
void mw_routine_run(mw_routine *routine, bool homogeneous);

/* The past of the outflow faces, in an order that does not depend on the ranks. Saving writes only
 * this rank's entries. */
size_t mw_routine_memory_size(const mw_routine *routine);
void mw_routine_copy_memory(mw_routine *routine, double *memory, bool save);

#endif
