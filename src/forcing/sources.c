#include "forcing/sources.h"

#include <math.h>
#include <string.h>

#include "base/text.h"
#include "grid/density.h"
#include "grid/patch.h"
#include "grid/taps.h"

typedef struct {
    size_t node;
    double weight;
} share;

typedef struct {
    share *items;
    size_t count, capacity;
} shares;

/* A fixed pattern times a signal, or a volume source that must be evaluated at every node. */
typedef struct {
    const mw_source *source;
    const mw_field *signal;
    shares sparse;
    double *dense;
} channel;

struct mw_sources {
    mw_scope *scope;
    const mw_grid *grid;
    mw_intake intake;
    channel *channels;
    size_t channel_count;
    shares moving, incoming;
    mw_taps *taps; /* of the point in hand */
    bool replaced, dense;
    double *field, *samples;
};

static const mw_field ONE = {.constant = 1};

/* A centered step needs the source under a hat two steps wide. The first has only half of it. */
mw_time_rule mw_source_rule(const mw_scheme *scheme, long step)
{
    const double now = (double)step;
    if (scheme->method == MW_DIFFUSIVE)
        return (mw_time_rule){1, {now + 1}, {1}};
    if (step == 0)
        return (mw_time_rule){2, {0, 0.5}, {1.0 / 6, 1.0 / 3}};
    if (scheme->order == 4)
        return (mw_time_rule){3, {now - 0.5, now, now + 0.5}, {1.0 / 3, 1.0 / 3, 1.0 / 3}};
    return (mw_time_rule){1, {now}, {1}};
}

double mw_volume_source_at(const mw_problem *problem, const double point[MW_AXES], double time)
{
    double sum = 0;
    for (size_t k = 0; k < problem->source_count; k++)
        if (problem->sources[k].kind == MW_VOLUME)
            sum += mw_field_at(&problem->sources[k].profile, point, time);
    return sum;
}

double mw_incident_at(const mw_problem *problem, const double point[MW_AXES], double time)
{
    double sum = 0;
    for (const mw_source *source = problem->sources;
         source < problem->sources + problem->source_count; source++) {
        const double delayed =
            time - mw_dot(source->direction, point) / problem->medium.speed.constant;
        if (source->kind == MW_INCIDENT && delayed >= 0)
            sum += mw_field_at(&source->signal, point, delayed);
    }
    return sum;
}

static void add_share(const mw_sources *sources, shares *list, size_t node, double density)
{
    if (list->count == list->capacity)
        (void)MW_APPEND(sources->scope, list->items, list->capacity);
    list->items[list->count++] =
        (share){node, density / sources->intake.inertia(sources->intake.data, node)};
}

static bool weigh(const mw_sources *sources, const double given[MW_AXES], int only_axis)
{
    double point[MW_AXES];
    memcpy(point, given, sizeof point);
    if (sources->intake.shift)
        sources->intake.shift(sources->intake.data, point);
    for (int a = 0; a < MW_AXES && only_axis != MW_ALL_AXES; a++)
        point[a] = a == only_axis ? point[a] : given[a];
    return mw_taps_find(sources->grid, point,
                        (mw_tap_rule){sources->intake.width, only_axis, MW_TRUST_ALL_WALLS},
                        sources->taps);
}

/* Turns a point's strength into S times its cell's volume. In a field of Maxwell's the strength is
 * a current's rate of change. On an axisymmetric grid it is spread round a ring. */
static double point_factor(const mw_operator *op, size_t node, const int index[MW_AXES])
{
    const mw_problem *problem = op->grid->problem;
    const mw_field *density = &problem->medium.density;
    if (problem->component != MW_SCALAR)
        return -problem->vacuum * (density->in_space ? 1 : density->constant) *
               pow(problem->metres, 2 - op->grid->dimension) / mw_weight(op, node);
    return problem->axisymmetric ? 1 / (2 * MW_PI * mw_middle(op->grid, node, index[1], 2)) : 1;
}

static bool add_point(const mw_sources *sources, shares *list, const double point[MW_AXES],
                      double strength)
{
    const mw_grid *grid = sources->grid;
    if (!weigh(sources, point, MW_ALL_AXES))
        return false;
    for (size_t k = 0; k < sources->taps->count; k++) {
        const mw_tap *tap = &sources->taps->items[k];
        int index[MW_AXES];
        mw_grid_index(grid, tap->node, index);
        add_share(sources, list, tap->node,
                  strength * point_factor(sources->intake.op, tap->node, index) * tap->weight /
                      mw_grid_volume(grid, tap->node, index));
    }
    return true;
}

