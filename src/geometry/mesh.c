/* A line is where two planes meet. The first cuts the surface in closed loops, since each edge is
 * cut at one point for both of its triangles, and each vertex is on one side. The second then cuts
 * those loops in the same way. So crossings pair up by counting alone, whatever the rounding. */
#include "geometry/mesh.h"

#include <math.h>

enum { TRIANGLES_A_BIN = 4, MOST_BINS_A_TRIANGLE = 16, LEAST_ENTRIES = 1 << 18, MOST_BINS = 4096 };

/* The triangles whose shadows along one axis touch each square of a lattice across it. */
typedef struct {
    int axes[2], count[2];
    double low[2], density[2];
    uint32_t *first, *items;
} bins;

struct mw_mesh {
    double (*vertices)[MW_AXES];
    uint32_t (*triangles)[3];
    size_t count;
    bins along[MW_AXES];
};

static int bin_at(const bins *lattice, int way, double place)
{
    return place < 1 ? 0 : place < lattice->count[way] ? (int)place : lattice->count[way] - 1;
}

/* The columns that a triangle, whose corners are in units of bins, touches in one row. */
static void columns_in(const bins *lattice, double corners[3][2], int row, int columns[2])
{
    static const double MARGIN = 1e-5;
    const double bottom = row - MARGIN, top = row + 1 + MARGIN;
    double least = INFINITY, most = -INFINITY;
    for (int k = 0; k < 3; k++) {
        const double *from = corners[k], *to = corners[k == 2 ? 0 : k + 1];
        if ((from[0] < bottom && to[0] < bottom) || (from[0] > top && to[0] > top))
            continue;
        for (int end = 0; end < 2; end++) {
            const double *own = end ? to : from, level = own[0] < bottom ? bottom : top;
            const double at =
                own[0] >= bottom && own[0] <= top
                    ? own[1]
                    : from[1] + (level - from[0]) / (to[0] - from[0]) * (to[1] - from[1]);
            least = at < least ? at : least;
            most = at > most ? at : most;
        }
    }
    columns[0] = bin_at(lattice, 1, least - MARGIN);
    columns[1] = bin_at(lattice, 1, most + MARGIN);
}

/* Counts a triangle in its bins, or once there are `items`, lists it. Returns how many they are. */
static size_t enter(const mw_mesh *mesh, bins *lattice, uint32_t triangle)
{
    double corners[3][2];
    int rows[2] = {MOST_BINS, 0}, columns[2];
    size_t entries = 0;
    for (int k = 0; k < 3; k++) {
        for (int way = 0; way < 2; way++)
            corners[k][way] = (mesh->vertices[mesh->triangles[triangle][k]][lattice->axes[way]] -
                               lattice->low[way]) *
                              lattice->density[way];
        const int row = bin_at(lattice, 0, corners[k][0]);
        rows[0] = row < rows[0] ? row : rows[0];
        rows[1] = row > rows[1] ? row : rows[1];
    }
    for (int row = rows[0]; row <= rows[1]; row++) {
        columns_in(lattice, corners, row, columns);
        for (int column = columns[0]; column <= columns[1]; column++, entries++) {
            uint32_t *place = &lattice->first[row * lattice->count[1] + column];
            if (lattice->items)
                lattice->items[--*place] = triangle;
            else
                ++*place;
        }
    }
    return entries;
}

/* False if long triangles would fill too many of this many bins. */
static bool fill(mw_scope *scope, const mw_mesh *mesh, const mw_bounds *bounds, double wanted,
                 bins *lattice)
{
    double sides[2];
    for (int way = 0; way < 2; way++) {
        lattice->low[way] = bounds->low[lattice->axes[way]];
        sides[way] = bounds->high[lattice->axes[way]] - lattice->low[way];
    }
    for (int way = 0; way < 2; way++) {
        lattice->count[way] =
            (int)fmax(1, fmin(fmin(MOST_BINS, wanted), sqrt(wanted * sides[way] / sides[!way])));
        lattice->density[way] = lattice->count[way] / sides[way];
    }
    const size_t count = (size_t)lattice->count[0] * (size_t)lattice->count[1];
    size_t entries = 0;
    mw_release(lattice->first);
    lattice->first = MW_NEW(scope, uint32_t, count + 1);
    for (uint32_t k = 0; k < mesh->count; k++)
        if ((entries += enter(mesh, lattice, k)) >
            MOST_BINS_A_TRIANGLE * mesh->count + LEAST_ENTRIES)
            return false;
    for (size_t k = 0; k < count; k++)
        lattice->first[k + 1] += lattice->first[k];
    lattice->items = MW_NEW(scope, uint32_t, entries);
    for (uint32_t k = 0; k < mesh->count; k++)
        enter(mesh, lattice, k);
    return true;
}

