/* The box, its grid and its faces. */
#include <math.h>
#include <string.h>

#include "grid/axis.h"
#include "scenario/reading.h"

enum { MOST_REFINEMENT = 20, PREVIEW_CELLS = 64, MOST_MODES = 16 };

static void read_bands(const mw_reading *r, const mw_setting *bands)
{
    mw_problem *problem = r->problem;
    for (size_t k = 0; k < mw_count_of(bands); k++) {
        const mw_setting *given = bands->items[k];
        const mw_band band = {(int)mw_number_or(given, "axis", 0), mw_number_or(given, "from", 0),
                              mw_number_or(given, "to", 0), mw_number_or(given, "spacing", 0)};
        if (band.axis >= problem->region.dimension)
            mw_refuse(r->scope, given->where, "the grid has no %s axis to refine",
                      mw_axis_names[band.axis]);
        const double low = problem->region.low[band.axis], high = problem->region.high[band.axis];
        if (band.from > band.to || band.to < low || band.from > high)
            mw_refuse(r->scope, given->where, "a band needs from <= to, within the box's %g to %g",
                      low, high);
        if (band.spacing < 1e-12 * fmax(fabs(low), fabs(high)))
            mw_refuse(r->scope, given->where, "a spacing of %g is lost in rounding in this box",
                      band.spacing);
        if (problem->cells_given &&
            band.spacing > (high - low) / (double)problem->cells[band.axis] * (1 + 1e-9))
            mw_warn_counted(
                r->scope, given->where,
                "this band's spacing is no finer than the grid's, so it changes nothing");
        *MW_APPEND(r->scope, problem->bands, problem->band_count) = band;
    }
}

static void read_axis(const mw_reading *r, const mw_setting *grid, int axis)
{
    mw_problem *problem = r->problem;
    const mw_setting *ends = mw_member(grid, mw_axis_names[axis]),
                     *cells = mw_member(grid, "cells");
    const mw_setting *given = cells ? cells : mw_member(grid, "spacing");
    if (!ends)
        mw_refuse(r->scope, grid->where, "a grid with z needs y as well");
    const double low = problem->region.low[axis] = ends->items[0]->number;
    const double high = problem->region.high[axis] = ends->items[1]->number;
    if (!(high - low > 1 / MW_LARGEST_LENGTH) || fmax(-low, high) > MW_LARGEST_LENGTH)
        mw_refuse(r->scope, ends->where,
                  "grid.%s must rise from its first number to its second, by "
                  "between 1e-60 and 1e60",
                  mw_axis_names[axis]);
    problem->cells_given = given;
    if (!given) {
        problem->cells[axis] = PREVIEW_CELLS;
        return;
    }
    const double value = given->items[given->count > 1 ? axis : 0]->number;
    const double count = cells ? value : ceil((high - low) / value * (1 - 1e-9));
    if (count < 2 || count > MW_MAX_CELLS)
        mw_refuse(r->scope, given->where,
                  "grid.%s gives %.15g cells along %s; the limits are 2 and %.0g", given->name,
                  count, mw_axis_names[axis], MW_MAX_CELLS);
    problem->cells[axis] = (long)count;
}

static void read_ports(const mw_reading *r, const mw_setting *ports, const mw_setting *boundary)
{
    mw_problem *problem = r->problem;
    unsigned taken = 0;
    for (size_t k = 0; k < mw_count_of(ports); k++) {
        const mw_setting *given = ports->items[k], *face = mw_member(given, "face");
        const mw_port port = {(int)face->number / 2, (int)face->number % 2,
                              (int)fmin(mw_number_or(given, "modes", 1), MOST_MODES + 1),
                              given->where};
        mw_condition *condition = &problem->faces[port.axis][port.side];
        if (port.axis >= problem->region.dimension - problem->axisymmetric ||
            taken >> (int)face->number & 1 || port.modes > MOST_MODES)
            mw_refuse(r->scope, given->where,
                      "a port needs a face of its own on this grid, not across a radius, and at "
                      "most %d modes",
                      MOST_MODES);
        if (condition->kind == MW_PERIODIC ||
            (mw_member(boundary, face->string) && condition->kind != MW_ABSORBING))
            mw_refuse(r->scope, condition->where,
                      "%s is a port, so it absorbs; remove its condition", face->string);
        taken |= 1U << (int)face->number;
        *condition =
            (mw_condition){MW_ABSORBING, .thickness = condition->thickness, .where = given->where};
        problem->ports[problem->port_count++] = port;
    }
}

void mw_read_grid(const mw_reading *r, const mw_setting *root)
{
    mw_problem *problem = r->problem;
    const mw_setting *grid = mw_member(root, "grid"), *refinement = mw_member(root, "refinement");
    problem->grid_where = grid->where;
    for (int a = 0; a < problem->region.dimension; a++)
        read_axis(r, grid, a);
    read_bands(r, mw_member(grid, "refine"));
    mw_read_boundary(r, mw_member(root, "boundary"));
    read_ports(r, mw_member(root, "ports"), mw_member(root, "boundary"));
    if (refinement->number > MOST_REFINEMENT)
        mw_refuse(r->scope, refinement->where, "refinement passes the limit of %d",
                  MOST_REFINEMENT);
    problem->refinement = (int)refinement->number;
    double nodes = 1, longest = 0;
    for (int a = 0; a < MW_AXES; a++) {
        const double count = mw_axis_estimate(problem, (mw_layering){MW_STRETCHED_LAYERS}, a);
        nodes *= count;
        longest = fmax(longest, count - 1);
    }
    if (nodes > MW_MAX_NODES || longest > MW_MAX_CELLS)
        mw_refuse(r->scope, grid->where,
                  "this grid has %.3g nodes and would need %s of memory or more; the limits are "
                  "%.0g nodes, and "
                  "%.0g cells on an axis",
                  nodes, mw_bytes_label(24 * nodes).text, MW_MAX_NODES, MW_MAX_CELLS);
}

