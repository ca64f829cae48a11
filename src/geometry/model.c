#include "geometry/model.h"

#include <math.h>
#include <string.h>

enum { DEEPEST = 16, SAMPLES = 20000, SAMPLES_A_BODY = 8 };
/* Faces this near each other, over the model's size, touch. Single precision parts them so far. */
static const double TOUCHING = 2e-7;

/* Those that a point is in, or that are all round a body. */
typedef struct {
    int count;
    uint32_t items[DEEPEST];
} bodies;

static bool holds(const bodies *set, uint32_t body)
{
    for (int k = 0; k < set->count; k++)
        if (set->items[k] == body)
            return true;
    return false;
}

static void toggle(bodies *set, uint32_t body)
{
    int place = 0;
    while (place < set->count && set->items[place] != body)
        place++;
    if (place < set->count)
        set->items[place] = set->items[--set->count];
    else if (place < DEEPEST)
        set->items[set->count++] = body;
}

static double touching(const mw_model *model, int axis)
{
    return TOUCHING * (model->bounds.high[axis] - model->bounds.low[axis]);
}

static void cross_pieces(const mw_model *model, const mw_line *line, mw_crossings *list)
{
    if (model->mesh)
        mw_mesh_cross(model->mesh, line, list);
    else
        mw_polygon_cross(model->outline, line, list);
}

void mw_model_cross(const mw_model *model, const mw_line *line, mw_crossings *list)
{
    const size_t first = list->count;
    size_t kept = first;
    bodies within;
    within.count = 0;
    cross_pieces(model, line, list);
    for (size_t k = first; k < list->count; k++) {
        mw_crossing crossing = list->items[k];
        int depth = 0;
        toggle(&within, model->body[crossing.piece]);
        for (int n = 0; n < within.count; n++)
            depth += model->hole[within.items[n]] ? -1 : 1;
        if ((depth > 0 && k + 1 < list->count) == (kept - first) % 2)
            continue;
        crossing.shape = model->part[model->group[crossing.piece]];
        if (kept > first && crossing.at - list->items[kept - 1].at <= touching(model, line->axis))
            kept--;
        else
            list->items[kept++] = crossing;
    }
    list->count = kept;
}

/* A line that meets a piece squarely, off its middle so as to miss the corners of the rest. */
static mw_line line_through(const mw_model *model, size_t piece)
{
    mw_line line = {0};
    double normal[MW_AXES] = {0};
    if (model->mesh)
        mw_mesh_triangle(model->mesh, (int)piece, line.point, normal);
    for (int a = 0; a < 2 && !model->mesh; a++) {
        normal[!a] = model->edges[piece].to[a] - model->edges[piece].from[a];
        line.point[a] = model->edges[piece].from[a] + 0.4837 * normal[!a];
    }
    for (int a = 1; a < MW_AXES; a++)
        line.axis = fabs(normal[a]) > fabs(normal[line.axis]) ? a : line.axis;
    return line;
}

/* `around[b]` keeps the bodies that have been wherever b was, b among them. */
static void narrow_around(const bodies *within, bodies *around)
{
    for (int n = 0; n < within->count; n++) {
        bodies *own = &around[within->items[n]];
        if (own->count == 0)
            *own = *within;
        for (int k = own->count - 1; k >= 0; k--)
            if (!holds(within, own->items[k]))
                own->items[k] = own->items[--own->count];
    }
}

static bool is_nest(const bodies *within, const bodies *around)
{
    for (int n = 0; n < within->count; n++)
        for (int k = 0; k < n; k++)
            if (holds(&around[within->items[n]], within->items[k]) ==
                holds(&around[within->items[k]], within->items[n]))
                return false;
    return true;
}

/* The first pass finds what is round each body, and the second where that does not explain all. */
static void look_through(mw_model *model, size_t piece, int pass, bodies *around,
                         mw_crossings *list, double overlap[MW_AXES])
{
    const mw_line line = line_through(model, piece);
    bodies within = {0};
    list->count = 0;
    cross_pieces(model, &line, list);
    for (size_t k = 0; k + 1 < list->count; k++) {
        toggle(&within, model->body[list->items[k].piece]);
        if (list->items[k + 1].at - list->items[k].at <= 50 * touching(model, line.axis))
            continue;
        if (pass == 0) {
            narrow_around(&within, around);
        } else if (!is_nest(&within, around)) {
            model->overlaps = true;
            memcpy(overlap, line.point, sizeof line.point);
            overlap[line.axis] = (list->items[k].at + list->items[k + 1].at) / 2;
        }
    }
}

void mw_model_nest(mw_scope *scope, mw_model *model, double overlap[MW_AXES])
{
    model->hole = MW_NEW(scope, bool, model->body_count);
    mw_scope *scratch = mw_scope_child(scope);
    bodies *around = MW_NEW(scratch, bodies, model->body_count);
    mw_crossings list = {scratch};
    for (int pass = 0; pass < 2 && model->body_count > 1; pass++) {
        size_t *seen = MW_NEW(scratch, size_t, model->body_count);
        for (size_t k = 0; k < model->piece_count; k++)
            if (seen[model->body[k]]++ < SAMPLES_A_BODY ||
                k % (1 + model->piece_count / SAMPLES) == 0)
                look_through(model, k, pass, around, &list, overlap);
    }
    for (uint32_t body = 0; body < model->body_count; body++)
        for (int k = 0; k < around[body].count; k++)
            model->hole[body] ^= !holds(&around[around[body].items[k]], body);
    mw_scope_free(scratch);
}

/* By the divergence theorem. A triangle faces the way in which a line through it leaves. */
double mw_model_volume(mw_scope *scope, const mw_model *model)
{
    mw_crossings list = {scope};
    double volume = 0, normal[MW_AXES];
    for (int k = 0; (size_t)k < model->piece_count; k++) {
        mw_line line = {0};
        mw_mesh_triangle(model->mesh, k, line.point, normal);
        list.count = 0;
        mw_mesh_cross(model->mesh, &line, &list);
        for (size_t n = 0; n < list.count; n++)
            if (list.items[n].piece == k)
                volume +=
                    (n % 2 ? 1 : -1) * fabs(normal[0]) * (line.point[0] - model->bounds.low[0]);
    }
    mw_release(list.items);
    return volume;
}
