#include "base/team.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "config.h"

int mw_team_launched(void)
{
    static const char *const names[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"};
    for (size_t k = 0; k < MW_LENGTH(names); k++) {
        const char *size = getenv(names[k]);
        if (size)
            return (int)strtol(size, NULL, 10);
    }
    const char *tasks = getenv("SLURM_STEP_NUM_TASKS");
    return tasks && getenv("PMIX_RANK") ? (int)strtol(tasks, NULL, 10) : 1;
}

#ifdef HAVE_MPI
#define OMPI_SKIP_MPICXX
#include <mpi.h>

bool mw_team_supported(void)
{
    return true;
}

mw_team mw_team_join(void)
{
    mw_team team = MW_SOLO;
    if (mw_team_launched() > 1) {
        int provided;
        MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
        team.lone = provided < MPI_THREAD_FUNNELED;
        MPI_Comm_rank(MPI_COMM_WORLD, &team.rank);
        MPI_Comm_size(MPI_COMM_WORLD, &team.size);
        MPI_Comm machine;
        MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
        MPI_Comm_size(machine, &team.neighbours);
        MPI_Comm_free(&machine);
    }
    return team;
}

void mw_team_leave(const mw_team *team)
{
    if (team->size > 1)
        MPI_Finalize();
}

static void combine(const mw_team *team, double *values, size_t count, mw_reduction reduction)
{
    if (team->size > 1)
        MPI_Allreduce(MPI_IN_PLACE, values, (int)count, MPI_DOUBLE,
                      reduction == MW_SUM ? MPI_SUM : MPI_MAX, MPI_COMM_WORLD);
}

void mw_team_pass(mw_team *team, mw_scope *scope, int from, int to, double *values, size_t count)
{
    if (from == to)
        return;
    mw_team_agree(team, scope);
    if (team->rank == from)
        MPI_Send(values, (int)count, MPI_DOUBLE, to, 0, MPI_COMM_WORLD);
    if (team->rank == to)
        MPI_Recv(values, (int)count, MPI_DOUBLE, from, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

void mw_team_transpose(const mw_team *team, const double *out, double *in, size_t piece)
{
    (void)team;
    MPI_Alltoall(out, (int)piece, MPI_DOUBLE, in, (int)piece, MPI_DOUBLE, MPI_COMM_WORLD);
}

void mw_team_shift(const mw_team *team, int step, const double *out, double *in, size_t count,
                   bool ring)
{
    int to = (team->rank + team->size + step) % team->size;
    int from = (team->rank + team->size - step) % team->size;
    bool sends = out && (ring || to == team->rank + step);
    bool hears = in && (ring || from == team->rank - step);
    MPI_Sendrecv(out, sends ? (int)count : 0, MPI_DOUBLE, sends ? to : MPI_PROC_NULL, 0, in,
                 hears ? (int)count : 0, MPI_DOUBLE, hears ? from : MPI_PROC_NULL, 0,
                 MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

#else /* A team of one has nothing to say to itself. */
#pragma GCC diagnostic ignored "-Wunused-parameter"

bool mw_team_supported(void)
{
    return false;
}

mw_team mw_team_join(void)
{
    return MW_SOLO;
}

void mw_team_leave(const mw_team *team)
{
}

static void combine(const mw_team *team, double *values, size_t count, mw_reduction reduction)
{
}

void mw_team_pass(mw_team *team, mw_scope *scope, int from, int to, double *values, size_t count)
{
}

void mw_team_transpose(const mw_team *team, const double *out, double *in, size_t piece)
{
}

void mw_team_shift(const mw_team *team, int step, const double *out, double *in, size_t count,
                   bool ring)
{
}
#endif

void mw_team_agree(mw_team *team, mw_scope *scope)
{
    double failed = 0;
    combine(team, &failed, 1, MW_MAX);
    team->broken = failed != 0;
    if (team->broken)
        mw_fail(scope, "another rank failed");
}

mw_status mw_team_conclude(mw_team *team, mw_status status, bool *speak)
{
    bool own = status != MW_OK && !team->broken;
    double failed = own;
    if (!team->broken)
        combine(team, &failed, 1, MW_MAX);
    team->broken = false;
    /* The lowest rank with a failure of its own has the largest claim. */
    double claim = own ? 4.0 * (team->size - team->rank) + (int)status : 0, best = claim;
    combine(team, &best, 1, MW_MAX);
    *speak = own && claim == best;
    return (mw_status)((long)best % 4);
}

void mw_team_reduce(mw_team *team, mw_scope *scope, double *values, size_t count,
                    mw_reduction reduction)
{
    mw_team_agree(team, scope);
    combine(team, values, count, reduction);
}

int mw_team_dissenter(mw_team *team, mw_scope *scope, const char *text)
{
    const double own = (double)(mw_hash(text, strlen(text)) >> 11);
    double first = team->rank == 0 ? own : 0;
    mw_team_reduce(team, scope, &first, 1, MW_MAX);
    double claim = own != first ? team->size - team->rank : 0;
    mw_team_reduce(team, scope, &claim, 1, MW_MAX);
    return (team->size - (int)claim) % team->size;
}

size_t mw_team_line_up(mw_team *team, mw_scope *scope, size_t count, size_t *offset)
{
    double *counts = MW_NEW(scope, double, (size_t)team->size);
    size_t total = 0;
    counts[team->rank] = (double)count;
    mw_team_reduce(team, scope, counts, (size_t)team->size, MW_SUM);
    for (int rank = 0; rank < team->size; rank++) {
        *offset = rank == team->rank ? total : *offset;
        total += (size_t)counts[rank];
    }
    mw_release(counts);
    return total;
}
