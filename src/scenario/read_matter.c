/* What the field is, and what it moves in. Maxwell's equations become a speed, a density and a
 * loss. */
#include <math.h>

#include "scenario/reading.h"

enum {
    SPEED,
    DENSITY,
    LOSS,
    PERMITTIVITY,
    RELATIVE_PERMEABILITY,
    CONDUCTIVITY,
    TANGENT,
    PROPERTIES
};
static const char *const NAMES[PROPERTIES] = {
    "speed", "density", "loss", "permittivity", "permeability", "conductivity", "loss_tangent"};

static bool is_electric(const mw_problem *problem)
{
    return problem->component == MW_EZ || problem->component == MW_EPHI;
}

void mw_read_physics(const mw_reading *r, const mw_setting *root)
{
    static const double METRES[] = {1, 1e-2, 1e-3, 1e-6};
    mw_problem *problem = r->problem;
    const mw_setting *field = mw_member(root, "field"), *unit = mw_member(root, "length_unit"),
                     *grid = mw_member(root, "grid");
    const mw_setting *coordinates = mw_member(grid, "coordinates");
    problem->component = field ? (mw_component)field->number : MW_SCALAR;
    problem->axisymmetric =
        coordinates ? coordinates->number != 0 : mw_problem_is_azimuthal(problem);
    problem->length_unit = unit ? unit->string : NULL;
    problem->metres = unit && field ? METRES[(int)unit->number] : 1;
    problem->vacuum = !unit || !field        ? 1
                      : is_electric(problem) ? MW_PERMEABILITY
                                             : 1 / (MW_PERMEABILITY * MW_LIGHT * MW_LIGHT);
    problem->surface_resistance = mw_number_or(root, "surface_resistance", 0);
    if (problem->surface_resistance > 0 && !field)
        mw_refuse(r->scope, mw_member(root, "surface_resistance")->where,
                  "surface_resistance needs a 'field'; for sound, use impedance walls");
    if (unit && !field && unit->number != 0)
        mw_warn(r->scope, unit->where,
                "without a 'field', length_unit only names the grid's unit; the speed must be in "
                "%s per unit of time",
                unit->string);
    if (problem->axisymmetric && problem->region.dimension != 2)
        mw_refuse(r->scope, grid->where,
                  "an axisymmetric grid has x, along the axis, and y, the radius, and no z");
    if (field && (problem->region.dimension == 3 ||
                  problem->axisymmetric != mw_problem_is_azimuthal(problem)))
        mw_refuse(r->scope, field->where,
                  "Ez and Hz need a plain grid in 1D or 2D, and Ephi and Hphi an axisymmetric one; "
                  "change 'field' or the grid");
}

/* factor × a^p × b^q. It is NaN where a part has the wrong sign. */
typedef struct {
    double factor, powers[2];
    mw_field parts[2];
} product;

static double product_at(void *data, const double point[MW_AXES], double time)
{
    const product *of = data;
    double value = of->factor;
    for (int k = 0; k < 2; k++) {
        const double part = mw_field_at(&of->parts[k], point, time);
        value *= part < 0 ? NAN : pow(part, of->powers[k]);
    }
    return value;
}

static mw_field product_of(mw_scope *scope, product parts)
{
    mw_field made = parts.parts[parts.parts[1].in_space && !parts.parts[0].in_space];
    if (!made.in_space || mw_field_is_zero(&parts.parts[0]))
        return (mw_field){.constant = parts.parts[0].in_space || parts.parts[1].in_space
                                          ? 0
                                          : product_at(&parts, (double[MW_AXES]){0}, 0),
                          .key = made.key,
                          .where = made.where};
    made.at = product_at;
    *(product *)(made.data = MW_NEW(scope, product, 1)) = parts;
    made.flat_axes &=
        parts.parts[0].in_space && parts.parts[1].in_space ? parts.parts[1].flat_axes : ~0U;
    return made;
}

