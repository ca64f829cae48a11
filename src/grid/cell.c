/* Sizes are integrals of chords, by two-point Gauss rules between the places where a wall meets an
 * edge (after Saye, SIAM J. Sci. Comput. 37, 2015). A flat wall is thus cut exactly. */
#include "grid/cell.h"

#include <math.h>
#include <string.h>

static const double GAUSS = 0.21132486540518713;
/* Normals closer than this cosine belong to one facet. */
static const double ALIKE = 0.7;

typedef struct {
    mw_cell *cell;
    double best; /* the weight of the chord that has the whole's point */
    mw_facet *facets;
    int facet_count;
} tally;

static double period_of(const mw_axis *axis)
{
    return axis->at[axis->count] - axis->at[0];
}

double mw_cell_border(const mw_grid *grid, int axis, int j)
{
    const mw_axis *along = &grid->axis[axis];
    const double shift = grid->snap * (0.4 + 0.13 * axis);
    if (j < along->count)
        return along->at[j] - (along->gap[j] > 0 ? along->gap[j] / 2 - shift : 0);
    return along->at[j - 1] + (along->periodic ? along->gap[j] / 2 + shift : 0);
}

static void add_chord(mw_cell *cell, int axis, mw_crossing enter, mw_crossing leave,
                      mw_chords *chords)
{
    const double low = cell->box.low[axis], high = cell->box.high[axis];
    if (leave.at <= low || enter.at >= high || chords->count == MW_MOST_CHORDS)
        return;
    chords->items[chords->count++] = (mw_chord){
        {enter.at > low ? enter.at : low, leave.at < high ? leave.at : high}, {enter, leave}};
}

/* The first cell of a periodic axis lies on both sides of the seam. */
static void add_seam_chords(mw_cell *cell, int axis, const mw_crossings *spans, mw_chords *chords)
{
    const mw_axis *along = &cell->grid->axis[axis];
    const mw_crossing seam = {along->at[0], cell->grid->problem->region.shape_count - 1};
    for (size_t k = 0; k < spans->count; k += 2) {
        mw_crossing enter = spans->items[k], leave = spans->items[k + 1];
        enter.at -= period_of(along);
        leave.at -= period_of(along);
        add_chord(cell, axis, enter,
                  isfinite(leave.at)          ? leave
                  : isinf(spans->items[0].at) ? spans->items[1]
                                              : seam,
                  chords);
    }
    for (size_t k = 0; k < spans->count; k += 2)
        if (isfinite(spans->items[k].at) || isfinite(spans->items[spans->count - 1].at))
            add_chord(cell, axis, isfinite(spans->items[k].at) ? spans->items[k] : seam,
                      spans->items[k + 1], chords);
}

static bool meets_wall(const mw_chord *chord, int side)
{
    return chord->at[side] == chord->wall[side].at;
}

static void wrap(const mw_grid *grid, const double point[MW_AXES], double wrapped[MW_AXES])
{
    for (int a = 0; a < MW_AXES; a++) {
        const mw_axis *along = &grid->axis[a];
        wrapped[a] = point[a] + (along->periodic && point[a] < along->at[0] ? period_of(along) : 0);
    }
}

void mw_cell_chords(mw_cell *cell, int axis, const double point[MW_AXES], mw_chords *chords)
{
    const mw_grid *grid = cell->grid;
    double wrapped[MW_AXES];
    wrap(grid, point, wrapped);
    const mw_crossings *spans =
        mw_grid_cast_quickly(grid, axis, wrapped, cell->index[axis], cell->index[axis]);
    chords->count = 0;
    if (grid->axis[axis].periodic && cell->index[axis] == 0)
        add_seam_chords(cell, axis, spans, chords);
    else
        for (size_t k = 0; k < spans->count; k += 2)
            add_chord(cell, axis, spans->items[k], spans->items[k + 1], chords);
    for (int k = 0; k < 2 * chords->count; k++)
        if (meets_wall(&chords->items[k / 2], k % 2))
            *(grid->problem->walls[chords->items[k / 2].wall[k % 2].shape].kind == MW_NEUMANN
                  ? &cell->neumann
                  : &cell->dirichlet) = true;
}

static int wall_count(const mw_chords *chords)
{
    int count = 0;
    for (int k = 0; k < 2 * chords->count; k++)
        count += meets_wall(&chords->items[k / 2], k % 2);
    return count;
}

