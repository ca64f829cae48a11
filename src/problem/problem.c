#include "problem/problem.h"

const char *const mw_condition_names[] = {"dirichlet", "neumann",   "periodic",
                                          "outflow",   "absorbing", NULL};
const char *const mw_source_names[] = {"point", "soft", "volume", "points", NULL};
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
        if (problem->walls[k].kind == MW_NEUMANN && !mw_field_is_zero(&problem->walls[k].value))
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
