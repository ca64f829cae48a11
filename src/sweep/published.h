/* The paper's fast convolution with the kernel (α/2) e^(−α|x−y|), for a uniform grid and speed. */
#ifndef MW_SWEEP_PUBLISHED_H
#define MW_SWEEP_PUBLISHED_H

#include "grid/ghost.h"
#include "sweep/line.h"

mw_field_solver mw_published_new(mw_scope *scope, const mw_lines *lines,
                                 const mw_ghosts ghosts[MW_AXES]);

/* Starts an outflow end's memory from the field there and its change over one step. */
void mw_published_prime(double beta, double value, double change, double memory[2]);

/* Moves a point source within its cell so that linear weights, spread by the kernel from the two
 * nodes, have the shape of the kernel about the true position. */
void mw_published_shift(const mw_lines *lines, double point[MW_AXES]);

#endif