/* Bit k of `corner` is the side on axes[k]. Axes before `first` keep their coordinates. */
static void go_to_corner(const mw_cell *cell, int first, int corner, double point[MW_AXES])
{
    for (int k = first; k < cell->count; k++)
        point[cell->axes[k]] = (corner >> k & 1 ? cell->box.high : cell->box.low)[cell->axes[k]];
}

static void go_to_middle(const mw_cell *cell, int first, double point[MW_AXES])
{
    for (int k = first; k < cell->count; k++)
        point[cell->axes[k]] = (cell->box.low[cell->axes[k]] + cell->box.high[cell->axes[k]]) / 2;
}

static int add_breaks(mw_cell *cell, int axis, const double point[MW_AXES], double *breaks,
                      int count)
{
    mw_chords chords;
    mw_cell_chords(cell, axis, point, &chords);
    for (int k = 0; k < 2 * chords.count && count < MW_MOST_BREAKS; k++) {
        const double at = chords.items[k / 2].at[k % 2];
        int place = 0;
        while (breaks[place] < at)
            place++;
        if (breaks[place] == at)
            continue;
        memmove(breaks + place + 1, breaks + place, (size_t)(count++ - place) * sizeof *breaks);
        breaks[place] = at;
    }
    return count;
}

int mw_cell_breaks(mw_cell *cell, int level, int first, const double point[MW_AXES],
                   double breaks[MW_MOST_BREAKS])
{
    const int axis = cell->axes[level], steps = cell->plain ? 1 : 3;
    const double low = cell->box.low[axis], high = cell->box.high[axis];
    double moved[MW_AXES] = {point[0], point[1], point[2]};
    int count = 0;
    for (; count <= steps; count++)
        breaks[count] = count == steps ? high : low + (high - low) * count / steps;
    for (int corner = 0; corner < 1 << cell->count; corner += 1 << first) {
        go_to_corner(cell, first, corner, moved);
        if (!(corner >> level & 1))
            count = add_breaks(cell, axis, moved, breaks, count);
    }
    go_to_middle(cell, first, moved);
    return cell->plain ? count : add_breaks(cell, axis, moved, breaks, count);
}

/* The wall's area is the sum over the axes of its shadow along each, times that part of its normal.
 */
static void add_to_facet(tally *sum, int axis, const double point[MW_AXES], const mw_chord *chord,
                         int side, double weight)
{
    const mw_cell *cell = sum->cell;
    const mw_problem *problem = cell->grid->problem;
    mw_facet found = {chord->wall[side], 0, {point[0], point[1], point[2]}};
    const mw_condition *wall = &problem->walls[found.wall.shape];
    if (!mw_wall_has_facets(wall))
        return;
    double foot[MW_AXES];
    memcpy(found.inner, point, sizeof foot);
    found.point[axis] = chord->at[side];
    found.inner[axis] = (chord->at[0] + chord->at[1]) / 2;
    wrap(cell->grid, found.point, foot);
    for (int a = 0; a < MW_AXES; a++)
        foot[a] = fmin(fmax(foot[a], problem->region.low[a]), problem->region.high[a]);
    mw_shape_project(&problem->region.shapes[found.wall.shape], found.wall.piece,
                     cell->box.high[axis] - cell->box.low[axis], foot, found.normal);
    const double sign = (found.normal[axis] > 0) == side ? 1 : -1,
                 area = weight * fabs(found.normal[axis]);
    if (!(area > 0))
        return;
    for (int a = 0; a < MW_AXES; a++)
        found.normal[a] *= sign;
    mw_facet *facet = sum->facets;
    while (facet < sum->facets + sum->facet_count &&
           (facet->wall.shape != found.wall.shape || mw_dot(facet->normal, found.normal) < ALIKE))
        facet++;
    if (facet == sum->facets + MW_MOST_FACETS)
        facet--;
    else if (facet == sum->facets + sum->facet_count)
        sum->facets[sum->facet_count++] = found;
    if (area > facet->area)
        memcpy(facet->inner, found.inner, sizeof foot);
    facet->area += area;
    for (int a = 0; a < MW_AXES; a++)
        facet->point[a] += (found.point[a] - facet->point[a]) * area / facet->area;
}

