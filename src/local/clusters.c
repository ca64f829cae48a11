/* Clusters are factored in batches that do not depend on the number of threads. Those that span
 * ranks form one more batch, which every rank factors and solves whole. */
#include "local/clusters.h"

#include <omp.h>
#include <string.h>

#include "base/machine.h"
#include "sparse/cholesky.h"

enum { BATCH_NODES = 2048, SOLID_NODES = 8192 };
static const double MOST_SHARED = 2e6;

typedef struct {
    size_t node;
    double diagonal;
    double push, base; /* of the step in hand: its right side so far, and 2u − u⁻ */
} member;

typedef struct {
    size_t first, count; /* its own members */
    size_t offset, size; /* their first row, and the number of rows */
    bool shared;
    mw_system system;
    mw_cholesky *factor;
} batch;

struct mw_clusters {
    mw_scope *scope;
    const mw_inertia *inertia;
    member *members;
    batch *batches; /* the shared one is last, and may be empty */
    size_t member_count, batch_count;
};

/* Sets of heavy nodes. Number 0 stands for all other ranks, and heavy node k is k + 1. */
static size_t root_of(size_t *parent, size_t item)
{
    while (parent[item] != item)
        item = parent[item] = parent[parent[item]];
    return item;
}

static size_t item_of(const mw_inertia *inertia, size_t node)
{
    return node < inertia->op->grid->nodes ? 1 + mw_heavy_from(inertia, node) : 0;
}

/* Gives each item its batch, counted from 1, or 0 if it needs no solve. */
static size_t *assign_batches(mw_clusters *self, mw_scope *scratch)
{
    const mw_inertia *inertia = self->inertia;
    const size_t items = inertia->heavy_count + 1;
    size_t *parent = MW_NEW(scratch, size_t, items), *size = MW_NEW(scratch, size_t, items),
           *number = MW_NEW(scratch, size_t, items);
    for (size_t k = 0; k < items; k++)
        parent[k] = k;
    for (const mw_tie *tie = inertia->ties; tie < inertia->ties + inertia->tie_count; tie++) {
        const size_t one = root_of(parent, item_of(inertia, tie->node)),
                     other = root_of(parent, item_of(inertia, tie->before));
        parent[one > other ? one : other] = one > other ? other : one;
    }
    for (size_t k = 1; k < items; k++)
        size[root_of(parent, k)]++;
    for (size_t k = 1; k < items; k++) {
        if (size[k] < 2)
            continue;
        if (self->batch_count == 0 || self->batches[self->batch_count - 1].count >= BATCH_NODES)
            (void)MW_APPEND(self->scope, self->batches, self->batch_count);
        self->batches[self->batch_count - 1].count += size[k];
        number[k] = self->batch_count;
    }
    *MW_APPEND(self->scope, self->batches, self->batch_count) =
        (batch){.count = size[0], .shared = true};
    number[0] = self->batch_count;
    for (size_t k = 1; k < items; k++)
        number[k] = number[root_of(parent, k)];
    return number;
}

static size_t line_up(const mw_clusters *self, size_t count, size_t *offset)
{
    return mw_team_line_up(self->inertia->op->grid->team, self->scope, count, offset);
}

static void add_entry(mw_scope *scope, batch *to, mw_triplet entry)
{
    *MW_APPEND(scope, to->system.entries, to->system.entry_count) = entry;
}

/* Lists the members, and the entries off the diagonal. A tie belongs to its later node's rank. */
static void fill_batches(mw_clusters *self, mw_scope *scratch, const size_t *number)
{
    const mw_inertia *inertia = self->inertia;
    const mw_grid *grid = inertia->op->grid;
    double *row = mw_grid_field(scratch, grid);
    size_t *filled = MW_NEW(scratch, size_t, self->batch_count);
    for (size_t k = 0; k < inertia->heavy_count; k++) {
        if (number[k + 1] == 0)
            continue;
        const batch *in = &self->batches[number[k + 1] - 1];
        const size_t node = inertia->heavy[k].node, place = filled[number[k + 1] - 1]++;
        self->members[in->first + place] = (member){node, mw_inertia_diagonal(inertia, node)};
        row[node] = (double)(in->offset + place);
    }
    mw_team_agree(grid->team, self->scope);
    mw_grid_exchange(grid, row, 1);
    for (const mw_tie *tie = inertia->ties; tie < inertia->ties + inertia->tie_count; tie++)
        if (tie->node < grid->nodes)
            add_entry(self->scope, &self->batches[number[item_of(inertia, tie->node)] - 1],
                      (mw_triplet){(size_t)row[tie->node], (size_t)row[tie->before], -tie->weight});
}