/* Replaces those of the properties that the group gives. */
static void read_properties(const mw_reading *r, const mw_setting *group,
                            mw_field properties[PROPERTIES])
{
    const bool maxwell = r->problem->component != MW_SCALAR;
    for (int k = 0; k < PROPERTIES; k++) {
        mw_setting *given = mw_member(group, NAMES[k]);
        if (!given)
            continue;
        if (maxwell != (k >= PERMITTIVITY))
            mw_refuse(r->scope, given->where,
                      maxwell ? "'%s' is for sound, and does not go with a 'field'; use "
                                "permittivity, permeability and conductivity"
                              : "'%s' needs a 'field', such as field = \"Ez\"; for sound use "
                                "speed, density and loss",
                      NAMES[k]);
        const mw_field *field = &properties[k];
        const bool may_vanish = k == LOSS || k >= CONDUCTIVITY;
        properties[k] = mw_read_field(r, given, MW_USES_SPACE);
        if (!field->in_space && (field->constant < 0 || (field->constant == 0 && !may_vanish)))
            mw_refuse(r->scope, given->where, "%s is %g; it must be %s", field->key,
                      field->constant, may_vanish ? "0 or more" : "positive and finite");
    }
}

static mw_matter matter_of(const mw_reading *r, const mw_field properties[PROPERTIES], bool in_si)
{
    const mw_problem *problem = r->problem;
    const mw_field epsilon = properties[PERMITTIVITY], mu = properties[RELATIVE_PERMEABILITY];
    if (problem->component == MW_SCALAR)
        return (mw_matter){properties[SPEED], properties[DENSITY], properties[LOSS]};
    return (mw_matter){
        product_of(r->scope,
                   (product){in_si ? MW_LIGHT / problem->metres : 1, {-0.5, -0.5}, {epsilon, mu}}),
        is_electric(problem) ? mu : epsilon,
        product_of(r->scope, (product){in_si ? MW_PERMEABILITY * MW_LIGHT * MW_LIGHT / 2 : 0.5,
                                       {1, -1},
                                       {properties[CONDUCTIVITY], epsilon}}),
        properties[TANGENT]};
}

void mw_read_matter(const mw_reading *r, const mw_setting *root)
{
    mw_problem *problem = r->problem;
    mw_setting *medium = mw_member(root, "medium");
    const mw_setting *materials = mw_member(root, "materials");
    const size_t count = mw_count_of(materials);
    mw_field base[PROPERTIES], own[PROPERTIES];
    for (int k = 0; k < PROPERTIES; k++)
        base[k] = (mw_field){
            .constant = k != LOSS && k < CONDUCTIVITY, .key = NAMES[k], .where = medium->where};
    if (problem->component != MW_SCALAR && mw_member(medium, "speed")->defaulted)
        mw_setting_remove(medium, "speed");
    read_properties(r, medium, base);
    problem->medium = matter_of(r, base, mw_member(root, "length_unit"));
    if (count > MW_MAX_SHAPES)
        mw_refuse(r->scope, materials->where, "materials has more than the limit of %d shapes",
                  MW_MAX_SHAPES);
    problem->materials = problem->region;
    problem->materials.shapes = MW_NEW(r->scope, mw_shape, count);
    problem->materials.shape_count = (int)count;
    problem->matters = MW_NEW(r->scope, mw_matter, count);
    for (size_t n = 0; n < count; n++) {
        for (int k = 0; k < PROPERTIES; k++)
            own[k] = base[k];
        read_properties(r, materials->items[n], own);
        problem->matters[n] = matter_of(r, own, mw_member(root, "length_unit"));
        problem->materials.shapes[n] = mw_read_shape(r, materials->items[n]);
        if (problem->materials.shapes[n].kind == MW_SCREEN)
            mw_refuse(
                r->scope, materials->items[n]->where,
                "a screen has no thickness to hold a material; use a thin rectangle or polygon");
    }
    mw_region_index(r->scope, &problem->materials);
}
