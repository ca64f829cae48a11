/* Tridiagonal systems as chains of conductances.
 *
 * Node j leaks to ground through ground[j], and edge[j] joins it to node j - 1. In this form
 * elimination never subtracts, so a wall a billionth of a cell away costs no accuracy. */
#ifndef MW_SWEEP_CHAIN_H
#define MW_SWEEP_CHAIN_H

/* `count` nodes between two given values: edge[0] leads to the one before, edge[count] to the one
 * after. `inverse` holds the reciprocal pivots. */
typedef struct {
    int count;
    const double *ground, *edge;
    double *inverse;
} mw_chain;

/* What a chain looks like from its two ends. */
typedef struct {
    double through, ground_before, ground_after;
} mw_bridge;

void mw_chain_factor(const mw_chain *chain);
/* Factors it again, for elimination from both ends towards the `middle` node. */
void mw_chain_twist(const mw_chain *chain, int middle);
/* Also gives each node's response to a unit value before the chain, and to one after it. */
mw_bridge mw_chain_condense(const mw_chain *chain, double *from_before, double *from_after);

/* A loop is a chain of `count` nodes whose edge[0] comes from its last node, and may be zero. Its
 * factors take MW_LOOP_FACTORS * count doubles. */
enum { MW_LOOP_FACTORS = 4 };
void mw_loop_factor(int count, const double *ground, const double *edge, double *factors);
/* Turns the current fed to each node into its value, by one recursion each way. */
void mw_loop_solve(int count, const double *factors, double *values);

#endif