/* The words after those of mw_condition_kind. */
enum { IMPEDANCE = MW_ABSORBING + 1, ELECTRIC, MAGNETIC };

static double read_admittance(const mw_reading *r, const mw_setting *given)
{
    const double absorption = mw_number_or(given, "absorption", 0), echo = sqrt(1 - absorption);
    if (absorption > 1)
        mw_refuse(r->scope, mw_member(given, "absorption")->where,
                  "'absorption' is a share of the energy, so it cannot be %g; the most is 1",
                  absorption);
    return mw_number_or(given, "admittance", (1 - echo) / (1 + echo));
}

mw_condition mw_read_condition(const mw_reading *r, const mw_setting *given, bool face)
{
    const mw_component component = r->problem->component;
    mw_setting *value = mw_member(given, "value"), *type = mw_member(given, "type");
    if (type->defaulted && component != MW_SCALAR) {
        type->string = mw_condition_names[ELECTRIC];
        type->number = ELECTRIC;
    }
    const int word = (int)type->number;
    mw_condition made = {(mw_condition_kind)word,
                         value ? mw_read_field(r, value, MW_USES_SPACE | MW_USES_TIME)
                               : (mw_field){0},
                         mw_number_or(given, "thickness", 0),
                         word == IMPEDANCE ? read_admittance(r, given) : word == MW_OUTFLOW,
                         given->where,
                         .phase = mw_number_or(given, "phase", 0)};
    if (word >= ELECTRIC && component == MW_SCALAR)
        mw_refuse(r->scope, type->where,
                  "a wall can be \"%s\" only with a 'field'; add one, or use \"dirichlet\" or "
                  "\"neumann\"",
                  type->string);
    if (word >= ELECTRIC)
        made.kind = (word == ELECTRIC) == (component == MW_EZ || component == MW_EPHI)
                        ? MW_DIRICHLET
                        : MW_NEUMANN;
    if (word == IMPEDANCE)
        made.kind = face && made.admittance > 0 ? MW_OUTFLOW : MW_NEUMANN;
    if (mw_problem_is_azimuthal(r->problem) && !mw_field_is_zero(&made.value))
        mw_refuse(
            r->scope, given->where,
            "a wall's 'value' does not work with Ephi or Hphi; drive the field with a source");
    return made;
}

/* Symmetry alone holds on the axis. */
static void read_radius(const mw_reading *r, const mw_setting *boundary)
{
    mw_problem *problem = r->problem;
    const mw_setting *given = mw_member(boundary, "y_min");
    if (problem->region.low[1] < 0 || problem->faces[1][1].kind == MW_PERIODIC)
        mw_refuse(r->scope, problem->grid_where,
                  "y is the radius of an axisymmetric grid, so it cannot be negative or periodic");
    if (problem->region.low[1] > 0) {
        if (problem->faces[1][0].kind == MW_ABSORBING)
            mw_refuse(r->scope, problem->faces[1][0].where,
                      "the inner face of an axisymmetric grid cannot absorb; start y at 0, or give "
                      "y_min a wall");
        return;
    }
    if (given)
        mw_refuse(r->scope, given->where,
                  "y = 0 is the axis, which takes no condition; remove boundary.y_min");
    problem->faces[1][0] =
        (mw_condition){mw_problem_is_azimuthal(problem) ? MW_DIRICHLET : MW_NEUMANN,
                       .where = problem->grid_where, .axis = true};
}

void mw_read_boundary(const mw_reading *r, const mw_setting *boundary)
{
    const mw_condition rest = mw_read_condition(r, mw_member(boundary, "default"), true);
    for (int a = 0; a < MW_AXES; a++) {
        mw_condition *faces = r->problem->faces[a];
        for (int side = 0; side < 2; side++) {
            const mw_setting *given = mw_member(
                boundary, mw_format(r->scope, "%s_%s", mw_axis_names[a], side ? "max" : "min"));
            if (a < r->problem->region.dimension)
                faces[side] = given ? mw_read_condition(r, given, true) : rest;
            else if (given)
                mw_refuse(r->scope, given->where, "the grid has no %s axis; remove boundary.%s",
                          mw_axis_names[a], given->name);
        }
        if (faces[1].phase != 0 && faces[1].phase != faces[0].phase)
            mw_refuse(r->scope, faces[1].where, "a 'phase' goes on the low face; give it to %s_min",
                      mw_axis_names[a]);
        if ((faces[0].kind == MW_PERIODIC) != (faces[1].kind == MW_PERIODIC))
            mw_refuse(
                r->scope, faces[faces[1].kind == MW_PERIODIC].where,
                "only one %s face is periodic; make both %s_min and %s_max periodic, or neither",
                mw_axis_names[a], mw_axis_names[a], mw_axis_names[a]);
    }
    if (r->problem->axisymmetric)
        read_radius(r, boundary);
}
