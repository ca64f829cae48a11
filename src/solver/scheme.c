#include "solver/scheme.h"

static const mw_traced NOTHING;

typedef struct {
    const double *factors;
    size_t block_size;
} multiplier;

static const mw_grid *grid_of(const mw_routine *routine)
{
    return routine->sweeper->lines->grid;
}

static const mw_scheme *scheme_of(const mw_routine *routine)
{
    return &routine->sweeper->plan->scheme;
}

static mw_traced field(mw_routine *routine, double *const *array, int trace)
{
    mw_traced traced = {.sum = mw_program_field(routine->program, array)};
    if (trace >= 0)
        traced.trace[trace] = 1;
    return traced;
}

static mw_traced minus(mw_traced x, mw_traced y)
{
    return mw_traced_sum(1, x, -1, y);
}

static mw_traced plus(mw_traced x, mw_traced y)
{
    return mw_traced_sum(1, x, 1, y);
}

/* The k-th axis of a chain of sweeps. Going down, the slab axis is first. */
static int nth_axis(const mw_routine *routine, bool down, int k)
{
    return down ? grid_of(routine)->dimension - 1 - k : k;
}

static mw_traced chain(mw_routine *routine, mw_traced in, bool down, bool impulses)
{
    for (int k = 0; k < grid_of(routine)->dimension; k++)
        in = mw_routine_sweep(routine, nth_axis(routine, down, k), in, impulses);
    return in;
}

/* The splitting's stand-in for (1 − ∇²/α²)⁻¹. */
static mw_traced smooth(mw_routine *routine, mw_traced in, bool impulses)
{
    if (scheme_of(routine)->splitting == MW_UNSPLIT)
        return mw_routine_sweep(routine, MW_ALL_AXES, in, impulses);
    if (scheme_of(routine)->splitting != MW_AVERAGED || grid_of(routine)->dimension == 1)
        return chain(routine, in, true, impulses);
    in = mw_routine_keep(routine, in);
    const mw_traced up = chain(routine, in, false, impulses);
    return mw_traced_sum(0.5, up, 0.5, chain(routine, in, true, impulses));
}

/* D of a field along one axis, where D = 1 − X. */
static mw_traced difference(mw_routine *routine, int axis, mw_traced in)
{
    return mw_routine_keep(routine, minus(in, mw_routine_sweep(routine, axis, in, false)));
}

/* C = Y D_x + X D_y. The two differences are left in `first`. */
static mw_traced corrected_plane(mw_routine *routine, mw_traced in, mw_traced first[MW_AXES])
{
    for (int a = 0; a < 2; a++)
        first[a] = difference(routine, a, in);
    const mw_traced up = mw_routine_sweep(routine, 1, first[0], false);
    return plus(up, mw_routine_sweep(routine, 0, first[1], false));
}

/* p = 2X − 1 along one axis. */
static mw_traced reflect(mw_routine *routine, int axis, mw_traced in)
{
    in = mw_routine_keep(routine, in);
    return mw_traced_sum(2, mw_routine_sweep(routine, axis, in, false), -1, in);
}

/* C = ½ − ¼(p_x p_y p_z + p_z p_y p_x). For x and z, `first` gets D of the input, and `riders` are
 * added to what the outermost p is applied to. It ends on z, where the next moments come free. */
static mw_traced corrected_solid(mw_routine *routine, mw_traced in, mw_traced first[MW_AXES],
                                 const mw_traced riders[MW_AXES])
{
    mw_traced chains[2];
    for (int down = 0; down < 2; down++) {
        const int start = nth_axis(routine, down, 0), end = nth_axis(routine, down, 2);
        const mw_traced once = mw_routine_keep(routine, reflect(routine, start, in));
        if (first)
            first[start] = mw_traced_sum(0.5, in, -0.5, once);
        chains[down] = mw_routine_keep(
            routine, plus(reflect(routine, 1, once), riders ? riders[end] : NOTHING));
    }
    const mw_traced down = mw_routine_keep(routine, reflect(routine, 0, chains[1]));
    return mw_traced_sum(0.5, in, -0.25, plus(down, reflect(routine, 2, chains[0])));
}

static bool uses_corrected(const mw_routine *routine)
{
    return scheme_of(routine)->splitting == MW_CORRECTED && grid_of(routine)->dimension > 1;
}

static mw_traced second_order(mw_routine *routine, const mw_state *state, mw_traced u, bool forced,
                              mw_traced first[MW_AXES])
{
    const mw_problem *problem = grid_of(routine)->problem;
    const bool impulses = scheme_of(routine)->quadrature == MW_PUBLISHED &&
                          (problem->source_count != 1 || !mw_has_source(problem, MW_VOLUME));
    forced = forced && state->source;
    const mw_traced source = forced ? field(routine, &state->source, MW_TRACE_SOURCE) : NOTHING;
    const bool apart = forced && (impulses || uses_corrected(routine));
    mw_traced fed = apart ? u : plus(u, source);
    if (forced && routine->sweeper->lines->source_nodes) {
        fed.sum = u.sum;
        fed.source = state->source;
    }
    const mw_traced v = !uses_corrected(routine) ? minus(u, smooth(routine, fed, false))
                        : grid_of(routine)->dimension == 2
                            ? corrected_plane(routine, u, first)
                            : corrected_solid(routine, u, first, NULL);
    return apart ? minus(v, smooth(routine, source, impulses)) : v;
}

