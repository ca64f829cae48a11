/* The loose pieces that a CAD file lists, and how they become a closed model. */
#ifndef MW_CAD_SOUP_H
#define MW_CAD_SOUP_H

#include "base/catalogue.h"
#include "geometry/model.h"

enum { MW_MOST_PIECES = 5000000, MW_MOST_CAD_BYTES = 1 << 30 };

/* A triangle; or in 2D an edge, whose third number is 1 + that of its arc, or 0. */
typedef struct {
    uint32_t corner[3], group;
    int line; /* of the file, or 0 */
} mw_scrap;

/* Coordinates are the file's own. Start from mw_soup_new(). */
typedef struct {
    mw_scope *scope;
    const char *path;
    int dimension;
    mw_catalogue vertices, groups;
    mw_scrap *pieces;
    mw_arc *arcs;
    const char **labels; /* as a model has them */
    size_t count, arc_count, label_count;
    uint32_t group; /* of the pieces to come */
    int line;
    const char *unit;
    double metres;
} mw_soup;

mw_soup mw_soup_new(mw_scope *scope, const char *path, int dimension);
#define mw_soup_refuse(soup, ...)                                                                  \
    mw_refuse((soup)->scope, ((mw_where){(soup)->path, (soup)->line}), __VA_ARGS__)

/* `names` has a line break between each two. */
void mw_soup_label(mw_soup *soup, const char *names);
/* Equal points have one number. */
uint32_t mw_soup_vertex(mw_soup *soup, const double point[MW_AXES]);
void mw_soup_add(mw_soup *soup, uint32_t first, uint32_t second, uint32_t third);

static inline const double *mw_soup_point(const mw_soup *soup, uint32_t vertex)
{
    return mw_catalogue_item(&soup->vertices, vertex);
}

mw_bounds mw_soup_bounds(const mw_soup *soup);

/* Pieces meet at joints: edges in 3D, and vertices in 2D. */
typedef struct {
    uint32_t (*of)[3], *uses; /* each piece's joints, and each joint's number of pieces */
    size_t count, open;       /* an open joint has an odd number */
} mw_joints;

/* Welds, mends and drops repeats until no joint is open; or refuses, with the place. */
mw_joints mw_soup_close(mw_soup *soup);

/* Closes the soup, and moves each point to scale × point + offset. It keeps nothing of the soup. */
mw_model *mw_soup_model(mw_scope *scope, mw_soup *soup, double scale, const double offset[MW_AXES]);

#endif
