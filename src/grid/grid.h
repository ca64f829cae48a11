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
    MW_LINKED = 4   /* shifted by an axis: no wall parts it from the unknown before it */
};

typedef enum {
    MW_END_VALUE,   /* the field is given `distance` beyond the node */
    MW_END_FLUX,    /* its normal derivative is given */
    MW_END_OUTFLOW, /* u_t + c du/dn = 0 */
    MW_END_GHOST    /* a Neumann wall; the value at the next node follows from the normal */
} mw_end_kind;

/* One end of a run of linked nodes. */
typedef struct {
    size_t node;
    int index[MW_AXES];
    int side; /* 0 if the wall is before the node, 1 if after */
    mw_end_kind kind;
    int shape, piece; /* MW_NO_SHAPE on a face of the box */
    const mw_condition *condition;
    double wall;     /* the wall's coordinate on this axis */
    double distance; /* from the node to the wall */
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

/* A node outside the domain that takes the value of given fields from a point inside it. */
typedef struct {
    size_t node;
    double point[MW_AXES];
} mw_proxy;

typedef struct {
    mw_scope *scope;
    const mw_problem *problem;
    mw_team *team;
    mw_tracer *tracer;
    mw_crossings *spans; /* the result of mw_grid_trace() */
    mw_layering layering;
    double snap; /* a node this near a wall is on it */

    int dimension, slab_axis;
    mw_axis axis[MW_AXES];
    int low[MW_AXES], count[MW_AXES], size[MW_AXES]; /* the own index box, and its padded size */
    size_t stride[MW_AXES];
    size_t nodes, held;
    int *rank_first; /* the first plane of each rank, and one past the last */
    int *plane_slot; /* where each plane is held, or -1 */

    uint8_t *flags;
    mw_ends ends[MW_AXES];
    mw_fixed_node *fixed;
    size_t fixed_count;
    double inside_count; /* in the user's box, over all ranks */
    bool has_neumann_walls, has_embedded_walls;

    /* Set by mw_medium_sample(). */
    double *slowness; /* 1/c² at each node, or NULL if the speed is constant */
    double least_speed, greatest_speed;

    /* Set by mw_cut_cells(), and otherwise NULL. */
    double *volume;
    double *aperture[2]; /* the open width between a node and the one before it */
    double *end_area[2]; /* the same for each end */
    mw_proxy *proxies;
    size_t proxy_count;
} mw_grid;

/* Collective. Borrows the problem and the team. */
mw_grid *mw_grid_new(mw_scope *scope, const mw_problem *problem, mw_layering layering,
                     mw_team *team);

/* The stretches of a line inside the domain. One that reaches a face ends at infinity, and keeps
 * its shape only if that has a wall on the face. It is right near the nodes from..to. */
const mw_crossings *mw_grid_trace(const mw_grid *grid, int axis, const double point[MW_AXES],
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
void mw_grid_index(const mw_grid *grid, size_t node, int index[MW_AXES]); /* of an own node */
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

static inline double mw_grid_volume(const mw_grid *grid, size_t node, const int index[MW_AXES])
{
    if (grid->volume)
        return grid->volume[node];
    return grid->axis[0].width[index[0]] * grid->axis[1].width[index[1]] *
           grid->axis[2].width[index[2]];
}

static inline double mw_grid_slowness(const mw_grid *grid, size_t node)
{
    return grid->slowness ? grid->slowness[node]
                          : 1 / (grid->greatest_speed * grid->greatest_speed);
}

static inline void mw_end_point(const mw_grid *grid, int axis, const mw_end *end,
                                double point[MW_AXES])
{
    mw_grid_point(grid, end->index, point);
    point[axis] = end->wall;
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

/* Moves `index` to the next node before (`way` -1) or after (1) it, if the two are linked and held.
 */
bool mw_grid_follow(const mw_grid *grid, int index[MW_AXES], int axis, int way);
/* Open area over distance between a node and the one `before` it; 0 if nothing flows there. */
double mw_grid_link(const mw_grid *grid, const mw_cursor *at, int axis, size_t *before);
double mw_grid_end_area(const mw_grid *grid, int axis, size_t end);

#endif
