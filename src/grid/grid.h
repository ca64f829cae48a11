/* The embedded grid: which nodes are inside, which neighbours are linked, and how runs end.
 *
 * A plane is the set of nodes with one index on the slab axis, the slowest in memory (a row in 2D).
 * A rank owns a range of planes. A field is an array of `held` doubles: the own planes, padded to
 * whole tiles, then the halo planes. It is zero wherever a node is not an unknown. Indices are
 * global; a `node` is an offset into a field. */
#ifndef MW_GRID_GRID_H
#define MW_GRID_GRID_H

#include <stdint.h>

#include "base/team.h"
#include "grid/axis.h"

enum { MW_TILE = 8, MW_HALO = 8 };

enum {
    MW_INSIDE = 1,  /* in the domain; on a Dirichlet face, a node is inside but not unknown */
    MW_UNKNOWN = 2, /* the solver steps it; only a cut cell's node can be unknown but not inside */
    MW_LINKED = 4,  /* shifted by an axis: no wall parts it from the unknown before it */
    MW_CUT_CELL = 32, /* its cell is in the list of cuts, whose apertures overrule MW_LINKED */
    MW_ENDED = 64     /* some end is at it */
};

typedef enum {
    MW_END_VALUE,   /* the field is given `distance` beyond the node */
    MW_END_FLUX,    /* its normal derivative is given */
    MW_END_OUTFLOW, /* u_t + c du/dn = 0 */
    MW_END_GHOST    /* a Neumann wall; the value at the next node follows from the normal */
} mw_end_kind;

/* Where a node meets a wall or face: an end of a run of linked nodes, or a facet in a cut cell. */
typedef struct {
    size_t node;
    int index[MW_AXES];
    int side; /* 0 if the wall is before the node, 1 if after */
    mw_end_kind kind;
    int shape, piece; /* MW_NO_SHAPE on a face of the box */
    const mw_condition *condition;
    double point[MW_AXES]; /* on the wall */
    double distance;       /* from the node to the wall */
    double area;
} mw_end;

/* Ends in order of line, then position. Those of line k start at items[first[k]]. */
typedef struct {
    mw_end *items;
    size_t count, *first;
} mw_ends;

/* A node on a face with nonzero Dirichlet data. */
typedef struct {
    int index[MW_AXES];
    const mw_condition *condition;
} mw_fixed_node;

/* A cell that a Neumann wall cuts. */
typedef struct {
    size_t node;
    double volume;
    double aperture[MW_AXES][2]; /* the area through which it is linked, on each side */
    /* If the node is outside the domain, given fields are read at this point inside, and at
     * `beyond` more in equal steps away from the node. */
    double anchor[MW_AXES];
    int beyond;
    bool outside;
    double middle[3]; /* the mean y of its side before it along x, of that after it, and of itself;
                         or 0 */
} mw_cut;

typedef struct {
    mw_scope *scope;
    const mw_problem *problem;
    mw_team *team;
    mw_caster *caster;
    mw_crossings *spans; /* the result of mw_grid_cast() */
    mw_layering layering;
    double snap; /* a node this near a wall is on it */

    int dimension, slab_axis;
    mw_axis axis[MW_AXES];
    int low[MW_AXES], count[MW_AXES], size[MW_AXES]; /* the own index box, and its padded size */
    size_t stride[MW_AXES];
    size_t nodes, held;
    int *rank_first;             /* the first plane of each rank, and one past the last */
    int *plane_slot;             /* where each plane is held, or -1 */
    int halo_plane[2 * MW_HALO]; /* the planes that are held after the own ones */

    uint8_t *flags;
    mw_ends ends[MW_AXES];
    mw_ends halo_ends; /* along the slab axis, at the halo nodes that a stencil can reach */
    mw_fixed_node *fixed;
    size_t fixed_count;
    double inside_count; /* in the user's box, over all ranks */
    bool has_neumann_walls, has_embedded_walls;

    /* In order of node, halo planes included. Those of row r along x start at cuts[cut_first[r]].
     */
    mw_cut *cuts;
    size_t cut_count, *cut_first;
} mw_grid;

/* Collective. Borrows the problem and the team. A grid never changes; ghost.h and cut.h make new
 * ones from it. */
mw_grid *mw_grid_new(mw_scope *scope, const mw_problem *problem, mw_layering layering,
                     mw_team *team);

/* Shares all with the grid but its flags and ends. */
mw_grid *mw_grid_copy(const mw_grid *grid);

/* The stretches of a line inside the domain. One that reaches a face ends at infinity, and keeps
 * its shape only if that has a wall on the face. It is right near the nodes from..to. */
const mw_crossings *mw_grid_cast(const mw_grid *grid, int axis, const double point[MW_AXES],
                                 int from, int to);
/* The same, for a line that does not run along a wall. */
const mw_crossings *mw_grid_cast_quickly(const mw_grid *grid, int axis, const double point[MW_AXES],
                                         int from, int to);
/* What holds at the end of an axis. A shape's wall that lies on a face counts only where the face
 * would hold the field at zero. */
const mw_condition *mw_face_condition(const mw_grid *grid, int axis, int side, int shape);
bool mw_grid_contains(const mw_grid *grid, const double point[MW_AXES]);
/* Reads `dimension` coordinates, and wraps the periodic ones. False if they are outside the box. */
bool mw_grid_place(const mw_grid *grid, const double *coordinates, double point[MW_AXES]);

