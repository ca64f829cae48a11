#include "problem/problem.h"

#include <math.h>

#include "base/text.h"

const char *const mw_condition_names[] = {"dirichlet", "neumann",   "periodic",
                                          "outflow",   "absorbing", "impedance",
                                          "electric",  "magnetic",  NULL};
const char *const mw_source_names[] = {"point", "soft", "volume", "points", "incident", NULL};
const char *const mw_component_names[] = {"Ez", "Hz", "Ephi", "Hphi", NULL};
const char *const mw_method_names[] = {"centered", "diffusive", "local", NULL};
const char *const mw_quadrature_names[] = {"symmetric", "published", NULL};
const char *const mw_splitting_names[] = {"plain", "corrected", "averaged", "none", NULL};
const char *const mw_axis_names[] = {"x", "y", "z", NULL};

bool mw_problem_has_source(const mw_problem *problem, mw_source_kind kind)
{
    for (size_t k = 0; k < problem->source_count; k++)
        if (problem->sources[k].kind == kind)
            return true;
    return false;
}

bool mw_problem_has_wall_data(const mw_problem *problem)
{
    const mw_field *field;
    for (size_t k = problem->source_count; (field = mw_problem_forcing(problem, k)); k++)
        if (!mw_field_is_zero(field))
            return true;
    return false;
}

bool mw_problem_has_neumann_data(const mw_problem *problem)
{
    for (int k = 0; k < problem->region.shape_count; k++)
        if (mw_wall_has_facets(&problem->walls[k]))
            return true;
    return false;
}

bool mw_problem_has_face(const mw_problem *problem, mw_condition_kind kind)
{
    for (int a = 0; a < problem->region.dimension; a++)
        if (problem->faces[a][0].kind == kind || problem->faces[a][1].kind == kind)
            return true;
    return false;
}

const mw_field *mw_problem_forcing(const mw_problem *problem, size_t index)
{
    if (index < problem->source_count) {
        const mw_source *source = &problem->sources[index];
        return source->kind == MW_VOLUME ? &source->profile : &source->signal;
    }
    index -= problem->source_count;
    if (index < (size_t)problem->region.shape_count)
        return &problem->walls[index].value;
    index -= (size_t)problem->region.shape_count;
    return index / 2 < (size_t)problem->region.dimension
               ? &problem->faces[index / 2][index % 2].value
               : NULL;
}

size_t mw_problem_forcing_count(const mw_problem *problem)
{
    return problem->source_count + (size_t)problem->region.shape_count +
           2 * (size_t)problem->region.dimension;
}

mw_problem mw_problem_with(const mw_problem *problem, const mw_settings *settings)
{
    mw_problem made = *problem;
    for (int a = 0; a < MW_AXES; a++)
        made.cells[a] = settings->cells[a];
    made.bands = settings->bands;
    made.band_count = settings->band_count;
    made.refinement = 0;
    made.cfl = 0;
    made.step = settings->step;
    made.scheme = settings->scheme;
    made.scheme.where = problem->scheme.where;
    return made;
}