static void add_line(tally *sum, int axis, const double point[MW_AXES], double weight)
{
    mw_cell *cell = sum->cell;
    mw_chords chords;
    mw_cell_chords(cell, axis, point, &chords);
    cell->plain = cell->plain && wall_count(&chords) <= 1;
    for (const mw_chord *chord = chords.items; chord < chords.items + chords.count; chord++) {
        const double size = weight * (chord->at[1] - chord->at[0]);
        cell->whole.size += size;
        cell->whole.moment += size * (axis == 1 ? (chord->at[0] + chord->at[1]) / 2 : point[1]);
        if (size > sum->best * (1 + 1e-6)) {
            sum->best = size;
            memcpy(cell->whole.point, point, sizeof cell->whole.point);
            cell->whole.point[axis] = (chord->at[0] + chord->at[1]) / 2;
        }
        for (int side = 0; side < 2 && sum->facets; side++)
            if (meets_wall(chord, side))
                add_to_facet(sum, axis, point, chord, side, weight);
    }
}

static void integrate(tally *sum, int level, const double start[MW_AXES], double weight)
{
    const int axis = sum->cell->axes[level];
    double breaks[MW_MOST_BREAKS], point[MW_AXES] = {start[0], start[1], start[2]};
    if (level == sum->cell->count - 1) {
        add_line(sum, axis, point, weight);
        return;
    }
    const int count = mw_cell_breaks(sum->cell, level, level, point, breaks);
    for (int k = 0; k < 2 * (count - 1); k++) {
        const double length = breaks[k / 2 + 1] - breaks[k / 2];
        point[axis] = breaks[k / 2] + length * (k % 2 ? 1 - GAUSS : GAUSS);
        integrate(sum, level + 1, point, weight * length / 2);
    }
}

/* Whether the corners that are inside are all joined by open edges. */
static bool corners_join(const mw_cell *cell, unsigned inside)
{
    unsigned reached = inside & -inside;
    for (int round = 0; round < 4; round++)
        for (int corner = 0; corner < 1 << cell->count; corner++)
            for (int k = 0; k < cell->count && reached >> corner & 1; k++)
                reached |= inside & 1U << (corner ^ 1 << k);
    return reached == inside;
}

static void make_last(mw_cell *cell, int level)
{
    const int axis = cell->axes[level];
    cell->axes[level] = cell->axes[cell->count - 1];
    cell->axes[cell->count - 1] = axis;
}

/* Decides from the edges whether the cell is plain, and along which axis to take chords. */
static void look_at_edges(mw_cell *cell)
{
    double point[MW_AXES];
    int walls[MW_AXES] = {0}, best = 0;
    unsigned inside = 0;
    mw_chords chords;
    memcpy(point, cell->box.low, sizeof point);
    for (int k = 0; k < cell->count; k++) {
        for (int corner = 0; corner < 1 << cell->count; corner++) {
            if (corner >> k & 1)
                continue;
            go_to_corner(cell, 0, corner, point);
            mw_cell_chords(cell, cell->axes[k], point, &chords);
            walls[k] += wall_count(&chords);
            cell->plain = cell->plain && wall_count(&chords) <= 1;
            for (int side = 0; side < 2 && chords.count; side++)
                inside |= (unsigned)!meets_wall(chords.items, side) << (corner | side << k);
        }
    }
    const bool unmet = walls[0] + walls[1] + walls[2] == 0;
    cell->plain = cell->plain && corners_join(cell, inside);
    go_to_middle(cell, 0, point);
    for (int k = 0; k < cell->count; k++) {
        if (unmet || !cell->plain) {
            mw_cell_chords(cell, cell->axes[k], point, &chords);
            walls[k] += wall_count(&chords);
            cell->plain = cell->plain && wall_count(&chords) == 0;
        }
        best = walls[k] > walls[best] ? k : best;
    }
    make_last(cell, best);
}

mw_cell mw_cell_measure(const mw_grid *grid, const int index[MW_AXES], int flat, int side)
{
    mw_cell cell = {grid, {index[0], index[1], index[2]}, .plain = true};
    for (int a = 0; a < grid->dimension; a++) {
        cell.box.low[a] = mw_cell_border(grid, a, index[a] + (a == flat && side));
        cell.box.high[a] = a == flat ? cell.box.low[a] : mw_cell_border(grid, a, index[a] + 1);
        if (a != flat)
            cell.axes[cell.count++] = a;
    }
    look_at_edges(&cell);
    integrate(&(tally){&cell}, 0, cell.box.low, 1);
    return cell;
}

int mw_cell_facets(mw_cell cell, mw_facet facets[MW_MOST_FACETS])
{
    tally sum = {.facets = facets};
    for (int k = 0; k < cell.count; k++) {
        mw_cell turned = cell;
        make_last(sum.cell = &turned, k);
        integrate(&sum, 0, cell.box.low, 1);
    }
    return sum.facet_count;
}