static void warn_of_wall(const mw_sources *sources, mw_where where, const char *place)
{
    mw_warn_counted(
        sources->scope, where,
        "the source at %s is on a Dirichlet wall, where it has no effect; move it inside, "
        "or give the wall a 'value'",
        place);
}

static void add_points(const mw_sources *sources, channel *to)
{
    const mw_grid *grid = sources->grid;
    const mw_source *source = to->source;
    for (size_t k = 0; k < source->count; k++) {
        const mw_where where =
            source->file ? (mw_where){source->file, source->lines[k]} : source->where;
        if (!mw_grid_contains(grid, source->points[k]) ||
            !add_point(sources, &to->sparse, source->points[k], source->weights[k]))
            mw_refuse(sources->scope, where,
                      "the source at %s is outside the domain, or in a part that no node reaches; "
                      "move it inside",
                      mw_point_label(source->points[k], grid->dimension).text);
        if (mw_is_on_dirichlet_wall(grid, source->points[k], MW_ALL_AXES))
            warn_of_wall(sources, where, mw_point_label(source->points[k], grid->dimension).text);
    }
}

/* A row of cut cells whose nodes lie in the wall still carries its share of a plane source. */
static void weigh_cut_cells(const mw_sources *sources, int axis, int index[MW_AXES],
                            double position)
{
    const mw_grid *grid = sources->grid;
    const mw_axis *along = &grid->axis[axis];
    const int cell = mw_axis_locate(along, position);
    /* Every rank that it touches must hold all of it. */
    const int widest = sources->intake.width > MW_STENCIL_WIDTH ? MW_WIDEST_STENCIL / 2 : 2;
    double places[MW_WIDEST_TAPS], weights[MW_WIDEST_TAPS], slopes[MW_WIDEST_TAPS];
    size_t nodes[MW_WIDEST_TAPS], before;
    sources->taps->count = 0;
    for (int width = widest; width > 0 && grid->cut_count && grid->dimension > 1; width -= 2) {
        bool whole = true;
        for (int k = 0; k < width && whole; k++) {
            const int j = cell + 1 - width / 2 + k;
            index[axis] = mw_axis_wrap(along, j);
            whole = index[axis] >= 0 && grid->plane_slot[index[grid->slab_axis]] >= 0 &&
                    grid->flags[nodes[k] = mw_grid_node(grid, index)] & MW_UNKNOWN &&
                    (widest == 2 || k == 0 || mw_grid_aperture(grid, index, axis, &before) > 0);
            places[k] = whole ? mw_axis_position(along, j) : 0;
        }
        if (!whole)
            continue;
        mw_lagrange(places, width, position, weights, slopes);
        for (int k = 0; k < width; k++)
            if (nodes[k] < grid->nodes)
                *mw_taps_add(sources->taps) = (mw_tap){nodes[k], weights[k]};
        return;
    }
}

