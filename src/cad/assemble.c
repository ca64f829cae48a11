/* From a closed soup to a model: its bodies, and in 2D its loops. */
#include <math.h>
#include <string.h>

#include "base/text.h"
#include "cad/soup.h"

/* Each joint's pieces: those of joint j are items[first[j]] up to items[first[j + 1]]. */
typedef struct {
    uint32_t *first, *items;
} meetings;

static meetings list_meetings(const mw_soup *soup, const mw_joints *joints)
{
    const meetings at = {MW_NEW(soup->scope, uint32_t, joints->count + 1),
                         MW_NEW(soup->scope, uint32_t, 3 * soup->count)};
    for (uint32_t j = 0, sum = 0; j <= joints->count; j++)
        at.first[j] = sum += j < joints->count ? joints->uses[j] : 0;
    for (uint32_t n = 0; n < soup->count; n++)
        for (int k = 0; k < soup->dimension; k++)
            at.items[--at.first[joints->of[n][k]]] = n;
    return at;
}

static uint32_t root_of(uint32_t *parent, uint32_t piece)
{
    while (parent[piece] != piece)
        piece = parent[piece] = parent[parent[piece]];
    return piece;
}

/* A joint of two pieces joins them. One of more does so only if some body would be open there. */
static uint32_t *find_bodies(const mw_soup *soup, const mw_joints *joints, meetings at)
{
    uint32_t *parent = MW_NEW(soup->scope, uint32_t, soup->count);
    bool *odd = MW_NEW(soup->scope, bool, soup->count);
    for (uint32_t n = 0; n < soup->count; n++)
        parent[n] = n;
    for (size_t turn = 0; turn < 2 * joints->count; turn++) {
        const size_t j = turn < joints->count ? turn : turn - joints->count;
        const uint32_t *from = at.items + at.first[j], *to = at.items + at.first[j + 1];
        bool open = false;
        if ((to - from > 2) != (turn >= joints->count))
            continue;
        for (const uint32_t *piece = from; piece < to; piece++)
            odd[root_of(parent, *piece)] ^= true;
        for (const uint32_t *piece = from; piece < to; piece++) {
            open = open || odd[root_of(parent, *piece)];
            odd[root_of(parent, *piece)] = false;
        }
        for (const uint32_t *piece = from; piece < to && open; piece++)
            parent[root_of(parent, *piece)] = root_of(parent, *from);
    }
    return parent;
}

/* Puts the edges in the order of loops, each turned to start where the last ended. */
static void chain(mw_soup *soup, const mw_joints *joints, meetings at, uint32_t *order,
                  mw_edge *edges)
{
    bool *taken = MW_NEW(soup->scope, bool, soup->count);
    int count = 0;
    for (uint32_t start = 0; start < soup->count; start++) {
        const int first = count;
        for (uint32_t n = start, joint = joints->of[n][0]; !taken[n]; count++) {
            const int side = joints->of[n][0] != joint;
            memcpy(edges[count].from, mw_soup_point(soup, soup->pieces[n].corner[side]),
                   sizeof edges->from);
            memcpy(edges[count].to, mw_soup_point(soup, soup->pieces[n].corner[!side]),
                   sizeof edges->to);
            edges[count].before = count - 1;
            edges[count].after = count + 1;
            taken[order[count] = n] = true;
            joint = joints->of[n][!side];
            for (uint32_t k = at.first[joint]; k < at.first[joint + 1] && taken[n]; k++)
                n = at.items[k];
        }
        if (count > first) {
            edges[first].before = count - 1;
            edges[count - 1].after = first;
        }
    }
}

static void *copy_of(mw_scope *scope, const void *items, size_t count, size_t size)
{
    return count ? memcpy(mw_alloc(scope, count, size), items, count * size) : NULL;
}

