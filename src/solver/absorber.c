#include "solver/absorber.h"

#include <math.h>

/* B is built on differences of this order, so it leaves a wave alone until it is a few cells long.
 * Its rate is STRENGTH times the depth to the fourth power, each time a wave crosses a cell. */
enum { REACH = 3, BAND = 2 * REACH + 1 };
static const double STRENGTH = 60;

struct mw_absorber {
    const mw_grid *grid;
    double *band[MW_AXES][BAND]; /* the diagonals of B on each axis */
    int inner[MW_AXES][2];       /* the nodes from [0] up to [1] are in no layer */
    double *change;
};

static void add_layer(mw_absorber *absorber, int axis, int first, int last, double most, double dt)
{
    const mw_axis *along = &absorber->grid->axis[axis];
    double difference[REACH + 1] = {1};
    for (int k = 1; k <= REACH; k++)
        difference[k] = -difference[k - 1] * (REACH - k + 1) / k;
    for (int j = first; j + REACH <= last; j++) {
        const double depth = (along->depth[j] + along->depth[j + REACH]) / 2;
        const double width = fmin(along->width[j], along->width[j + REACH]);
        const double cfl = absorber->grid->greatest_speed * dt / width;
        const double weight = fmin(most, STRENGTH * cfl * pow(depth, 4)) * width / pow(4, REACH);
        for (int row = 0; row <= REACH; row++)
            for (int column = 0; column <= REACH; column++)
                absorber->band[axis][REACH + column - row][j + row] +=
                    weight * difference[row] * difference[column] / along->width[j + row];
    }
}

mw_absorber *mw_absorber_new(mw_scope *scope, const mw_grid *grid, double dt)
{
    mw_absorber *absorber = MW_NEW(scope, mw_absorber, 1);
    absorber->grid = grid;
    absorber->change = mw_grid_field(scope, grid);
    int layered = 0;
    for (int a = 0; a < MW_AXES; a++)
        layered += grid->axis[a].count > grid->axis[a].box_count;
    for (int a = 0; a < MW_AXES; a++) {
        const mw_axis *axis = &grid->axis[a];
        const int face = axis->box_first + axis->box_count - 1;
        for (int k = 0; k < BAND; k++)
            absorber->band[a][k] = MW_NEW(scope, double, (size_t)axis->count);
        absorber->inner[a][0] = axis->box_first + (axis->box_first > 0);
        absorber->inner[a][1] = face < axis->count - 1 ? face : axis->count;
        /* Not the face itself, where a cut cell may differ from those that continue it. */
        add_layer(absorber, a, 1, axis->box_first - 1, 0.99 / layered, dt);
        add_layer(absorber, a, face + 1, axis->count - 2, 0.99 / layered, dt);
    }
    return absorber;
}

static bool in_layer(const mw_absorber *absorber, int axis, int position)
{
    return position < absorber->inner[axis][0] || position >= absorber->inner[axis][1];
}

typedef enum { REMEMBER, SUBTRACT, FILTER } action;

static void filter_part(const mw_absorber *absorber, int axis, const int index[MW_AXES], int first,
                        int last, double *field)
{
    const mw_grid *grid = absorber->grid;
    double *out = field + mw_grid_node(grid, index);
    for (int k = -REACH; k <= REACH; k++) {
        const double *band = absorber->band[axis][k + REACH];
        int other[MW_AXES] = {0, index[1], index[2]};
        if (axis == 0) {
            const double *in = absorber->change + mw_grid_node(grid, other);
            const int from = first + k < 0 ? -k : first,
                      to = last + k > grid->count[0] ? grid->count[0] - k : last;
#pragma omp simd
            for (int i = from; i < to; i++)
                out[i] -= band[i] * in[i + k];
        } else if (band[index[axis]] != 0) {
            other[axis] += k;
            const double *in = absorber->change + mw_grid_node(grid, other),
                         weight = band[index[axis]];
#pragma omp simd
            for (int i = first; i < last; i++)
                out[i] -= weight * in[i];
        }
    }
}

static void work_on_row(const mw_absorber *absorber, action what, const int index[MW_AXES],
                        const double *in, double *out)
{
    const mw_grid *grid = absorber->grid;
    const size_t row = mw_grid_node(grid, index);
    const bool whole = in_layer(absorber, 1, index[1]) || in_layer(absorber, 2, index[2]);
    const int parts[2][2] = {{0, absorber->inner[0][0]}, {absorber->inner[0][1], grid->count[0]}};
    for (int p = 0; p < 2 && what == FILTER; p++) {
        filter_part(absorber, 0, index, parts[p][0], parts[p][1], out);
        if (in_layer(absorber, p + 1, index[p + 1]))
            filter_part(absorber, p + 1, index, 0, grid->count[0], out);
    }
    for (int p = 0; p < 2 && what != FILTER; p++) {
        const int last = whole && p == 0 ? parts[1][0] : parts[p][1];
#pragma omp simd
        for (int i = parts[p][0]; i < last; i++)
            out[row + (size_t)i] =
                in[row + (size_t)i] - (what == SUBTRACT ? out[row + (size_t)i] : 0);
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
    work(absorber, FILTER, NULL, next);
    if (also)
        work(absorber, FILTER, NULL, also);
}
