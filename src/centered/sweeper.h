/* Sweeps that meet their boundary conditions, whichever solver carries them out. */
#ifndef MW_CENTERED_SWEEPER_H
#define MW_CENTERED_SWEEPER_H

#include "centered/ghost_system.h"
#include "centered/rim.h"
#include "grid/stencil.h"
#include "sweep/program.h"

typedef struct {
    const mw_centered_plan *plan;
    const mw_lines *lines;
    mw_engine *engine;
    mw_field_solver by_line, whole; /* where the engine does not do the solving */
    mw_ghost_system ghosts[MW_AXES];
    mw_rims *rims;
} mw_sweeper;

/* A sum of fields, and its rim on the walls (see rim.h). */
typedef struct {
    mw_sum sum;
    double rim[MW_RIMS];
    const double *source; /* to be added by a sweep on the slab axis; see mw_lines */
} mw_rimmed;

typedef struct mw_closure mw_closure;

/* A program, with what each of its sweeps needs at the ends of the lines. */
typedef struct {
    mw_scope *scope;
    mw_sweeper *sweeper;
    mw_program *program;
    mw_closure **closures;
    size_t closure_count;
} mw_routine;

/* Collective. */
mw_sweeper *mw_sweeper_new(mw_scope *scope, const mw_lines *lines, const mw_centered_plan *plan);

mw_routine *mw_routine_new(mw_scope *scope, mw_sweeper *sweeper);
mw_rimmed mw_rimmed_sum(double a, mw_rimmed x, double b, mw_rimmed y);
mw_rimmed mw_routine_keep(mw_routine *routine, mw_rimmed in);
/* Along one axis, or unsplit with MW_ALL_AXES. */
mw_rimmed mw_routine_sweep(mw_routine *routine, int axis, mw_rimmed in, bool impulses);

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