mw_clusters *mw_clusters_find(mw_scope *scope, const mw_inertia *inertia, double explicit_step)
{
    mw_clusters *self = MW_NEW(scope, mw_clusters, 1);
    mw_scope *scratch = mw_scope_child(scope);
    *self = (mw_clusters){scope, inertia};
    const size_t *number = assign_batches(self, scratch);
    for (batch *at = self->batches; at < self->batches + self->batch_count; at++) {
        at->first = self->member_count;
        at->size = at->shared ? line_up(self, at->count, &at->offset) : at->count;
        self->member_count += at->count;
        if (at->shared && (double)at->size > MOST_SHARED)
            mw_refuse(scope, inertia->op->grid->problem->time_where,
                      "at this step %zu nodes are in implicit clusters that span MPI ranks, and at "
                      "most %.0f can be; use "
                      "time.step = %.3g or less, or run on one rank",
                      at->size, MOST_SHARED, explicit_step);
    }
    self->members = MW_NEW(scope, member, self->member_count);
    const bool any = line_up(self, self->member_count, &(size_t){0}) > 0;
    if (any)
        fill_batches(self, scratch, number);
    mw_scope_free(scratch);
    return any ? self : NULL;
}

/* Gives every rank all of the shared batch's entries. */
static void pool_entries(const mw_clusters *self, mw_system *system)
{
    size_t offset = 0;
    const size_t total = line_up(self, system->entry_count, &offset);
    double(*all)[3] = mw_alloc(self->scope, total, sizeof *all);
    for (size_t k = 0; k < system->entry_count; k++)
        memcpy(all[offset + k],
               (double[]){(double)system->entries[k].row, (double)system->entries[k].column,
                          system->entries[k].value},
               sizeof *all);
    mw_team_reduce(self->inertia->op->grid->team, self->scope, *all, 3 * total, MW_SUM);
    mw_release(system->entries);
    system->entries = MW_NEW(self->scope, mw_triplet, system->entry_count = total);
    for (size_t k = 0; k < total; k++)
        system->entries[k] = (mw_triplet){(size_t)all[k][0], (size_t)all[k][1], all[k][2]};
    mw_release(all);
}

static mw_cholesky *factor(const mw_clusters *self, const batch *of)
{
    const mw_grid *grid = self->inertia->op->grid;
    mw_system system = {of->size, of->count + of->system.entry_count};
    system.entries = MW_NEW(self->scope, mw_triplet, system.entry_count);
    if (grid->dimension == 3 && !of->shared && of->size > SOLID_NODES &&
        of->system.entry_count > 2 * of->size)
        system.places = mw_alloc(self->scope, of->size, sizeof *system.places);
    for (size_t k = 0; k < of->count; k++) {
        const member *at = &self->members[of->first + k];
        system.entries[k] = (mw_triplet){of->offset + k, of->offset + k, at->diagonal};
        if (system.places)
            mw_grid_index(grid, at->node, system.places[k]);
    }
    for (size_t k = 0; k < of->system.entry_count; k++)
        system.entries[of->count + k] = of->system.entries[k];
    if (of->shared)
        pool_entries(self, &system);
    return mw_cholesky_new(self->scope, system, "use a smaller step, or fewer cells");
}

void mw_clusters_factor(mw_clusters *self)
{
    for (batch *at = self->batches; at < self->batches + self->batch_count; at++) {
        at->factor = at->size ? factor(self, at) : NULL;
        mw_release(at->system.entries);
    }
}

static void solve_batch(const mw_clusters *self, const batch *at, double *field, bool last)
{
    mw_cholesky *system = at->factor;
    member *members = self->members + at->first;
    double *input = mw_cholesky_input(system);
    if (at->shared)
        memset(input, 0, at->size * sizeof *input);
    for (size_t k = 0; k < at->count; k++)
        input[at->offset + k] = members[k].push =
            members[k].diagonal * field[members[k].node] + (last ? members[k].push : 0);
    if (at->shared)
        mw_team_reduce(self->inertia->op->grid->team, self->scope, input, at->size, MW_SUM);
    const double *solution = mw_cholesky_solve(system) + at->offset;
    for (size_t k = 0; k < at->count; k++)
        field[members[k].node] = solution[k] + (last ? members[k].base : 0);
}

typedef struct {
    const mw_clusters *clusters;
    double *field;
    bool last;
} solving;

static void solve_share(void *data, int thread, int threads)
{
    const solving *job = data;
    for (size_t k = (size_t)thread; k + 1 < job->clusters->batch_count; k += (size_t)threads)
        solve_batch(job->clusters, &job->clusters->batches[k], job->field, job->last);
}

static void solve_all(const mw_clusters *self, double *field, bool last)
{
    solving job = {self, field, last};
    mw_spread(self->batch_count > 2 ? omp_get_max_threads() : 1, solve_share, &job);
    if (self->batches[self->batch_count - 1].size)
        solve_batch(self, &self->batches[self->batch_count - 1], field, last);
}

void mw_clusters_solve(mw_clusters *self, double *field)
{
    solve_all(self, field, false);
}

void mw_clusters_hold(mw_clusters *self, const double *now, double *before, const double *first)
{
#pragma omp parallel for if (self->member_count > 4 * (size_t)BATCH_NODES)
    for (size_t k = 0; k < self->member_count; k++) {
        member *at = &self->members[k];
        const double u = now[at->node];
        at->base = 2 * u - before[at->node];
        at->push = first ? at->push : 0;
        before[at->node] = 2 * u + (first ? first[at->node] : 0);
    }
}

void mw_clusters_finish(mw_clusters *self, double *next)
{
    solve_all(self, next, true);
}