double *mw_grid_field(mw_scope *scope, const mw_grid *grid);
int mw_grid_owner(const mw_grid *grid, int plane);
/* Fills the `depth` nearest halo planes on each side from the neighbouring ranks. */
void mw_grid_exchange(const mw_grid *grid, double *field, int depth);

/* The own lines along an axis are numbered over the padded sizes of the other two. */
size_t mw_grid_lines(const mw_grid *grid, int axis);
size_t mw_grid_longest(const mw_grid *grid);
/* The number of the line along `axis` through an own node. */
size_t mw_grid_line_of(const mw_grid *grid, int axis, size_t node);
void mw_grid_index(const mw_grid *grid, size_t node, int index[MW_AXES]); /* of a held node */
/* Gives the index of a line's first own node; false if the line is only padding. */
bool mw_grid_line(const mw_grid *grid, int axis, size_t line, int index[MW_AXES]);

static inline size_t mw_grid_node(const mw_grid *grid, const int index[MW_AXES])
{
    size_t node = 0;
    for (int a = 0; a < MW_AXES; a++)
        node += grid->stride[a] *
                (size_t)(a == grid->slab_axis ? grid->plane_slot[index[a]] : index[a]);
    return node;
}

static inline bool mw_grid_owns(const mw_grid *grid, int plane)
{
    int offset = plane - grid->low[grid->slab_axis];
    return offset >= 0 && offset < grid->count[grid->slab_axis];
}

/* Whether a plane is this rank's, or within the widest stencil's reach of its planes. */
bool mw_grid_is_near(const mw_grid *grid, int plane);

static inline void mw_grid_point(const mw_grid *grid, const int index[MW_AXES],
                                 double point[MW_AXES])
{
    for (int a = 0; a < MW_AXES; a++)
        /* NOLINTNEXTLINE(clang-analyzer-core.*): absent axes have a node too */
        point[a] = grid->axis[a].at[index[a]];
}

static inline bool mw_grid_in_layer(const mw_grid *grid, const int index[MW_AXES])
{
    return grid->axis[0].depth[index[0]] > 0 || grid->axis[1].depth[index[1]] > 0 ||
           grid->axis[2].depth[index[2]] > 0;
}

/* The Dirichlet wall or face on one side of a held node, or NULL. */
const mw_end *mw_grid_held_end(const mw_grid *grid, int axis, size_t node, int side);

/* Of a node that has MW_CUT_CELL. */
const mw_cut *mw_grid_cut_at(const mw_grid *grid, size_t node);

static inline double mw_grid_volume(const mw_grid *grid, size_t node, const int index[MW_AXES])
{
    if (grid->flags[node] & MW_CUT_CELL)
        return mw_grid_cut_at(grid, node)->volume;
    return grid->axis[0].width[index[0]] * grid->axis[1].width[index[1]] *
           grid->axis[2].width[index[2]];
}

/* The unknown at a node of this index on y, over the field there. */
static inline double mw_grid_lever(const mw_grid *grid, int j)
{
    return mw_problem_is_azimuthal(grid->problem) && grid->axis[1].at[j] > 0 ? grid->axis[1].at[j]
                                                                             : 1;
}

/* Of a whole cell, across an axis. */
static inline double mw_grid_section(const mw_grid *grid, int axis, const int index[MW_AXES])
{
    const int b = (axis + 1) % MW_AXES, c = (axis + 2) % MW_AXES;
    return grid->axis[b].width[index[b]] * grid->axis[c].width[index[c]];
}

/* Visits the own nodes in memory order:
 *     for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at)) */
typedef struct {
    size_t node;
    int index[MW_AXES];
    bool valid;
} mw_cursor;

static inline mw_cursor mw_grid_start(const mw_grid *grid)
{
    return (mw_cursor){0, {grid->low[0], grid->low[1], grid->low[2]}, true};
}

static inline void mw_grid_advance(const mw_grid *grid, mw_cursor *at)
{
    at->node++;
    if (++at->index[0] < grid->count[0])
        return;
    at->index[0] = 0;
    if (++at->index[1] == grid->low[1] + grid->count[1]) {
        at->index[1] = grid->low[1];
        at->valid = ++at->index[2] < grid->low[2] + grid->count[2];
    }
    if (at->valid)
        at->node = mw_grid_node(grid, at->index);
}

/* Moves `index` to the next node on a side, linked or not. False if there is none, or it is not
 * held. */
static inline bool mw_grid_beside(const mw_grid *grid, int index[MW_AXES], int axis, int side)
{
    index[axis] = mw_axis_wrap(&grid->axis[axis], index[axis] + 2 * side - 1);
    return index[axis] >= 0 && grid->plane_slot[index[grid->slab_axis]] >= 0;
}

/* Moves `index` to the next node before (`way` -1) or after (1) it, if the two are linked and held.
 */
bool mw_grid_follow(const mw_grid *grid, int index[MW_AXES], int axis, int way);
/* The open area between a held node and the one `before` it; 0 if nothing flows there. */
double mw_grid_aperture(const mw_grid *grid, const int index[MW_AXES], int axis, size_t *before);

#endif