static void multiply(void *data, int block, const double *in, const double *unused, double *out)
{
    const multiplier *self = data;
    const double *factors = self->factors + (size_t)block * self->block_size;
    (void)unused;
#pragma omp simd
    for (size_t k = 0; k < self->block_size; k++)
        out[k] = factors[k] * in[k];
}

/* s D u along an axis. */
static mw_traced lifted(mw_routine *routine, const mw_state *state, int axis, mw_traced difference)
{
    mw_traced result = {.trace = {0}};
    result.trace[MW_TRACE_LIFTED + axis] = difference.trace[MW_TRACE_CURVATURE + axis];
    if (state->lift[axis]) {
        multiplier *self = MW_NEW(routine->scope, multiplier, 1);
        *self = (multiplier){state->lift[axis], routine->sweeper->engine->block_size};
        result.sum =
            mw_program_visit(routine->program, difference.sum, MW_NOTHING, true, multiply, self);
    } else {
        const double s = mw_plan_lift(routine->sweeper->plan, grid_of(routine), axis, 0, 0);
        result.sum = mw_sum_of(s, difference.sum, 0, MW_NOTHING);
    }
    return result;
}

/* Both of these are v + σ C v + Σ D s D u, where v is the second-order residual, σ = 1 − β²/12, and
 * `first` has the D u that came with v. In a plane it takes four more sweeps, as
 * (1 + σ) v + s D_x u − X(σ Y v + s D_x u) − D_y(σ D_x v − s D_y u). */
static mw_traced fourth_order_plane(mw_routine *routine, const mw_state *state, mw_traced v,
                                    const mw_traced first[MW_AXES], double sigma)
{
    const mw_traced lift_y = lifted(routine, state, 1, first[1]);
    const mw_traced across = mw_routine_keep(
        routine,
        mw_traced_sum(sigma, minus(v, mw_routine_sweep(routine, 0, v, false)), -1, lift_y));
    const mw_traced rest = mw_routine_keep(
        routine, mw_traced_sum(1 + sigma, v, -1,
                               minus(across, mw_routine_sweep(routine, 1, across, false))));
    const mw_traced lift_x = lifted(routine, state, 0, first[0]);
    const mw_traced along = mw_routine_keep(
        routine, mw_traced_sum(sigma, mw_routine_sweep(routine, 1, v, false), 1, lift_x));
    return minus(plus(rest, lift_x), mw_routine_sweep(routine, 0, along, false));
}

/* As D = (1 − p)/2, the last term can ride on the outermost sweeps of C in a solid. */
static mw_traced fourth_order(mw_routine *routine, const mw_state *state, mw_traced u, mw_traced v,
                              const mw_traced first[MW_AXES], double sigma)
{
    mw_traced riders[MW_AXES] = {0}, rest = NOTHING;
    for (int a = 0; a < grid_of(routine)->dimension && routine->sweeper->plan->lifted_ratio > 0;
         a++) {
        const bool rides = first[a].sum.count > 0;
        const mw_traced term =
            lifted(routine, state, a, rides ? first[a] : difference(routine, a, u));
        if (rides)
            riders[a] = mw_traced_sum(2 / sigma, term, 0, NOTHING);
        rest = plus(rest, rides ? mw_traced_sum(0.5, term, 0, NOTHING)
                                : minus(term, mw_routine_sweep(routine, a, term, false)));
    }
    rest = mw_routine_keep(routine, rest);
    const mw_traced again = uses_corrected(routine) ? corrected_solid(routine, v, NULL, riders)
                                                    : minus(v, smooth(routine, v, false));
    return plus(mw_traced_sum(1, v, sigma, again), rest);
}

mw_traced mw_scheme_residual(mw_routine *routine, const mw_state *state, mw_traced u, bool forced)
{
    const double sigma = 1 - scheme_of(routine)->beta * scheme_of(routine)->beta / 12;
    mw_traced first[MW_AXES] = {0};
    u = mw_routine_keep(routine, u);
    mw_traced v = second_order(routine, state, u, forced, first);
    if (scheme_of(routine)->order == 2)
        return v;
    v = mw_routine_keep(routine, v);
    return uses_corrected(routine) && grid_of(routine)->dimension == 2
               ? fourth_order_plane(routine, state, v, first, sigma)
               : fourth_order(routine, state, u, v, first, sigma);
}

void mw_scheme_prepare(mw_scope *scope, const mw_grid *grid, const mw_plan *plan, mw_state *state)
{
    if (plan->scheme.method == MW_DIFFUSIVE || plan->scheme.dissipation > 0)
        state->extra = mw_grid_field(scope, grid);
    for (int a = 0; a < grid->dimension && plan->lifted_ratio > 0; a++) {
        if (!grid->slowness && !grid->axis[a].graded)
            continue;
        state->lift[a] = mw_grid_field(scope, grid);
        for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at))
            if (grid->flags[at.node] & MW_UNKNOWN)
                state->lift[a][at.node] = mw_plan_lift(plan, grid, a, at.node, at.index[a]);
    }
}

