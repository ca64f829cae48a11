#include "centered/absorber.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* B is built on differences of this order, so it leaves a wave alone until it is a few cells long.
 * Its rate is counted for each time that a wave crosses a cell. */
enum { REACH = 3, BAND = 2 * REACH + 1 };

/* Of difference k from the far end, given the cells that a wave crosses in a step and the most that
 * stability allows. The tail's factors were fitted together with its cells and the rate, for the
 * least echo of a step, a Gaussian pulse and a burst. */
static double weight_at(mw_layer_kind kind, double depth, int k, double cfl, double most)
{
    static const double ONSET = 0.15,
                        tail[] = {0.405, 0.602, 0.709, 0.359, 0.337, 0.515, 0.767, 0.937};
    if (kind == MW_CLOSED_LAYERS)
        return fmin(most, 60 * cfl * pow(depth, 4));
    const double onset = depth < ONSET ? pow(sin(MW_PI / 2 * depth / ONSET), 2) : 1;
    return onset / (1 / most + 1 / (19 * cfl * depth * (k < (int)MW_LENGTH(tail) ? tail[k] : 1)));
}

struct mw_absorber {
    const mw_operator *op;
    const mw_grid *grid;
    double *band[MW_AXES][BAND]; /* the diagonals of B on each axis */
    int inner[MW_AXES][2];       /* the nodes from [0] up to [1] are in no layer */
    double *change;
    double dt, most; /* the bound on each axis's part of B */
};

/* The layer's nodes run from `inner` to `outer`. */
static void add_layer(mw_absorber *absorber, int axis, int inner, int outer)
{
    const mw_grid *grid = absorber->grid;
    const mw_axis *along = &grid->axis[axis];
    const bool open = grid->layering.kind == MW_STRETCHED_LAYERS;
    const int way = outer > inner ? 1 : -1;
    double difference[REACH + 1] = {1};
    for (int k = 1; k <= REACH; k++)
        difference[k] = -difference[k - 1] * (REACH - k + 1) / k;
    for (int k = !open; k + REACH <= abs(outer - inner); k++) {
        const int j = way > 0 ? outer - k - REACH : outer + k;
        const double depth = (along->depth[j] + along->depth[j + REACH]) / 2;
        double width = fmin(along->width[j], along->width[j + REACH]);
        for (int n = 1; n < REACH; n++)
            width = fmin(width, along->width[j + n]);
        const double cfl = absorber->op->greatest_speed * absorber->dt / width;
        const double weight =
            weight_at(grid->layering.kind, depth, k, cfl, absorber->most) * width / pow(4, REACH);
        for (int row = 0; row <= REACH; row++)
            for (int column = 0; column <= REACH; column++)
                absorber->band[axis][REACH + column - row][j + row] +=
                    weight * difference[row] * difference[column] / along->width[j + row];
    }
}

mw_absorber *mw_absorber_new(mw_scope *scope, const mw_operator *op, double dt)
{
    const mw_grid *grid = op->grid;
    mw_absorber *absorber = MW_NEW(scope, mw_absorber, 1);
    absorber->op = op;
    absorber->grid = grid;
    absorber->change = mw_grid_field(scope, grid);
    int layered = 0;
    for (int a = 0; a < MW_AXES; a++)
        layered += grid->axis[a].count > grid->axis[a].box_count;
    absorber->dt = dt;
    absorber->most = 0.99 / layered;
    for (int a = 0; a < MW_AXES; a++) {
        const mw_axis *axis = &grid->axis[a];
        const int face = axis->box_first + axis->box_count - 1;
        for (int k = 0; k < BAND; k++)
            absorber->band[a][k] = MW_NEW(scope, double, (size_t)axis->count);
        absorber->inner[a][0] = axis->box_first + (axis->box_first > 0);
        absorber->inner[a][1] = face < axis->count - 1 ? face : axis->count;
        /* Not the face itself, where a cut cell may differ from those that continue it. */
        if (axis->box_first > 0)
            add_layer(absorber, a, axis->box_first - 1, 0);
        if (face < axis->count - 1)
            add_layer(absorber, a, face + 1, axis->count - 1);
    }
    return absorber;
}

static bool in_layer(const mw_absorber *absorber, int axis, int position)
{
    return position < absorber->inner[axis][0] || position >= absorber->inner[axis][1];
}

typedef enum { REMEMBER, SUBTRACT, FILTER } action;

/* Along x. Within REACH of a row's ends, some of the band has no node to act on. */
static void filter_along(const mw_absorber *absorber, size_t row, int first, int last,
                         double *field)
{
    double *const *band = absorber->band[0], *out = field + row;
    const double *in = absorber->change + row;
    const int count = absorber->grid->count[0];
    const int from = first < REACH ? REACH : first,
              to = last > count - REACH ? count - REACH : last;
    for (int n = 0; n < 2 * REACH; n++) {
        const int i = n < REACH ? n : count - 2 * REACH + n;
        for (int k = -REACH; k <= REACH && i >= first && i < last && (n < REACH || i >= REACH); k++)
            out[i] -= i + k >= 0 && i + k < count ? band[k + REACH][i] * in[i + k] : 0;
    }
#pragma omp simd
    for (int i = from; i < to; i++) {
        double value = out[i];
#pragma GCC unroll 7
        for (int k = 0; k < BAND; k++)
            value -= band[k][i] * in[i + k - REACH];
        out[i] = value;
    }
}

