/* Since (u − v)² ≤ 2u² + 2v², γK₂ ≤ N if every node's mass can carry γ times its explicit grounds
 * and twice its explicit links. A node serves its weakest links first and its ground last, and a
 * link takes the larger share that its two ends ask for. */
#include "local/inertia.h"

#include <stdlib.h>

/* A link is named by its later node. */
typedef struct {
    size_t node, before;
    int axis;
    double link, share;
} request;

typedef struct {
    mw_scope *scope, *scratch;
    const mw_operator *op;
    mw_inertia made;
    double gamma;
    request *requests;
    size_t request_count;
} sharing;

/* For each position, twice its links over its width. That bounds a whole cell with no ends. */
static void find_stiffness(mw_scope *scope, const mw_grid *grid, double *stiffness[MW_AXES])
{
    for (int a = 0; a < MW_AXES; a++) {
        const mw_axis *along = &grid->axis[a];
        stiffness[a] = MW_NEW(scope, double, (size_t)along->count);
        for (int k = 0; k < 2 * along->count; k++)
            if (along->gap[k / 2 + k % 2] > 0)
                stiffness[a][k / 2] += 2 / (along->gap[k / 2 + k % 2] * along->width[k / 2]);
    }
}

static bool is_strained(const mw_operator *op, double gamma, double *const stiffness[MW_AXES],
                        const mw_cursor *at)
{
    return gamma * (stiffness[0][at->index[0]] + stiffness[1][at->index[1]] +
                    stiffness[2][at->index[2]]) >
           mw_slowness(op, at->node);
}

double mw_strained_share(const mw_operator *op, double gamma)
{
    const mw_grid *grid = op->grid;
    mw_scope *scratch = mw_scope_child(grid->scope);
    double *stiffness[MW_AXES], count[2] = {0, 0};
    find_stiffness(scratch, grid, stiffness);
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at)) {
        count[0] += grid->flags[at.node] & MW_UNKNOWN && is_strained(op, gamma, stiffness, &at);
        count[1]++;
    }
    mw_scope_free(scratch);
    mw_team_reduce(grid->team, grid->scope, count, 2, MW_SUM);
    return count[0] / count[1];
}

static void add_heavy(sharing *work, mw_heavy part)
{
    if (part.node < work->made.op->grid->nodes)
        *MW_APPEND(work->scope, work->made.heavy, work->made.heavy_count) = part;
}

static void share_out(sharing *work, const mw_cursor *at)
{
    const mw_operator *op = work->op;
    request links[2 * MW_AXES];
    double room = mw_mass(op, at->node, at->index) / work->gamma, ground = 0;
    int count = 0;
    for (int k = 0; k < 2 * op->grid->dimension; k++) {
        request found = {at->node, at->node, k / 2};
        found.link =
            mw_link_beside(op, at->index, k / 2, k % 2, k % 2 ? &found.node : &found.before);
        ground += k % 2 ? 0 : mw_ends_along(op, k / 2, at->node).ground;
        if (found.link == 0 || found.node == found.before)
            continue;
        int place = count++;
        for (; place > 0 && links[place - 1].link > found.link; place--)
            links[place] = links[place - 1];
        links[place] = found;
    }
    for (int k = 0; k < count; k++) {
        links[k].share = 1 - room / (2 * links[k].link);
        room = links[k].share > 0 ? 0 : room - 2 * links[k].link;
        if (links[k].share > 0)
            *MW_APPEND(work->scratch, work->requests, work->request_count) = links[k];
    }
    if (ground > room)
        add_heavy(work, (mw_heavy){at->node, work->gamma * (ground - room), 0,
                                   work->gamma * (1 - room / ground)});
}

/* Tells the next rank on a side what is asked of the links to it, and hears from the opposite one.
 */
static void pass_requests(sharing *work, size_t own_count, int side)
{
    const mw_grid *grid = work->made.op->grid;
    const int slab = grid->slab_axis;
    const size_t size = grid->stride[slab],
                 first = side ? 0 : (size_t)(grid->count[slab] - 1) * size;
    double *out = MW_NEW(work->scratch, double, size), *in = MW_NEW(work->scratch, double, size);
    for (const request *asked = work->requests; asked < work->requests + own_count; asked++)
        if ((side ? asked->node : asked->before) >= grid->nodes)
            out[asked->node % size] = asked->share;
    mw_team_agree(grid->team, work->scope);
    mw_team_shift(grid->team, 2 * side - 1, out, in, size, grid->axis[slab].periodic);
    for (size_t k = 0; k < size; k++) {
        request heard = {first + k, first + k, slab, 0, in[k]};
        int index[MW_AXES];
        if (in[k] == 0)
            continue;
        mw_grid_index(grid, first + k, index);
        heard.link =
            mw_link_beside(work->made.op, index, slab, !side, side ? &heard.before : &heard.node);
        *MW_APPEND(work->scratch, work->requests, work->request_count) = heard;
    }
}

static int by_link(const void *a, const void *b)
{
    const request *one = a, *other = b;
    if (one->node != other->node)
        return one->node < other->node ? -1 : 1;
    return one->axis != other->axis ? one->axis - other->axis
                                    : (one->share < other->share) - (one->share > other->share);
}

