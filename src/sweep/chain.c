#include "sweep/chain.h"

#include <stddef.h>
#include <string.h>

/* Eliminates the nodes from `first` towards `last`, and returns their conductance to ground as
 * node `last` sees it. */
static double eliminate(const mw_chain *chain, int first, int last, int way)
{
    double behind = chain->edge[first + (way < 0)];
    for (int j = first; j != last; j += way) {
        const double leak = chain->ground[j] + behind, onward = chain->edge[j + (way > 0)];
        chain->inverse[j] = 1 / (leak + onward);
        behind = leak * onward * chain->inverse[j];
    }
    return behind;
}

void mw_chain_factor(const mw_chain *chain)
{
    eliminate(chain, 0, chain->count, 1);
}

void mw_chain_twist(const mw_chain *chain, int middle)
{
    chain->inverse[middle] = 1 / (chain->ground[middle] + eliminate(chain, 0, middle, 1) +
                                  eliminate(chain, chain->count - 1, middle, -1));
}

mw_bridge mw_chain_condense(const mw_chain *chain, double *from_before, double *from_after)
{
    double before = 1, after = 1;
    for (int j = 0; j < chain->count; j++)
        from_before[j] = before *= chain->edge[j] * chain->inverse[j];
    mw_bridge bridge = {.through = before * chain->edge[chain->count]};
    before = 0;
    for (int j = chain->count - 1; j >= 0; j--) {
        double decay = chain->edge[j + 1] * chain->inverse[j];
        from_before[j] = before = from_before[j] + decay * before;
        from_after[j] = after *= decay;
        bridge.ground_before += before * chain->ground[j];
        bridge.ground_after += after * chain->ground[j];
    }
    return bridge;
}

void mw_loop_factor(int count, const double *ground, const double *edge, double *factors)
{
    double *inverse = factors + count, *from_before = inverse + count;
    const mw_chain rest = {count - 1, ground, edge, inverse};
    memcpy(factors, edge, (size_t)count * sizeof *edge);
    mw_chain_factor(&rest);
    mw_bridge bridge = mw_chain_condense(&rest, from_before, from_before + count);
    inverse[count - 1] = 1 / (ground[count - 1] + bridge.ground_before + bridge.ground_after);
}

void mw_loop_solve(int count, const double *factors, double *values)
{
    const double *edge = factors, *inverse = edge + count;
    const double *from_before = inverse + count, *from_after = from_before + count;
    const int last = count - 1;
    for (int j = 0; j < last; j++)
        values[last] += (from_before[j] + from_after[j]) * values[j];
    values[last] *= inverse[last];
    for (int j = 0; j < last; j++)
        values[j] = inverse[j] * (values[j] + edge[j] * values[j ? j - 1 : last]);
    for (int j = last - 1; j >= 0; j--)
        values[j] += inverse[j] * edge[j + 1] * values[j + 1];
}