static void make_outline(mw_scope *scope, mw_soup *soup, const mw_joints *joints, meetings at,
                         uint32_t *order, mw_model *model)
{
    mw_edge *edges = MW_NEW(scope, mw_edge, soup->count);
    const mw_arc *arcs = copy_of(scope, soup->arcs, soup->arc_count, sizeof *arcs);
    chain(soup, joints, at, order, edges);
    for (size_t k = 0; k < soup->count; k++)
        edges[k].arc =
            soup->pieces[order[k]].corner[2] ? arcs + soup->pieces[order[k]].corner[2] - 1 : NULL;
    model->outline = mw_polygon_of_edges(scope, model->edges = edges, (int)soup->count);
}

static void make_mesh(mw_scope *scope, const mw_soup *soup, uint32_t *order, mw_model *model)
{
    uint32_t(*triangles)[3] = mw_alloc(scope, soup->count, sizeof *triangles);
    for (uint32_t k = 0; k < soup->count; k++)
        memcpy(triangles[order[k] = k], soup->pieces[k].corner, sizeof *triangles);
    model->mesh = mw_mesh_new(
        scope, copy_of(scope, soup->vertices.items, soup->vertices.count, soup->vertices.size),
        triangles, soup->count, model->bounds);
}

static mw_bounds move(mw_soup *soup, double scale, const double offset[MW_AXES])
{
    double *coordinates = soup->vertices.items;
    for (size_t k = 0; k < MW_AXES * soup->vertices.count; k++)
        coordinates[k] = scale * coordinates[k] + offset[k % MW_AXES];
    for (size_t k = 0; k < 2 * soup->arc_count; k++) {
        mw_arc *arc = &soup->arcs[k / 2];
        arc->centre[k % 2] = scale * arc->centre[k % 2] + offset[k % 2];
        arc->u[k % 2] *= scale;
        arc->v[k % 2] *= scale;
    }
    const mw_bounds box = mw_soup_bounds(soup);
    for (int a = 0; a < soup->dimension; a++)
        if (!(box.high[a] - box.low[a] > 1e-60) || fmax(-box.low[a], box.high[a]) > 1e60)
            mw_soup_refuse(soup, "this file has no %s with a size from 1e-60 to 1e60 on each axis",
                           soup->dimension == 3 ? "solid" : "outline");
    return box;
}

mw_model *mw_soup_model(mw_scope *scope, mw_soup *soup, double scale, const double offset[MW_AXES])
{
    const mw_joints joints = mw_soup_close(soup);
    const meetings at = list_meetings(soup, &joints);
    uint32_t *parent = find_bodies(soup, &joints, at),
             *order = MW_NEW(soup->scope, uint32_t, soup->count),
             *numbers = MW_NEW(soup->scope, uint32_t, soup->count);
    mw_model *model = MW_NEW(scope, mw_model, 1);
    double overlap[MW_AXES];
    soup->line = 0;
    *model = (mw_model){.bounds = move(soup, scale, offset),
                        .piece_count = soup->count,
                        .group_count = soup->label_count,
                        .body = MW_NEW(scope, uint32_t, soup->count),
                        .group = MW_NEW(scope, uint32_t, soup->count),
                        .labels = MW_NEW(scope, const char *, soup->label_count),
                        .part = MW_NEW(scope, int, soup->label_count),
                        .unit = soup->unit,
                        .metres = soup->metres};
    if (soup->dimension == 2)
        make_outline(scope, soup, &joints, at, order, model);
    else
        make_mesh(scope, soup, order, model);
    for (size_t k = 0; k < soup->count; k++) {
        uint32_t *number = &numbers[root_of(parent, order[k])];
        *number = *number ? *number : (uint32_t)++model->body_count;
        model->body[k] = *number - 1;
        const uint32_t group = model->group[k] = soup->pieces[order[k]].group;
        if (!model->labels[group])
            model->labels[group] = mw_format(scope, "%s", soup->labels[group]);
    }
    mw_model_nest(scope, model, overlap);
    if (model->overlaps)
        mw_warn(scope, (mw_where){soup->path, 0},
                "two bodies overlap at %s, and are taken as one; if one is meant as a hole, keep "
                "it within the other, or cut it as a shape of its own",
                mw_point_label(overlap, soup->dimension).text);
    return model;
}