const mw_mesh *mw_mesh_new(mw_scope *scope, double (*vertices)[MW_AXES], uint32_t (*triangles)[3],
                           size_t count, mw_bounds bounds)
{
    mw_mesh *mesh = MW_NEW(scope, mw_mesh, 1);
    *mesh = (mw_mesh){vertices, triangles, count};
    for (int a = 0; a < MW_AXES; a++) {
        mesh->along[a] = (bins){{(a + 1) % MW_AXES, (a + 2) % MW_AXES}};
        for (size_t wanted = count / TRIANGLES_A_BIN + MOST_BINS;
             !fill(scope, mesh, &bounds, (double)wanted, &mesh->along[a]);)
            wanted /= 4;
    }
    return mesh;
}

/* Where a plane across `axis` cuts the edge between two points that are on either side of it. */
static void cut_edge(const double *one, const double *other, int axis, double at,
                     double cut[MW_AXES])
{
    const double *from = one[axis] < other[axis] ? one : other, *to = from == one ? other : one;
    const double part = (at - from[axis]) / (to[axis] - from[axis]);
    for (int a = 0; a < MW_AXES; a++)
        cut[a] = from[a] + part * (to[a] - from[a]);
}

void mw_mesh_cross(const mw_mesh *mesh, const mw_line *line, mw_crossings *list)
{
    const bins *lattice = &mesh->along[line->axis];
    const int b = lattice->axes[0], c = lattice->axes[1];
    const uint32_t *range =
        &lattice
             ->first[bin_at(lattice, 0, (line->point[b] - lattice->low[0]) * lattice->density[0]) *
                         lattice->count[1] +
                     bin_at(lattice, 1, (line->point[c] - lattice->low[1]) * lattice->density[1])];
    const size_t first = list->count;
    for (const uint32_t *item = lattice->items + range[0]; item < lattice->items + range[1];
         item++) {
        const uint32_t *corners = mesh->triangles[*item];
        const double *at[3] = {mesh->vertices[corners[0]], mesh->vertices[corners[1]],
                               mesh->vertices[corners[2]]};
        const int above = (at[0][b] > line->point[b]) | (at[1][b] > line->point[b]) << 1 |
                          (at[2][b] > line->point[b]) << 2;
        if (above == 0 || above == 7)
            continue;
        const int lone = (above == 2 || above == 5) + 2 * (above == 3 || above == 4);
        double ends[2][MW_AXES], hit[MW_AXES];
        cut_edge(at[lone], at[lone == 0], b, line->point[b], ends[0]);
        cut_edge(at[lone], at[2 - (lone == 2)], b, line->point[b], ends[1]);
        if ((ends[0][c] > line->point[c]) == (ends[1][c] > line->point[c]))
            continue;
        cut_edge(ends[0], ends[1], c, line->point[c], hit);
        mw_crossings_add(list, (mw_crossing){hit[line->axis], 0, (int)*item});
    }
    mw_crossings_sort(list, first);
}

void mw_mesh_triangle(const mw_mesh *mesh, int triangle, double middle[MW_AXES],
                      double normal[MW_AXES])
{
    const uint32_t *corners = mesh->triangles[triangle];
    const double *p = mesh->vertices[corners[0]], *q = mesh->vertices[corners[1]],
                 *r = mesh->vertices[corners[2]];
    for (int a = 0; a < MW_AXES; a++) {
        const int b = (a + 1) % MW_AXES, c = (a + 2) % MW_AXES;
        middle[a] = p[a] + ((q[a] - p[a]) + (r[a] - p[a])) / 3;
        normal[a] = ((q[b] - p[b]) * (r[c] - p[c]) - (q[c] - p[c]) * (r[b] - p[b])) / 2;
    }
}

double mw_mesh_level(const mw_mesh *mesh, int triangle, const double point[MW_AXES])
{
    double away[MW_AXES], normal[MW_AXES];
    mw_mesh_triangle(mesh, triangle, away, normal);
    for (int a = 0; a < MW_AXES; a++)
        away[a] = point[a] - away[a];
    return mw_dot(away, normal) / sqrt(mw_dot(normal, normal));
}