/* S = (2/c) σ'(t) δ(x − position) launches u = σ both ways. */
static void add_plane(const mw_sources *sources, channel *to)
{
    enum { REACHED, ON_WALL, TALLIES };
    const mw_grid *grid = sources->grid;
    const mw_source *source = to->source;
    const int axis = source->axis;
    const size_t lines = mw_grid_lines(grid, axis);
    mw_scope *scratch = mw_scope_child(sources->scope);
    mw_patch *patches = MW_NEW(scratch, mw_patch, lines),
             **list = MW_NEW(scratch, mw_patch *, lines);
    size_t count = 0;
    int index[MW_AXES];
    for (size_t line = 0; line < lines; line++)
        if ((source->in_layer || (source->position >= grid->problem->region.low[axis] &&
                                  source->position <= grid->problem->region.high[axis])) &&
            mw_grid_line(grid, axis, line, index))
            *(list[count++] = &patches[line]) =
                mw_patch_new(grid, &source->profile, index, axis, source->position);
    mw_patches_settle(grid, list, count, 0);

    double tally[TALLIES] = {0};
    for (size_t n = 0; n < count; n++) {
        const double *point = list[n]->point;
        mw_grid_line(grid, axis, (size_t)(list[n] - patches), index);
        if (!weigh(sources, point, axis) ||
            (sources->taps->count == 0 && grid->cut_count && !mw_grid_contains(grid, point)))
            weigh_cut_cells(sources, axis, index, source->position);
        const bool on_wall = mw_is_on_dirichlet_wall(grid, point, axis);
        tally[on_wall ? ON_WALL : REACHED] += on_wall || sources->taps->count;
        if (sources->taps->count == 0)
            continue;
        mw_field_finite(sources->scope, &source->profile, point, grid->dimension, 0);
        const double profile = mw_patch_value(list[n], point, 0);
        for (const mw_tap *tap = sources->taps->items;
             tap < sources->taps->items + sources->taps->count; tap++) {
            mw_grid_index(grid, tap->node, index);
            add_share(sources, &to->sparse, tap->node,
                      profile * mw_grid_lever(grid, index[1]) * 2 *
                          sqrt(mw_slowness(sources->intake.op, tap->node)) * tap->weight /
                          grid->axis[axis].width[index[axis]]);
        }
    }
    mw_scope_free(scratch);
    mw_team_reduce(grid->team, sources->scope, tally, TALLIES, MW_SUM);
    const char *place = mw_format(sources->scope, "%s = %g", mw_axis_names[axis], source->position);
    if (tally[REACHED] + tally[ON_WALL] == 0)
        mw_refuse(sources->scope, source->where,
                  "the soft source's plane %s is outside the domain; move it inside", place);
    if (tally[REACHED] == 0)
        warn_of_wall(sources, source->where, place);
}

static void sample_density(const mw_sources *sources, const mw_field *field, double time,
                           double *values)
{
    const mw_grid *grid = sources->grid;
    mw_grid_sample_density(grid, field, time, !field->in_time, values);
    for (size_t node = 0; node < grid->nodes; node++)
        if (grid->flags[node] & MW_UNKNOWN)
            values[node] /= sources->intake.inertia(sources->intake.data, node);
}

static channel *add_channel(mw_sources *sources, const mw_source *source, const mw_field *signal)
{
    channel *added = MW_APPEND(sources->scope, sources->channels, sources->channel_count);
    *added = (channel){.source = source, .signal = signal};
    return added;
}

static void add_volume(mw_sources *sources, const mw_source *source)
{
    const mw_grid *grid = sources->grid;
    const mw_field *value = &source->profile;
    sources->dense = true;
    if (value->in_time && value->in_space && !value->terms) {
        add_channel(sources, source, NULL);
        sources->samples =
            sources->samples ? sources->samples : mw_grid_field(sources->scope, grid);
        sample_density(sources, value, 0, sources->samples);
        return;
    }
    for (int k = 0; k < (value->terms ? value->terms : 1); k++) {
        const mw_field *pattern = value->terms ? &value->space[k] : value->in_time ? &ONE : value;
        channel *added = add_channel(sources, source,
                                     value->terms     ? &value->time[k]
                                     : value->in_time ? value
                                                      : &ONE);
        added->dense = mw_grid_field(sources->scope, grid);
        sample_density(sources, pattern, 0, added->dense);
    }
}

mw_sources *mw_sources_new(mw_scope *scope, mw_intake intake)
{
    const mw_problem *problem = intake.op->grid->problem;
    mw_sources *sources = MW_NEW(scope, mw_sources, 1);
    *sources = (mw_sources){.scope = scope, .grid = intake.op->grid, .intake = intake};
    sources->taps = MW_NEW(scope, mw_taps, 1);
    sources->taps->scope = scope;
    sources->field = mw_grid_field(scope, sources->grid);
    for (size_t k = 0; k < problem->source_count; k++) {
        const mw_source *source = &problem->sources[k];
        if (source->kind == MW_VOLUME)
            add_volume(sources, source);
        else if (source->kind == MW_SOFT)
            add_plane(sources, add_channel(sources, source, &source->signal));
        else if (source->kind != MW_INCIDENT)
            add_points(sources, add_channel(sources, source, &source->signal));
    }
    return sources;
}

size_t *mw_sources_nodes(const mw_sources *sources, size_t *count)
{
    size_t *nodes = sources->dense ? NULL : MW_EMPTY(sources->scope, size_t);
    *count = 0;
    for (size_t k = 0; k <= sources->channel_count && nodes; k++) {
        const shares *list =
            k < sources->channel_count ? &sources->channels[k].sparse : &sources->moving;
        for (size_t n = 0; n < list->count; n++)
            *MW_APPEND(sources->scope, nodes, *count) = list->items[n].node;
    }
    return nodes;
}

