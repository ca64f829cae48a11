#include "grid/sites.h"

#include <math.h>
#include <string.h>

#include "base/quadrature.h"
#include "grid/axis.h"

enum { PARTS = MW_MOST_SITES - 1, LEAST_LOOKS = 16, MOST_LOOKS = 512, BUDGET = 1 << 19 };

/* The strongest place so far for each part of the time, or for each term of a separable field. */
typedef struct {
    const mw_field *field;
    int looks; /* at each place */
    double strength[MW_MOST_SITES], point[MW_MOST_SITES][MW_AXES];
} search;

typedef struct {
    const mw_problem *problem;
    mw_axis axis[MW_AXES];
    double from, to;
    search **searches; /* for each forcing; NULL if it is the same everywhere */
} scan;

/* Ties go to the later place, so that the order of the visits does not matter. */
static bool beats(double strength, const double *point, double other, const double *other_point)
{
    for (int a = 0; a < MW_AXES && strength == other; a++)
        if (point[a] != other_point[a])
            return point[a] > other_point[a];
    return strength > other;
}

static void note(search *s, int slot, double value, const double point[MW_AXES])
{
    if (value != 0 && isfinite(value) &&
        beats(fabs(value), point, s->strength[slot], s->point[slot])) {
        s->strength[slot] = fabs(value);
        memcpy(s->point[slot], point, sizeof s->point[slot]);
    }
}

/* Each place gets times of its own, and points of its own within its cell along the `free` axes. */
static void visit(const scan *all, search *s, const int index[MW_AXES], const double place[MW_AXES],
                  unsigned free)
{
    const mw_field *field = s->field;
    const uint64_t number = mw_scatter_seed(index);
    for (int look = 0; look < s->looks; look++) {
        double point[MW_AXES];
        memcpy(point, place, sizeof point);
        for (int a = 0; a < all->problem->region.dimension && look % 4; a++)
            if (free >> a & 1)
                point[a] += all->axis[a].width[index[a]] * mw_scatter(number + (uint64_t)look, a) -
                            all->axis[a].gap[index[a]] / 2;
        for (int k = 0; k < field->terms; k++)
            note(s, k, mw_field_at(&field->space[k], point, 0), point);
        if (field->terms)
            continue;
        const double part = (look + mw_scatter(number, 0)) / s->looks,
                     last = mw_field_at(field, point, all->to);
        const double time =
            all->from > 0 ? all->from * pow(all->to / all->from, part) : all->to * part;
        note(s, (int)(part * PARTS) % PARTS, mw_field_at(field, point, time) - last, point);
        note(s, PARTS, last, point);
    }
}

static void visit_line(const scan *all, mw_caster *caster, int axis, int index[MW_AXES])
{
    const mw_problem *problem = all->problem;
    const mw_axis *along = &all->axis[axis];
    search **walls = all->searches + problem->source_count,
           **faces = walls + problem->region.shape_count + 2 * (size_t)axis;
    mw_line line = {.axis = axis, .samples = along->at, .sample_count = along->box_count};
    for (int a = 0; a < MW_AXES; a++)
        line.point[a] = all->axis[a].at[a == axis ? 0 : index[a]];
    const mw_crossings *spans = mw_cast(caster, line);
    for (size_t k = 0; k < spans->count; k += 2) {
        const mw_crossing *span = spans->items + k;
        const double box[2] = {problem->region.low[axis], problem->region.high[axis]};
        for (int side = 0; side < 2 && span[0].at < box[1] && span[1].at > box[0]; side++) {
            line.point[axis] = fmin(fmax(span[side].at, box[0]), box[1]);
            index[axis] = mw_axis_locate(along, line.point[axis]);
            if (line.point[axis] == box[side] && faces[side])
                visit(all, faces[side], index, line.point, ~(1U << axis));
            if (line.point[axis] == span[side].at && walls[span[side].shape])
                visit(all, walls[span[side].shape], index, line.point, 0);
        }
        for (size_t n = 0; n < problem->source_count && axis == 0; n++)
            for (index[0] = 0; index[0] < along->count && all->searches[n]; index[0]++)
                if ((line.point[0] = along->at[index[0]]) >= span[0].at &&
                    line.point[0] <= span[1].at)
                    visit(all, all->searches[n], index, line.point, ~0U);
    }
}