const char **mw_settings_text(mw_scope *scope, const mw_problem *problem,
                              const mw_settings *settings, size_t *count)
{
    const mw_scheme *scheme = &settings->scheme;
    const char **lines = MW_NEW(scope, const char *, 5);
    mw_text cells = {scope}, bands = {scope}, keys = {scope};
    for (int a = 0; a < problem->region.dimension; a++)
        mw_text_print(&cells, "%s%ld", a ? "," : "", settings->cells[a]);
    for (const mw_band *band = settings->bands;
         band && band < settings->bands + settings->band_count; band++)
        mw_text_print(&bands, "%s{axis=\"%s\";from=%s;to=%s;spacing=%s;}", bands.length ? "," : "",
                      mw_axis_names[band->axis], mw_number_label(band->from).text,
                      mw_number_label(band->to).text, mw_number_label(band->spacing).text);
    mw_text_print(&keys, "method=\"%s\";order=%d;", mw_method_names[scheme->method], scheme->order);
    if (scheme->stencil)
        mw_text_print(&keys, "stencil=%d;", scheme->stencil);
    if (scheme->fit > 0)
        mw_text_print(&keys, "fit=%s;", mw_number_label(scheme->fit).text);
    if (scheme->quadrature != MW_SYMMETRIC)
        mw_text_print(&keys, "quadrature=\"%s\";", mw_quadrature_names[scheme->quadrature]);
    if (scheme->splitting != MW_ANY_SPLITTING)
        mw_text_print(&keys, "splitting=\"%s\";", mw_splitting_names[scheme->splitting]);
    if (!isnan(scheme->beta))
        mw_text_print(&keys, "beta=%s;", mw_number_label(scheme->beta).text);
    if (!isnan(scheme->dissipation))
        mw_text_print(&keys, "dissipation=%s;", mw_number_label(scheme->dissipation).text);
    *count = 0;
    lines[(*count)++] = mw_format(scope, "scheme={%s}", keys.data);
    lines[(*count)++] = mw_format(scope, "grid.cells=[%s]", cells.data);
    if (bands.length)
        lines[(*count)++] = mw_format(scope, "grid.refine=(%s)", bands.data);
    if (problem->refinement)
        lines[(*count)++] = "refinement=0";
    lines[(*count)++] = mw_format(scope, "time.step=%s", mw_number_label(settings->step).text);
    return lines;
}

bool mw_problem_has_impedance(const mw_problem *problem)
{
    bool found = false;
    for (int k = 0; k < problem->region.shape_count; k++)
        found = found || problem->walls[k].admittance > 0;
    for (int k = 0; k < 2 * problem->region.dimension; k++)
        found = found || (problem->faces[k / 2][k % 2].kind == MW_OUTFLOW &&
                          problem->faces[k / 2][k % 2].admittance != 1);
    return found;
}

bool mw_problem_has_loss(const mw_problem *problem)
{
    bool found = !mw_field_is_zero(&problem->medium.loss);
    for (int k = 0; k < problem->materials.shape_count; k++)
        found = found || !mw_field_is_zero(&problem->matters[k].loss);
    return found;
}

bool mw_problem_loss_varies(const mw_problem *problem)
{
    bool found = problem->medium.loss.in_space;
    for (int k = 0; k < problem->materials.shape_count; k++)
        found = found || problem->matters[k].loss.in_space ||
                problem->matters[k].loss.constant != problem->medium.loss.constant;
    return found;
}

bool mw_problem_is_weighted(const mw_problem *problem)
{
    bool found = problem->axisymmetric || problem->medium.density.in_space;
    for (int k = 0; k < problem->materials.shape_count; k++)
        found = found || problem->matters[k].density.in_space ||
                problem->matters[k].density.constant != problem->medium.density.constant;
    return found;
}

bool mw_problem_is_damped(const mw_problem *problem)
{
    return mw_problem_has_face(problem, MW_OUTFLOW) || mw_problem_has_impedance(problem) ||
           mw_problem_has_loss(problem);
}

bool mw_problem_varies(const mw_problem *problem)
{
    return problem->medium.speed.in_space || problem->materials.shape_count > 0 ||
           mw_problem_is_weighted(problem) || mw_problem_has_loss(problem);
}

bool mw_problem_has_loss_tangent(const mw_problem *problem)
{
    bool found = !mw_field_is_zero(&problem->medium.tangent);
    for (int k = 0; k < problem->materials.shape_count; k++)
        found = found || !mw_field_is_zero(&problem->matters[k].tangent);
    return found;
}

int mw_problem_channels(const mw_problem *problem)
{
    int count = 0;
    for (size_t k = 0; k < problem->port_count; k++)
        count += problem->ports[k].modes;
    return count;
}
