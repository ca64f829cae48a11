/* Makes a soup closed, by changes that cannot alter what is inside it. */
#include <math.h>
#include <string.h>

#include "base/text.h"
#include "cad/soup.h"

/* Over the model's diagonal. Files that print six digits leave gaps so wide. */
static const double WIDEST_GAP = 1e-5;
enum { MOST_ROUNDS = 12, MOST_LOOSE_ENDS = 1 << 22 };

static uint32_t next_corner(const mw_soup *soup, const mw_scrap *piece, int k)
{
    return piece->corner[soup->dimension == 2 ? k : (k + 1) % 3];
}

static void find_joints(const mw_soup *soup, mw_joints *joints)
{
    mw_catalogue list = {soup->scope, sizeof(uint32_t[2])};
    mw_release(joints->of);
    mw_release(joints->uses);
    *joints = (mw_joints){mw_alloc(soup->scope, soup->count, sizeof *joints->of),
                          MW_NEW(soup->scope, uint32_t, 3 * soup->count)};
    for (size_t n = 0; n < soup->count; n++) {
        for (int k = 0; k < soup->dimension; k++) {
            const uint32_t a = soup->pieces[n].corner[k],
                           b = next_corner(soup, &soup->pieces[n], k);
            joints->uses[joints->of[n][k] =
                             mw_catalogue_add(&list, (uint32_t[]){a < b ? a : b, a < b ? b : a})]++;
        }
    }
    for (joints->count = 0; joints->count < list.count; joints->count++)
        joints->open += joints->uses[joints->count] % 2;
    mw_catalogue_close(&list);
    mw_release(list.items);
}

/* The vertices of open joints. */
typedef struct {
    mw_soup *soup;
    double gap;
    uint32_t *vertices;
    size_t count;
    const mw_bounds_tree *tree;
    int *near;
} loose_ends;

static loose_ends find_loose_ends(mw_scope *scope, mw_soup *soup, const mw_joints *joints,
                                  double gap)
{
    loose_ends ends = {soup, gap};
    bool *loose = MW_NEW(scope, bool, soup->vertices.count);
    for (size_t n = 0; n < soup->count; n++)
        for (int k = 0; k < soup->dimension; k++)
            if (joints->uses[joints->of[n][k]] % 2)
                loose[soup->pieces[n].corner[k]] = loose[next_corner(soup, &soup->pieces[n], k)] =
                    true;
    for (uint32_t k = 0; k < soup->vertices.count && ends.count < MOST_LOOSE_ENDS; k++)
        if (loose[k])
            *MW_APPEND(scope, ends.vertices, ends.count) = k;
    mw_bounds *boxes = MW_NEW(scope, mw_bounds, ends.count);
    for (size_t k = 0; k < ends.count; k++) {
        for (int a = 0; a < MW_AXES; a++) {
            boxes[k].low[a] = mw_soup_point(soup, ends.vertices[k])[a] - gap;
            boxes[k].high[a] = boxes[k].low[a] + 2 * gap;
        }
    }
    ends.tree = mw_bounds_tree_new(scope, boxes, (int)ends.count);
    ends.near = MW_NEW(scope, int, ends.count);
    return ends;
}

static int find_between(const loose_ends *ends, const double *from, const double *to)
{
    mw_bounds box;
    for (int a = 0; a < MW_AXES; a++) {
        box.low[a] = fmin(from[a], to[a]);
        box.high[a] = fmax(from[a], to[a]);
    }
    return mw_bounds_find(ends->tree, &box, ends->near);
}

/* Each loose end joins the first that is near it. Returns whether any did. */
static bool weld(mw_scope *scope, const loose_ends *ends)
{
    mw_soup *soup = ends->soup;
    uint32_t *image = MW_NEW(scope, uint32_t, soup->vertices.count);
    bool changed = false;
    for (uint32_t k = 0; k < soup->vertices.count; k++)
        image[k] = k;
    for (size_t k = 0; k < ends->count; k++) {
        const uint32_t own = ends->vertices[k];
        const int count = image[own] == own ? find_between(ends, mw_soup_point(soup, own),
                                                           mw_soup_point(soup, own))
                                            : 0;
        for (int n = 0; n < count; n++) {
            const uint32_t other = ends->vertices[ends->near[n]];
            changed = changed || other > own;
            image[other] = other > own ? own : image[other];
        }
    }
    const size_t count = soup->count;
    size_t kept = 0;
    for (size_t n = 0; n < count; n++) {
        uint32_t *corner = soup->pieces[n].corner;
        for (int k = 0; k < soup->dimension; k++)
            corner[k] = image[corner[k]];
        if (corner[0] != corner[1] &&
            (soup->dimension == 2 || (corner[2] != corner[0] && corner[2] != corner[1])))
            soup->pieces[kept++] = soup->pieces[n];
    }
    soup->count = kept;
    return changed;
}

/* The loose end that lies on a triangle's side, nearest its middle; or else the far corner. */
static uint32_t end_on_side(const loose_ends *ends, const mw_scrap *piece, int side)
{
    const double *from = mw_soup_point(ends->soup, piece->corner[side]),
                 *to = mw_soup_point(ends->soup, piece->corner[(side + 1) % 3]);
    const double way[MW_AXES] = {to[0] - from[0], to[1] - from[1], to[2] - from[2]};
    uint32_t best = piece->corner[(side + 2) % 3];
    double least = 0.5 - 1e-9;
    for (int n = find_between(ends, from, to) - 1; n >= 0; n--) {
        const double *point = mw_soup_point(ends->soup, ends->vertices[ends->near[n]]);
        double away[MW_AXES] = {point[0] - from[0], point[1] - from[1], point[2] - from[2]};
        const double part = mw_dot(away, way) / mw_dot(way, way);
        for (int a = 0; a < MW_AXES; a++)
            away[a] -= part * way[a];
        if (fabs(part - 0.5) < least && mw_dot(away, away) <= ends->gap * ends->gap) {
            least = fabs(part - 0.5);
            best = ends->vertices[ends->near[n]];
        }
    }
    return best;
}

