/* The ranks that share one simulation. MPI stays inside this module; a team of one needs none.
 *
 * Functions that take a scope are collective, and start by agreeing that no rank has failed. If
 * one has, they fail on the others too. A rank that fails by itself therefore only has to call
 * mw_team_conclude(), and nobody is left waiting. The functions without a scope skip that check:
 * nothing that can fail may come between the last agreement and them. */
#ifndef MW_BASE_TEAM_H
#define MW_BASE_TEAM_H

#include "base/scope.h"

typedef struct {
    int rank, size;
    int neighbours; /* the ranks on this machine, this one included */
    bool lone;      /* this MPI allows a rank no threads */
    bool broken;    /* the ranks have already agreed that one of them failed */
} mw_team;

#define MW_SOLO ((mw_team){0, 1, 1, false, false})

typedef enum { MW_SUM, MW_MAX } mw_reduction;

bool mw_team_supported(void);
/* The number of copies that mpirun or srun says it has started, or 1. */
int mw_team_launched(void);
/* Joins the launched ranks, if MPI is built in; pair it with mw_team_leave(). */
mw_team mw_team_join(void);
void mw_team_leave(const mw_team *team);

void mw_team_agree(mw_team *team, mw_scope *scope);
/* Ends a piece of work that had `status` here, and returns the status that all ranks share.
 * `speak` is true on the one rank whose message should be shown. */
mw_status mw_team_conclude(mw_team *team, mw_status status, bool *speak);

void mw_team_reduce(mw_team *team, mw_scope *scope, double *values, size_t count,
                    mw_reduction reduction);
/* Sets where this rank's part begins in a list that all ranks add to, and returns the list's
 * length. */
size_t mw_team_line_up(mw_team *team, mw_scope *scope, size_t count, size_t *offset);
/* The lowest rank whose text is not that of rank 0, or 0 if all have the same. */
int mw_team_dissenter(mw_team *team, mw_scope *scope, const char *text);
/* Copies `values` from one rank to another. */
void mw_team_pass(mw_team *team, mw_scope *scope, int from, int to, double *values, size_t count);

/* Sends piece p of `out` to rank p, and receives piece p of `in` from it. */
void mw_team_transpose(const mw_team *team, const double *out, double *in, size_t piece);
/* Sends to the rank `step` further along the row or `ring` of ranks, and receives from the opposite
 * one. A sender and its receiver may both pass NULL. */
void mw_team_shift(const mw_team *team, int step, const double *out, double *in, size_t count,
                   bool ring);

#endif