/* Every rank ends with the best of all. */
static void agree(mw_scope *scope, mw_team *team, search *s)
{
    double own[MW_MOST_SITES], best[MW_MOST_SITES];
    bool leads[MW_MOST_SITES];
    memset(leads, true, sizeof leads);
    for (int a = -1; a < MW_AXES && team->size > 1; a++) {
        for (int k = 0; k < MW_MOST_SITES; k++)
            best[k] = own[k] = !leads[k] ? -INFINITY : a < 0 ? s->strength[k] : s->point[k][a];
        mw_team_reduce(team, scope, best, MW_MOST_SITES, MW_MAX);
        for (int k = 0; k < MW_MOST_SITES; k++) {
            leads[k] = leads[k] && own[k] == best[k];
            *(a < 0 ? &s->strength[k] : &s->point[k][a]) = best[k];
        }
    }
}

static mw_sites distinct(mw_scope *scope, const search *s)
{
    mw_sites sites = {0, mw_alloc(scope, s ? MW_MOST_SITES : 1, sizeof *sites.points)};
    for (int k = 0; k < MW_MOST_SITES && s; k++) {
        bool known = s->strength[k] == 0;
        for (int n = 0; n < sites.count; n++)
            known = known || (!beats(0, s->point[k], 0, sites.points[n]) &&
                              !beats(0, sites.points[n], 0, s->point[k]));
        if (!known)
            memcpy(sites.points[sites.count++], s->point[k], sizeof *sites.points);
    }
    sites.count += !s;
    return sites;
}

mw_sites *mw_sites_find(mw_scope *scope, const mw_problem *problem, mw_team *team, double from,
                        double to)
{
    const size_t count = mw_problem_forcing_count(problem);
    const int dimension = problem->region.dimension;
    mw_sites *sites = MW_NEW(scope, mw_sites, count);
    mw_scope *scratch = mw_scope_child(scope);
    scan all = {problem, .from = from, .to = to, .searches = MW_NEW(scratch, search *, count)};
    double nodes = 1;
    for (int a = 0; a < MW_AXES; a++)
        nodes *=
            (all.axis[a] = mw_axis_new(scratch, problem, (mw_layering){MW_NO_LAYERS}, a)).count;

    int axes = 0;
    for (size_t k = 0; k < count; k++) {
        const mw_field *field = mw_problem_forcing(problem, k);
        const bool volume = k < problem->source_count;
        const double affordable =
            BUDGET / pow(nodes, volume ? 1 : 1 - 1.0 / dimension) / fmax(1, (double)count / 8);
        if (!field->in_space || !field->in_time)
            continue;
        all.searches[k] = MW_NEW(scratch, search, 1);
        all.searches[k]->field = field;
        all.searches[k]->looks =
            (int)(field->terms ? fmin(fmax(affordable, 1), 64)
                               : fmin(fmax(affordable, LEAST_LOOKS), MOST_LOOKS));
        axes = volume && axes < dimension ? 1 : dimension;
    }
    mw_caster *caster = mw_caster_new(scratch, &problem->region);
    for (int axis = 0; axis < axes; axis++) {
        const int b = (axis + 1) % MW_AXES, c = (axis + 2) % MW_AXES;
        for (long line = team->rank; line < (long)all.axis[b].count * all.axis[c].count;
             line += team->size) {
            int index[MW_AXES] = {0};
            index[b] = (int)(line % all.axis[b].count);
            index[c] = (int)(line / all.axis[b].count);
            visit_line(&all, caster, axis, index);
        }
    }
    for (size_t k = 0; k < count; k++) {
        if (all.searches[k])
            agree(scope, team, all.searches[k]);
        sites[k] = distinct(scope, all.searches[k]);
    }
    mw_scope_free(scratch);
    return sites;
}