/* Where a vertex lies on the side of a triangle that does not have it, the triangle is halved. */
static bool split_sides(const loose_ends *ends, const mw_joints *joints)
{
    mw_soup *soup = ends->soup;
    const size_t count = soup->count;
    for (size_t n = 0; n < count && soup->dimension == 3; n++) {
        const mw_scrap piece = soup->pieces[n];
        for (int side = 0; side < 3; side++) {
            const uint32_t far = piece.corner[(side + 2) % 3],
                           middle = joints->uses[joints->of[n][side]] % 2
                                        ? end_on_side(ends, &piece, side)
                                        : far;
            if (middle == far)
                continue;
            soup->group = piece.group;
            soup->line = piece.line;
            soup->pieces[n].corner[side] = middle;
            mw_soup_add(soup, piece.corner[side], middle, far);
            break;
        }
    }
    return soup->count > count;
}

/* Its corners in order; an arc counts by its middle, in steps of the gap. */
static void identify(const mw_soup *soup, const mw_scrap *piece, double gap, double key[4])
{
    const double a = piece->corner[0], b = piece->corner[1],
                 c = soup->dimension == 3 ? piece->corner[2] : a;
    key[0] = fmin(a, fmin(b, c));
    key[1] = fmax(a, fmax(b, c));
    key[2] = soup->dimension == 3 ? a + b + c : -0.5;
    key[3] = 0;
    for (int k = 0; k < 2 && soup->dimension == 2 && piece->corner[2]; k++) {
        const mw_arc *arc = &soup->arcs[piece->corner[2] - 1];
        key[2 + k] =
            round((arc->centre[k] + arc->u[k] * cos(arc->middle) + arc->v[k] * sin(arc->middle)) /
                  gap) +
            0.0;
    }
}

/* A piece may be drawn twice by mistake, or for its two sides, or by two bodies that touch. Only
 * in the last case would one copy alone leave the soup open. */
static void drop_repeats(mw_soup *soup, mw_joints *joints, double gap)
{
    mw_catalogue seen = {soup->scope, sizeof(double[4])};
    mw_soup single = *soup;
    mw_joints fewer = {0};
    single.pieces = NULL;
    single.count = 0;
    for (size_t n = 0; n < soup->count; n++) {
        double key[4];
        identify(soup, &soup->pieces[n], gap, key);
        if (mw_catalogue_add(&seen, key) == single.count)
            *MW_APPEND(soup->scope, single.pieces, single.count) = soup->pieces[n];
    }
    find_joints(&single, &fewer);
    if (fewer.open <= joints->open) {
        *soup = single;
        *joints = fewer;
    }
}

static void refuse_open(mw_soup *soup, const mw_joints *joints)
{
    for (size_t n = 0; n < soup->count * (size_t)soup->dimension; n++) {
        const mw_scrap *piece = &soup->pieces[n / (size_t)soup->dimension];
        const int k = (int)(n % (size_t)soup->dimension);
        const uint32_t uses = joints->uses[joints->of[piece - soup->pieces][k]];
        if (uses % 2 == 0)
            continue;
        const mw_label place =
            mw_point_label(mw_soup_point(soup, piece->corner[k]), soup->dimension);
        const char *layer = soup->labels[piece->group] + 1;
        soup->line = piece->line;
        if (soup->dimension == 2)
            mw_soup_refuse(
                soup,
                "the outline is not closed, so its inside is unclear: %s at %s, on layer '%.*s' "
                "(%zu such places in all); close the gap, or choose the outline's 'layers'",
                uses == 1 ? "a curve ends" : "an odd number of curves meet", place.text,
                (int)strcspn(layer, "\n"), layer, joints->open);
        mw_soup_refuse(soup,
                       "the surface is not closed, so its inside is unclear: the edge from %s to "
                       "%s %s (%zu open edges in all); close it in the CAD program",
                       place.text,
                       mw_point_label(mw_soup_point(soup, next_corner(soup, piece, k)), 3).text,
                       uses == 1 ? "borders a hole" : "has an odd number of faces", joints->open);
    }
}

mw_joints mw_soup_close(mw_soup *soup)
{
    const mw_bounds box = mw_soup_bounds(soup);
    const double gap =
        WIDEST_GAP *
        hypot(box.high[0] - box.low[0], hypot(box.high[1] - box.low[1], box.high[2] - box.low[2]));
    mw_joints joints = {0};
    find_joints(soup, &joints);
    for (int round = 0, changed = 1; changed && round < MOST_ROUNDS; round++) {
        if (2 * joints.count != soup->count * (size_t)soup->dimension || joints.open)
            drop_repeats(soup, &joints, gap);
        if (!joints.open)
            break;
        mw_scope *scratch = mw_scope_child(soup->scope);
        const loose_ends ends = find_loose_ends(scratch, soup, &joints, gap);
        if ((changed = weld(scratch, &ends) || split_sides(&ends, &joints)))
            find_joints(soup, &joints);
        mw_scope_free(scratch);
    }
    if (joints.open)
        refuse_open(soup, &joints);
    return joints;
}