static void filter_across(const mw_absorber *absorber, int axis, const int index[MW_AXES],
                          double *field)
{
    const mw_grid *grid = absorber->grid;
    double *out = field + mw_grid_node(grid, index), weight[BAND];
    const double *in[BAND];
    const int count = grid->count[0];
    for (int k = 0; k < BAND; k++) {
        int other[MW_AXES] = {0, index[1], index[2]};
        weight[k] = absorber->band[axis][k][index[axis]];
        other[axis] += weight[k] != 0 ? k - REACH : 0;
        in[k] = absorber->change + mw_grid_node(grid, other);
    }
#pragma omp simd
    for (int i = 0; i < count; i++) {
        double value = out[i];
#pragma GCC unroll 7
        for (int k = 0; k < BAND; k++)
            value -= weight[k] * in[k][i];
        out[i] = value;
    }
}

/* u_t + c ∂u/∂n = 0 at the far ends, centered in time, which lets the longest waves and a pulse's
 * mean out. The differences leave an end node 7/8 of the bound. */
static void drain_ends(const mw_absorber *absorber, const int index[MW_AXES], double *field)
{
    const mw_grid *grid = absorber->grid;
    const size_t row = mw_grid_node(grid, index);
    for (int k = 0; k < 2 * grid->dimension && grid->layering.kind == MW_STRETCHED_LAYERS; k++) {
        const int axis = k / 2, end = k % 2 ? grid->axis[axis].count - 1 : 0;
        if (grid->axis[axis].depth[end] == 0 || (axis > 0 && index[axis] != end))
            continue;
        for (int i = axis ? 0 : end; i <= (axis ? grid->count[0] - 1 : end); i++) {
            const size_t node = row + (size_t)i;
            const double share =
                absorber->dt / (absorber->dt + 2 * grid->axis[axis].width[end] *
                                                   sqrt(mw_slowness(absorber->op, node)));
            field[node] -= fmin(share, 0.875 * absorber->most) * absorber->change[node];
        }
    }
}

/* The layers at the ends of rows are too short for the processor to foresee. */
static void fetch_ends(const mw_absorber *absorber, size_t row, const double *field)
{
    const mw_grid *grid = absorber->grid;
    const size_t later = row + 2 * grid->stride[1];
    for (int i = 0; i < absorber->inner[0][0] && later < grid->nodes; i += MW_TILE)
        __builtin_prefetch(field + later + i);
    for (int i = absorber->inner[0][1]; i < grid->count[0] && later < grid->nodes; i += MW_TILE)
        __builtin_prefetch(field + later + i);
}

static void work_on_row(const mw_absorber *absorber, action what, const int index[MW_AXES],
                        const double *in, double *out)
{
    const mw_grid *grid = absorber->grid;
    const size_t row = mw_grid_node(grid, index);
    const bool whole = in_layer(absorber, 1, index[1]) || in_layer(absorber, 2, index[2]);
    const int parts[2][2] = {{0, absorber->inner[0][0]}, {absorber->inner[0][1], grid->count[0]}};
    fetch_ends(absorber, row, in);
    fetch_ends(absorber, row, out);
    for (int p = 0; p < 2 && what == FILTER; p++) {
        filter_along(absorber, row, parts[p][0], parts[p][1], out);
        if (in_layer(absorber, p + 1, index[p + 1]))
            filter_across(absorber, p + 1, index, out);
    }
    if (what == FILTER)
        drain_ends(absorber, index, out);
    for (int p = 0; p < 2 && what != FILTER; p++) {
        const int last = whole && p == 0 ? parts[1][0] : parts[p][1];
        if (what == REMEMBER)
            memcpy(out + row + parts[p][0], in + row + parts[p][0],
                   (size_t)(last - parts[p][0]) * sizeof *out);
#pragma omp simd
        for (int i = what == REMEMBER ? last : parts[p][0]; i < last; i++)
            out[row + (size_t)i] = in[row + (size_t)i] - out[row + (size_t)i];
    }
}

static void work(const mw_absorber *absorber, action what, const double *in, double *out)
{
    const mw_grid *grid = absorber->grid;
    const size_t rows = mw_grid_lines(grid, 0);
#pragma omp parallel for schedule(static) if (grid->nodes > 32768)
    for (size_t row = 0; row < rows; row++) {
        int index[MW_AXES];
        if (mw_grid_line(grid, 0, row, index))
            work_on_row(absorber, what, index, in, out);
    }
}

void mw_absorber_remember(mw_absorber *absorber, const double *before)
{
    work(absorber, REMEMBER, before, absorber->change);
}

void mw_absorber_filter(mw_absorber *absorber, double *next, double *also)
{
    work(absorber, SUBTRACT, next, absorber->change);
    mw_grid_exchange(absorber->grid, absorber->change, REACH);
    work(absorber, FILTER, absorber->change, next);
    if (also)
        work(absorber, FILTER, absorber->change, also);
}
