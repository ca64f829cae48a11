#include "sweep/ring.h"

struct mw_ring {
    const mw_team *team;
    size_t lines, share; /* in all, and solved by each rank */
    double *factors, *out, *in, *loop;
};

mw_ring *mw_ring_new(mw_scope *scope, mw_team *team, size_t lines, const mw_bridge *bridges)
{
    const size_t ranks = (size_t)team->size, share = (lines + ranks - 1) / ranks;
    mw_ring *ring = MW_NEW(scope, mw_ring, 1);
    *ring = (mw_ring){team,
                      lines,
                      share,
                      MW_NEW(scope, double, share *ranks *MW_LOOP_FACTORS),
                      MW_NEW(scope, double, 2 * share * ranks),
                      MW_NEW(scope, double, 2 * share * ranks),
                      MW_NEW(scope, double, 2 * ranks)};
    mw_bridge *sent = MW_NEW(scope, mw_bridge, 2 * share * ranks), *all = sent + share * ranks;
    for (size_t line = 0; line < share * ranks; line++)
        sent[line] = line < lines ? bridges[line] : (mw_bridge){.ground_after = 1};
    mw_team_agree(team, scope);
    mw_team_transpose(team, &sent->through, &all->through, share * sizeof *sent / sizeof(double));
    double *ground = ring->loop, *edge = ground + ranks;
    for (size_t line = 0; line < share; line++) {
        for (size_t rank = 0; rank < ranks; rank++) {
            edge[rank] = all[rank * share + line].through;
            ground[rank] = all[rank * share + line].ground_after +
                           all[(rank + 1) % ranks * share + line].ground_before;
        }
        mw_loop_factor((int)ranks, ground, edge, ring->factors + line * ranks * MW_LOOP_FACTORS);
    }
    mw_release(sent);
    return ring;
}

void mw_ring_solve(const mw_ring *ring, double *before, double *own)
{
    const size_t ranks = (size_t)ring->team->size, share = ring->share;
    for (size_t line = 0; line < ring->lines; line++) {
        ring->out[2 * line] = before[line];
        ring->out[2 * line + 1] = own[line];
    }
    mw_team_transpose(ring->team, ring->out, ring->in, 2 * share);
    for (size_t line = 0; line < share; line++) {
        double *pairs = ring->in + 2 * line;
        for (size_t rank = 0; rank < ranks; rank++)
            ring->loop[rank] =
                pairs[2 * share * rank + 1] + pairs[2 * share * (rank + 1 < ranks ? rank + 1 : 0)];
        mw_loop_solve((int)ranks, ring->factors + line * ranks * MW_LOOP_FACTORS, ring->loop);
        for (size_t rank = 0; rank < ranks; rank++) {
            pairs[2 * share * rank] = ring->loop[rank ? rank - 1 : ranks - 1];
            pairs[2 * share * rank + 1] = ring->loop[rank];
        }
    }
    mw_team_transpose(ring->team, ring->in, ring->out, 2 * share);
    for (size_t line = 0; line < ring->lines; line++) {
        before[line] = ring->out[2 * line];
        own[line] = ring->out[2 * line + 1];
    }
}