static mw_traced store(mw_routine *routine, mw_traced value, double *const *array, mw_traced next)
{
    /* An absorbing layer changes the field after the routine has run. */
    value.sum = mw_program_store(routine->program, value.sum, array,
                                 routine->sweeper->plan->has_layers ? MW_NOTHING : next.sum);
    return value;
}

/* (2u⁺ − 5u + 4u⁻ − u⁻⁻)/(c Δt)² = ∇²u⁺ + S⁺. */
static void diffusive_step(mw_routine *routine, mw_state *state)
{
    mw_traced known =
        mw_traced_sum(2.5, field(routine, &state->now, -1), -2, field(routine, &state->before, -1));
    known =
        mw_routine_keep(routine, mw_traced_sum(1, known, 0.5, field(routine, &state->extra, -1)));
    known.trace[MW_TRACE_DATA] = 1;
    store(routine, minus(known, mw_scheme_residual(routine, state, known, true)), &state->extra,
          NOTHING);
}

/* Dissipation adds ε F²u⁻/β⁴. Applying F to u − εv⁻/β², with v⁻ the residual before, does it in
 * the same sweeps. */
static void centered_step(mw_routine *routine, mw_state *state)
{
    const double beta2 = scheme_of(routine)->beta * scheme_of(routine)->beta;
    const double damping = scheme_of(routine)->dissipation / beta2;
    const mw_traced u = field(routine, &state->now, MW_TRACE_DATA);
    mw_traced in = u;
    if (damping > 0) {
        in = field(routine, &state->extra, MW_TRACE_DATA);
        in.trace[MW_TRACE_SOURCE] = damping;
        for (int a = 0; a < MW_AXES; a++)
            in.trace[MW_TRACE_CURVATURE + a] = -damping;
    }
    const mw_traced v = mw_scheme_residual(routine, state, in, true);
    const mw_traced coasting = mw_traced_sum(2, u, -1, field(routine, &state->before, -1));
    const mw_traced stored = store(routine, mw_traced_sum(1, coasting, -beta2 - damping, v),
                                   damping > 0 ? &state->extra : &state->before, in);
    /* The next field lies between those two, so the last sweep has one reader and fuses with it. */
    const double part = damping / (beta2 + damping);
    if (damping > 0)
        store(routine, mw_traced_sum(1 - part, stored, part, coasting), &state->before, NOTHING);
}

mw_routine *mw_scheme_step(mw_scope *scope, mw_sweeper *sweeper, mw_state *state)
{
    mw_routine *routine = mw_routine_new(scope, sweeper);
    (sweeper->plan->scheme.method == MW_DIFFUSIVE ? diffusive_step : centered_step)(routine, state);
    return routine;
}

void mw_scheme_rotate(const mw_plan *plan, mw_state *state)
{
    double **oldest = plan->scheme.method == MW_DIFFUSIVE ? &state->extra : &state->before;
    double *next = *oldest;
    *oldest = state->before;
    state->before = state->now;
    state->now = next;
}

/* u⁻ = u − Δt u_t − ½F(u − lag Δt u_t). A lag of ⅓ matches Taylor's series to fourth order. One of
 * ½ keeps a rough velocity from feeding the modes at the edge of stability, where β = 2 puts them.
 */
void mw_scheme_start(mw_scope *scope, mw_sweeper *sweeper, mw_state *state, bool moving)
{
    const mw_scheme *scheme = &sweeper->plan->scheme;
    const bool diffusive = scheme->method == MW_DIFFUSIVE;
    const double beta2 = scheme->beta * scheme->beta;
    const double lag = diffusive ? 0 : scheme->order == 4 ? 1.0 / 3 : 0.5;
    mw_scope *scratch = mw_scope_child(scope);
    mw_routine *routine = mw_routine_new(scratch, sweeper);
    const mw_traced u = field(routine, &state->now, MW_TRACE_DATA);
    const mw_traced change = field(routine, &state->before, -1);
    const mw_traced v = mw_scheme_residual(
        routine, state, mw_traced_sum(1, u, moving ? -lag : 0, change), diffusive);
    const mw_traced back = minus(u, change);
    if (diffusive)
        store(routine, mw_traced_sum(1, minus(back, change), -2 * beta2, v), &state->extra,
              NOTHING);
    else if (state->extra)
        store(routine, mw_traced_sum(1, u, -scheme->dissipation / beta2, v), &state->extra,
              NOTHING);
    store(routine, mw_traced_sum(1, back, -beta2 / 2, v), &state->before, NOTHING);
    mw_routine_prime(routine, state->now, state->before, lag);
    mw_walls_at_start(sweeper->walls, lag);
    mw_routine_run(routine, false);
    mw_scope_free(scratch);
    mw_engine_trim(sweeper->engine);
}
