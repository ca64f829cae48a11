/* A shape from a CAD file: closed bodies made of pieces, which are triangles or a drawing's edges.
 * A body within another is a hole in it. Bodies that touch or overlap are one. */
#ifndef MW_GEOMETRY_MODEL_H
#define MW_GEOMETRY_MODEL_H

#include "geometry/mesh.h"
#include "geometry/polygon.h"

struct mw_model {
    const mw_mesh *mesh;       /* in 3D */
    const mw_polygon *outline; /* in 2D, with these */
    const mw_edge *edges;
    mw_bounds bounds;
    size_t piece_count, body_count, group_count;
    uint32_t *body, *group; /* of each piece */
    bool *hole;             /* of each body */
    const char **labels;    /* of each group: its names, with a line break before and after each */
    int *part;              /* of each group: 0, or the number of the part that gives it a wall */
    bool overlaps;
    const char *unit; /* as the file states it, or NULL */
    double metres;    /* of that unit, or 0 */
};

/* Sets `hole` and `overlaps`, and gives a point in an overlap. */
void mw_model_nest(mw_scope *scope, mw_model *model, double overlap[MW_AXES]);
void mw_model_cross(const mw_model *model, const mw_line *line, mw_crossings *list);
/* Of a mesh that has no overlaps. */
double mw_model_volume(mw_scope *scope, const mw_model *model);

#endif
