#include "centered/scheme.h"

static const mw_rimmed NOTHING;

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
    return &routine->sweeper->plan->common.scheme;
}

static mw_rimmed field(mw_routine *routine, double *const *array, int rim)
{
    mw_rimmed rimmed = {.sum = mw_program_field(routine->program, array)};
    if (rim >= 0)
        rimmed.rim[rim] = 1;
    return rimmed;
}

static mw_rimmed minus(mw_rimmed x, mw_rimmed y)
{
    return mw_rimmed_sum(1, x, -1, y);
}

static mw_rimmed plus(mw_rimmed x, mw_rimmed y)
{
    return mw_rimmed_sum(1, x, 1, y);
}

/* The k-th axis of a chain of sweeps. Going down, the slab axis is first. */
static int nth_axis(const mw_routine *routine, bool down, int k)
{
    return down ? grid_of(routine)->dimension - 1 - k : k;
}

static mw_rimmed chain(mw_routine *routine, mw_rimmed in, bool down, bool impulses)
{
    for (int k = 0; k < grid_of(routine)->dimension; k++)
        in = mw_routine_sweep(routine, nth_axis(routine, down, k), in, impulses);
    return in;
}

/* The splitting's stand-in for (1 − ∇²/α²)⁻¹. */
static mw_rimmed smooth(mw_routine *routine, mw_rimmed in, bool impulses)
{
    if (scheme_of(routine)->splitting == MW_UNSPLIT)
        return mw_routine_sweep(routine, MW_ALL_AXES, in, impulses);
    if (scheme_of(routine)->splitting != MW_AVERAGED || grid_of(routine)->dimension == 1)
        return chain(routine, in, true, impulses);
    in = mw_routine_keep(routine, in);
    const mw_rimmed up = chain(routine, in, false, impulses);
    return mw_rimmed_sum(0.5, up, 0.5, chain(routine, in, true, impulses));
}

/* D of a field along one axis, where D = 1 − X. */
static mw_rimmed difference(mw_routine *routine, int axis, mw_rimmed in)
{
    return mw_routine_keep(routine, minus(in, mw_routine_sweep(routine, axis, in, false)));
}

/* C = Y D_x + X D_y. The two differences are left in `first`. */
static mw_rimmed corrected_plane(mw_routine *routine, mw_rimmed in, mw_rimmed first[MW_AXES])
{
    for (int a = 0; a < 2; a++)
        first[a] = difference(routine, a, in);
    const mw_rimmed up = mw_routine_sweep(routine, 1, first[0], false);
    return plus(up, mw_routine_sweep(routine, 0, first[1], false));
}

/* p = 2X − 1 along one axis. */
static mw_rimmed reflect(mw_routine *routine, int axis, mw_rimmed in)
{
    in = mw_routine_keep(routine, in);
    return mw_rimmed_sum(2, mw_routine_sweep(routine, axis, in, false), -1, in);
}

/* C = ½ − ¼(p_x p_y p_z + p_z p_y p_x). For x and z, `first` gets D of the input, and `riders` are
 * added to what the outermost p is applied to. It ends on z, where the next moments come free. */
static mw_rimmed corrected_solid(mw_routine *routine, mw_rimmed in, mw_rimmed first[MW_AXES],
                                 const mw_rimmed riders[MW_AXES])
{
    mw_rimmed chains[2];
    for (int down = 0; down < 2; down++) {
        const int start = nth_axis(routine, down, 0), end = nth_axis(routine, down, 2);
        const mw_rimmed once = mw_routine_keep(routine, reflect(routine, start, in));
        if (first)
            first[start] = mw_rimmed_sum(0.5, in, -0.5, once);
        chains[down] = mw_routine_keep(
            routine, plus(reflect(routine, 1, once), riders ? riders[end] : NOTHING));
    }
    const mw_rimmed down = mw_routine_keep(routine, reflect(routine, 0, chains[1]));
    return mw_rimmed_sum(0.5, in, -0.25, plus(down, reflect(routine, 2, chains[0])));
}

/* Where the sweeps commute, C = ½ − ½ p_x p_y p_z, in half as many. */
static mw_rimmed corrected_box(mw_routine *routine, mw_rimmed in)
{
    mw_rimmed turned = in;
    for (int k = 0; k < grid_of(routine)->dimension; k++)
        turned = reflect(routine, nth_axis(routine, true, k), turned);
    return mw_rimmed_sum(0.5, in, -0.5, turned);
}

