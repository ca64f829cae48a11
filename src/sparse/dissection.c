/* A link changes one index by one, so the nodes at which ±i ± j ± k has one value part those below
 * from those above. A slanted plane has fewer nodes for its area than an aligned one, so all
 * thirteen directions are tried. The separator goes last, and each side is dissected in turn. */
#include "sparse/dissection.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SMALLEST_PART = 6, FIRST_DIRECTION = 14, DIRECTIONS = 27 };

typedef struct {
    const mw_system *system;
    size_t *counts; /* of the nodes at each level */
} dissection;

typedef struct {
    int direction, level;
    double cost;
} plane;

static int level_of(const dissection *work, long row, int direction)
{
    const int *place = work->system->places[row];
    return (direction % 3 - 1) * place[0] + (direction / 3 % 3 - 1) * place[1] +
           (direction / 9 - 1) * place[2];
}

static void try_direction(const dissection *work, const long *rows, size_t count, int direction,
                          plane *best)
{
    int low = INT_MAX, high = INT_MIN;
    for (size_t k = 0; k < count; k++) {
        const int level = level_of(work, rows[k], direction);
        low = level < low ? level : low;
        high = level > high ? level : high;
    }
    memset(work->counts, 0, (size_t)(high - low + 1) * sizeof *work->counts);
    for (size_t k = 0; k < count; k++)
        work->counts[level_of(work, rows[k], direction) - low]++;
    size_t below = work->counts[0];
    for (int level = low + 1; level < high; below += work->counts[level++ - low]) {
        const size_t on = work->counts[level - low];
        const double cost = ((double)on + 0.01) / ((double)below * (double)(count - below - on));
        if (cost < best->cost)
            *best = (plane){direction, level, cost};
    }
}

/* Moves the rows on one side of a plane to the front, and returns their number. */
static size_t gather(const dissection *work, long *rows, size_t count, plane cut, int side)
{
    size_t front = 0;
    for (size_t k = 0; k < count; k++) {
        const long row = rows[k];
        if (side * (level_of(work, row, cut.direction) - cut.level) > 0) {
            rows[k] = rows[front];
            rows[front++] = row;
        }
    }
    return front;
}

static void dissect(const dissection *work, long *rows, size_t count)
{
    plane best = {.cost = INFINITY};
    for (int direction = FIRST_DIRECTION; direction < DIRECTIONS && count > SMALLEST_PART;
         direction++)
        try_direction(work, rows, count, direction, &best);
    for (int side = -1; side <= 1 && isfinite(best.cost); side += 2) {
        const size_t part = gather(work, rows, count, best, side);
        dissect(work, rows, part);
        rows += part;
        count -= part;
    }
}

long *mw_dissect(mw_scope *scope, const mw_system *system)
{
    long *order = MW_NEW(scope, long, system->size);
    bool *seam = MW_NEW(scope, bool, system->size);
    size_t front = 0, back = system->size, levels = 1;
    for (size_t k = 0; k < system->entry_count; k++) { /* links round a periodic axis go last */
        const int *a = system->places[system->entries[k].row],
                  *b = system->places[system->entries[k].column];
        if (abs(a[0] - b[0]) + abs(a[1] - b[1]) + abs(a[2] - b[2]) > 1)
            seam[system->entries[k].row] = true;
    }
    for (size_t row = 0; row < system->size; row++) {
        order[seam[row] ? --back : front++] = (long)row;
        for (int a = 0; a < MW_AXES; a++)
            levels = (size_t)fmax((double)levels, MW_AXES * (system->places[row][a] + 1.0));
    }
    const dissection work = {system, MW_NEW(scope, size_t, levels)};
    dissect(&work, order, front);
    mw_release(work.counts);
    mw_release(seam);
    return order;
}