static double signal_at(const mw_sources *sources, const mw_field *signal, double step)
{
    return step < 0 ? 0
                    : mw_field_finite(sources->scope, signal, (double[MW_AXES]){0}, 0,
                                      step * sources->intake.dt);
}

/* σ' under the hat is the mean of σ(t + s) − σ(t − s) over a step, taken by Simpson's rule. That
 * needs no derivative, and a signal that starts with a jump keeps it. */
static double soft_amplitude(const mw_sources *sources, const mw_field *signal, long step)
{
    const bool diffusive = sources->intake.scheme->method == MW_DIFFUSIVE;
    const double now = (double)step + diffusive;
    double sum = now == 0 ? signal_at(sources, signal, 0) : 0;
    for (int side = -1; side <= 1; side += 2)
        sum += side * (4 * signal_at(sources, signal, now + 0.5 * side) +
                       signal_at(sources, signal, now + side));
    return (now == 0 && diffusive ? 2 : 1) * sum / (6 * sources->intake.dt);
}

static void clear(double *field, const shares *list)
{
    for (size_t k = 0; k < list->count; k++)
        field[list->items[k].node] = 0;
}

static void deposit(double *field, const shares *list, double amplitude)
{
    for (size_t k = 0; k < list->count; k++)
        field[list->items[k].node] += amplitude * list->items[k].weight;
}

static void add_field(const mw_sources *sources, const double *values, double amplitude)
{
    const size_t nodes = sources->grid->nodes;
    double *field = sources->field;
#pragma omp parallel for simd if (parallel : nodes > 65536)
    for (size_t node = 0; node < nodes; node++)
        field[node] += amplitude * values[node];
}

static void apply(const mw_sources *sources, const channel *from, long step)
{
    const mw_time_rule rule = mw_source_rule(sources->intake.scheme, step);
    const mw_source_kind kind = from->source->kind;
    const bool by_rate = kind == MW_SOFT || sources->grid->problem->component != MW_SCALAR;
    double amplitude = 0;
    if (sources->replaced && (kind == MW_POINT || kind == MW_POINTS))
        return;
    for (int k = 0; k < rule.count && !by_rate; k++) {
        if (from->signal) {
            amplitude += rule.weight[k] * signal_at(sources, from->signal, rule.step[k]);
        } else {
            sample_density(sources, &from->source->profile, rule.step[k] * sources->intake.dt,
                           sources->samples);
            add_field(sources, sources->samples, rule.weight[k]);
        }
    }
    if (from->dense)
        add_field(sources, from->dense, amplitude);
    deposit(sources->field, &from->sparse,
            by_rate ? soft_amplitude(sources, from->signal, step) : amplitude);
}

double *mw_sources_at_step(mw_sources *sources, long step)
{
    if (sources->dense)
        memset(sources->field, 0, sources->grid->nodes * sizeof(double));
    for (size_t k = 0; k < sources->channel_count; k++)
        clear(sources->field, &sources->channels[k].sparse);
    clear(sources->field, &sources->moving);
    for (size_t k = 0; k < sources->channel_count; k++)
        apply(sources, &sources->channels[k], step);
    deposit(sources->field, &sources->moving,
            step == 0 && sources->intake.scheme->method != MW_DIFFUSIVE ? 0.5 : 1);
    return sources->field;
}

void mw_sources_move(mw_sources *sources, size_t count, const double *positions,
                     const double *strengths)
{
    const mw_grid *grid = sources->grid;
    sources->incoming.count = 0;
    for (size_t k = 0; k < count; k++) {
        double point[MW_AXES];
        if (!isfinite(strengths[k]))
            mw_refuse(sources->scope, MW_NOWHERE, "the strength of source %zu is not finite", k);
        if (!mw_grid_place(grid, positions + k * (size_t)grid->dimension, point) ||
            !add_point(sources, &sources->incoming, point, strengths[k]))
            mw_refuse(sources->scope, MW_NOWHERE, "source %zu, at %s, is outside the domain", k,
                      mw_point_label(point, grid->dimension).text);
    }
    const shares old = sources->moving;
    clear(sources->field, &old);
    sources->moving = sources->incoming;
    sources->incoming = old;
    sources->replaced = true;
}