static mw_rimmed corrected(mw_routine *routine, mw_rimmed in, mw_rimmed first[MW_AXES])
{
    const mw_grid *grid = grid_of(routine);
    if (scheme_of(routine)->order == 2 && mw_sweeps_commute(grid) &&
        !mw_problem_has_wall_data(grid->problem))
        return corrected_box(routine, in);
    return grid->dimension == 2 ? corrected_plane(routine, in, first)
                                : corrected_solid(routine, in, first, NULL);
}

static bool uses_corrected(const mw_routine *routine)
{
    return scheme_of(routine)->splitting == MW_CORRECTED && grid_of(routine)->dimension > 1;
}

static mw_rimmed second_order(mw_routine *routine, const mw_sweep_state *state, mw_rimmed u,
                              bool forced, mw_rimmed first[MW_AXES])
{
    const mw_problem *problem = grid_of(routine)->problem;
    const bool impulses =
        scheme_of(routine)->quadrature == MW_PUBLISHED &&
        (problem->source_count != 1 || !mw_problem_has_source(problem, MW_VOLUME));
    forced = forced && state->source;
    const mw_rimmed source = forced ? field(routine, &state->source, MW_RIM_SOURCE) : NOTHING;
    const bool apart = forced && (impulses || uses_corrected(routine));
    mw_rimmed fed = apart ? u : plus(u, source);
    if (forced && routine->sweeper->lines->source_nodes) {
        fed.sum = u.sum;
        fed.source = state->source;
    }
    const mw_rimmed v = uses_corrected(routine) ? corrected(routine, u, first)
                                                : minus(u, smooth(routine, fed, false));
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

static mw_sum times(mw_routine *routine, const double *factors, mw_sum sum)
{
    multiplier *self = MW_NEW(routine->scope, multiplier, 1);
    *self = (multiplier){factors, routine->sweeper->engine->block_size};
    return mw_program_visit(routine->program, sum, MW_NOTHING, true, multiply, self);
}

/* s D u along an axis. */
static mw_rimmed lifted(mw_routine *routine, const mw_sweep_state *state, int axis,
                        mw_rimmed difference)
{
    mw_rimmed result = {.rim = {0}};
    result.rim[MW_RIM_LIFTED + axis] = difference.rim[MW_RIM_CURVATURE + axis];
    if (state->lift[axis]) {
        result.sum = times(routine, state->lift[axis], difference.sum);
    } else {
        const double s = mw_lift(routine->sweeper->plan, axis, 0, 0);
        result.sum = mw_sum_of(s, difference.sum, 0, MW_NOTHING);
    }
    return result;
}

/* Both of these are v + σ C v + Σ D s D u, where v is the second-order residual, σ = 1 − β²/12, and
 * `first` has the D u that came with v. In a plane it takes four more sweeps, as
 * (1 + σ) v + s D_x u − X(σ Y v + s D_x u) − D_y(σ D_x v − s D_y u). */
static mw_rimmed fourth_order_plane(mw_routine *routine, const mw_sweep_state *state, mw_rimmed v,
                                    const mw_rimmed first[MW_AXES], double sigma)
{
    const mw_rimmed lift_y = lifted(routine, state, 1, first[1]);
    const mw_rimmed across = mw_routine_keep(
        routine,
        mw_rimmed_sum(sigma, minus(v, mw_routine_sweep(routine, 0, v, false)), -1, lift_y));
    const mw_rimmed rest = mw_routine_keep(
        routine, mw_rimmed_sum(1 + sigma, v, -1,
                               minus(across, mw_routine_sweep(routine, 1, across, false))));
    const mw_rimmed lift_x = lifted(routine, state, 0, first[0]);
    const mw_rimmed along = mw_routine_keep(
        routine, mw_rimmed_sum(sigma, mw_routine_sweep(routine, 1, v, false), 1, lift_x));
    return minus(plus(rest, lift_x), mw_routine_sweep(routine, 0, along, false));
}

/* As D = (1 − p)/2, the last term can ride on the outermost sweeps of C in a solid. */
static mw_rimmed fourth_order(mw_routine *routine, const mw_sweep_state *state, mw_rimmed u,
                              mw_rimmed v, const mw_rimmed first[MW_AXES], double sigma)
{
    mw_rimmed riders[MW_AXES] = {0}, rest = NOTHING;
    for (int a = 0; a < grid_of(routine)->dimension && routine->sweeper->plan->lifted_ratio > 0;
         a++) {
        const bool rides = first[a].sum.count > 0;
        const mw_rimmed term =
            lifted(routine, state, a, rides ? first[a] : difference(routine, a, u));
        if (rides)
            riders[a] = mw_rimmed_sum(2 / sigma, term, 0, NOTHING);
        rest = plus(rest, rides ? mw_rimmed_sum(0.5, term, 0, NOTHING)
                                : minus(term, mw_routine_sweep(routine, a, term, false)));
    }
    rest = mw_routine_keep(routine, rest);
    const mw_rimmed again = uses_corrected(routine) ? corrected_solid(routine, v, NULL, riders)
                                                    : minus(v, smooth(routine, v, false));
    return plus(mw_rimmed_sum(1, v, sigma, again), rest);
}

mw_rimmed mw_scheme_residual(mw_routine *routine, const mw_sweep_state *state, mw_rimmed u,
                             bool forced)
{
    const double sigma = 1 - scheme_of(routine)->beta * scheme_of(routine)->beta / 12;
    mw_rimmed first[MW_AXES] = {0};
    u = mw_routine_keep(routine, u);
    mw_rimmed v = second_order(routine, state, u, forced, first);
    if (scheme_of(routine)->order == 2)
        return v;
    v = mw_routine_keep(routine, v);
    return uses_corrected(routine) && grid_of(routine)->dimension == 2
               ? fourth_order_plane(routine, state, v, first, sigma)
               : fourth_order(routine, state, u, v, first, sigma);
}

void mw_scheme_prepare(mw_scope *scope, const mw_grid *grid, const mw_centered_plan *plan,
                       mw_sweep_state *state)
{
    if (plan->common.scheme.method == MW_DIFFUSIVE || plan->common.scheme.dissipation > 0)
        state->fields->extra = mw_grid_field(scope, grid);
    state->kept = plan->common.op->loss ? mw_grid_field(scope, grid) : NULL;
    for (size_t node = 0; node < grid->nodes && state->kept; node++) {
        state->kept[node] = 1 / (1 + plan->common.op->loss[node] * plan->common.dt);
        state->fields->before[node] /=
            state->kept[node]; /* the start then has the loss's part of u_tt */
    }
    for (int a = 0; a < grid->dimension && plan->lifted_ratio > 0; a++) {
        if (!plan->common.op->slowness && !grid->axis[a].graded)
            continue;
        state->lift[a] = mw_grid_field(scope, grid);
        for (mw_cursor at = mw_grid_start(grid); at.valid; mw_grid_advance(grid, &at))
            if (grid->flags[at.node] & MW_UNKNOWN)
                state->lift[a][at.node] = mw_lift(plan, a, at.node, at.index[a]);
    }
}

static mw_rimmed store(mw_routine *routine, mw_rimmed value, double *const *array, mw_rimmed next)
{
    /* An absorbing layer changes the field after the routine has run. */
    value.sum = mw_program_store(routine->program, value.sum, array,
                                 routine->sweeper->plan->has_layers ? MW_NOTHING : next.sum);
    return value;
}

/* (2u⁺ − 5u + 4u⁻ − u⁻⁻)/(c Δt)² = ∇²u⁺ + S⁺. */
static void diffusive_step(mw_routine *routine, mw_sweep_state *state)
{
    mw_rimmed known = mw_rimmed_sum(2.5, field(routine, &state->fields->now, -1), -2,
                                    field(routine, &state->fields->before, -1));
    known = mw_routine_keep(
        routine, mw_rimmed_sum(1, known, 0.5, field(routine, &state->fields->extra, -1)));
    known.rim[MW_RIM_DATA] = 1;
    store(routine, minus(known, mw_scheme_residual(routine, state, known, true)),
          &state->fields->extra, NOTHING);
}

/* Dissipation adds ε F²u⁻/β⁴. Applying F to u − εv⁻/β², with v⁻ the residual before, does it in
 * the same sweeps. */
static void centered_step(mw_routine *routine, mw_sweep_state *state)
{
    const double beta2 = scheme_of(routine)->beta * scheme_of(routine)->beta;
    const double damping = scheme_of(routine)->dissipation / beta2;
    const mw_rimmed u = field(routine, &state->fields->now, MW_RIM_DATA);
    mw_rimmed in = u;
    if (damping > 0) {
        in = field(routine, &state->fields->extra, MW_RIM_DATA);
        in.rim[MW_RIM_SOURCE] = damping;
        for (int a = 0; a < MW_AXES; a++)
            in.rim[MW_RIM_CURVATURE + a] = -damping;
    }
    const mw_rimmed v = mw_scheme_residual(routine, state, in, true);
    const mw_rimmed coasting = mw_rimmed_sum(2, u, -1, field(routine, &state->fields->before, -1));
    mw_rimmed next = mw_rimmed_sum(1, coasting, -beta2 - damping, v);
    if (state->kept) {
        const mw_rimmed before = field(routine, &state->fields->before, -1);
        next.sum =
            mw_sum_of(1, before.sum, 1, times(routine, state->kept, minus(next, before).sum));
    }
    const mw_rimmed stored =
        store(routine, next, damping > 0 ? &state->fields->extra : &state->fields->before, in);
    /* The next field lies between those two, so the last sweep has one reader and fuses with it. */
    const double part = damping / (beta2 + damping);
    if (damping > 0)
        store(routine, mw_rimmed_sum(1 - part, stored, part, coasting), &state->fields->before,
              NOTHING);
}

mw_routine *mw_scheme_step(mw_scope *scope, mw_sweeper *sweeper, mw_sweep_state *state)
{
    mw_routine *routine = mw_routine_new(scope, sweeper);
    (sweeper->plan->common.scheme.method == MW_DIFFUSIVE ? diffusive_step : centered_step)(routine,
                                                                                           state);
    return routine;
}

void mw_scheme_rotate(const mw_centered_plan *plan, mw_sweep_state *state)
{
    double **oldest =
        plan->common.scheme.method == MW_DIFFUSIVE ? &state->fields->extra : &state->fields->before;
    double *next = *oldest;
    *oldest = state->fields->before;
    state->fields->before = state->fields->now;
    state->fields->now = next;
}

/* u⁻ = u − Δt u_t − ½F(u − lag Δt u_t). A lag of ⅓ matches Taylor's series to fourth order. One of
 * ½ keeps a rough velocity from feeding the modes at the edge of stability, where β = 2 puts them.
 */
void mw_scheme_start(mw_scope *scope, mw_sweeper *sweeper, mw_sweep_state *state, bool moving)
{
    const mw_scheme *scheme = &sweeper->plan->common.scheme;
    const bool diffusive = scheme->method == MW_DIFFUSIVE;
    const double beta2 = scheme->beta * scheme->beta;
    const double lag = diffusive ? 0 : scheme->order == 4 ? 1.0 / 3 : 0.5;
    mw_scope *scratch = mw_scope_child(scope);
    mw_routine *routine = mw_routine_new(scratch, sweeper);
    const mw_rimmed u = field(routine, &state->fields->now, MW_RIM_DATA);
    const mw_rimmed change = field(routine, &state->fields->before, -1);
    const mw_rimmed v = mw_scheme_residual(
        routine, state, mw_rimmed_sum(1, u, moving ? -lag : 0, change), diffusive);
    const mw_rimmed back = minus(u, change);
    if (diffusive)
        store(routine, mw_rimmed_sum(1, minus(back, change), -2 * beta2, v), &state->fields->extra,
              NOTHING);
    else if (state->fields->extra)
        store(routine, mw_rimmed_sum(1, u, -scheme->dissipation / beta2, v), &state->fields->extra,
              NOTHING);
    store(routine, mw_rimmed_sum(1, back, -beta2 / 2, v), &state->fields->before, NOTHING);
    mw_routine_prime(routine, state->fields->now, state->fields->before, lag);
    mw_rims_at_start(sweeper->rims, lag);
    mw_routine_run(routine, false);
    mw_scope_free(scratch);
    mw_engine_trim(sweeper->engine);
}