static void grant_requests(sharing *work)
{
    qsort(work->requests, work->request_count, sizeof *work->requests, by_link);
    for (const request *at = work->requests; at < work->requests + work->request_count; at++) {
        if (at > work->requests && at->node == at[-1].node && at->axis == at[-1].axis)
            continue;
        const mw_tie tie = {at->node, at->before, work->gamma * at->share * at->link};
        *MW_APPEND(work->scope, work->made.ties, work->made.tie_count) = tie;
        add_heavy(work, (mw_heavy){tie.node, tie.weight});
        add_heavy(work, (mw_heavy){tie.before, tie.weight});
    }
}

static void add_damping(sharing *work, double dt)
{
    const mw_operator *op = work->op;
    for (const mw_ends *ends = op->grid->ends; ends < op->grid->ends + op->grid->dimension;
         ends++) {
        for (const mw_end *end = ends->items; end < ends->items + ends->count; end++) {
            const double damping = dt / 2 * end->area * mw_damping_per_area(op, end);
            if (damping > 0)
                add_heavy(work, (mw_heavy){end->node, damping, damping});
        }
    }
}

static int by_node(const void *a, const void *b)
{
    const mw_heavy *one = a, *other = b;
    return one->node != other->node ? (one->node < other->node ? -1 : 1)
                                    : (one->extra > other->extra) - (one->extra < other->extra);
}

static void merge_heavy(mw_inertia *made)
{
    size_t kept = 0;
    qsort(made->heavy, made->heavy_count, sizeof *made->heavy, by_node);
    for (const mw_heavy *part = made->heavy; part < made->heavy + made->heavy_count; part++) {
        if (kept == 0 || made->heavy[kept - 1].node != part->node) {
            made->heavy[kept++] = *part;
            continue;
        }
        made->heavy[kept - 1].extra += part->extra;
        made->heavy[kept - 1].damping += part->damping;
        made->heavy[kept - 1].ground_share += part->ground_share;
    }
    made->heavy_count = kept;
}

/* With q = loss × Δt, the term in q² makes a field with no stiffness decay to fourth order. */
static const mw_operator *with_loss(mw_scope *scope, const mw_operator *op, double dt)
{
    if (!op->loss)
        return op;
    mw_operator *heavier = MW_NEW(scope, mw_operator, 1);
    *heavier = *op;
    heavier->slowness = mw_grid_field(scope, op->grid);
    heavier->loss = mw_grid_field(scope, op->grid);
    for (size_t node = 0; node < op->grid->held; node++) {
        const double q = op->loss[node] * dt, factor = 1 + q + q * q / 3;
        heavier->slowness[node] = op->slowness[node] * factor;
        heavier->loss[node] = q / factor;
    }
    return heavier;
}

/* A heavy node's loss joins the damping of its walls. */
static void move_loss(mw_inertia *made)
{
    for (mw_heavy *at = made->heavy; at < made->heavy + made->heavy_count && made->op->loss; at++) {
        int index[MW_AXES];
        mw_grid_index(made->op->grid, at->node, index);
        at->damping += made->op->loss[at->node] * mw_mass(made->op, at->node, index);
        made->op->loss[at->node] = 0;
    }
}

mw_inertia mw_inertia_new(mw_scope *scope, const mw_operator *op, double gamma, double dt)
{
    const mw_grid *grid = op->grid;
    mw_scope *scratch = mw_scope_child(scope);
    sharing work = {
        scope, scratch,
        op,    {with_loss(scope, op, dt), MW_EMPTY(scope, mw_heavy), MW_EMPTY(scope, mw_tie)},
        gamma, MW_EMPTY(scratch, request)};
    double *stiffness[MW_AXES];
    find_stiffness(scratch, grid, stiffness);
    for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at))
        if (grid->flags[at.node] & MW_UNKNOWN &&
            (grid->flags[at.node] & (MW_CUT_CELL | MW_ENDED) || op->weight ||
             is_strained(op, gamma, stiffness, &at)))
            share_out(&work, &at);
    const size_t own_count = work.request_count;
    for (int side = 0; side < 2 && grid->team->size > 1; side++)
        pass_requests(&work, own_count, side);
    grant_requests(&work);
    add_damping(&work, dt);
    merge_heavy(&work.made);
    move_loss(&work.made);
    mw_scope_free(scratch);
    return work.made;
}

size_t mw_heavy_from(const mw_inertia *inertia, size_t node)
{
    size_t low = 0;
    for (size_t high = inertia->heavy_count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (inertia->heavy[middle].node < node)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

mw_heavy mw_heavy_at(const mw_inertia *inertia, size_t node)
{
    const size_t place = mw_heavy_from(inertia, node);
    return place < inertia->heavy_count && inertia->heavy[place].node == node
               ? inertia->heavy[place]
               : (mw_heavy){node};
}

double mw_inertia_diagonal(const mw_inertia *inertia, size_t node)
{
    int index[MW_AXES];
    mw_grid_index(inertia->op->grid, node, index);
    return mw_mass(inertia->op, node, index) + mw_heavy_at(inertia, node).extra;
}
